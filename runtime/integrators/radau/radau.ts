import { allocatingFrom } from "../../core/allocation.js";
import { DenseOutput } from "../../core/dense-output.js";
import { currentAllocator } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { ConvergenceTest, type ConvergenceRules, type Verdict } from "../../nonlinear/convergence.js";
import { JacobianReuse } from "../../nonlinear/jacobian-reuse.js";
import { IntegratorBase } from "../base.js";
import { isResolved, type Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";
import { FEWEST_STAGES, MOST_STAGES, OrderChoice } from "./order.js";
import { RadauStages } from "./stages.js";

/** The step stays in its dead band, with its factors, only while Newton's method converges at `holdRate` or faster. */
interface Regime {
  readonly control: StepControl;
  readonly holdRate: number;
}

/** A factorisation of a small matrix is cheap, so the dead band is narrow. */
const CHEAP_LU: Regime = {
  control: { ...STANDARD_CONTROL, memory: "cautious", mostRatio: 8, holdBelow: 1.2 },
  holdRate: 0.001,
};
/** From this many unknowns on, a factorisation costs enough to put up with a shorter step and a slower iteration. */
const EXPENSIVE_FROM = 100;
const EXPENSIVE_LU: Regime = { control: { ...CHEAP_LU.control, holdBelow: 1.4 }, holdRate: 0.03 };
/** The factors serve for a step that differs from theirs by rounding, or by too little to slow the iteration. */
const SHIFT_RANGE = 1e-3;
const NEWTON: ConvergenceRules = {
  initialRate: 0.5,
  rateMemory: 0,
  divergentRate: 1,
  divergentFrom: 2,
  stallRate: 0.5,
  stallSize: 0.5,
  extrapolates: true,
};
/**
 * The error estimate is of order 3, so the true local error is about √rtol of it. Newton's method may leave a `share` of
 * that, but at `most` so much of the tolerance, and is not asked for a relative error below `rounding`.
 */
const NEWTON_TOLERANCE = { share: 0.3, most: 0.005, rounding: 10 * Number.EPSILON };
/** The share of Newton's tolerance that an iterative linear solver may take up. */
const LINEAR_SHARE = 1 / 3;
/** The limits on the ratio after a first step is rejected. Its length was only a guess. */
const FIRST_RETRY = { least: 0.01, most: 0.5 };
/** The ratio after Newton's method has diverged on a later step. */
const AFTER_DIVERGENCE = 0.5;
/** After a broken requirement, this many steps start Newton's method from the last value, with no extrapolation. */
const UNPREDICTED_STEPS = 5;

/** Radau IIA of orders 5, 9 and 13, after Hairer and Wanner, IV.8, for fully implicit equations. See docs/methods.md. */
export class Radau extends IntegratorBase implements Integrator {
  readonly firstErrorOrder = 4;
  errorVector: Float64Array;
  private stages: RadauStages;
  /** The stages of each order that has been used. */
  private readonly made: (RadauStages | undefined)[];
  private readonly allocator = currentAllocator();
  private readonly choice: OrderChoice | undefined;
  private readonly regime: Regime;
  /** `useStages` sets its tolerance and its limit. */
  private readonly test = new ConvergenceTest(NEWTON, NaN, 0);
  private readonly reuse: JacobianReuse;
  /** Whether the trial met the tolerance. */
  private isAccurate = false;
  private unpredictedSteps = 0;

  constructor(context: SolverContext) {
    const { size } = context.system;
    const regime = size < EXPENSIVE_FROM ? CHEAP_LU : EXPENSIVE_LU;
    // For a small system, room for the highest order costs less than making it later.
    super(context, (size < EXPENSIVE_FROM ? MOST_STAGES : FEWEST_STAGES) + 1, regime.control);
    this.regime = regime;
    this.reuse = new JacobianReuse(context.matrix, SHIFT_RANGE);
    this.stages = new RadauStages(context, FEWEST_STAGES);
    this.made = [this.stages];
    this.errorVector = this.stages.errorVector;
    this.choice = OrderChoice.for(context, context.matrix.hasStaticPivots());
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.useStages(FEWEST_STAGES);
    this.choice?.restart();
  }

  override resume(history: DenseOutput): void {
    // With its own history it keeps the order that it had chosen next.
    if (!this.isOwn(history)) this.useStages(Math.max(history.degree, FEWEST_STAGES));
    if (history.nodes.length > this.last.nodes.length) this.last = this.newOutput(history.nodes.length);
    super.resume(history);
  }

  attempt(end: number): number {
    const { last, stages, reuse } = this;
    if (this.trial.nodes.length <= stages.count) this.trial = this.newOutput(stages.count + 1);
    const t = last.end;
    const h = this.aim(end, stages.count);
    this.isAccurate = false;
    stages.predict(last, this.unpredictedSteps > 0 ? 0 : h / last.h, h);
    if (!reuse.serves(1 / h) && !reuse.renewed(1 / h, stages.factor(t, h))) return this.failed("singular");
    const verdict = this.correct(t, h, end);
    if (verdict !== "converged") return this.failed(verdict);
    const error = this.estimated(this.conclude(t, h));
    this.isAccurate = error <= 1;
    return error;
  }

  accept(error: number): number {
    const { trial, controller, choice, test } = this;
    const ratio = controller.accept(this.newtonSafety() * controller.propose(error, trial.degree + 1, trial.h));
    this.advance();
    this.reuse.countStep();
    if (this.unpredictedSteps > 0) this.unpredictedSteps--;
    const count = choice ? choice.afterStep(trial, error, test.contractivity) : trial.degree;
    if (choice && count !== trial.degree) {
      this.useStages(count);
      return choice.ratio;
    }
    if (controller.isInDeadBand(ratio) && test.lastRate <= this.regime.holdRate) return 1;
    this.reuse.discard();
    return ratio;
  }

  override reject(error: number): number {
    const { controller, choice } = this;
    const { count } = this.stages;
    const isFirst = this.last.degree === 1;
    // An accurate step broke a requirement. Newton's method would keep a prediction that is accurate but has the wrong sign.
    if (this.isAccurate) this.unpredictedSteps = UNPREDICTED_STEPS;
    this.test.forgetRate();
    this.reuse.discard();
    if (error < Infinity) {
      const ratio = this.newtonSafety() * controller.elementary(error, count + 1);
      return isFirst
        ? controller.reject(Math.min(ratio, FIRST_RETRY.most), FIRST_RETRY.least)
        : controller.reject(ratio);
    }
    if (choice && count > FEWEST_STAGES) this.useStages(choice.fall(count));
    return controller.reject(this.fault === "divergence" && !isFirst ? AFTER_DIVERGENCE : 0);
  }

  protected begin(): void {
    this.reuse.discard();
  }

  private useStages(count: number): void {
    const { rtol } = this.context.tolerance;
    this.stages = this.made[(count - FEWEST_STAGES) >> 1] ??= this.newStages(count);
    this.errorVector = this.stages.errorVector;
    this.reuse.discard();
    this.controller.forgetError();
    this.test.forgetRate();
    // The longer steps of a higher order start further from the solution.
    this.test.mostIterations = 2 * count + 1;
    // Newton's errors add up over the steps, of which each higher order takes several times fewer.
    const { share, most, rounding } = NEWTON_TOLERANCE;
    this.test.tolerance = Math.max(rounding / rtol, Math.min(most, share * Math.sqrt(rtol)) * (count - 2));
  }

  /** What a higher order needs is made when that is first used, and must live as long as the integrator. */
  private newStages(count: number): RadauStages {
    return allocatingFrom(this.allocator, () => new RadauStages(this.context, count));
  }

  private newOutput(terms: number): DenseOutput {
    return allocatingFrom(this.allocator, () => new DenseOutput(this.last.size, terms));
  }

  /** Shortens the next step the more iterations this one took (Hairer and Wanner, IV.8). */
  private newtonSafety(): number {
    const { mostIterations, iterations } = this.test;
    return (2 * mostIterations + 1) / (2 * mostIterations + iterations);
  }

  /** The simplified Newton iteration on the stages. */
  private correct(t: number, h: number, end: number): Exclude<Verdict, "continue"> {
    const { stages, test } = this;
    this.context.matrix.accuracy = LINEAR_SHARE * test.tolerance;
    test.begin(this.reuse.isFresh);
    for (;;) {
      const verdict = test.judge(stages.improve(t, h, end));
      if (verdict !== "continue") return verdict;
    }
  }

  /** Completes the trial, and returns its error. */
  private conclude(t: number, h: number): number {
    const looksInside = isResolved(t, h);
    // No shorter step lessens a transient too fast for t to resolve, nor what the last step's iteration left in a
    // constraint. A second filter takes them out of the first estimate.
    const filtersTwice = !looksInside || (this.controller.rejections > 1 && !this.context.system.rhs);
    return this.stages.conclude(t, this.trial, filtersTwice, looksInside);
  }
}
