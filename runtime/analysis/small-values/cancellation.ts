import { vector } from "../../core/vectors.js";
import type { Simulation } from "../../driver/simulation.js";

/** The sums are compared after the `first` steps, then whenever the steps have doubled, but after the `longest` wait at most. */
const CHECKS = { first: 4, longest: 64 };
/** Rounding may use up this share of an absolute tolerance, if it goes on as it is for the whole interval. */
const HARMLESS = 0.01;

/**
 * Turns on a model's compensated sums, for good, once the rounding of the plain ones could matter. They make its equations
 * several times as expensive, and few solves need them.
 */
export class Cancellation {
  /** The number of steps after which `check` is to be called. */
  due = CHECKS.first;
  private readonly plain: Float64Array;
  private readonly exact: Float64Array;

  /** `flag` is the model's `compensation`. Such a model has no mesh, so its size and its memory last. */
  constructor(
    private readonly simulation: Simulation,
    private readonly flag: number,
  ) {
    const { size } = simulation.bound.instance;
    this.plain = vector(size);
    this.exact = vector(size);
  }

  /** After a step of length `h`. */
  check(h: number): void {
    const { data } = this.simulation.bound.instance;
    const { steps } = this.simulation.counts;
    if (data[this.flag] === 0 && !this.matters(h)) this.due = steps + Math.min(steps, CHECKS.longest);
    else [data[this.flag], this.due] = [1, Infinity];
  }

  private matters(h: number): boolean {
    const { plain, exact, flag } = this;
    const { bound, point } = this.simulation;
    const { instance, context, atol, duration } = bound;
    const { system, matrix } = context;
    system.residual(point.t, point.y, point.yp, plain);
    instance.data[flag] = 1;
    system.residual(point.t, point.y, point.yp, exact);
    instance.data[flag] = 0;
    // Implicit equations have units of their own. The matrix turns an error in them into that of one step.
    const isSolved = !system.rhs && matrix.isCurrent;
    const time = duration / (isSolved ? h : 1);
    for (let i = 0; i < exact.length; i++) exact[i] = time * (exact[i] - plain[i]) || 0;
    if (isSolved) matrix.factors.solve(exact);
    for (let i = 0; i < exact.length; i++) if (Math.abs(exact[i]) > HARMLESS * atol[i]) return true;
    return false;
  }
}
