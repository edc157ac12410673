import { rewriteBlock, type Block, type Context, type Model, type Unknown } from "../model.js";
import { isUnknown, postOrder, Uses, type Node, type Store } from "../symbolic/node.js";
import { rewriting } from "../symbolic/rewrite.js";
import { fixedLength } from "../symbolic/shapes.js";

/** Below this many terms or rows, the dense block that a sum makes is no burden. */
const LONG = 50;

/** Makes each long sum that many rows use an unknown of its own. The matrix then gets a border and stays sparse. */
export function borderLongSums(model: Model, { g }: Context): Model {
  const unknowns: Unknown[] = [];
  const added: Block[] = [];
  const isLong = (indices: readonly Node[]): boolean =>
    indices.some((index) => index.op === "index" && index.axis.domain !== undefined) ||
    fixedLength(indices.flatMap((index) => (index.op === "index" ? [index.axis] : []))) > LONG;
  const shared = new Map<Node, Block>();
  for (const block of model.equations.filter(({ space }) => isLong(space.loops.map(({ index }) => index)))) {
    const isSpread = (sum: Node): boolean => postOrder([sum]).some((part) => isUnknown(part) && isLong(part.free));
    const isWanted = (node: Node): boolean => node.op === "sum" && node.free.length === 0 && isSpread(node);
    for (const node of postOrder([block.value], (part) => (part.uses & Uses.unknown) !== 0))
      if (isWanted(node)) shared.set(node, block);
  }
  if (shared.size === 0) return model;
  const replace = rewriting(g, {
    after: (sum, original) => {
      const span = shared.get(original)?.span;
      if (!span) return sum;
      const store: Store = { kind: "unknown", name: g.labels.get(original)?.name ?? "sum", shape: [], span };
      unknowns.push({ store, indices: [], value: g.zero, scale: g.one, given: false, auxiliary: true });
      added.push({ space: g.once, value: g.sub(g.element(store), sum), span, note: "the sum that its rows share" });
      return g.element(store);
    },
  });
  const equations = model.equations.map((block) => rewriteBlock(block, replace));
  return { ...model, unknowns: [...model.unknowns, ...unknowns], equations: [...equations, ...added] };
}
