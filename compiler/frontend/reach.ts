import { Evaluator } from "../ir/evaluate.js";
import type { Graph } from "../ir/graph.js";
import { overAxes } from "../ir/intervals.js";
import { isReduction, postOrder, type Index, type Loop, type Node } from "../ir/node.js";
import { fixedLength } from "../ir/shapes.js";

export type Extremes = (g: Graph, node: Node) => [low: number, high: number];

/** More values than this take too long to try one by one. */
const MOST_TRIED = 4_000_000;

/** Bounds on a static expression over all the values of its indices. They are quick to find, but may be wide. */
export const looseExtremes: Extremes = (g, node) => {
  if (node.op === "number") return [node.value, node.value];
  const [low, high] = overAxes(g, node);
  const evaluator = new Evaluator();
  return [evaluator.value(low), evaluator.value(high)];
};

/** The least and the greatest value themselves, if there are few enough to try. */
export const tightExtremes: Extremes = (g, node) => {
  const indices = node.free as readonly Index[];
  const loops = indices.map((index) => ({ index, from: g.number(index.axis.from), to: g.number(index.axis.to) }));
  if (roughPasses([...loops, ...longestNest(node)]) > MOST_TRIED) return looseExtremes(g, node);
  const evaluator = new Evaluator();
  const compute = evaluator.compile(node);
  let [low, high] = [Infinity, -Infinity];
  evaluator.looping({ loops, filter: g.true }, () => {
    const value = compute();
    if (value < low) low = value;
    if (value > high) high = value;
  })();
  return [low, high];
};

/** The number of passes of nested loops, if each index ran over its whole axis. */
export function roughPasses(loops: readonly Loop[]): number {
  return fixedLength(loops.map(({ index }) => index.axis));
}

/** A tighter bound on the passes, from each loop's greatest length: three for `j in i-1..i+1`. */
export function mostPasses(g: Graph, loops: readonly Loop[]): number {
  return loops.reduce((passes, loop) => {
    const longest = tightExtremes(g, g.sub(loop.to, loop.from))[1] + 1;
    return passes * (longest < roughPasses([loop]) ? Math.max(longest, 0) : roughPasses([loop]));
  }, 1);
}

const nests = new WeakMap<Node, readonly Loop[]>();

/** The sums and products in a node that run inside one another and make the most passes. */
export function longestNest(root: Node, index?: Index): readonly Loop[] {
  let longest: readonly Loop[] = [];
  const isInside = (node: Node): boolean => (index ? node.free.includes(index) : node === root || node.free.length > 0);
  for (const node of postOrder([root], isInside).filter(isReduction)) {
    const [from, to, body] = node.args;
    const nest = nests.get(node) ?? [{ index: node.index, from, to }, ...longestNest(body, node.index)];
    nests.set(node, nest);
    if (roughPasses(nest) > roughPasses(longest)) longest = nest;
  }
  return longest;
}
