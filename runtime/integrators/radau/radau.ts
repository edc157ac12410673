import type { Workshop } from "../../linear/workshop/workshop.js";
import { copy } from "../../core/vectors.js";
import { SHORTEST_STEP, type Fault, type Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DenseOutput } from "../../core/dense-output.js";
import { ManyStages } from "./many-stages.js";
import { FEWEST_STAGES, OrderChoice } from "./order.js";
import { pieceIn, SimdStages } from "./simd-stages.js";
import type { Stages } from "./stages.js";
import { ThreeStages } from "./three-stages.js";

const SAFETY = 0.9;
const MOST_GROWTH = 8;
/** The matrix is kept for at most this many steps, so that it cannot outlive the stiffness it describes. */
const OLDEST_MATRIX = 20;
/** From this many unknowns on, a factorisation costs enough to put up with a step that could be longer. */
const LARGE = 100;
const WARY_STEPS = 5;
/** What an iterative solver may leave in the error estimate. */
const ESTIMATE_ACCURACY = 0.05;

/** Radau IIA of orders 5, 9 and 13, after Hairer and Wanner, IV.8, for fully implicit equations. See docs/methods.md. */
export class Radau implements Integrator {
  readonly firstErrorOrder = 4;
  trial: DenseOutput;
  fault: Fault = "error";
  errorVector: Float64Array;
  private last: DenseOutput;
  private stages: Stages;
  private readonly workshop: Workshop | undefined;
  /** The stages of each order, made when it is first used. */
  private readonly made: (Stages | undefined)[];
  private readonly choice: OrderChoice | undefined;
  private newtonTolerance = 0.5;
  private mostIterations = 0;
  /** The step for which the matrix is factored, or 0, and the steps taken with it. */
  private factored = 0.5;
  private age = 0;
  /** Newton's rate of convergence, the factor θ / (1 - θ) expected of the next step, and the last step's iterations. */
  private rate = 0.5;
  private remainder = 0.5;
  private iterations = 0;
  /** The last rate that was measured above rounding. */
  private contractivity = 0.5;
  /** The last accepted error, or 0 if a restart or a rejection came since. */
  private lastError = 0.5;
  /** Since the last step that stood. */
  private rejections = 0;
  /** Whether the trial met the tolerance, and the steps that are yet to start from the last value, with no extrapolation. */
  private isAccurate = false;
  private wary = 0;

  constructor(private readonly context: SolverContext) {
    const { size } = context.system;
    const workshop = (this.workshop = context.matrix.rentWorkshop());
    this.last = workshop ? pieceIn(workshop, size, 0) : new DenseOutput(size, 4);
    this.trial = workshop ? pieceIn(workshop, size, 1) : new DenseOutput(size, 4);
    this.stages = this.makeStages(FEWEST_STAGES);
    this.made = [this.stages];
    this.errorVector = this.stages.r1;
    this.choice = OrderChoice.for(context, workshop !== undefined);
  }

  get history(): DenseOutput {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.coefficients.fill(0);
    this.last.setLine(t, h, y, yp);
    this.useStages(FEWEST_STAGES);
    this.choice?.restart();
    this.rejections = 0;
  }

  resume(history: DenseOutput): void {
    // Its own history keeps the order that it had chosen next.
    if (history.degree !== this.last.degree) this.useStages(Math.max(history.degree, FEWEST_STAGES));
    if (history.nodes.length > this.last.nodes.length) this.last = new DenseOutput(history.size, history.nodes.length);
    this.last.copyShape(history);
    this.last.coefficients.set(history.coefficients);
  }

  attempt(end: number): number {
    if (this.trial.nodes.length <= this.stages.count)
      this.trial = new DenseOutput(this.last.size, this.stages.count + 1);
    const { last, trial, stages } = this;
    const t = last.end;
    const h = end - t;
    this.isAccurate = false;
    stages.predict(last, this.wary > 0 ? 0 : h / last.h, h);
    const isUsable =
      Math.abs(h - this.factored) <= 1e-3 * Math.abs(h) && this.age < OLDEST_MATRIX && this.context.matrix.isCurrent;
    if (!(isUsable || this.factor(t, h)) || !this.iterate(t, h, end)) return Infinity;
    trial.end = end;
    trial.h = h;
    stages.interpolate(trial);
    const error = this.estimateError(t, h);
    this.isAccurate = error <= 1;
    return error;
  }

  accept(error: number): number {
    const { trial, last } = this;
    const floored = Math.max(error, 1e-10);
    let ratio = this.idealRatio(floored);
    // Gustafsson's predictive control (ACM TOMS 20, 1994) follows a rising error without rejections.
    if (this.lastError > 0) ratio = Math.min(ratio, ratio * (trial.h / last.h) * this.root(this.lastError / floored));
    ratio = Math.max(0.2, Math.min(ratio, this.rejections > 0 ? 1 : MOST_GROWTH));
    this.lastError = Math.max(error, 1e-2);
    this.rejections = 0;
    this.last = trial;
    this.trial = last;
    this.age++;
    if (this.wary > 0) this.wary--;
    if (this.choice) {
      const count = this.choice.afterStep(trial, floored, this.contractivity);
      if (count !== trial.degree) {
        this.useStages(count);
        return this.choice.ratio;
      }
    }
    const isLarge = trial.size >= LARGE;
    if (ratio >= 1 && ratio <= (isLarge ? 1.4 : 1.2) && this.rate <= (isLarge ? 0.03 : 0.001)) return 1;
    this.factored = 0;
    return ratio;
  }

  reject(error: number): number {
    this.rejections++;
    // It broke a requirement. Newton's method does not mend a prediction that is within the tolerance, whatever its sign.
    if (this.isAccurate) this.wary = WARY_STEPS;
    this.remainder = 1;
    this.factored = 0;
    if (error < Infinity)
      return this.last.degree === 1
        ? Math.min(0.5, Math.max(0.01, this.idealRatio(error)))
        : Math.max(0.1, this.idealRatio(error));
    if (this.choice && this.stages.count > FEWEST_STAGES) this.useStages(this.choice.fall(this.stages.count));
    return this.fault === "divergence" && this.last.degree > 1 ? 0.5 : 0.25;
  }

  private makeStages(count: number): Stages {
    const { context, workshop } = this;
    if (workshop) return new SimdStages(context, workshop, count);
    return count === FEWEST_STAGES ? new ThreeStages(context) : new ManyStages(context, count);
  }

  private useStages(count: number): void {
    const { rtol } = this.context.tolerance;
    this.stages = this.made[(count - FEWEST_STAGES) >> 1] ??= this.makeStages(count);
    this.errorVector = this.stages.r1;
    this.factored = this.lastError = 0;
    this.remainder = 1;
    // Longer steps start further from the solution.
    this.mostIterations = 2 * count + 1;
    // The estimate is of order 3, so the true local error is about √rtol of it, and Newton must do better than that.
    // Its errors add up over the steps, of which each higher order takes several times fewer.
    const share = Math.min(0.005, 0.3 * Math.sqrt(rtol)) * (count - 2);
    this.newtonTolerance = Math.max((10 * Number.EPSILON) / rtol, share);
  }

  private idealRatio(error: number): number {
    const { mostIterations } = this;
    return (SAFETY * (2 * mostIterations + 1)) / (2 * mostIterations + this.iterations) / this.root(error);
  }

  /** The ratio of two steps whose error estimates have this ratio. */
  private root(ratio: number): number {
    const { count } = this.stages;
    const square = Math.sqrt(ratio);
    return count === 3 ? Math.sqrt(square) : count === 5 ? Math.cbrt(square) : Math.sqrt(Math.sqrt(square));
  }

  /** An analytic Jacobian is cheaper than its LU, so each LU gets a new one. */
  private factor(t: number, h: number): boolean {
    this.factored = h;
    this.age = 0;
    return this.stages.factor(t, h) || this.fail("singular");
  }

  private iterate(t: number, h: number, end: number): boolean {
    const { stages, newtonTolerance, mostIterations } = this;
    this.context.matrix.accuracy = newtonTolerance / 3;
    let remainder = Math.max(Math.sqrt(this.remainder) * Math.sqrt(Math.sqrt(this.remainder)), 1e-8);
    let previous = 0;
    this.rate = this.contractivity = 0;
    for (let k = 1; k <= mostIterations; k++) {
      const size = stages.improve(t, h, end);
      if (!(size < Infinity)) return this.fail("not-finite");
      if (k > 1) {
        this.rate = size / previous;
        // With a fresh matrix, corrections that stall within the tolerance are rounding.
        const isRounding = this.rate > 0.5 && size < 0.5 && previous < 0.5 && this.age === 0;
        if (!isRounding) this.contractivity = this.rate;
        remainder = isRounding ? 0 : this.rate / (1 - this.rate);
        if (
          !isRounding &&
          (this.rate >= 1 || (k > 2 && power(this.rate, mostIterations - k) * remainder * size > newtonTolerance))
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
    const { stages } = this;
    const { system, counts } = this.context;
    const { r1, r2, y1, y2, y3, worstPlace } = stages;
    this.fault = "error";
    counts.residuals += 2;
    if (system.rhs) {
      system.rhs(t, this.last.y, r1);
      system.rhs(t + worstPlace * h, y3, r2);
    } else {
      system.residual(t, this.last.y, y1, r1);
      system.residual(t + worstPlace * h, y3, y2, r2);
    }
    const isResolved = Math.abs(h) > 4 * SHORTEST_STEP * Math.abs(t);
    // No shorter step lessens a transient too fast for t to resolve, nor what the last step's iteration left in a
    // constraint. A second filter takes them out of the first estimate.
    const filtersTwice = !isResolved || (this.rejections > 1 && !system.rhs);
    let error = stages.estimate && !filtersTwice ? stages.estimate(this.trial) : -1;
    if (error < 0) error = this.measureDefects(h, filtersTwice, isResolved);
    return error < Infinity || this.fail("not-finite") ? error : Infinity;
  }

  private measureDefects(h: number, filtersTwice: boolean, looksInside: boolean): number {
    const { system, tolerance, matrix } = this.context;
    const { r1, r2, y1, y2, gamma } = this.stages;
    matrix.accuracy = ESTIMATE_ACCURACY;
    if (system.rhs)
      for (let i = 0; i < r1.length; i++) {
        r1[i] -= y1[i];
        r2[i] -= y2[i];
      }
    matrix.real.solve(r1);
    if (filtersTwice && tolerance.measure(r1, this.trial.y) > 1) {
      copy(r1, y1);
      matrix.massTimes(gamma / h, y1, r1);
      matrix.real.solve(r1);
    }
    if (looksInside) {
      matrix.real.solve(r2);
      for (let i = 0; i < r1.length; i++) r1[i] = Math.max(Math.abs(r1[i]), Math.abs(r2[i]));
    }
    return tolerance.measure(r1, this.trial.y);
  }

  private fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }
}

/** `**` would take a thirtieth of a small solve. */
function power(base: number, exponent: number): number {
  let product = 1;
  for (let k = 0; k < exponent; k++) product *= base;
  return product;
}
