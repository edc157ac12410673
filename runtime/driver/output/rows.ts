import { rounded } from "../../../common/words.js";
import { NOT_FINITE_HINT } from "../../core/failure.js";
import type { Instance } from "../../system/instance.js";
import type { Point } from "../../core/point.js";
import { allFinite, lasting } from "../../core/vectors.js";
import type { Warnings } from "../../core/warnings.js";
import type { Row } from "./recorder.js";

/** A result has jumped if it changes this many times more than just before, and by more than rounding. */
const JUMP = { factor: 100, rounding: 1e-14 };

/** The results at a point, written to `values`, which hold zeros. */
export function reportRow(
  instance: Instance,
  data: Float64Array,
  t: number,
  y: Float64Array,
  yp: Float64Array,
  values = lasting(instance.results.end),
): Row {
  instance.model.report(t, y, yp, data, values);
  return { instance, values };
}

/** The results at the end: where one jumps just there, its value from inside the interval. */
export function finalRow(instance: Instance, { t, y, yp }: Point, inward: number, space?: Float64Array): Row {
  const row = reportRow(instance, instance.data, t, y, yp, space);
  if (inward === 0 || !instance.model.reportsTime) return row;
  const [inside, deeper] = [1, 2].map((steps) => reportRow(instance, instance.data, t - steps * inward, y, yp).values);
  const { values } = row;
  for (let k = 0; k < values.length; k++) {
    const smooth = JUMP.factor * Math.abs(inside[k] - deeper[k]) + JUMP.rounding * Math.abs(values[k]);
    if (!(Math.abs(values[k] - inside[k]) <= smooth)) values[k] = inside[k];
  }
  return row;
}

/** A domain's points at the time of a row. */
export function meshIn({ instance, values }: Row, domain: number): Float64Array {
  const { name, remesh } = instance.model.domains[domain];
  const run = remesh && instance.results.runs.find(({ item }) => item.name === name);
  return run ? values.subarray(run.start, run.start + run.length) : instance.mesh(domain);
}

/** Warns of each result that is NaN or infinite at time `t`. */
export function checkFinite({ instance, values }: Row, t: number, warnings: Warnings): void {
  if (allFinite(values)) return;
  for (const run of instance.results.runs) {
    const { item, start, length } = run;
    const k = values.subarray(start, start + length).findIndex((value) => !Number.isFinite(value));
    if (k < 0 || warnings.has("result-not-finite", item.name)) continue;
    const { file, line } = { ...instance.model.unknowns[0], ...item };
    const what = `\`${instance.nameIn(run, start + k)}\` is ${values[start + k]} at t = ${rounded(t, 10)}.`;
    warnings.add("result-not-finite", item.name, { file, line }, `${what} ${NOT_FINITE_HINT}`);
  }
}
