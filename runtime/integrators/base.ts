import { DenseOutput } from "../core/dense-output.js";
import { copy } from "../core/vectors.js";
import type { SolverContext } from "../nonlinear/context.js";
import type { Fault } from "./integrator.js";
import { StepController, type StepControl } from "./step-controller.js";

/** What the methods share: a step controller, and two dense outputs that change places at each accepted step. */
export abstract class IntegratorBase {
  abstract readonly firstErrorOrder: number;
  trial: DenseOutput;
  fault: Fault = "error";
  protected last: DenseOutput;
  protected readonly controller: StepController;

  /** The history has `terms` vectors. */
  constructor(
    protected readonly context: SolverContext,
    terms: number,
    control: StepControl,
  ) {
    this.last = new DenseOutput(context.system.size, terms);
    this.trial = new DenseOutput(context.system.size, terms);
    this.controller = new StepController(control);
  }

  get history(): DenseOutput {
    return this.last;
  }

  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    this.last.setLine(t, h, y, yp);
    this.controller.restart();
    this.begin();
  }

  resume(history: DenseOutput): void {
    this.last.copyShape(history);
    copy(history.coefficients, this.last.coefficients);
    this.controller.restart();
    this.begin();
  }

  reject(error: number): number {
    return this.controller.reject(this.controller.elementary(error, this.firstErrorOrder));
  }

  /** Makes ready to step from the end of `last`, where the equations may have changed. */
  protected abstract begin(): void;

  /** Whether a history is of the step that this integrator took last, though perhaps on another mesh. */
  protected isOwn({ end, degree }: DenseOutput): boolean {
    return end === this.last.end && degree === this.last.degree;
  }

  /** Gives the trial its end, its degree and any fixed `nodes`, and returns the step. */
  protected aim(end: number, degree: number, nodes?: readonly number[]): number {
    const { trial } = this;
    trial.end = end;
    trial.degree = degree;
    if (nodes) for (let j = 0; j < degree; j++) trial.nodes[j] = nodes[j];
    return (trial.h = end - this.last.end);
  }

  /** What `attempt` returns for a step that could not be made. */
  protected failed(fault: Fault): number {
    this.fault = fault;
    return Infinity;
  }

  /** What `attempt` returns for an error estimate, which may be NaN. */
  protected estimated(error: number): number {
    this.fault = "error";
    return error < Infinity ? error : this.failed("not-finite");
  }

  /** Makes the trial the last step. */
  protected advance(): void {
    const { trial } = this;
    this.trial = this.last;
    this.last = trial;
  }
}
