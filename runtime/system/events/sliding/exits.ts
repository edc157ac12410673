import type { DenseOutput } from "../../../core/dense-output.js";
import { Crossings, type Watched } from "../crossings.js";
import type { Modes } from "../modes.js";
import type { Filippov } from "./filippov.js";

/** A share must pass 0 or 1 by this much, so that the transition there agrees that it has. */
const OVERSHOOT = 1e-9;
/**
 * A stride begins as this share of the interval, and keeps between `least` and `most` times the step. It grows while the
 * fewest samples resolve the shares, and otherwise shrinks. No factor is round, or all samples might fall in one phase.
 */
const STRIDE = { first: 1e-6, least: 1e-6, most: Math.SQRT1_2, growth: 1.37, shrinking: 0.47, fewestSamples: 5 };

/**
 * Finds where the solution leaves a surface: where a share passes 0 or 1. A body that sticks shows error control
 * nothing of the force on it, so its steps may span many periods of that. Hence they are searched in strides.
 */
export class Exits implements Watched {
  readonly count: number;
  readonly instance: Watched["instance"];
  readonly timed: Uint8Array;
  readonly slack: Float64Array;
  stride: number;
  private readonly crossings: Crossings;

  constructor(
    private readonly filippov: Filippov,
    modes: Modes,
    duration: number,
  ) {
    ({ count: this.count, instance: this.instance, timed: this.timed } = modes);
    this.slack = new Float64Array(modes.count).fill(-OVERSHOOT);
    this.stride = STRIDE.first * duration;
    this.crossings = new Crossings(this);
  }

  /** A time just past the first exit between `from` and `until`, or NaN. */
  find(step: DenseOutput, from: number, until: number, resolution: number): number {
    const { crossings } = this;
    const least = Math.max(STRIDE.least * Math.abs(until - from), resolution);
    for (let start = from; start !== until;) {
      const stride = Math.max(Math.min(this.stride, STRIDE.most * Math.abs(until - from)), least);
      const isLast = stride >= Math.abs(until - start);
      const end = isLast ? until : start + Math.sign(until - from) * stride;
      const exit = crossings.find(step, start, resolution, end);
      if (!Number.isNaN(exit)) return exit;
      if (crossings.samples > STRIDE.fewestSamples) this.stride = STRIDE.shrinking * stride;
      else if (!isLast && stride >= this.stride) this.stride = STRIDE.growth * stride;
      start = end;
    }
    return NaN;
  }

  /** In the place of each surface's leader, a smooth function that is positive while its share is between 0 and 1. */
  evaluate(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { filippov } = this;
    out.fill(NaN);
    for (const [j, share] of filippov.solve(t, y, yp).entries()) out[filippov.surfaces[j].leader] = share * (1 - share);
  }

  margin(_: number, g: number): number {
    return g;
  }
}
