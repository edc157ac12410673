import { lineOf } from "../../../grammar/source.js";
import { byStore, type Block, type Context, type Model, type Unknown } from "../../ir/model.js";
import { linearIn } from "../../ir/derivatives.js";
import { CHANGING, ratesIn, type Element, type Node, type Store } from "../../ir/node.js";
import { substituting } from "../../ir/rewrite.js";
import { indicesAt } from "../../ir/shapes.js";
import type { Sample } from "./incidence.js";
import type { Offsets } from "./offsets.js";

/** Keeps a sum's scale positive if all its coefficients are zero. */
const LEAST_SCALE = 1e-300;

/**
 * A balance such as `q1' + q2' = i` conserves q1 + q2. After index reduction the solver may integrate other unknowns
 * than these, and the sum would then drift, so it becomes an unknown of its own. Returns the model itself if it has no
 * such balance.
 */
export function nameConservedSums(
  model: Model,
  { constrained, d, c, blockStart }: Offsets,
  sample: Sample,
  { g }: Context,
): Model {
  const assigned = new Set(model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target.store)));
  const columnOf = ({ store, args: [offset] }: Element): number =>
    offset.op === "number" ? sample.startOf(store) + offset.value : -1;
  const unknownOf = byStore(model.unknowns);
  const scaleOf = ({ store, args: [offset] }: Element): Node => {
    const { indices, scale } = unknownOf(store) as Unknown;
    const at = indicesAt(store.shape, offset.op === "number" ? offset.value : 0);
    return substituting(g, new Map(indices.map((index, k) => [index, g.number(at[k])])))(scale);
  };
  const unknowns: Unknown[] = [];
  const equations = model.equations.flatMap((block, k): Block[] => {
    const rates = block.space.loops.length === 0 && c[blockStart[k]] === 0 ? ratesIn([block.value]) : [];
    const isPlain = (rate: Element): boolean =>
      rate.order === 1 && d[columnOf(rate)] === 1 && !assigned.has(rate.store);
    if (rates.length < 2 || !rates.every(isPlain) || !rates.some((rate) => constrained[columnOf(rate)])) return [block];
    let rest = block.value;
    const terms: { coefficient: Node; value: Element }[] = [];
    for (const rate of rates) {
      const parts = linearIn(g, rest, rate);
      if (!parts || parts.coefficient.uses & CHANGING) return [block];
      terms.push({ coefficient: parts.coefficient, value: g.element(rate.store, rate.args[0]) as Element });
      rest = parts.rest;
    }
    const store: Store = { kind: "unknown", name: `balance_${lineOf(block.span)}`, shape: [], span: block.span };
    const scale = g.total([
      ...terms.map(({ coefficient, value }) => g.mul(g.call("abs", coefficient), scaleOf(value))),
      g.number(LEAST_SCALE),
    ]);
    const sum = g.total(terms.map(({ coefficient, value }) => g.mul(coefficient, value)));
    unknowns.push({ store, indices: [], value: g.zero, scale, given: false, auxiliary: true });
    return [
      { ...block, value: g.add(g.element(store, g.zero, 1), rest) },
      { ...block, value: g.sub(g.element(store), sum), note: "the sum that it conserves" },
    ];
  });
  return unknowns.length === 0 ? model : { ...model, unknowns: [...model.unknowns, ...unknowns], equations };
}
