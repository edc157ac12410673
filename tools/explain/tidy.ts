import { isNegated, type Graph } from "../../compiler/ir/graph.js";
import { CHANGING, valueOf, type Node } from "../../compiler/ir/node.js";
import { rewriting, type Rewrite } from "../../compiler/ir/rewrite.js";

/** A longer sum or product stays as it is, or tidying a chain would take the square of its length. */
const LONGEST = 30;

interface Product {
  coefficient: number;
  readonly powers: Map<Node, number>;
}

/**
 * Gathers like factors and like terms, as a person would: `k * 2 * B * B` becomes `2 * k * B^2`. That changes rounding, so
 * it is for reading alone. What the modeller named stays whole.
 */
export function tidying(g: Graph): Rewrite {
  const productOf = (root: Node): Product => {
    const product: Product = { coefficient: 1, powers: new Map() };
    let visits = 0;
    const note = (factor: Node, power: number): unknown =>
      product.powers.set(factor, (product.powers.get(factor) ?? 0) + power);
    const visit = (node: Node, power: number): void => {
      const [a, b] = node.args;
      const exponent = node.op === "pow" ? valueOf(b) : undefined;
      if ((node !== root && g.labels.has(node)) || ++visits > 2 * LONGEST) note(node, power);
      // (x^2)^0.5 is not x.
      else if (exponent !== undefined) (Number.isInteger(exponent) ? visit : note)(a, power * exponent);
      else if (Math.abs(power) !== 1) note(node, power);
      else if (node.op === "number" && power === 1 && isRound(product.coefficient * node.value))
        product.coefficient *= node.value;
      else if (node.op === "neg") {
        product.coefficient *= -1;
        visit(a, power);
      } else if (node.op === "mul" || node.op === "div") {
        visit(a, power);
        visit(b, node.op === "mul" ? power : -power);
      } else note(node, power);
    };
    visit(root, 1);
    return product;
  };

  const nodeOf = ({ coefficient, powers }: Product): Node => {
    const factors = [...powers].sort(([a], [b]) => rankOf(a) - rankOf(b));
    const side = (sign: number, first: Node): Node =>
      factors
        .filter(([, power]) => sign * power > 0)
        .map(([base, power]) => (sign * power === 0.5 ? g.call("sqrt", base) : g.pow(base, g.number(sign * power))))
        .reduce((a, b) => g.mul(a, b), first);
    return g.div(side(1, g.number(coefficient)), side(-1, g.one));
  };

  const sumOf = (sum: Node): Node => {
    const terms = new Map<string, Product>();
    const isOpen = (node: Node): boolean => node.op === "add" && node.args.length <= LONGEST && !g.labels.has(node);
    for (const term of sum.args.flatMap((arg) => (isOpen(arg) ? arg.args : [arg]))) {
      const product = g.labels.has(term) ? { coefficient: 1, powers: new Map([[term, 1]]) } : productOf(term);
      const key = String(Array.from(product.powers, ([{ id }, power]) => `${id}^${power}`).sort());
      const like = terms.get(key);
      if (like) like.coefficient += product.coefficient;
      else terms.set(key, product);
    }
    return g.total(Array.from(terms.values(), nodeOf));
  };

  return rewriting(g, {
    after: (node) => {
      const [inner] = node.args;
      if (node.op === "not" && inner.op === "compare" && inner.args.every(({ type }) => type === "integer"))
        return g.compare(inner.test === "<" ? "<=" : "<", inner.args[1], inner.args[0]);
      if (node.op === "compare" && node.args.every(({ op, type }) => op === "add" && type === "integer")) {
        const difference = g.sub(inner, node.args[1]);
        const left = g.total(
          difference.op === "add" ? difference.args.filter((term) => !isNegated(term)) : [difference],
        );
        return g.compare(node.test, left, g.sub(left, difference));
      }
      if (node.type !== "real") return node;
      if (node.op === "add") return node.args.length > LONGEST ? node : sumOf(node);
      return ["mul", "div", "pow"].includes(node.op) ? nodeOf(productOf(node)) : node;
    },
  });
}

/** Numbers come first in a product, and then constants. */
function rankOf({ op, uses }: Node): number {
  return op === "number" ? 0 : uses & CHANGING ? 2 : 1;
}

/** Whether a product of numbers is as easy to read as its factors. */
function isRound(value: number): boolean {
  return Number(value.toPrecision(12)) === value && value !== 0;
}
