import type { Graph } from "./graph.js";
import { isReduction, postOrder, type Node, type Space } from "./node.js";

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
    if (results.has(root)) return resultOf(root);
    for (const node of postOrder([root], isOpen)) {
      if (!results.has(node)) results.set(node, combine(node, node.args.map(resultOf)));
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
  const rewrite: Rewrite = folding<Node>(before, (node, args) => {
    const result = after(g.rebuild(node, args), node);
    const label = g.labels.get(node);
    if (!label || result === node) return result;
    // An index may be the very node that it labels.
    const indices = label.indices.map((index) => (index.id < node.id ? rewrite(index) : index));
    return g.label(result, label.name, indices);
  });
  return rewrite;
}

/** Puts values in place of indices, placeholders or coordinates. */
export function substituting(g: Graph, values: ReadonlyMap<Node, Node>): Rewrite {
  return rewriting(g, {
    before: (node) => values.get(node) ?? (node.free.some((variable) => values.has(variable)) ? undefined : node),
  });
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

/** Writes out, term by term, each sum and product whose bounds are numbers. */
export function expandingReductions(g: Graph): Rewrite {
  const expand: Rewrite = rewriting(g, {
    before: (node) => {
      if (!isReduction(node)) return undefined;
      const [from, to] = [expand(node.args[0]), expand(node.args[1])];
      if (from.op !== "number" || to.op !== "number") return undefined;
      const terms: Node[] = [];
      for (let value = from.value; value <= to.value; value++) {
        terms.push(expand(substitute(g, node.args[2], node.index, g.number(value))));
      }
      const whole = node.op === "sum" ? g.total(terms) : terms.reduce((a, b) => g.mul(a, b), g.one);
      const label = g.labels.get(node);
      return label ? g.label(whole, label.name, label.indices) : whole;
    },
  });
  return expand;
}
