import { weightedNorm } from "../core/vectors.js";
import type { Integrator } from "../integrators/integrator.js";
import type { BoundModel } from "../system/bound-model.js";
import { STRETCH, type Interval } from "./interval.js";
import type { Transitions } from "./transitions.js";

/** Without a `maxStep`, a model that is driven by time is looked at this often at least. */
const FEWEST_DRIVEN_STEPS = 20;
/** Where t is 0, a first step still keeps clear of underflow. */
const TINIEST_FIRST_STEP = 1e-280;
/** A first step is this share of its estimate, and at most this many times a usual step. */
const FIRST_STEP = { safety: 0.5, growth: 10 };
/** A pulse may be zero at its ends and its middle, so a first step goes at most this odd share of the way. */
const INTO_PULSE = 0.37;
/** Breakpoints are found to this share of the finest resolution of time, so that their error does not count. */
const BREAKPOINT_PRECISION = 0.01;

/** Chooses the steps' lengths where error control does not: after a start, and before a time that a step must end on. */
export class StepPlanner {
  readonly longest: number;
  /** The next time that a step must end on: a breakpoint, or the end. */
  target: number;

  constructor(
    private readonly bound: BoundModel,
    private readonly interval: Interval,
    private readonly transitions: Transitions,
    maxStep: number | undefined,
  ) {
    this.longest = maxStep ?? (bound.instance.model.timePartial ? interval.duration / FEWEST_DRIVEN_STEPS : Infinity);
    this.target = interval.until;
  }

  /** Finds the first target from a time on. */
  lookAhead(from: number): void {
    const { interval } = this;
    const { until, direction } = interval;
    const { switching } = this.transitions;
    this.target = until;
    if (!switching?.modes.switches.bounds || direction * (until - from) <= interval.endMargin) return;
    const breakpoint = switching.breakpoints.next(from, until, BREAKPOINT_PRECISION * interval.resolutionAt(0));
    if (Math.abs(until - breakpoint) > interval.endMargin) this.target = breakpoint;
  }

  /** Two even steps to the target are better than a long one and a sliver. */
  endOfStep(t: number, h: number, mayHalve: boolean): number {
    const remaining = Math.abs(this.target - t);
    if (h * STRETCH >= remaining) return this.target;
    return t + this.interval.direction * (mayHalve && 2 * h > remaining ? remaining / 2 : h);
  }

  /** From the time that the fastest unknown takes to change by its own size; at most a few `usual` steps. */
  firstStep({ firstErrorOrder }: Integrator, usual: number): number {
    const { point, context } = this.bound;
    const { tolerance } = context;
    tolerance.weigh(point.y);
    const speed = weightedNorm(point.yp, tolerance.weights);
    const h = (FIRST_STEP.safety * tolerance.rtol ** (1 / firstErrorOrder - 1)) / speed;
    const longest = FIRST_STEP.growth * usual;
    return Math.max(h < longest ? h : speed > 0 ? longest : usual, TINIEST_FIRST_STEP);
  }

  /** The same, where what lies between the point and the target may be a pulse. */
  firstStepToTarget(integrator: Integrator, usual: number): number {
    const { point, instance } = this.bound;
    const intoPulse = INTO_PULSE * Math.abs(this.target - point.t);
    const h = this.firstStep(integrator, usual);
    return instance.model.timePartial && intoPulse > 0 ? Math.min(h, intoPulse) : h;
  }
}
