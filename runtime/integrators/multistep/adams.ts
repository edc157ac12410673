import { allFinite, vector, weightedNorm } from "../../core/vectors.js";
import { Differences } from "./differences.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { Multistep, type Family } from "./multistep.js";
import type { DenseOutput } from "../../core/dense-output.js";

const HIGHEST_ORDER = 12;
/** A history holds the step's polynomial in powers of s, and then the divided differences of y′. */
const POWERS = HIGHEST_ORDER + 2;

/** About the reach along the negative axis of orders 3 to 5, to which stiffness drives the order. */
const STABILITY_BOUND = 1.5;

const ADAMS_FORMULAS: Family = {
  highestOrder: HIGHEST_ORDER,
  terms: POWERS + HIGHEST_ORDER + 1,
  extraDegree: 1,
  leastGrowth: 1.1,
  mostGrowth: 3,
  leastShrinking: 1,
  longestWait: 1,
};

/**
 * Adams's methods of orders 1 to 12 with fully variable coefficients, for y′ = f(t, y): predict at order k, evaluate,
 * correct at order k + 1, evaluate. docs/methods.md has the mathematics.
 */
export class Adams extends Multistep {
  private readonly form: ExplicitForm;
  private readonly slopes = new Differences(POWERS, HIGHEST_ORDER + 1);
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  /** The extrapolated history of y′. */
  private readonly expected: Float64Array;
  /** How far the slope at the predicted point was from that, and its weight in the corrector. */
  private readonly surprise: Float64Array;
  private weight = 0.5;
  /** One difference's polynomial, in powers of s. */
  private readonly basis = vector(HIGHEST_ORDER + 2);

  constructor(context: SolverContext) {
    super(context, ADAMS_FORMULAS);
    const n = context.system.size;
    this.form = explicitForm(context);
    this.y = vector(n);
    this.yp = vector(n);
    this.expected = vector(n);
    this.surprise = vector(n);
  }

  /** The two evaluations of a step are at the same time, so their difference shows ∂f/∂y along the correction. */
  get stiffness(): number {
    const { yp, expected, surprise } = this;
    const { weights } = this.context.tolerance;
    let change = 0;
    for (let i = 0; i < yp.length; i++)
      change = Math.max(change, Math.abs(yp[i] - expected[i] - surprise[i]) * weights[i]);
    return change / (this.weight * weightedNorm(surprise, weights) * STABILITY_BOUND) || 0;
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.form.refresh(t, y);
    this.y.set(y);
    this.form.slope(t, this.y, this.yp);
    this.slopes.start(this.last, this.yp);
  }

  override resume(history: DenseOutput): void {
    super.resume(history);
    this.form.refresh(history.end, history.y);
  }

  attempt(end: number): number {
    const { slopes, last, trial, order } = this;
    const h = end - last.end;
    this.predict(h);
    this.evaluate(end);
    const constant = (Math.abs(h) * this.errorConstant(order)) / slopes.products[order];
    const error = constant * this.context.tolerance.measure(this.errorVector, this.y);
    this.correct(h);
    if (error <= 1) this.evaluate(end);
    this.fault = error < Infinity && allFinite(this.yp) ? "error" : "not-finite";
    if (this.fault !== "error") return Infinity;
    slopes.extend(last, trial, order - 1, this.yp, this.errorVector);
    this.shapeTrial(end, h);
    if (error > 1) return error;
    this.interpolate(h);
    this.form.complete(trial);
    return error;
  }

  protected errorAt(order: number): number {
    this.slopes.read(this.trial, order, this.errorVector);
    return this.errorOfDifference(order);
  }

  protected errorAtNextOrder(): number {
    this.slopes.readBeyond(this.last, this.trial, this.order, this.errorVector);
    return this.errorOfDifference(this.order + 1);
  }

  /**
   * For the gap between the correctors of this order and the next. On shrinking steps those agree even where both are
   * wrong, as at a pole, so it is kept to about the share of the whole correction that it has on even steps.
   */
  private errorConstant(order: number): number {
    const { moments, integrals } = this.slopes;
    return Math.max(moments[order - 1], integrals[order] / (4.5 * order));
  }

  private errorOfDifference(order: number): number {
    const constant = Math.abs(this.trial.h) * this.errorConstant(order);
    return constant * this.context.tolerance.measure(this.errorVector, this.y);
  }

  private predict(h: number): void {
    const { slopes, last, order, y } = this;
    const old = last.y;
    slopes.aim(last, h, order - 1);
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
    const { slopes, order, y, errorVector, surprise } = this;
    this.weight = slopes.integrals[order] / slopes.products[order];
    const factor = h * this.weight;
    for (let i = 0; i < y.length; i++) y[i] += factor * (surprise[i] = errorVector[i]);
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
