import { conjuncts } from "../ir/conditions.js";
import { Evaluator } from "../ir/evaluate.js";
import type { Graph } from "../ir/graph.js";
import { enclosing } from "../ir/intervals.js";
import type { Index, Node, Space, Interval } from "../ir/node.js";
import { substituting } from "../ir/rewrite.js";

type Box = readonly (readonly [low: number, high: number])[];

export interface Pass {
  /** The indices that matter, with their values. */
  readonly indices: ReadonlyMap<Index, number>;
  valueOf(node: Node): number;
}

/** A box with no more passes than this is quicker to try in full than to split. */
const SMALL_BOX = 64;
/** How many conditions from each end of a long `else if` chain are tried first. */
const NEAREST = 4;

/** A pass (one iteration) of the loops of `space` in which a static condition holds, if there is one. */
export function findPass(g: Graph, space: Space, condition: Node): Pass | undefined {
  if (condition === g.false || space.loops.some(({ index }) => index.axis.to < index.axis.from)) return undefined;
  const within = space.loops
    .filter(({ from, to }) => from.op !== "number" || to.op !== "number")
    .map(({ index, from, to }) => g.and(g.compare("<=", from, index), g.compare("<=", index, to)));
  const under = (filters: readonly Node[]): Pass | undefined =>
    search(g, g.all([...within, ...filters, condition]), condition.free);
  const parts = conjuncts(space.filter);
  if (parts.length > 2 * NEAREST && !under([...parts.slice(0, NEAREST), ...parts.slice(-NEAREST)])) return undefined;
  return under([space.filter]);
}

/** Bisects with interval arithmetic, so one evaluation usually rules out a loop of a million passes. */
function search(g: Graph, sought: Node, deciding: readonly Node[]): Pass | undefined {
  const indices = sought.free as readonly Index[];
  const ends = indices.map((): Interval => [g.placeholder("low"), g.placeholder("high")]);
  const leaves = new Map(indices.map((index, k) => [index as Node, ends[k]]));
  const evaluator = new Evaluator();
  const holds = evaluator.compile(sought);
  const mayHold = evaluator.compile(enclosing(g, leaves, (part) => part.free.length > 0)(sought)[1]);
  const setIndex = indices.map((index) => evaluator.setter(index));
  const setEnd = ends.map((pair) => pair.map((end) => evaluator.setter(end)));
  const scan = (box: Box, k: number): boolean => {
    if (k === box.length) return holds() !== 0;
    for (let value = box[k][0]; value <= box[k][1]; value++) {
      setIndex[k](value);
      if (scan(box, k + 1)) return true;
    }
    return false;
  };
  // Splitting the deciding indices first keeps unrelated loops from multiplying the work.
  const urgency = (box: Box, k: number): number =>
    (box[k][1] - box[k][0]) * (deciding.includes(indices[k]) ? 2 ** 32 : 1);

  const boxes: Box[] = [indices.map(({ axis }) => [axis.from, axis.to])];
  for (let next; (next = boxes.pop());) {
    const box = next;
    box.forEach((range, k) => range.forEach((end, side) => setEnd[k][side](end)));
    if (!mayHold()) continue;
    if (box.reduce((passes, [low, high]) => passes * (high - low + 1), 1) <= SMALL_BOX) {
      if (scan(box, 0)) return passAt(g, new Map(indices.map((index) => [index, evaluator.value(index)])));
      continue;
    }
    const k = box.reduce((best, _, at) => (urgency(box, at) > urgency(box, best) ? at : best), 0);
    const [low, high] = box[k];
    const middle = Math.floor((low + high) / 2);
    boxes.push(box.with(k, [middle + 1, high]), box.with(k, [low, middle]));
  }
  return undefined;
}

function passAt(g: Graph, indices: ReadonlyMap<Index, number>): Pass {
  const fix = substituting(g, new Map([...indices].map(([index, value]) => [index, g.number(value)])));
  return { indices, valueOf: (node) => new Evaluator().value(fix(node)) };
}

/** " when i = 4 and j = 1", for the indices that `node` depends on. */
export function describePass({ indices }: Pass, node: Node): string {
  const settings = [...indices]
    .filter(([index]) => node.free.includes(index))
    .map(([index, value]) => `${index.name} = ${value}`);
  return settings.length > 0 ? ` when ${settings.join(" and ")}` : "";
}
