import type { Graph } from "./graph.js";
import { isReduction, isStatic, type Node, type Space } from "./node.js";

export type Rewrite = (node: Node) => Node;

/** Gives each node a result, from its arguments' results. It remembers them, and needs no stack for deep graphs. */
export function folding<Result>(
  shortcut: (node: Node) => Result | undefined,
  combine: (node: Node, args: Result[]) => Result,
): (node: Node) => Result {
  const results = new Map<Node, Result>();
  const resultOf = (node: Node): Result => results.get(node) as Result;
  const isOpen = (node: Node): boolean => {
    if (results.has(node)) return false;
    const result = shortcut(node);
    if (result !== undefined) results.set(node, result);
    return result === undefined;
  };
  return (root) => {
    if (!isOpen(root)) return resultOf(root);
    const path = [{ node: root, next: 0 }];
    while (path.length > 0) {
      const top = path[path.length - 1];
      const { node } = top;
      if (top.next < node.args.length) {
        const arg = node.args[top.next++];
        if (isOpen(arg)) path.push({ node: arg, next: 0 });
      } else {
        // `shortcut` and `combine` may have asked for it meanwhile.
        if (!results.has(node)) results.set(node, combine(node, node.args.map(resultOf)));
        path.pop();
      }
    }
    return resultOf(root);
  };
}

export interface Rules {
  /** Replaces a node without looking inside it. */
  readonly before?: (node: Node) => Node | undefined;
  /** Replaces a node whose arguments have been rewritten. */
  readonly after?: (rebuilt: Node, original: Node) => Node;
}

/** A rewrite by local rules. The modeller's names carry over to the new nodes. */
export function rewriting(g: Graph, { before = () => undefined, after = (node) => node }: Rules): Rewrite {
  const rewrite: Rewrite = folding<Node>(before, (node, args) =>
    carryLabel(g, node, after(g.rebuild(node, args), node), rewrite),
  );
  return rewrite;
}

function carryLabel(g: Graph, from: Node, to: Node, rewrite: Rewrite): Node {
  const label = g.labels.get(from);
  if (!label || to === from) return to;
  // An index that is no older than the node may hold it, and rewriting that would not end.
  return g.label(
    to,
    label.name,
    label.indices.map((index) => (index.id < from.id ? rewrite(index) : index)),
  );
}

/** Puts values in place of indices, placeholders or coordinates. */
export function substituting(g: Graph, values: ReadonlyMap<Node, Node>): Rewrite {
  const rewrite: Rewrite = rewriting(g, {
    before: (node) => {
      // Skipping the branch not taken keeps a filtered sum or a list as cheap as the part that counts.
      let taken = node;
      for (
        let condition;
        taken.op === "select" && isStatic(taken.args[0]);
        taken = taken.args[condition.value ? 1 : 2]
      ) {
        condition = rewrite(taken.args[0]);
        if (condition.op !== "truth") break;
      }
      if (taken !== node) return carryLabel(g, node, rewrite(taken), rewrite);
      return values.get(node) ?? (node.free.some((variable) => values.has(variable)) ? undefined : node);
    },
  });
  return rewrite;
}

export function substitute(g: Graph, node: Node, variable: Node, value: Node): Node {
  return substituting(g, new Map([[variable, value]]))(node);
}

export function rewriteSpace({ loops, filter }: Space, rewrite: Rewrite): Space {
  return {
    loops: loops.map(({ index, from, to }) => ({ index, from: rewrite(from), to: rewrite(to) })),
    filter: rewrite(filter),
  };
}

/** Writes out, term by term, each sum and product whose bounds are numbers, for as long as that is `affordable`. */
export function expandingReductions(g: Graph, affordable: () => boolean): Rewrite {
  const expand: Rewrite = rewriting(g, {
    before: (node) => {
      if (!isReduction(node)) return undefined;
      const [from, to] = [expand(node.args[0]), expand(node.args[1])];
      if (from.op !== "number" || to.op !== "number") return undefined;
      const terms: Node[] = [];
      for (let value = from.value; value <= to.value; value++) {
        if (!affordable()) return node;
        terms.push(expand(substitute(g, node.args[2], node.index, g.number(value))));
      }
      const whole = node.op === "sum" ? g.total(terms) : terms.reduce((a, b) => g.mul(a, b), g.one);
      return carryLabel(g, node, whole, expand);
    },
  });
  return expand;
}
