import { allFinite } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { JacobianReuse } from "../../nonlinear/jacobian-reuse.js";
import { IntegratorBase } from "../base.js";
import { Conservation } from "../conservation.js";
import { isResolved, type Integrator } from "../integrator.js";
import { NEARLY_FIVE, STANDARD_CONTROL, type StepControl } from "../step-controller.js";
import { RosenbrockStages } from "./stages.js";
import { P } from "./table.js";

/** The dead band applies only with a constant Jacobian, where it saves a factorisation. */
const CONTROL: StepControl = { ...STANDARD_CONTROL, memory: "cautious", mostRatio: 6, holdBelow: 1.3 };
/** On a step that is too long, the error of a stiff unknown falls more slowly than the order promises. */
const ORDER_AFTER_REJECTION = 4;
/** The formula needs the exact matrix, so factors serve again only for a shift that differs by rounding. */
const SHIFT_RANGE = 1e-12;
const NODES = [0, -1, -1, -1];
/** What an iterative solver may leave in a stage. Later stages multiply it, and nothing corrects it. */
const STAGE_ACCURACY = 1e-4;

/** The linearly implicit method Rodas5P, of order 5, for M y′ = f(t, y). docs/methods.md has the mathematics. */
export class Rosenbrock extends IntegratorBase implements Integrator {
  readonly firstErrorOrder = 5;
  readonly errorVector: Float64Array;
  private readonly stages: RosenbrockStages;
  /** Whether the partial derivatives are those at the end of the last step. */
  private isLinearised = false;
  /** Whether the equations have been evaluated at the trial's end. A step that fails the error test skips that. */
  private isFinished = false;
  private readonly reuse: JacobianReuse;
  private readonly conservation: Conservation | undefined;

  constructor(context: SolverContext) {
    super(context, NODES.length + 1, CONTROL);
    this.stages = new RosenbrockStages(context);
    this.reuse = new JacobianReuse(context.matrix, SHIFT_RANGE, context.system.constantJacobian ? Infinity : 0);
    this.conservation = context.system.invariants && new Conservation(context.system.invariants);
    this.errorVector = this.stages.x;
    context.matrix.accuracy = STAGE_ACCURACY;
  }

  attempt(end: number): number {
    const { stages, trial } = this;
    if (!this.factor(this.aim(end, NODES.length, NODES))) return this.failed("singular");
    stages.run(this.last, trial);
    const error = this.estimateError();
    this.isFinished = error <= 1;
    if (this.isFinished) this.conservation?.restore(trial.y, this.last.y, this.context.tolerance.weights);
    // If this step ended outside the equations' domain, no next step could succeed, however short.
    return this.estimated(this.isFinished && !allFinite(stages.finish(trial)) ? NaN : error);
  }

  accept(error: number): number {
    const { controller, stages, trial } = this;
    const ratio = controller.accept(controller.propose(error, NEARLY_FIVE, trial.h));
    this.isLinearised = false;
    if (!this.isFinished) stages.finish(trial);
    stages.advance();
    this.advance();
    return this.context.system.constantJacobian && controller.isInDeadBand(ratio) ? 1 : ratio;
  }

  override reject(error: number): number {
    return this.controller.reject(this.controller.elementary(error, ORDER_AFTER_REJECTION));
  }

  protected begin(): void {
    this.context.matrix.isCurrent = false;
  }

  private factor(h: number): boolean {
    const { matrix } = this.context;
    const shift = 1 / (P.gamma * h);
    const serves = this.reuse.serves(shift);
    if (!matrix.isCurrent) this.stages.begin(this.last);
    if (!matrix.isCurrent || !this.isLinearised) this.stages.linearise(this.last);
    this.isLinearised = true;
    return serves || this.reuse.renewed(shift, matrix.factor(shift));
  }

  /**
   * The embedded estimate cannot see a stiff or algebraic unknown that is right at the ends of the step and wrong
   * between them, so the polynomial's defect is also taken inside. A transient too fast for t to resolve is stepped over.
   */
  private estimateError(): number {
    const { stages, trial } = this;
    const { tolerance } = this.context;
    const atEnd = tolerance.measure(stages.x, trial.y);
    if (!(atEnd <= 1) || !isResolved(trial.end, trial.h)) return atEnd;
    stages.checkInside(trial);
    return Math.max(atEnd, tolerance.measure(stages.x, trial.y));
  }
}
