import type { BoundModel } from "../../system/bound-model.js";
import { NO_DERIVATIVE } from "../../system/dummy-derivatives.js";
import type { Sensitivities } from "../../core/contract.js";
import { copy, vector } from "../../core/vectors.js";
import type { Initializer } from "../../system/start/initializer.js";

/**
 * The tangents in a model's point. During steps they are derivatives at a fixed time. At an instant that moves with
 * the parameters they are taken along with it, s + y′ dt/dp, since those are what events and constraints act on.
 */
export class Tangents {
  /** The dt/dp that they are taken with at present, for each parameter. */
  readonly shifts: Float64Array;
  /** The size of a tangent relative to its unknown. */
  readonly scales: Float64Array;
  readonly noShifts: Float64Array;

  constructor(
    { parameters, shifts, scales }: Sensitivities,
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
  ) {
    const { instance } = bound;
    this.shifts = instance.data.subarray(shifts, shifts + parameters.length);
    this.scales = instance.data.subarray(scales, scales + parameters.length);
    this.noShifts = vector(parameters.length);
  }

  /** Takes the tangents of a consistent point with other shifts. The equations then decide those that are not free. */
  shiftTo(shifts: Float64Array, h: number): void {
    const { instance, point, derivativeOf } = this.bound;
    if (shifts.every((shift, k) => shift === this.shifts[k])) return;
    const { y, yp } = point;
    const size = instance.ownSize;
    for (const [k, shift] of shifts.entries()) {
      const change = shift - this.shifts[k];
      for (let i = 0; i < size; i++)
        y[(k + 1) * size + i] +=
          change * (derivativeOf && derivativeOf[i] !== NO_DERIVATIVE ? y[derivativeOf[i]] : yp[i]);
    }
    copy(shifts, this.shifts);
    this.initializer.restart(h);
  }

  /** Looks at the point with other shifts, and puts it back as it was. */
  whileShifted(shifts: Float64Array, h: number, look: () => void): void {
    const { all } = this.bound.point;
    const [point, own] = [all.slice(), this.shifts.slice()];
    try {
      this.shiftTo(shifts, h);
      look();
    } finally {
      copy(point, all);
      copy(own, this.shifts);
    }
  }
}
