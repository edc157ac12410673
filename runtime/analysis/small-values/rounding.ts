import { newCounts } from "../../core/counts.js";
import { irregular } from "../../core/irregular.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import { inOrdinaryMemory } from "../../core/allocation.js";
import { explicitForm } from "../../integrators/explicit-form.js";
import { objectionToForm } from "../../integrators/forms.js";
import type { BoundModel } from "../../system/bound-model.js";

/** Each value is moved by up to this share of itself: a few units in its last place. */
const NUDGE = 4 * Number.EPSILON;
/** One pattern of nudges may cancel in some equation; this many hardly will. */
const PATTERNS = 3;
/** An iterative solver takes a right side far below the tolerance for 0, so it is given this multiple. */
const MAGNIFICATION = 1e10;

/**
 * How much rounding can change each unknown in a step of length `h` from a point, found by nudging all values in their
 * last places. Undefined if the method's matrix is not at hand just now.
 */
export function roundingInStep(bound: BoundModel, point: Point, h: number): Float64Array | undefined {
  const { system, matrix } = bound.context;
  if (matrix.isCurrent) return throughMatrix(bound, point);
  return objectionToForm("explicit", system) ? undefined : throughSlopes(bound, point, h);
}

function throughMatrix({ context: { system, matrix } }: BoundModel, { t, y, yp }: Point): Float64Array {
  const [noise, residual, change, values, rates] = Array.from({ length: 5 }, () => lasting(y.length));
  system.residual(t, y, yp, residual);
  for (let pattern = 1; pattern <= PATTERNS; pattern++) {
    system.residual(t * (1 - pattern * Number.EPSILON), nudged(y, pattern, values), nudged(yp, pattern, rates), change);
    for (let i = 0; i < y.length; i++) change[i] = MAGNIFICATION * (change[i] - residual[i]) || 0;
    matrix.factors.solve(change);
    for (let i = 0; i < y.length; i++) noise[i] = Math.max(noise[i], Math.abs(change[i]) / MAGNIFICATION || 0);
  }
  return noise;
}

function throughSlopes({ context, instance }: BoundModel, { t, y }: Point, h: number): Float64Array {
  const form = inOrdinaryMemory(() => explicitForm({ ...context, counts: newCounts() }));
  const [noise, slope, moved, values] = Array.from({ length: 4 }, () => lasting(y.length));
  values.set(y);
  form.refresh(t, values);
  form.slope(t, values, slope);
  const record = (time: number): void => {
    form.slope(time, values, moved);
    for (let i = 0; i < y.length; i++) noise[i] = Math.max(noise[i], Math.abs(h * (moved[i] - slope[i])) || 0);
  };
  for (let pattern = 1; pattern <= PATTERNS; pattern++) {
    nudged(y, pattern, values);
    record(t * (1 - pattern * Number.EPSILON));
  }
  // Noise passes on, as from a speed to a position. On a mesh, RKC's long steps would make far too much of that.
  if (instance.points.length > 0) return noise;
  for (let i = 0; i < y.length; i++) values[i] = y[i] + noise[i] * (0.5 + irregular(i));
  record(t);
  return noise;
}

function nudged(values: Float64Array, pattern: number, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = values[i] * (1 + NUDGE * (2 * irregular((i + 1) * pattern) - 1));
  return out;
}
