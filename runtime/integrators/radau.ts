import { copy } from "../vectors.js";
import { SHORTEST_STEP, type Equipment, type Fault, type Integrator } from "./integrator.js";
import { Piece } from "./piece.js";
import { Stages } from "./radau-stages.js";
import { R } from "./radau-table.js";

const MOST_ITERATIONS = 7;
const SAFETY = 0.9;
const MOST_GROWTH = 8;
/** The matrix is kept for at most this many steps, so that it cannot outlive the stiffness it describes. */
const OLDEST_MATRIX = 20;
/** Where in the step a cubic through the start and the stages is least accurate. */
const WORST_PLACE = 0.86;
/** From this many unknowns on, a factorisation costs enough to put up with a step that could be longer. */
const LARGE = 100;

/** Radau IIA of order 5, after Hairer and Wanner, IV.8, for fully implicit equations. docs/methods.md has the mathematics. */
export class Radau implements Integrator {
  readonly firstErrorOrder = 4;
  trial: Piece;
  fault: Fault = "error";
  trouble: Float64Array;
  private last: Piece;
  private readonly stages: Stages;
  private readonly newtonTolerance: number;
  /** The step for which the matrix is factored, or 0, and the steps taken with it. */
  private factored = 0.5;
  private age = 0;
  /** Newton's rate of convergence, the factor θ / (1 - θ) expected of the next step, and the last step's iterations. */
  private rate = 0.5;
  private remainder = 0.5;
  private iterations = 0;
  /** The last accepted error, or 0 if a restart or a rejection came since. */
  private lastError = 0.5;
  private wasRejected = false;

  constructor(private readonly equipment: Equipment) {
    const { rtol } = equipment.tolerance;
    this.last = new Piece(equipment.system.size, 4);
    this.trial = new Piece(equipment.system.size, 4);
    this.stages = new Stages(equipment);
    this.trouble = this.stages.r1;
    // The estimate is of order 3, so the true local error is about √rtol of it, and Newton must do better than that.
    this.newtonTolerance = Math.max((10 * Number.EPSILON) / rtol, Math.min(0.005, 0.3 * Math.sqrt(rtol)));
  }

  get history(): Piece {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.coefficients.fill(0);
    this.last.setLine(t, h, y, yp);
    this.factored = this.lastError = 0;
    this.remainder = 1;
    this.wasRejected = false;
  }

  resume(history: Piece): void {
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
  }

  attempt(end: number): number {
    const { last, trial, stages } = this;
    const t = last.end;
    const h = end - t;
    stages.predict(last, h);
    const isUsable =
      Math.abs(h - this.factored) <= 1e-3 * Math.abs(h) && this.age < OLDEST_MATRIX && this.equipment.matrix.isCurrent;
    if (!(isUsable || this.factor(t, h)) || !this.iterate(t, h, end)) return Infinity;
    trial.end = end;
    trial.h = h;
    stages.interpolate(trial, WORST_PLACE);
    return this.estimateError(t, h);
  }

  accept(error: number): number {
    const { trial, last } = this;
    const floored = Math.max(error, 1e-10);
    let ratio = this.idealRatio(floored);
    // Gustafsson's predictive control (ACM TOMS 20, 1994) follows a rising error without rejections.
    if (this.lastError > 0)
      ratio = Math.min(ratio, ratio * (trial.h / last.h) * Math.sqrt(Math.sqrt(this.lastError / floored)));
    ratio = Math.max(0.2, Math.min(ratio, this.wasRejected ? 1 : MOST_GROWTH));
    this.lastError = Math.max(error, 1e-2);
    this.wasRejected = false;
    this.last = trial;
    this.trial = last;
    this.age++;
    const isLarge = trial.size >= LARGE;
    if (ratio >= 1 && ratio <= (isLarge ? 1.4 : 1.2) && this.rate <= (isLarge ? 0.03 : 0.001)) return 1;
    this.factored = 0;
    return ratio;
  }

  reject(error: number): number {
    this.wasRejected = true;
    this.remainder = 1;
    this.factored = 0;
    if (error < Infinity)
      return this.last.degree === 1
        ? Math.min(0.5, Math.max(0.01, this.idealRatio(error)))
        : Math.max(0.1, this.idealRatio(error));
    return this.fault === "divergence" && this.last.degree > 1 ? 0.5 : 0.25;
  }

  private idealRatio(error: number): number {
    return (SAFETY * (2 * MOST_ITERATIONS + 1)) / (2 * MOST_ITERATIONS + this.iterations) / Math.sqrt(Math.sqrt(error));
  }

  /** An analytic Jacobian is cheaper than its LU, so each LU gets a new one, from where it suits all three stages. */
  private factor(t: number, h: number): boolean {
    const { matrix, system } = this.equipment;
    const { stages } = this;
    matrix.evaluate(t + R.c2 * h, stages.y2, system.rhs ? stages.yp : stages.middleSlope(h));
    this.factored = h;
    this.age = 0;
    return (matrix.factor(R.gamma / h) && matrix.factorComplex(R.alpha / h, R.beta / h)) || this.fail("singular");
  }

  private iterate(t: number, h: number, end: number): boolean {
    const { stages, newtonTolerance } = this;
    const { real, complex } = this.equipment.matrix;
    let remainder = Math.max(Math.sqrt(this.remainder) * Math.sqrt(Math.sqrt(this.remainder)), 1e-8);
    let previous = 0;
    this.rate = 0;
    for (let k = 1; k <= MOST_ITERATIONS; k++) {
      stages.evaluate(t, h, end);
      real.solve(stages.r1);
      complex?.solve(stages.r2, stages.r3);
      const size = stages.correct();
      if (!(size < Infinity)) return this.fail("not-finite");
      if (k > 1) {
        this.rate = size / previous;
        // With a fresh matrix, corrections that stall within the tolerance are rounding.
        const isRounding = this.rate > 0.5 && size < 0.5 && previous < 0.5 && this.age === 0;
        remainder = isRounding ? 0 : this.rate / (1 - this.rate);
        if (
          !isRounding &&
          (this.rate >= 1 || (k > 2 && this.rate ** (MOST_ITERATIONS - k) * remainder * size > newtonTolerance))
        )
          break;
      }
      if (remainder * size <= newtonTolerance || size === 0) {
        this.remainder = remainder === 0 ? 1 : remainder;
        this.iterations = k;
        return true;
      }
      previous = size;
    }
    return this.fail("divergence");
  }

  /**
   * The polynomial's defect at the start of the step, filtered by the matrix, is the usual estimate. It cannot see a
   * stiff or algebraic unknown that is right at the stages and wrong between them, so a second defect is taken there.
   */
  private estimateError(t: number, h: number): number {
    const { system, tolerance, matrix, counts } = this.equipment;
    const { r1, r2, y1, y2, y3 } = this.stages;
    this.fault = "error";
    counts.residuals += 2;
    if (system.rhs) {
      system.rhs(t, this.last.y, r1);
      system.rhs(t + WORST_PLACE * h, y3, r2);
      for (let i = 0; i < r1.length; i++) {
        r1[i] -= y1[i];
        r2[i] -= y2[i];
      }
    } else {
      system.residual(t, this.last.y, y1, r1);
      system.residual(t + WORST_PLACE * h, y3, y2, r2);
    }
    matrix.real.solve(r1);
    if (Math.abs(h) > 4 * SHORTEST_STEP * Math.abs(t)) {
      matrix.real.solve(r2);
      for (let i = 0; i < r1.length; i++) r1[i] = Math.max(Math.abs(r1[i]), Math.abs(r2[i]));
    } else if (tolerance.measure(r1, this.trial.y) > 1) {
      // A transient too fast for t to resolve is stepped over; a second filter takes it out of the estimate.
      copy(r1, r2);
      matrix.massTimes(R.gamma / h, r2, r1);
      matrix.real.solve(r1);
    }
    const error = tolerance.measure(r1, this.trial.y);
    return error < Infinity || this.fail("not-finite") ? error : Infinity;
  }

  private fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }
}
