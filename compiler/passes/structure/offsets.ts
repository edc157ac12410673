import { Matching, overdetermined } from "../../../common/matching.js";
import { subPattern } from "../../../common/pattern.js";
import { observers, type Block, type Context, type Model } from "../../ir/model.js";
import { gradients, rateGradients, type Term } from "../../ir/gradient.js";
import { ratesIn, type Element } from "../../ir/node.js";
import { isGrid } from "./regions.js";
import { isBalanced } from "./balance.js";
import { explicitRate } from "./explicit.js";
import type { Incidence, Sample } from "./incidence.js";

/** Pryce's offsets (BIT 41, 2001), for the scalar equations and unknowns of a sample. */
export interface Offsets {
  /** How often each equation must be differentiated. */
  readonly c: Uint8Array;
  /** The highest derivative of each unknown that then occurs. */
  readonly d: Uint8Array;
  /** The highest derivative that something outside the equations reads. */
  readonly observed: Uint8Array;
  /** Whether that highest derivative occurs in a differentiated equation, so that the unknown may not be free. */
  readonly constrained: Uint8Array;
  readonly blockStart: readonly number[];
}

/** Finds the smallest offsets by the method of Pantelides (1988), or reports why the model has none. */
export function findOffsets(model: Model, sample: Sample, context: Context): Offsets | undefined {
  const [termsOf, rateTermsOf] = [gradients(context.g), rateGradients(context.g)];
  const ratesOf = ({ value }: Block): Term[] => {
    const leaf = explicitRate(value);
    return leaf ? [{ leaf, loops: [], filter: context.g.true, value: context.g.one }] : rateTermsOf(value);
  };
  const observed = observedOrders(model, sample, ratesOf);
  const constrained = new Uint8Array(sample.size);
  const sole = sample.soleDerivatives(model.equations, ratesOf);
  if (sole && !exceeds(observed, sole.orders))
    return { c: new Uint8Array(sample.size), d: sole.orders, observed, constrained, blockStart: sole.blockStart };
  const d = observed.slice();

  // Most other models have a matching among their derivatives alone, which spares listing the rest of the Jacobian.
  const derivatives = sample.incidence(model.equations, ratesOf);
  const c = new Uint8Array(derivatives.rowStart.length - 1);
  const offsets = { c, d, observed, constrained, blockStart: derivatives.blockStart };
  for (const [k, column] of derivatives.columns.entries()) d[column] = Math.max(d[column], derivatives.orders[k]);
  const leading = (incidence: Incidence): ReturnType<typeof subPattern> =>
    subPattern(incidence, (k, row) => incidence.orders[k] + c[row] === d[incidence.columns[k]]);
  if (c.length === sample.size && new Matching(c.length, sample.size).grow(leading(derivatives))) return offsets;

  const incidence = sample.incidence(model.equations, (block) => termsOf(block.value));
  if (!isBalanced(model.equations, incidence, sample, context)) return undefined;
  do {
    const matching = new Matching(c.length, sample.size);
    let pattern = leading(incidence);
    for (; !matching.grow(pattern); pattern = leading(incidence)) {
      const { rows, columns } = overdetermined(pattern, matching.columnOf, matching.rowOf);
      for (const row of rows) c[row]++;
      for (const column of columns) if (++d[column] > HIGHEST_ORDER) return tooHigh(sample, column, context);
    }
    for (const column of subPattern(pattern, (_, row) => c[row] > 0).columns) constrained[column] = 1;
  } while (levelled(model, offsets, sample));
  return offsets;
}

/** Gives all of a constrained field on a grid the same highest derivative, and says whether that raised any. */
function levelled({ unknowns }: Model, { d, constrained }: Offsets, sample: Sample): boolean {
  let isRaised = false;
  for (const { store } of unknowns) {
    if (!isGrid(store.shape) || !sample.partOf(constrained, store).includes(1)) continue;
    const orders = sample.partOf(d, store);
    const highest = orders.reduce((a, b) => Math.max(a, b));
    isRaised ||= orders.some((order) => order < highest);
    orders.fill(highest);
  }
  return isRaised;
}

function exceeds(a: Uint8Array, b: Uint8Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] > b[k]) return true;
  return false;
}

/** Orders are stored in bytes. */
const HIGHEST_ORDER = 250;

function tooHigh(sample: Sample, column: number, { report }: Context): undefined {
  const message = `The equations call for more than ${HIGHEST_ORDER} derivatives of \`${sample.nameOf(column)}\`, which is the limit.`;
  report.error(
    "limit",
    sample.unknownAt(column).store.span,
    message,
    "Check the chain of constraints that leads to it.",
  );
}

/** A derivative that only an output or a condition reads must still be computed. */
function observedOrders(model: Model, sample: Sample, ratesOf: (block: Block) => Term[]): Uint8Array {
  const inConditions = model.equations.flatMap((block) => {
    if (explicitRate(block.value)) return [];
    const derivatives = ratesIn([block.value]);
    const solved = new Set(ratesOf(block).map(({ leaf }) => leaf));
    const isAlike = (a: Element, b: Element): boolean =>
      a.args[0].op !== "number" && a.store === b.store && a.order === b.order;
    return derivatives.filter((leaf) => !solved.has(leaf) && ![...solved].some((other) => isAlike(leaf, other)));
  });
  const orders = new Uint8Array(sample.size);
  // On a grid, an `initial` equation skips the faces that conditions decide, so their derivatives are not needed.
  const onGrids = model.initials.filter((block) => {
    const rates = ratesIn([block.value]);
    return (
      rates.length > 0 &&
      rates.every((rate) => isGrid(rate.store.shape) && ratesOf(block).some(({ leaf }) => leaf === rate))
    );
  });
  const read = sample.incidence(onGrids, ratesOf);
  for (const [k, column] of read.columns.entries()) orders[column] = Math.max(orders[column], read.orders[k]);
  const initials = model.initials.filter((block) => !onGrids.includes(block));
  for (const { store, order, args } of [...ratesIn(observers({ ...model, initials })), ...inConditions]) {
    const [from, count] = args[0].op === "number" ? [args[0].value, 1] : [0, sample.lengthOf(store)];
    for (let column = sample.startOf(store) + from, left = count; left-- > 0; column++)
      orders[column] = Math.max(orders[column], order);
  }
  return orders;
}
