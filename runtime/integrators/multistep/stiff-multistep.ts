import { copy, vector } from "../../core/vectors.js";
import { Differences } from "./differences.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { Multistep, type Family } from "./multistep.js";
import { StabilityLimit, type Formulas } from "./stability-limit.js";

const MOST_ITERATIONS = 4;
const OLDEST_MATRIX = 20;
/** The share of Newton's tolerance that an iterative solver may take up. */
const LINEAR_SHARE = 0.2;
/** A stable lower order is not worth a step shorter than this share of the present one. */
const LEAST_STABLE_RATIO = 0.4;

export interface StiffFamily extends Family, Formulas {
  /** The matrix serves while the shift is within this share of the one it was made for. */
  readonly shiftRange: number;
  /** The error estimate, as a share of that of backward differentiation. */
  readonly errorShare: number;
  /** However uneven the steps, it is at least this share of what that estimate would be on even ones. */
  readonly leastErrorShare: number;
}

/** Multistep methods that solve implicit equations by Newton's method, and keep the solution's divided differences. */
export abstract class StiffMultistep extends Multistep {
  protected readonly values: Differences;
  protected readonly y: Float64Array;
  protected readonly yp: Float64Array;
  /** How far `y` is from the extrapolated values. */
  protected readonly correction: Float64Array;
  /** The shift that this step's matrix should have, and the one that it has. */
  protected shift = 0.5;
  protected factored = 0.5;
  /** The rate of convergence that the difference between those allows at best. */
  protected bestRate = 0.5;
  protected newtonTolerance = 0.1;
  protected readonly limit: StabilityLimit;
  private age = 0;
  private rate = 0.5;

  constructor(
    context: SolverContext,
    private readonly formulas: StiffFamily,
  ) {
    super(context, formulas);
    const n = context.system.size;
    this.values = new Differences(0, formulas.highestOrder + 2);
    this.y = vector(n);
    this.yp = vector(n);
    this.correction = vector(n);
    this.limit = new StabilityLimit(context, formulas);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.factored = 0;
    this.limit.forget();
  }

  attempt(end: number): number {
    const h = end - this.last.end;
    this.values.aim(this.last, h, this.order);
    this.setCoefficients(h);
    this.predict(h);
    if (this.factored !== 0 && this.context.matrix.reshift(this.shift)) this.factored = this.shift;
    const isUsable =
      Math.abs(this.shift - this.factored) <= this.formulas.shiftRange * Math.abs(this.shift) &&
      this.age < OLDEST_MATRIX &&
      this.context.matrix.isCurrent;
    if (!(isUsable && this.correct(end, h))) {
      if (isUsable) this.predict(h);
      if (!this.factor(end) || !this.correct(end, h)) return Infinity;
    }
    this.remember();
    this.shapeTrial(end, h);
    return this.estimateError();
  }

  /** Sets `shift`, and whatever else depends on the steps alone. */
  protected abstract setCoefficients(h: number): void;

  /** Sets `y`, `yp` and `correction` to values that meet the formula. */
  protected abstract predict(h: number): void;

  /** Moves them along the formula, given in `errorVector` the residual solved by the matrix. Returns the move's size. */
  protected abstract improve(h: number): number;

  protected remember(): void {
    this.values.extend(this.last, this.trial, this.order, this.y, this.correction);
  }

  /** Falls to a stable order if stability, and not accuracy, holds the step back. */
  protected override chooseOrder(error: number): number {
    this.age++;
    const stable = this.limit.stableOrder(this.order, this.trial.h, this.factored, this.correction);
    const ratio = stable < this.order ? this.ratioAt(stable) : 0;
    if (ratio < LEAST_STABLE_RATIO) return super.chooseOrder(error);
    this.limit.hold();
    this.order = stable;
    this.steady = 0;
    return Math.min(ratio, 1);
  }

  protected override ratioAtNextOrder(): number {
    const ratio = super.ratioAtNextOrder();
    return this.limit.allows(this.order + 1, this.trial.h) ? ratio : 0;
  }

  protected errorAt(order: number): number {
    this.values.read(this.trial, order + 1, this.errorVector);
    return this.errorOfDifference(order);
  }

  protected errorAtNextOrder(): number {
    this.values.readBeyond(this.last, this.trial, this.order + 1, this.errorVector);
    return this.errorOfDifference(this.order + 1);
  }

  private errorOfDifference(order: number): number {
    const size = this.context.tolerance.measure(this.errorVector, this.y);
    return this.errorConstant(order) * this.values.products[order + 1] * size;
  }

  /** The error as a share of the correction. On shrinking steps it would fall so low as to let a pole pass. */
  private errorConstant(order: number): number {
    const { errorShare, leastErrorShare } = this.formulas;
    return Math.max(errorShare / this.values.gaps[order], leastErrorShare / (order + 1));
  }

  private factor(t: number): boolean {
    const { matrix } = this.context;
    matrix.evaluate(t, this.y, this.yp);
    this.factored = this.shift;
    this.age = 0;
    this.rate = 0.9;
    return matrix.factor(this.shift) || this.fail("singular");
  }

  private correct(t: number, h: number): boolean {
    const { system, matrix, counts } = this.context;
    const { y, yp, errorVector: work, newtonTolerance } = this;
    matrix.accuracy = LINEAR_SHARE * newtonTolerance;
    let previous = 0;
    for (let k = 1; k <= MOST_ITERATIONS; k++) {
      counts.residuals++;
      if (system.rhs) {
        system.rhs(t, y, work);
        for (let i = 0; i < y.length; i++) work[i] = yp[i] - work[i];
      } else system.residual(t, y, yp, work);
      matrix.real.solve(work);
      const size = this.improve(h);
      if (!(size < Infinity)) return this.fail("not-finite");
      if (k > 1) {
        // With a fresh matrix, corrections that stall well within the tolerance are rounding.
        if (size > 0.9 * previous) return (size < 0.1 && this.age === 0) || this.fail("divergence");
        this.rate = Math.max(size / previous, 0.2 * this.rate);
      }
      const rate = Math.max(this.rate, this.bestRate);
      if ((rate / (1 - rate)) * size <= newtonTolerance) return true;
      previous = size;
    }
    return this.fail("divergence");
  }

  /**
   * For a DAE, Petzold's estimate (1982) passes the error through the matrix, so that an algebraic unknown is charged
   * with the error that it inherits. Its own difference still bounds the error of interpolating it, which is smaller.
   */
  private estimateError(): number {
    const { system, matrix, tolerance } = this.context;
    const { errorVector: work, correction, y } = this;
    const share = this.errorConstant(this.order);
    this.fault = "error";
    const plain = share * tolerance.measure(correction, y);
    copy(correction, work);
    if (system.rhs || plain > 2) return plain;
    matrix.massTimes(this.factored, correction, work);
    matrix.real.solve(work);
    const filtered = share * tolerance.measure(work, y);
    return filtered < Infinity ? Math.max(filtered, plain / 2) : plain;
  }
}
