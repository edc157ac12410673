import { allFinite, copy, UNSET, vector, weightedNorm } from "../../core/vectors.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DividedDifferences } from "./divided-differences.js";
import { Multistep, MULTISTEP_CONTROL, type Family } from "./multistep.js";

const HIGHEST_ORDER = 12;
/** A history holds the step's polynomial in powers of s, and then the divided differences of y′. */
const POWERS = HIGHEST_ORDER + 2;

/** About where the regions of stability of orders 3 to 5 end on the negative axis. Stiffness drives the order to those. */
const STABILITY_BOUND = 1.5;
/** On even steps the whole correction is about this many times the error estimate, for each unit of order. */
const CORRECTION_PER_GAP = 4.5;

const ADAMS_FORMULAS: Family = {
  highestOrder: HIGHEST_ORDER,
  terms: POWERS + HIGHEST_ORDER + 1,
  extraDegree: 1,
  // With no matrix to keep, the step may follow the error closely.
  control: { ...MULTISTEP_CONTROL, mostRatio: 3, holdBelow: 1.1 },
  longestWait: 1,
};

/**
 * Adams's methods of orders 1 to 12 with fully variable coefficients, for y′ = f(t, y): predict at order k, evaluate,
 * correct at order k + 1, evaluate. docs/methods.md has the mathematics.
 */
export class Adams extends Multistep {
  private readonly form: ExplicitForm;
  private readonly slopes = new DividedDifferences(POWERS, HIGHEST_ORDER + 1);
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  /** The extrapolated history of y′. */
  private readonly expected: Float64Array;
  /** How far the slope at the predicted point was from that, and its weight in the corrector. */
  private readonly mismatch: Float64Array;
  private weight = UNSET;
  /** One difference's polynomial, in powers of s. */
  private readonly basis = vector(HIGHEST_ORDER + 2);

  constructor(context: SolverContext) {
    super(context, ADAMS_FORMULAS);
    const n = context.system.size;
    this.form = explicitForm(context);
    this.y = vector(n);
    this.yp = vector(n);
    this.expected = vector(n);
    this.mismatch = vector(n);
  }

  /** The two evaluations of a step are at the same time, so their difference shows ∂f/∂y along the correction. */
  get stiffness(): number {
    const { yp, expected, mismatch } = this;
    const { weights } = this.context.tolerance;
    let change = 0;
    for (let i = 0; i < yp.length; i++)
      change = Math.max(change, Math.abs(yp[i] - expected[i] - mismatch[i]) * weights[i]);
    return change / (this.weight * weightedNorm(mismatch, weights) * STABILITY_BOUND) || 0;
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    copy(y, this.y);
    this.form.slope(t, this.y, this.yp);
    this.slopes.start(this.last, this.yp);
  }

  attempt(end: number): number {
    const { slopes, last, trial, order } = this;
    const h = this.aim(end, order + 1);
    this.predict(h);
    this.evaluate(end);
    const constant = (Math.abs(h) * this.errorConstant(order)) / slopes.products[order];
    const error = constant * this.context.tolerance.measure(this.errorVector, this.y);
    this.correct(h);
    if (error <= 1) this.evaluate(end);
    if (this.estimated(allFinite(this.yp) ? error : NaN) === Infinity) return Infinity;
    slopes.extend(last, trial, order - 1, this.yp, this.errorVector);
    if (error > 1) return error;
    this.interpolate(h);
    this.form.complete(trial);
    return error;
  }

  protected begin(): void {
    this.form.refresh(this.last.end, this.last.y);
  }

  protected errorAt(order: number): number {
    const { slopes, trial, errorVector } = this;
    if (order > this.order) slopes.readNext(this.last, trial, this.order, errorVector);
    else slopes.read(trial, order, errorVector);
    return Math.abs(trial.h) * this.errorConstant(order) * this.context.tolerance.measure(errorVector, this.y);
  }

  /**
   * The constant of the gap between the correctors of this order and the next. On shrinking steps those agree even where
   * both are wrong, as at a pole, so it has a floor.
   */
  private errorConstant(order: number): number {
    const { moments, integrals } = this.slopes;
    return Math.max(moments[order - 1], integrals[order] / (CORRECTION_PER_GAP * order));
  }

  private predict(h: number): void {
    const { slopes, last, order, y } = this;
    const old = last.y;
    slopes.prepare(last, h, order - 1);
    slopes.integrate(order + 1);
    slopes.accumulate(last, h, order - 1, this.expected, y);
    for (let i = 0; i < y.length; i++) y[i] += old[i];
  }

  /** Leaves in `errorVector` how far the slope is from what was expected. */
  private evaluate(t: number): void {
    const { yp, expected, errorVector } = this;
    this.form.slope(t, this.y, yp);
    for (let i = 0; i < yp.length; i++) errorVector[i] = yp[i] - expected[i];
  }

  private correct(h: number): void {
    const { slopes, order, y, errorVector, mismatch } = this;
    this.weight = slopes.integrals[order] / slopes.products[order];
    const factor = h * this.weight;
    for (let i = 0; i < y.length; i++) y[i] += factor * (mismatch[i] = errorVector[i]);
  }

  /** Integrates the polynomial through the slopes back from the new point. */
  private interpolate(h: number): void {
    const { basis, order, y } = this;
    const { coefficients, nodes, size: n } = this.trial;
    for (let i = 0; i < n; i++) {
      coefficients[i] = y[i];
      coefficients[n + i] = h * coefficients[POWERS * n + i];
    }
    basis[0] = 0;
    for (let j = 1; j <= order; j++) {
      // The j-th difference multiplies s (s - x₁) ⋯ (s - xⱼ₋₁).
      const node = nodes[POWERS + j - 1];
      basis[j] = h;
      for (let m = j - 1; m >= 1; m--) basis[m] = basis[m - 1] - node * basis[m];
      for (let at = (j + 1) * n; at < (j + 2) * n; at++) coefficients[at] = 0;
      for (let m = 1; m <= j; m++) {
        const weight = basis[m] / (m + 1);
        const offset = (POWERS + j - m - 1) * n;
        for (let at = (m + 1) * n; at < (m + 2) * n; at++) coefficients[at] += weight * coefficients[at + offset];
      }
    }
  }
}
