import type { Graph } from "../ir/graph.js";
import type { Node } from "../ir/node.js";

/** Sums and `if`s are searched to this depth. An increment is a short formula, but may read a very long sum. */
const DEEPEST = 8;

/** The e of a value that is `target + e`, in any order of its terms and in both branches of an `if`. */
export function incrementOf(g: Graph, value: Node, target: Node, depth = 0): Node | undefined {
  if (value === target) return g.zero;
  if (depth === DEEPEST) return undefined;
  const within = (part: Node): Node | undefined => incrementOf(g, part, target, depth + 1);
  if (value.op === "select") {
    const [then, otherwise] = value.args.slice(1).map(within);
    return then && otherwise && g.select(value.args[0], then, otherwise);
  }
  if (value.op !== "add") return undefined;
  for (const [k, term] of value.args.entries()) {
    const rest = within(term);
    if (rest) return g.total(value.args.with(k, rest));
  }
  return undefined;
}
