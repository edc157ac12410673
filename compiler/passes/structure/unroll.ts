import type { Block, Context, Model } from "../../ir/model.js";
import { eachPass } from "../../ir/evaluate.js";
import type { Graph } from "../../ir/graph.js";
import { isReduction, postOrder, type Index, type Node } from "../../ir/node.js";
import { expandingReductions } from "../../ir/rewrite.js";
import { fixedLength } from "../../ir/shapes.js";

/** Up to here a regular model is worth writing out; a network, whose loops look their indices up, pays for longer. */
const MOST_UNKNOWNS = { regular: 64, network: 1000 };
const MOST_PASSES = 200_000;
const MOST_NEW_NODES = 60_000;

/** Writes a small model's loops out. Its equations then share their terms. */
export function unrollIfSmall(model: Model, { g }: Context): Model {
  const blocks = [...model.equations, ...model.initials];
  const unknowns = model.unknowns.reduce((count, { store }) => count + fixedLength(store.shape), 0);
  const hasLoops = g.hasMade("sum") || g.hasMade("product") || blocks.some(({ space }) => space.loops.length > 0);
  if (!hasLoops || model.domains.length > 0 || unknowns > MOST_UNKNOWNS.network) return model;
  const nodes = postOrder(blocks.flatMap(({ value, space }) => [value, space.filter]));
  const isNetwork = nodes.some(
    (node) => node.op === "element" && node.store.kind === "table" && node.type === "integer",
  );
  if (!isNetwork && unknowns > MOST_UNKNOWNS.regular) return model;
  const passesOf = (indices: readonly Node[]): number => fixedLength(indices.map((index) => (index as Index).axis));
  const nests = [
    ...blocks.map(({ space }) => space.loops.map(({ index }) => index)),
    ...nodes.filter(isReduction).map((node) => [...node.free, node.index]),
  ];
  if (nests.reduce((passes, nest) => passes + (nest.length > 0 ? passesOf(nest) : 0), 0) > MOST_PASSES) return model;

  const budget = g.size + MOST_NEW_NODES;
  const expand = expandingReductions(g, () => g.size <= budget);
  const unroll = (list: readonly Block[]): Block[] =>
    list.flatMap((block) =>
      g.size > budget ? [] : passesOfBlock(g, block).map((pass) => ({ ...pass, value: expand(pass.value) })),
    );
  const [equations, initials] = [unroll(model.equations), unroll(model.initials)];
  return g.size > budget ? model : { ...model, equations, initials };
}

/** One block for each pass of a block that has no mesh axis. */
export function passesOfBlock(g: Graph, block: Block): Block[] {
  if (block.space.loops.length === 0) return [block];
  const passes: Block[] = [];
  eachPass(g, block.space, (fix) => passes.push({ ...block, space: g.once, value: fix(block.value) }));
  return passes;
}
