import type { Graph } from "../../ir/graph.js";
import { postOrder, Uses, type Node } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";

/** A clamp is a `min` within a `max`, so its branches lie no deeper than this. */
const DEEPEST = 3;

/**
 * Writes in terms of held modes each `==` and `!=` of unknowns that a switch decides: `v == 0` beside `sign(v)`, and
 * `u != min(u, 1)`. As written they would be blind to the two sides of a surface that the solution slides along.
 */
export function heldEqualities(
  g: Graph,
  isHeld: (a: Node, b: Node) => boolean,
  less: (a: Node, b: Node) => Node,
  markJump: (held: Node) => void,
): Rewrite {
  /** The condition under which the branch taken is `value` itself. */
  const takes = (node: Node, value: Node, depth = 0): Node => {
    if (node === value) return g.true;
    const [condition, ...branches] = node.args;
    if (node.op !== "select" || condition.uses !== Uses.discrete || depth === DEEPEST) return g.false;
    const [then, otherwise] = branches.map((branch) => takes(branch, value, depth + 1));
    return g.or(g.and(condition, then), g.and(g.not(condition), otherwise));
  };
  const equality = (a: Node, b: Node): Node | undefined => {
    if (isHeld(a, b) || isHeld(b, a)) return g.and(g.not(less(a, b)), g.not(less(b, a)));
    const branch = g.or(takes(a, b), takes(b, a));
    for (const part of postOrder([branch], ({ type }) => type === "condition")) markJump(part);
    return branch === g.false ? undefined : branch;
  };
  return rewriting(g, {
    before: (node) => (node.uses & Uses.unknown ? undefined : node),
    after: (node) => {
      if (node.op !== "compare" || node.test.startsWith("<")) return node;
      const held = equality(node.args[0], node.args[1]);
      return !held ? node : node.test === "==" ? held : g.not(held);
    },
  });
}
