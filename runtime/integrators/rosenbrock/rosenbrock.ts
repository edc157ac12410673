import { allFinite } from "../../core/vectors.js";
import { SHORTEST_STEP, type Integrator } from "../integrator.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { OneStep } from "../one-step.js";
import { RosenbrockStages } from "./stages.js";
import { P } from "./table.js";

enum Control {
  safety = 0.9,
  mostGrowth = 6,
  /** With a constant Jacobian, a step that could grow by less than this keeps its length and its factors. */
  leastGrowth = 1.3,
}

/** What an iterative solver may leave in a stage. Later stages multiply it, and nothing corrects it. */
const STAGE_ACCURACY = 1e-4;

/** The linearly implicit method Rodas5P, of order 5, for M y′ = f(t, y). docs/methods.md has the mathematics. */
export class Rosenbrock extends OneStep implements Integrator {
  readonly firstErrorOrder = 5;
  readonly errorVector: Float64Array;
  private readonly stages: RosenbrockStages;
  /** Whether the partial derivatives are those at the end of the last step. */
  private isLinearised = false;
  /** Whether the equations have been evaluated at the trial's end, which a failed step is spared. */
  private isFinished = false;
  /** The step for which the matrix is factored, or 0. */
  private factored = 0.5;
  /** The fifth root of the last accepted error, or 0 after a restart. */
  private lastRoot = 0.5;

  constructor(context: SolverContext) {
    super(context, [0, -1, -1, -1]);
    this.stages = new RosenbrockStages(context);
    this.errorVector = this.stages.x;
    context.matrix.accuracy = STAGE_ACCURACY;
  }

  attempt(end: number): number {
    const { stages, trial } = this;
    if (!this.factor(this.aim(end))) {
      this.fault = "singular";
      return Infinity;
    }
    stages.run(this.last, trial);
    const error = this.estimateError();
    this.isFinished = error <= 1;
    // The next step could not be mended by shortening, if this one ended outside the equations' domain.
    return this.verdict(this.isFinished && !allFinite(stages.finish(trial)) ? NaN : error);
  }

  accept(error: number): number {
    // The power 3/16 stands for 1/5, as square roots are cheaper than a logarithm.
    const fourthRoot = Math.sqrt(Math.sqrt(Math.max(error, 1e-10)));
    const root = fourthRoot / Math.sqrt(Math.sqrt(fourthRoot));
    let ratio = Control.safety / root;
    // Gustafsson's predictive control (ACM TOMS 20, 1994) follows a rising error without rejections.
    if (this.lastRoot > 0) ratio *= Math.min(1, ((this.trial.h / this.last.h) * this.lastRoot) / root);
    ratio = Math.max(0.2, Math.min(ratio, this.wasRejected ? 1 : Control.mostGrowth));
    this.lastRoot = Math.max(root, 0.4);
    this.isLinearised = false;
    if (!this.isFinished) this.stages.finish(this.trial);
    this.stages.advance();
    this.advance();
    return this.context.system.constantJacobian && ratio > 1 && ratio < Control.leastGrowth ? 1 : ratio;
  }

  reject(error: number): number {
    this.wasRejected = true;
    return error < Infinity ? Math.max(0.1, Control.safety * error ** -0.25) : 0.25;
  }

  protected begin(): void {
    this.context.matrix.isCurrent = false;
    this.lastRoot = 0;
  }

  private factor(h: number): boolean {
    const { matrix, system } = this.context;
    if (!matrix.isCurrent) this.stages.begin(this.last);
    const isKept = matrix.isCurrent && system.constantJacobian && Math.abs(h - this.factored) <= 1e-12 * Math.abs(h);
    if (!matrix.isCurrent || !this.isLinearised) this.stages.linearise(this.last);
    this.isLinearised = true;
    if (!isKept) this.factored = matrix.factor(1 / (P.gamma * h)) ? h : 0;
    return this.factored !== 0;
  }

  /**
   * The embedded estimate cannot see a stiff or algebraic unknown that is right at the ends of the step and wrong
   * between them, so the polynomial's defect is also taken inside. A transient too fast for t to resolve is stepped over.
   */
  private estimateError(): number {
    const { stages, trial } = this;
    const { tolerance } = this.context;
    const atEnd = tolerance.measure(stages.x, trial.y);
    if (!(atEnd <= 1) || Math.abs(trial.h) <= 4 * SHORTEST_STEP * Math.abs(trial.end)) return atEnd;
    stages.checkInside(trial);
    return Math.max(atEnd, tolerance.measure(stages.x, trial.y));
  }
}
