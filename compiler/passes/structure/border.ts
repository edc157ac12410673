import { rewriteBlock, type Block, type Context, type Model, type Unknown } from "../../ir/model.js";
import { isUnknown, postOrder, Uses, type Index, type Node, type Store } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { fixedLength, onMesh } from "../../ir/shapes.js";

/** With fewer terms or rows than this, the dense block that a shared sum puts in the Jacobian is cheap to factor. */
const LONG = 50;

/** Gives each long sum that many rows share an unknown of its own. The Jacobian is then bordered and stays sparse. */
export function borderLongSums(model: Model, { g, shapes }: Context): Model {
  const unknowns: Unknown[] = [];
  const added: Block[] = [];
  const isLong = (indices: readonly Node[]): boolean =>
    indices.some((index) => index.op === "index" && index.axis.domain !== undefined) ||
    fixedLength(indices.flatMap((index) => (index.op === "index" ? [index.axis] : []))) > LONG;
  const shared = new Map<Node, Block>();
  for (const block of model.equations.filter(({ space }) => isLong(space.loops.map(({ index }) => index)))) {
    const isSpread = (sum: Node): boolean => postOrder([sum]).some((part) => isUnknown(part) && isLong(part.free));
    const sumsUnder = (enter: (part: Node) => boolean): Node[] =>
      postOrder([block.value], (part) => (part.uses & Uses.unknown) !== 0 && enter(part)).filter(
        (node) => node.op === "sum" && isSpread(node),
      );
    for (const sum of sumsUnder(() => true)) if (sum.free.length === 0) shared.set(sum, block);
    // Also sums along one axis of a grid, which that axis's rows share. Under an `if`, one might be undefined
    // somewhere.
    const axes: readonly Node[] = block.space.loops.flatMap(({ index }) => (onMesh([index.axis]) ? index : []));
    for (const sum of sumsUnder(({ op }) => op !== "select"))
      if (sum.free.length < axes.length && sum.free.every((index) => axes.includes(index))) shared.set(sum, block);
  }
  if (shared.size === 0) return model;
  const replace = rewriting(g, {
    after: (sum, original) => {
      const span = shared.get(original)?.span;
      if (!span) return sum;
      const indices = (sum.free as readonly Index[]).toSorted((a, b) => a.id - b.id);
      const shape = indices.map(({ axis }) => axis);
      const store: Store = { kind: "unknown", name: g.labels.get(original)?.name ?? "sum", shape, span };
      const element = g.element(store, shapes.offset(shape, indices));
      unknowns.push({ store, indices, value: g.zero, scale: g.one, given: false, auxiliary: true });
      added.push({
        space: shapes.space(indices),
        value: g.sub(element, sum),
        span,
        note: "the sum that its rows share",
      });
      return element;
    },
  });
  const equations = model.equations.map((block) => rewriteBlock(block, replace));
  return { ...model, unknowns: [...model.unknowns, ...unknowns], equations: [...equations, ...added] };
}
