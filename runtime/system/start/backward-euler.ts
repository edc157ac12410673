import type { NewtonMatrix } from "../../nonlinear/newton-matrix.js";
import type { System } from "../../nonlinear/system.js";
import { irregular } from "../../core/irregular.js";
import { copy, UNSET, vector } from "../../core/vectors.js";
import type { Point } from "../../core/point.js";
import { dampedNewton, newtonWork, type NonlinearEquations } from "./newton.js";

/** At a double root each iteration only halves the error, and this many bring it down to rounding. */
const MOST_ITERATIONS = 60;
/** The relative move off a singular point: clear of rounding, and within any usual tolerance. */
const NUDGE = 1e-9;
/** Steps toward a steady state grow after a success and shrink after a failure, of which a hundred may occur. */
const RELAXATION = { growth: 2, shrinking: 0.25, mostSteps: 400 };

/** Steps of the backward Euler method by damped Newton, which pull any values onto the equations (SPRINT, section 3.2). */
export class BackwardEuler implements NonlinearEquations {
  readonly x: Float64Array;
  readonly work: readonly Float64Array[];
  private readonly from: Float64Array;
  private readonly yp: Float64Array;
  private readonly matrix: NewtonMatrix;
  private t = UNSET;
  private h = UNSET;

  constructor(
    private readonly system: System,
    private readonly toleranceOf: (unknown: number, value: number) => number,
    like: NewtonMatrix,
  ) {
    [this.x, this.from, this.yp] = [vector(system.size), vector(system.size), vector(system.size)];
    this.work = newtonWork(system.size);
    this.matrix = like.another(system);
  }

  /**
   * Replaces a point by the limit from just after it. The first step takes up any jump, along the direction that the
   * equations' impulses give it, and after two more y′ holds no impulse. Then it extrapolates back to `t`.
   */
  jump(point: Point, h: number): boolean {
    copy(point.y, this.x);
    if (![1, 2, 3].every((k) => this.step(point.t + k * h, h))) return false;
    for (let i = 0; i < this.x.length; i++) point.y[i] = this.x[i] - 3 * h * this.yp[i];
    copy(this.yp, point.yp);
    return true;
  }

  /**
   * Advances a point by `h` in three steps. As the first may hold a jump, the error is judged by the other two.
   * False, with the point unchanged, if they fail or miss the tolerance.
   */
  advance(point: Point, h: number): boolean {
    copy(point.y, this.x);
    if (!this.step(point.t + h / 3, h / 3) || !this.step(point.t + (2 * h) / 3, h / 3)) return false;
    const earlier = this.yp.slice();
    if (!this.step(point.t + h, h / 3)) return false;
    if (!this.yp.every((slope, i) => Math.abs(h * (slope - earlier[i])) <= this.toleranceOf(i, this.x[i])))
      return false;
    copy(this.x, point.y);
    copy(this.yp, point.yp);
    point.t += h;
    return true;
  }

  /** Moves a point toward a steady state by ever longer steps at its own time (pseudo-transient continuation). */
  relax(point: Point, first: number, longest: number): void {
    for (let h = first, steps = 0; Math.abs(h) < longest && steps < RELAXATION.mostSteps; steps++) {
      copy(point.y, this.x);
      const isDone = this.step(point.t, h);
      if (isDone) copy(this.x, point.y);
      h *= isDone ? RELAXATION.growth : RELAXATION.shrinking;
    }
  }

  residual(out: Float64Array): void {
    for (let i = 0; i < out.length; i++) this.yp[i] = (this.x[i] - this.from[i]) / this.h;
    this.system.residual(this.t, this.x, this.yp, out);
  }

  linearise(): boolean {
    this.matrix.evaluate(this.t, this.x, this.yp);
    return this.matrix.factor(1 / this.h);
  }

  solve(r: Float64Array): void {
    this.matrix.factors.solve(r);
  }

  weigh(out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = 1 / this.toleranceOf(i, this.x[i]);
  }

  isRounding(): boolean {
    return false;
  }

  /** Moves off a point at which the Jacobian is singular, as that of `q * abs(q)` is at rest. False if it is not. */
  private nudge(): boolean {
    const { x, from, yp } = this;
    copy(from, x);
    yp.fill(0);
    if (this.linearise()) return false;
    for (let i = 0; i < x.length; i++) x[i] += (0.5 + irregular(i)) * NUDGE * (Math.abs(x[i]) || this.system.scale[i]);
    return true;
  }

  /** One step from `x`, which ends at `t`. Its first guess follows `slopes`. Returns whether it converged. */
  step(t: number, h: number, slopes?: Float64Array): boolean {
    [this.t, this.h] = [t, h];
    copy(this.x, this.from);
    if (slopes) for (let i = 0; i < slopes.length; i++) this.x[i] += h * slopes[i];
    const converged = dampedNewton(this, MOST_ITERATIONS) || (this.nudge() && dampedNewton(this, MOST_ITERATIONS));
    for (let i = 0; i < this.x.length; i++) this.yp[i] = (this.x[i] - this.from[i]) / h;
    return converged;
  }
}
