import type { Run } from "../../core/layout.js";
import type { Instance } from "../instance.js";

/** The error of a scheme of second order is at most about this many second differences of the values. */
const SECOND_DIFFERENCES = 2;
/** As a share of a field's size, more than this is not put down to the mesh: a kink makes second differences large too. */
const MOST = { differences: 0.03, collocation: 1e-3 };

/** By how much the equations on a mesh may miss the given `values` of a field, if those satisfy them exactly. */
export function meshErrorOf(
  { start, length, extents }: Run<unknown>,
  values: Float64Array,
  instance: Instance,
): number {
  let [size, bends, stride, most] = [0, 0, length, 0];
  for (let i = start; i < start + length; i++) size = Math.max(size, Math.abs(values[i]));
  for (const { domain, length: points } of extents) {
    stride /= points;
    if (domain === undefined) continue;
    let bend = 0;
    for (let i = start; i < start + length; i++) {
      const along = Math.floor((i - start) / stride) % points;
      if (along > 0 && along < points - 1)
        bend = Math.max(bend, Math.abs(values[i - stride] - 2 * values[i] + values[i + stride]));
    }
    bends += bend;
    most = Math.max(most, (instance.model.domains[domain].degree ?? 1) > 1 ? MOST.collocation : MOST.differences);
  }
  return Math.min(SECOND_DIFFERENCES * bends, most * size);
}
