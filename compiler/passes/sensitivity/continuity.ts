import type { Graph } from "../../ir/graph.js";
import { postOrder, type Node } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { isContinuous } from "../../ir/tables/lookup.js";

/** The nodes under `roots`, without the conditions of kinks, where the two branches are equal. */
export function withoutKinks(g: Graph, roots: readonly Node[], enter?: (node: Node) => boolean): Node[] {
  const nodes = postOrder(roots, enter);
  const used = new Set(roots);
  for (const node of nodes) {
    const args = isKink(g, node) ? node.args.slice(1) : isContinuous(node) ? node.args.slice(0, 1) : node.args;
    for (const arg of args) used.add(arg);
  }
  return nodes.filter((node) => used.has(node));
}

/** Whether a node is an `if` whose branches can be seen to be equal where its condition changes. */
function isKink(g: Graph, node: Node): boolean {
  if (node.op !== "select") return false;
  const [condition, then, otherwise] = node.args;
  const test = condition.op === "held" ? condition.args[1] : condition;
  if (test.op !== "compare") return false;
  const [a, b] = test.args;
  if (b === g.zero && otherwise === a && then === g.neg(a)) return true;
  const meetAfter = (old: Node, replacement: Node): boolean => {
    if (old.op === "number") return false;
    // A node that was made before another cannot contain it.
    const replace = rewriting(g, {
      before: (part) => (part === old ? replacement : part.id < old.id ? part : undefined),
    });
    const [left, right] = [then, otherwise].map(replace);
    const orZero = (side: Node): Node => (side === g.sub(replacement, replacement) ? g.zero : side);
    return orZero(left) === orZero(right);
  };
  return meetAfter(a, b) || meetAfter(b, a);
}
