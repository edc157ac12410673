import type { Method } from "../../../common/choices.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { integrate, prepare } from "../../../runtime/analysis/integration.js";
import type { Outcome, Stats } from "../../../runtime/analysis/outcome.js";
import type { SolveOptions } from "../../../runtime/analysis/options.js";
import type { Model } from "../../../runtime/core/contract.js";
import { indicesAt } from "../../../runtime/core/layout.js";
import { exactly, moves, nameOf, resultsOf, seriesOf, valueAt } from "../../results/columns.js";
import { Frame } from "../../results/frame.js";

/** A solve is repeated for this long, so that the time reported is a warm one. */
const WARM_SECONDS = 0.1;
const MOVING_SAMPLES = 100;

/** One line of a work-precision table. */
export interface Measurement extends Partial<Omit<Stats, "method">> {
  readonly method: Method;
  readonly rtol: number;
  readonly atol: number;
  readonly status: "ok" | "failed" | "too slow";
  readonly scd?: number;
  readonly mescd?: number;
}

class OutOfTime extends Error {}

/** Solves to the end, keeping nothing else. Undefined if that takes longer than `seconds`. */
export function solveWithin(model: Model, options: SolveOptions, seconds: number): Outcome | undefined {
  const { instance, settings } = prepare(model, { ...options, times: [] });
  const deadline = performance.now() + 1000 * seconds;
  // Looking at the clock costs as much as a small step.
  const mask = instance.size < 100 ? 63 : 0;
  let steps = 0;
  try {
    return integrate(instance, settings, () => {
      if ((++steps & mask) === 0 && performance.now() > deadline) throw new OutOfTime();
    });
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}

/** The results at the end, by column. A field has one for each point; on a mesh that moves, for even positions. */
export function finalValues(outcome: Outcome): Map<string, number> {
  const values = new Map<string, number>();
  const row = outcome.recording.lastRow;
  if (!row) return values;
  const frame = Frame.of(outcome.reached, row);
  for (const series of seriesOf(resultsOf(row.instance))) {
    const { domains } = series.result;
    const [meshes, own] = [domains.map((domain) => frame.mesh(domain)), frame.values(series)];
    const set = (place: readonly number[], value: number): unknown =>
      values.set(nameOf(series, place.length === 0 ? "" : `(${place.map(exactly)})`), value);
    if (domains.length === 1 && moves(row.instance, domains[0])) {
      const [mesh] = meshes;
      for (let k = 0; k <= MOVING_SAMPLES; k++) {
        const position = mesh[0] + ((mesh[mesh.length - 1] - mesh[0]) * k) / MOVING_SAMPLES;
        set([position], valueAt(mesh, own, position));
      }
      continue;
    }
    const extents = meshes.map(({ length }) => ({ first: 0, length }));
    const placeOf = (offset: number): number[] => indicesAt(extents, offset).map((i, axis) => meshes[axis][i]);
    for (const [offset, value] of own.entries()) set(placeOf(offset), value);
  }
  return values;
}

/** The `scale` of each column that is a scalar unknown or an element of an array of them. */
export function scalesOf({ instance }: Outcome): Map<string, number> {
  const scale = new Float64Array(instance.size).fill(1);
  instance.model.start(instance.startTime, instance.data, new Float64Array(instance.size), scale);
  return new Map([...scale.keys()].filter((i) => scale[i] !== 1).map((i) => [instance.nameOf(i), scale[i]]));
}

/** The test set's two counts of correct digits: by the relative error, and by the error that the tolerances mix. */
export function digits(
  values: ReadonlyMap<string, number>,
  reference: ReadonlyMap<string, number>,
  floorOf: (column: string) => number,
): { scd: number; mescd: number } {
  let [relative, mixed] = [Number.EPSILON / 2, Number.EPSILON / 2];
  for (const [column, exact] of reference) {
    const error = Math.abs((values.get(column) ?? NaN) - exact);
    if (!Number.isFinite(exact)) continue;
    if (exact !== 0) relative = Math.max(relative, error / Math.abs(exact));
    mixed = Math.max(mixed, error / (floorOf(column) + Math.abs(exact)));
  }
  return { scd: -Math.log10(relative), mescd: -Math.log10(mixed) };
}

export function measure(
  model: Model,
  options: SolveOptions & { method: Method; rtol: number; atol: number },
  reference: ReadonlyMap<string, number>,
  seconds: number,
): Measurement {
  const { method, rtol, atol } = options;
  const outcome = solveWithin(model, options, seconds);
  if (!outcome || outcome.failure) return { method, rtol, atol, status: outcome ? "failed" : "too slow" };
  let fastest = outcome.stats.seconds;
  for (let spent = fastest; spent < WARM_SECONDS;) {
    const again = solveWithin(model, options, seconds)?.stats.seconds ?? seconds;
    [fastest, spent] = [Math.min(fastest, again), spent + again + 1e-5];
  }
  const scales = scalesOf(outcome);
  const accuracy = digits(finalValues(outcome), reference, (column) => (atol / rtol) * (scales.get(column) ?? 1));
  return { ...outcome.stats, method, rtol, atol, status: "ok", ...accuracy, seconds: fastest };
}

/** Whether a method takes the model at all. */
export function takes(model: Model, options: SolveOptions): boolean {
  const { instance, settings } = prepare(model, { ...options, times: [] });
  try {
    integrate(instance, { ...settings, until: instance.startTime });
    return true;
  } catch (error) {
    if (error instanceof OptionError) return false;
    throw error;
  }
}
