import type { Graph } from "../../ir/graph.js";
import { isUnknown, postOrder, type Domain, type Node } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { chained, expanded } from "./terms.js";

/** The most times that L'Hôpital's rule is applied. The expressions grow with each, and models need one or two. */
const HIGHEST_ZERO = 6;

/** Whether any part divides by something that varies with `x`, or takes its logarithm, root or power. */
export function mayBeSingular(roots: readonly Node[], x: Node): boolean {
  return postOrder(roots, (part) => part.free.includes(x)).some((part) => {
    const [, b] = part.args;
    if (part.op === "call") return ["log", "log2", "log10", "sqrt", "tan"].includes(part.name);
    return (part.op === "div" && b.free.includes(x)) || (part.op === "pow" && !(b.op === "number" && b.value >= 1));
  });
}

/**
 * L'Hôpital's rule for an equation that divides by something that vanishes at an end, as `diff(u, r) / r` does.
 * Returns the equation that holds in the limit, or the same node if it is regular there or has no limit.
 * `isZero` says whether an expression vanishes at that end, given its boundary conditions.
 */
export function limitAtEnd(g: Graph, node: Node, domain: Domain, end: Node, isZero: (node: Node) => boolean): Node {
  const x = g.coordinate(domain);
  const atEnd = rewriting(g, {
    before: (part) =>
      part === x ? end : !part.free.includes(x) || part.op === "slope" || isUnknown(part) ? part : undefined,
    // The graph keeps `R - R`, which in general might be NaN.
    after: (part) =>
      part.op === "add" && part.args.length === 2 && part.args[0] === g.neg(part.args[1]) ? g.zero : part,
  });
  const vanishes = (part: Node): boolean => part.free.includes(x) && atEnd(part) === g.zero;
  const isPole = (part: Node): boolean => {
    const [a, b] = part.args;
    return (part.op === "div" && vanishes(b)) || (part.op === "pow" && b.op === "number" && b.value < 0 && vanishes(a));
  };
  // A modeller who guards the quotient with an `if` has given the limit already.
  const isSingular = (root: Node): boolean =>
    postOrder([root], (part) => part.free.includes(x) && part.op !== "select" && part.op !== "slope").some(isPole);

  const fraction = (part: Node): [top: Node, bottom: Node] | undefined => {
    if (!isSingular(part)) return [part, g.one];
    const [a, b] = part.args;
    if (!["add", "neg", "mul", "div"].includes(part.op) && !(part.op === "pow" && b.op === "number")) {
      const inner = part.args.map(limit);
      return inner.includes(undefined) ? undefined : [g.rebuild(part, inner as Node[]), g.one];
    }
    const parts = (part.op === "pow" ? [a] : part.args).map(fraction);
    if (parts.includes(undefined)) return undefined;
    const [[top, bottom], ...others] = parts as [Node, Node][];
    if (part.op === "neg") return [g.neg(top), bottom];
    if (b.op === "number" && part.op === "pow")
      return b.value < 0 ? [g.pow(bottom, g.neg(b)), g.pow(top, g.neg(b))] : [g.pow(top, b), g.pow(bottom, b)];
    return others.reduce(
      ([p, q], [r, s]) => {
        if (part.op !== "add") return part.op === "mul" ? [g.mul(p, r), g.mul(q, s)] : [g.mul(p, s), g.mul(q, r)];
        return q === s ? [g.add(p, r), q] : [g.add(g.mul(p, s), g.mul(r, q)), g.mul(q, s)];
      },
      [top, bottom],
    );
  };
  const limit = (part: Node): Node | undefined => {
    const parts = fraction(part);
    if (!parts || parts[1] === g.one) return parts?.[0];
    let [top, bottom] = parts.map((side) => expanded(g, side, domain));
    for (let order = 0; order <= HIGHEST_ZERO && !isSingular(top); order++) {
      if (atEnd(bottom) !== g.zero) return g.div(atEnd(top), atEnd(bottom));
      if (!isZero(atEnd(top))) break;
      [top, bottom] = [chained(g, top, domain), chained(g, bottom, domain)];
    }
    return undefined;
  };
  if (!isSingular(node)) return node;
  // Term by term where that works, which leaves the regular terms in conservative form.
  const byTerms = (part: Node): Node | undefined => {
    if (!isSingular(part)) return part;
    const terms = part.op === "add" || part.op === "neg" ? part.args.map(byTerms) : [undefined];
    return terms.includes(undefined) ? limit(part) : g.rebuild(part, terms as Node[]);
  };
  return byTerms(node) ?? node;
}
