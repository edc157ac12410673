import { vector, weightedNorm } from "../../core/vectors.js";
import type { Fault, Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DenseOutput } from "../../core/dense-output.js";

/** A little above 1/2, so that stiff modes decay by 9/11 a step, while the error is a tenth of backward Euler's. */
export const THETA = 0.55;
/** Iterations stop when what is left is estimated at this share of the tolerance. */
export const ITERATION_TOLERANCE = 0.03;
const MOST_ITERATIONS = 4;
const OLDEST_MATRIX = 20;
/** The matrix serves while the step is within this share of the one it was made for. */
const SHIFT_RANGE = 0.25;
const SAFETY = 0.8;
const MOST_GROWTH = 4;
/** A step that could grow by less than this keeps its length, and so its matrix. */
const LEAST_GROWTH = 1.3;

/**
 * The theta method, y₁ = y₀ + h ((1 - θ) y₀′ + θ y₁′), for implicit equations, as in the SPRINT package. A stiff unknown's
 * slopes ring, so the polynomial goes through the last three values instead; h y′ rides along as its fourth term.
 */
export class Theta implements Integrator {
  readonly firstErrorOrder = 2;
  trial: DenseOutput;
  fault: Fault = "error";
  readonly errorVector: Float64Array;
  protected last: DenseOutput;
  /** The iterate, with y′ = (y - y₀ - (1 - θ) h y₀′) * shift, where shift = 1 / (θh). */
  protected readonly y: Float64Array;
  protected readonly yp: Float64Array;
  protected shift = 0.5;
  /** The shift for which the matrix is factored, or 0, and the steps taken with it. */
  protected factored = 0.5;
  private age = 0;
  private rate = 0.5;
  private wasRejected = false;
  private readonly predicted: Float64Array;
  private readonly local: Float64Array;

  constructor(protected readonly context: SolverContext) {
    const n = context.system.size;
    this.last = new DenseOutput(n, 4);
    this.trial = new DenseOutput(n, 4);
    this.y = vector(n);
    this.yp = vector(n);
    this.predicted = vector(n);
    this.local = vector(n);
    this.errorVector = vector(n);
  }

  get history(): DenseOutput {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    const { coefficients, size: n } = this.last;
    this.last.setLine(t, h, y, yp);
    for (let i = 0; i < n; i++) {
      coefficients[2 * n + i] = 0;
      coefficients[3 * n + i] = h * yp[i];
    }
    this.factored = 0;
    this.wasRejected = false;
  }

  resume(history: DenseOutput): void {
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
  }

  attempt(end: number): number {
    const { trial } = this;
    trial.end = end;
    trial.h = end - this.last.end;
    this.shift = 1 / (THETA * trial.h);
    if (!this.solve(end)) return Infinity;
    this.interpolate();
    const error = this.estimateError();
    this.fault = error < Infinity ? "error" : "not-finite";
    return error < Infinity ? error : Infinity;
  }

  accept(error: number): number {
    const { trial } = this;
    const ratio = Math.min(SAFETY / Math.sqrt(error), this.wasRejected ? 1 : MOST_GROWTH);
    this.trial = this.last;
    this.last = trial;
    this.wasRejected = false;
    this.age++;
    return ratio > 0.9 && ratio < LEAST_GROWTH ? 1 : ratio;
  }

  reject(error: number): number {
    this.wasRejected = true;
    return error < Infinity ? Math.max(0.1, SAFETY / Math.sqrt(error)) : 0.25;
  }

  /** Finds the step's end by Newton's method, with the old matrix if that will do. */
  protected solve(t: number): boolean {
    const { matrix } = this.context;
    const { shift } = this;
    matrix.accuracy = ITERATION_TOLERANCE / 3;
    if (this.factored !== 0 && matrix.reshift(shift)) this.factored = shift;
    const isUsable =
      Math.abs(shift - this.factored) <= SHIFT_RANGE * Math.abs(shift) && this.age < OLDEST_MATRIX && matrix.isCurrent;
    this.predict();
    if (isUsable && this.correct(t)) return true;
    if (isUsable) this.predict();
    matrix.evaluate(t, this.y, this.yp);
    this.factored = matrix.factor(shift) ? shift : 0;
    this.age = 0;
    this.rate = 0.9;
    return this.factored === 0 ? this.fail("singular") : this.correct(t);
  }

  /** Extrapolates the last polynomial. */
  protected predict(): void {
    const { y, yp, predicted } = this;
    const { coefficients, nodes, size: n, h } = this.last;
    const s = this.trial.h / h;
    const gap = s - nodes[1];
    for (let i = 0; i < n; i++) {
      const meanSlope = coefficients[n + i] + gap * coefficients[2 * n + i];
      y[i] = predicted[i] = coefficients[i] + s * meanSlope;
      yp[i] = (meanSlope - (1 - THETA) * coefficients[3 * n + i]) / (THETA * h);
    }
  }

  /** Moves the iterate by `factor` times `errorVector`, and returns the size of the move. */
  protected move(factor: number): number {
    const { y, yp, errorVector, shift } = this;
    for (let i = 0; i < y.length; i++) {
      const change = (errorVector[i] *= factor);
      y[i] += change;
      yp[i] += shift * change;
    }
    return weightedNorm(errorVector, this.context.tolerance.weights);
  }

  protected fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }

  private correct(t: number): boolean {
    const { system, matrix, counts } = this.context;
    const { y, yp, errorVector } = this;
    // With an old matrix, this factor is halfway between what the stiff and the slow unknowns need.
    const damping = (2 * this.factored) / (this.factored + this.shift);
    let previous = 0;
    for (let k = 1; k <= MOST_ITERATIONS; k++) {
      counts.residuals++;
      if (system.rhs) {
        system.rhs(t, y, errorVector);
        for (let i = 0; i < y.length; i++) errorVector[i] = yp[i] - errorVector[i];
      } else system.residual(t, y, yp, errorVector);
      matrix.real.solve(errorVector);
      const size = this.move(-damping);
      if (!(size < Infinity)) return this.fail("not-finite");
      if (k > 1) {
        // With a fresh matrix, corrections that stall well within the tolerance are rounding.
        if (size > 0.9 * previous) return (size < 0.1 && this.age === 0) || this.fail("divergence");
        this.rate = Math.max(size / previous, 0.2 * this.rate);
      }
      const rate = Math.max(this.rate, Math.abs(damping - 1));
      if ((rate / (1 - rate)) * size <= ITERATION_TOLERANCE) return true;
      previous = size;
    }
    return this.fail("divergence");
  }

  /** Writes the trial, the error of interpolating with it to `errorVector`, and the local error to `local`. */
  private interpolate(): void {
    const { y, yp, predicted, local, errorVector, trial, last } = this;
    const { coefficients, size: n, h } = trial;
    const old = last.coefficients;
    const ratio = h / last.h;
    const gap1 = 1 - last.nodes[1] / ratio;
    const gap2 = 1 - last.nodes[2] / ratio;
    for (let i = 0; i < n; i++) {
      // The third divided difference, h³ y‴ / 6.
      const third = (y[i] - predicted[i]) / (gap1 * gap2);
      const second = ratio * ratio * old[2 * n + i] + gap2 * third;
      coefficients[i] = y[i];
      coefficients[n + i] = ratio * old[n + i] + gap1 * second;
      coefficients[2 * n + i] = second;
      coefficients[3 * n + i] = h * yp[i];
      local[i] = (THETA - 0.5) * (h * yp[i] - ratio * old[3 * n + i]) + third / 2;
      errorVector[i] = (third * (gap1 - 0.5)) / 4;
    }
    trial.degree = 2;
    trial.nodes[1] = -1;
    trial.nodes[2] = -gap1;
  }

  /** The matrix takes out of the local error what stiff and algebraic unknowns do not keep (Prothero and Robinson, 1974). */
  private estimateError(): number {
    const { system, matrix, tolerance } = this.context;
    const { local, errorVector, factored } = this;
    const kept = factored === 0 ? local : this.predicted;
    if (factored !== 0) {
      if (system.rhs) for (let i = 0; i < kept.length; i++) kept[i] = factored * local[i];
      else matrix.massTimes(factored, local, kept);
      matrix.real.solve(kept);
    }
    for (let i = 0; i < kept.length; i++) errorVector[i] = Math.max(Math.abs(errorVector[i]), Math.abs(kept[i]));
    return tolerance.measure(errorVector, this.y);
  }
}
