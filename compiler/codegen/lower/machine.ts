import { isNegated, type Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";

/** Above this, repeated squaring loses more digits than `**` does. */
const HIGHEST_POWER = 16;
const LONGEST_SUM = 24;

/** Puts expressions in the form that runs fastest and prints well: `x ** 3` costs a hundred times `x * x * x`. */
export function forMachine(g: Graph): Rewrite {
  const power = (base: Node, exponent: number): Node => {
    if (exponent < 0) return g.div(g.one, power(base, -exponent));
    if (exponent === 0) return g.one;
    if (exponent % 1 !== 0) return g.mul(power(base, exponent - 0.5), g.call("sqrt", base));
    if (exponent <= 3 || exponent % 2 === 1) return g.mul(power(base, exponent - 1), base);
    return g.mul(power(base, exponent / 2), power(base, exponent / 2));
  };
  const inRuns = (terms: readonly Node[]): Node => {
    let sum = g.zero;
    for (let at = 0; at < terms.length; at += LONGEST_SUM) sum = g.total([sum, ...terms.slice(at, at + LONGEST_SUM)]);
    return sum;
  };
  return rewriting(g, {
    after: (node) => {
      const [base, exponent] = node.args;
      if (node.op === "add" && node.args.length > LONGEST_SUM) return inRuns(node.args);
      // Exact, and `a + b` reads better than `-(-a - b)`.
      if (node.op === "neg" && base.op === "add" && base.args.some(isNegated) && !g.labels.has(base))
        return g.total(base.args.map((term) => g.neg(term)));
      const isPlain = node.op === "pow" && exponent.op === "number" && Number.isInteger(2 * exponent.value);
      return isPlain && Math.abs(exponent.value) <= HIGHEST_POWER ? power(base, exponent.value) : node;
    },
  });
}
