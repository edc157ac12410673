import { SHORTEST_STEP } from "../integrators/integrator.js";

/** Around t = 0 doubles grow ever denser; searches there end at this share of the interval. */
const FINEST = 1e-40;
/** Where nothing else suggests a step, it is the interval divided by this. */
export const DEFAULT_STEPS = 1e4;
/** A step is lengthened by up to this factor to reach its target, rather than leave a sliver. */
export const STRETCH = 1.01;

/** The times that a solve runs over, and how finely they can be told apart. */
export class Interval {
  readonly direction: number;
  readonly duration: number;

  constructor(
    readonly from: number,
    readonly until: number,
  ) {
    this.direction = until < from ? -1 : 1;
    this.duration = Math.abs(until - from);
  }

  get defaultStep(): number {
    return this.duration / DEFAULT_STEPS;
  }

  /** Times closer than this are one instant. */
  resolutionAt(t: number): number {
    return Math.max(SHORTEST_STEP * Math.abs(t), FINEST * this.duration);
  }

  /** A time that is surely past a switch at `t`. */
  justAfter(t: number): number {
    return t + this.direction * 2 * this.resolutionAt(t);
  }

  /** A switch this close to the end is at the end, but for rounding. */
  get endMargin(): number {
    return 4 * this.resolutionAt(this.until || this.from);
  }
}
