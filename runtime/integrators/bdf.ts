import { vector, weightedNorm } from "../vectors.js";
import type { Equipment, Fault, Integrator } from "./integrator.js";
import { Piece } from "./piece.js";

const HIGHEST_ORDER = 5;
const MOST_ITERATIONS = 4;
const NEWTON_TOLERANCE = 0.1;
const OLDEST_MATRIX = 20;
/** The matrix serves while the leading coefficient is within this share of the one it was made for. */
const SHIFT_RANGE = 0.25;
/** A step aims at this share of the tolerance: at its own order, at the one below, and at the one above. */
const AIM = { same: 1 / 4, lower: 1 / 5, higher: 1 / 7 };

/**
 * Backward differentiation of orders 1 to 5 with fully variable coefficients, for implicit equations. The history is
 * the solution's divided differences, in units of the last step. docs/methods.md has the mathematics.
 */
export class BDF implements Integrator {
  readonly firstErrorOrder = 2;
  trial: Piece;
  fault: Fault = "error";
  trouble: Float64Array;
  private last: Piece;
  private order = 1;
  /** Steps since the step or the order last grew. Waiting between changes keeps the formulas stable. */
  private steady = 0;
  private failures = 0;
  /** For the j-th difference: 1 - xⱼ for its node, the product of those before it, and its change of unit. */
  private readonly gaps = vector(HIGHEST_ORDER + 2);
  private readonly products = vector(HIGHEST_ORDER + 3);
  private readonly units = vector(HIGHEST_ORDER + 2);
  /** The corrector is y′ = predicted y′ + shift * (y - predicted y). */
  private shift = 0.5;
  private factored = 0.5;
  private age = 0;
  private rate = 0.5;
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  private readonly correction: Float64Array;
  private readonly work: Float64Array;

  constructor(private readonly equipment: Equipment) {
    const n = equipment.system.size;
    this.last = new Piece(n, HIGHEST_ORDER + 2);
    this.trial = new Piece(n, HIGHEST_ORDER + 2);
    this.y = vector(n);
    this.yp = vector(n);
    this.correction = vector(n);
    this.work = this.trouble = vector(n);
  }

  get history(): Piece {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.setLine(t, h, y, yp);
    this.order = 1;
    this.steady = this.failures = this.factored = 0;
  }

  resume(history: Piece): void {
    // Its own history keeps the order that it had chosen next.
    if (history.degree !== this.last.degree) this.order = history.degree;
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
  }

  attempt(end: number): number {
    const h = end - this.last.end;
    this.setCoefficients(h);
    this.predict(h);
    const isUsable =
      Math.abs(this.shift - this.factored) <= SHIFT_RANGE * Math.abs(this.shift) &&
      this.age < OLDEST_MATRIX &&
      this.equipment.matrix.isCurrent;
    if (!(isUsable && this.correct(end))) {
      if (isUsable) this.predict(h);
      if (!this.factor(end) || !this.correct(end)) return Infinity;
    }
    this.updateDifferences(end, h);
    return this.estimateError();
  }

  accept(error: number): number {
    const { order, trial, last } = this;
    let ratio = this.ratioFor(order, error, AIM.same);
    this.failures = 0;
    this.age++;
    if (++this.steady > order) {
      const lower = order > 1 ? this.ratioFor(order - 1, this.errorAtLowerOrder(), AIM.lower) : 0;
      const higher = order < HIGHEST_ORDER ? this.ratioFor(order + 1, this.errorAtHigherOrder(), AIM.higher) : 0;
      const best = Math.max(ratio, lower, higher);
      if (best !== ratio && (best > 1.1 || ratio < 0.9)) this.order += best === lower ? -1 : 1;
      if (this.order !== order) ratio = best;
      if (this.order !== order || ratio >= 1.3) this.steady = 0;
    } else ratio = Math.min(ratio, 1);
    this.last = trial;
    this.trial = last;
    return ratio >= 1.3 ? Math.min(ratio, 10) : ratio < 0.9 ? Math.max(ratio, 0.5) : 1;
  }

  reject(error: number): number {
    const { order } = this;
    this.steady = 0;
    if (++this.failures >= 3) this.order = Math.max(order - 1, 1);
    if (error === Infinity) return 0.25;
    const ratio = this.ratioFor(order, error, AIM.same);
    const lower = order > 1 ? this.ratioFor(order - 1, this.errorAtLowerOrder(), AIM.lower) : 0;
    if (lower > ratio) this.order = order - 1;
    return Math.max(0.1, Math.min(Math.max(ratio, lower), this.failures > 1 ? 0.3 : 0.9));
  }

  private ratioFor(order: number, error: number, aim: number): number {
    return Math.exp(Math.log(aim / Math.max(error, 1e-12)) / (order + 1));
  }

  private setCoefficients(h: number): void {
    const { gaps, products, units, order, last } = this;
    const ratio = h / last.h;
    let sum = 0;
    products[0] = 1;
    for (let j = 0; j <= order + 1; j++) {
      gaps[j] = 1 - last.nodes[j] / ratio;
      products[j + 1] = products[j] * gaps[j];
      units[j] = j === 0 ? 1 : units[j - 1] * ratio;
      if (j < order) sum += 1 / gaps[j];
    }
    this.shift = sum / h;
  }

  /** Extrapolates the polynomial through the last `order + 1` points. */
  private predict(h: number): void {
    const { y, yp, correction, gaps, products, units } = this;
    const { coefficients, size: n } = this.last;
    for (let i = 0; i < n; i++) y[i] = yp[i] = correction[i] = 0;
    let slope = 0;
    for (let j = 1; j <= this.order; j++) {
      slope += 1 / gaps[j - 1];
      const weight = products[j] * units[j];
      const slopeWeight = (weight * slope) / h;
      for (let i = 0, at = j * n; i < n; i++, at++) {
        y[i] += weight * coefficients[at];
        yp[i] += slopeWeight * coefficients[at];
      }
    }
    for (let i = 0; i < n; i++) y[i] += coefficients[i];
  }

  private factor(t: number): boolean {
    const { matrix } = this.equipment;
    matrix.evaluate(t, this.y, this.yp);
    this.factored = this.shift;
    this.age = 0;
    this.rate = 0.9;
    return matrix.factor(this.shift) || this.fail("singular");
  }

  private correct(t: number): boolean {
    const { system, matrix, tolerance, counts } = this.equipment;
    const { y, yp, correction, work, shift } = this;
    // With an old matrix, this factor is halfway between what the stiff and the slow unknowns need.
    const damping = (2 * this.factored) / (this.factored + shift);
    let previous = 0;
    for (let k = 1; k <= MOST_ITERATIONS; k++) {
      counts.residuals++;
      if (system.rhs) {
        system.rhs(t, y, work);
        for (let i = 0; i < y.length; i++) work[i] = yp[i] - work[i];
      } else system.residual(t, y, yp, work);
      matrix.real.solve(work);
      for (let i = 0; i < y.length; i++) {
        const change = -damping * work[i];
        y[i] += change;
        yp[i] += shift * change;
        correction[i] += change;
      }
      const size = weightedNorm(work, tolerance.weights);
      if (!(size < Infinity)) return this.fail("not-finite");
      if (k > 1) {
        // With a fresh matrix, corrections that stall well within the tolerance are rounding.
        if (size > 0.9 * previous) return (size < NEWTON_TOLERANCE && this.age === 0) || this.fail("divergence");
        this.rate = Math.max(size / previous, 0.2 * this.rate);
      }
      const rate = Math.max(this.rate, Math.abs(damping - 1));
      if ((rate / (1 - rate)) * size <= NEWTON_TOLERANCE) return true;
      previous = size;
    }
    return this.fail("divergence");
  }

  /** From the highest difference down, which adds small numbers to large ones and cancels nothing. */
  private updateDifferences(end: number, h: number): void {
    const { order, gaps, units, trial, correction, y } = this;
    const { coefficients: old, size: n } = this.last;
    const { coefficients, nodes } = trial;
    const top = 1 / this.products[order + 1];
    for (let i = 0; i < n; i++) coefficients[(order + 1) * n + i] = top * correction[i];
    for (let j = order; j >= 1; j--) {
      const unit = units[j];
      const gap = gaps[j];
      for (let at = j * n; at < (j + 1) * n; at++) coefficients[at] = unit * old[at] + gap * coefficients[at + n];
    }
    for (let i = 0; i < n; i++) coefficients[i] = y[i];
    for (let j = 0; j <= Math.min(order + 1, HIGHEST_ORDER); j++) nodes[j + 1] = -gaps[j];
    trial.end = end;
    trial.h = h;
    trial.degree = order;
  }

  /**
   * For a DAE, Petzold's estimate (1982) passes the error through the matrix, so that an algebraic unknown is charged
   * with the error that it inherits. Its own difference still bounds the error of interpolating it, which is smaller.
   */
  private estimateError(): number {
    const { system, matrix, tolerance } = this.equipment;
    const { work, correction, y } = this;
    const share = 1 / this.gaps[this.order];
    this.fault = "error";
    const plain = share * tolerance.measure(correction, y);
    for (let i = 0; i < work.length; i++) work[i] = correction[i];
    if (system.rhs || plain > 2) return plain;
    matrix.massTimes(this.factored, correction, work);
    matrix.real.solve(work);
    const filtered = share * tolerance.measure(work, y);
    return filtered < Infinity ? Math.max(filtered, plain / 2) : plain;
  }

  private errorAtLowerOrder(): number {
    const { order, work } = this;
    const { coefficients, size: n } = this.trial;
    for (let i = 0; i < n; i++) work[i] = coefficients[order * n + i];
    return this.products[order - 1] * this.equipment.tolerance.measure(work, this.y);
  }

  private errorAtHigherOrder(): number {
    const { work } = this;
    const next = this.order + 1;
    const { coefficients, size: n } = this.trial;
    const old = this.last.coefficients;
    const unit = this.units[next];
    for (let i = 0; i < n; i++) work[i] = coefficients[next * n + i] - unit * old[next * n + i];
    return (this.products[next] / this.gaps[next]) * this.equipment.tolerance.measure(work, this.y);
  }

  private fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }
}
