import { inOrdinaryMemory } from "../../core/allocation.js";
import { newCounts } from "../../core/counts.js";
import { irregular } from "../../core/irregular.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import { explicitForm } from "../../integrators/explicit-form.js";
import { objectionToForm } from "../../integrators/forms.js";
import type { Residual } from "../../nonlinear/system.js";
import type { BoundModel } from "../../system/bound-model.js";

/** The weights of a sixth difference, over the root of the sum of their squares: it keeps noise, and nothing smooth. */
const DIFFERENCE = [1, -6, 15, -20, 15, -6, 1].map((weight) => weight / Math.sqrt(924));
/** The spacings of its points, as shares of the step. The noise in one difference may cancel; in this many it hardly will. */
const SPACINGS = [1.1e-3, 2.3e-3, 3.7e-3];
/** Each value is also moved by up to this share of itself, so that one at rest has its last places stirred. */
const NUDGE = 4 * Number.EPSILON;
/** An iterative solver takes a right side far below the tolerance for 0, so it is given this multiple. */
const MAGNIFICATION = 1e10;

/**
 * How much rounding can change each unknown in a step of `h` that ends at a point, from differences of the equations
 * along it (Moré and Wild, 2011). Undefined if the method's matrix is not at hand just now.
 */
export function roundingInStep(bound: BoundModel, point: Point, h: number): Float64Array | undefined {
  const { system, matrix } = bound.context;
  if (!matrix.isCurrent) return objectionToForm("explicit", system) ? undefined : throughSlopes(bound, point, h);
  const noise = lasting(system.size);
  for (const change of differences(system.residual.bind(system), point, h, MAGNIFICATION)) {
    matrix.factors.solve(change);
    raise(noise, change, 1 / MAGNIFICATION);
  }
  return noise;
}

function throughSlopes({ context, instance }: BoundModel, point: Point, h: number): Float64Array {
  const { t, y } = point;
  const form = inOrdinaryMemory(() => explicitForm({ ...context, counts: newCounts() }));
  const [noise, slope, moved, values] = [lasting(y.length), lasting(y.length), lasting(y.length), y.slice()];
  form.refresh(t, values);
  for (const change of differences((time, at, _, out) => form.slope(time, at, out), point, h, h))
    raise(noise, change, 1);
  // Noise passes on, as from a speed to a position. On a mesh, RKC's long steps would make far too much of that.
  if (instance.points.length > 0) return noise;
  form.slope(t, values, slope);
  for (let i = 0; i < y.length; i++) values[i] += noise[i] * (0.5 + irregular(i));
  form.slope(t, values, moved);
  for (let i = 0; i < y.length; i++) moved[i] -= slope[i];
  raise(noise, moved, h);
  return noise;
}

/** For each spacing, `factor` times the difference of a function along the tangent. */
function* differences(evaluate: Residual, { t, y, yp }: Point, h: number, factor: number): Iterable<Float64Array> {
  const [values, rates, first, out] = Array.from({ length: 4 }, () => lasting(y.length));
  let count = 0;
  for (const spacing of SPACINGS) {
    const sum = lasting(y.length);
    for (const [k, weight] of DIFFERENCE.entries()) {
      const back = k * spacing * h;
      count++;
      for (let i = 0; i < y.length; i++) {
        const nudge = 1 + NUDGE * (2 * irregular((i + count) * count) - 1);
        values[i] = (y[i] - back * yp[i]) * nudge;
        rates[i] = yp[i] * nudge;
      }
      evaluate(t - back, values, rates, k === 0 ? first : out);
      for (let i = 0; k > 0 && i < y.length; i++) sum[i] += factor * weight * (out[i] - first[i]) || 0;
    }
    yield sum;
  }
}

function raise(noise: Float64Array, change: Float64Array, factor: number): void {
  for (let i = 0; i < noise.length; i++) noise[i] = Math.max(noise[i], Math.abs(factor * change[i]) || 0);
}
