import type { Instance } from "../model/instance.js";
import type { Point } from "../start/constraints.js";
import { lasting } from "../vectors.js";

/** The results at a point. */
export function reportRow(
  { model, results }: Instance,
  data: Float64Array,
  t: number,
  y: Float64Array,
  yp: Float64Array,
): Float64Array {
  const row = lasting(results.end);
  model.report(t, y, yp, data, row);
  return row;
}

/** The results at the end: where one jumps just there, its value from inside the interval. */
export function finalRow(instance: Instance, { t, y, yp }: Point, inward: number): Float64Array {
  const row = reportRow(instance, instance.data, t, y, yp);
  if (inward === 0 || !instance.model.reportsTime) return row;
  const [inside, deeper] = [1, 2].map((steps) => reportRow(instance, instance.data, t - steps * inward, y, yp));
  return row.map((value, k) =>
    Math.abs(value - inside[k]) <= 100 * Math.abs(inside[k] - deeper[k]) + 1e-14 * Math.abs(value) ? value : inside[k],
  );
}
