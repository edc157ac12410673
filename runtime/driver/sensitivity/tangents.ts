import type { Setup } from "../setup.js";
import { linksOf, NO_LINK } from "../../system/dummy-derivatives.js";
import type { Sensitivities } from "../../core/contract.js";
import { copy, vector } from "../../core/vectors.js";
import { ownSize } from "../../system/tangent-layout.js";

/**
 * The tangents in a setup's point. During steps they are derivatives at a fixed time. At an instant that moves with
 * the parameters they are taken along with it, s + y′ dt/dp, since those are what events and constraints act on.
 */
export class Tangents {
  /** The dt/dp that they are taken with at present, for each parameter. */
  readonly shifts: Float64Array;
  /** The size of a tangent relative to its unknown. */
  readonly scales: Float64Array;
  readonly still: Float64Array;
  private readonly links: Int32Array | undefined;

  constructor(
    { parameters, shifts, scales }: Sensitivities,
    private readonly setup: Setup,
  ) {
    const { instance } = setup;
    this.shifts = instance.data.subarray(shifts, shifts + parameters.length);
    this.scales = instance.data.subarray(scales, scales + parameters.length);
    this.still = vector(parameters.length);
    this.links = linksOf(instance);
  }

  /** Takes the tangents of a consistent point with other shifts. The equations then decide those that are not free. */
  shiftTo(shifts: Float64Array, h: number): void {
    const { setup, links } = this;
    if (shifts.every((shift, k) => shift === this.shifts[k])) return;
    const { y, yp } = setup.point;
    const size = ownSize(setup.instance);
    for (const [k, shift] of shifts.entries()) {
      const change = shift - this.shifts[k];
      for (let i = 0; i < size; i++)
        y[(k + 1) * size + i] += change * (links && links[i] !== NO_LINK ? y[links[i]] : yp[i]);
    }
    copy(shifts, this.shifts);
    setup.restart(undefined, h);
  }

  /** Looks at the point with other shifts, and puts it back as it was. */
  whileShifted(shifts: Float64Array, h: number, look: () => void): void {
    const { all } = this.setup.point;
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
