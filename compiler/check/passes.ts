import { Evaluator } from "../symbolic/evaluate.js";
import type { Graph } from "../symbolic/graph.js";
import { enclosing, type Interval } from "../symbolic/intervals.js";
import type { Index, Node, Space } from "../symbolic/node.js";
import { substituting } from "../symbolic/rewrite.js";

type Box = readonly (readonly [low: number, high: number])[];

export interface Pass {
  /** The indices that matter, with their values. */
  readonly indices: ReadonlyMap<Index, number>;
  valueOf(node: Node): number;
}

/**
 * A pass of `space` in which a static condition holds, if there is one. It bisects with interval arithmetic, so a loop
 * of a million passes usually takes one look.
 */
export function findPass(g: Graph, space: Space, condition: Node): Pass | undefined {
  if (condition === g.false || space.loops.some(({ index }) => index.axis.to < index.axis.from)) return undefined;
  const within = space.loops
    .filter(({ from, to }) => from.op !== "number" || to.op !== "number")
    .map(({ index, from, to }) => g.and(g.compare("<=", from, index), g.compare("<=", index, to)));
  const sought = g.all([...within, space.filter, condition]);
  const indices = sought.free as readonly Index[];
  const ends = indices.map((): Interval => [g.placeholder("low"), g.placeholder("high")]);
  const leaves = new Map(indices.map((index, k) => [index as Node, ends[k]]));
  const evaluator = new Evaluator();
  const mayHold = evaluator.compile(enclosing(g, leaves, (part) => part.free.length > 0)(sought)[1]);
  const holds = evaluator.compile(sought);
  const pointSetters = indices.map((index) => evaluator.setter(index));
  const setters = ends.map((pair) => pair.map((end) => evaluator.setter(end)));
  // Splitting the condition's own indices first keeps unrelated loops from multiplying the work.
  const urgency = (box: Box, k: number): number =>
    (box[k][1] - box[k][0]) * (condition.free.includes(indices[k]) ? 2 ** 32 : 1);

  const boxes: Box[] = [indices.map(({ axis }) => [axis.from, axis.to])];
  for (let next; (next = boxes.pop());) {
    const box = next;
    box.forEach((range, k) => range.forEach((end, side) => setters[k][side](end)));
    if (!mayHold()) continue;
    const k = box.reduce((best, _, at) => (urgency(box, at) > urgency(box, best) ? at : best), 0);
    if (box.length === 0 || urgency(box, k) === 0) {
      // A bound that is NaN rules nothing out, so even a single pass must be tried.
      box.forEach(([value], at) => pointSetters[at](value));
      if (holds()) return passAt(g, new Map(indices.map((index, at) => [index, box[at][0]])));
      continue;
    }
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
