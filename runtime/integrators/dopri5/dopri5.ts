import { UNSET, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { NativeEquations } from "../../nonlinear/system.js";
import { IntegratorBase } from "../base.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";
import { timeOf, type Stages } from "./stages.kernel.js";
import * as kernel from "./stages.wasm.js";

/** A rejection costs six evaluations, so the control is the steady PI kind, as in Hairer and Wanner, IV.2. */
const CONTROL: StepControl = {
  ...STANDARD_CONTROL,
  memory: "PI",
  leastLastError: 1e-4,
  leastRetry: 0.2,
  afterFailure: 0.2,
};
/** Where the region of stability ends on the negative real axis. */
const STABILITY_BOUND = 3.3;
/** The dense output is Hermite's cubic and one more term. */
const NODES = [0, -1, -1, 0];
const LAST_STAGE = 7;

/** The explicit Runge-Kutta pair of Dormand and Prince, of order 5. docs/methods.md has the mathematics. */
export class Dopri5 extends IntegratorBase implements Integrator {
  readonly firstErrorOrder = 5;
  readonly errorVector: Float64Array;
  stiffness = UNSET;
  private readonly form: ExplicitForm;
  private readonly stages: Stages;
  /** Those of stages 2 to 7. */
  private readonly slopes: readonly Float64Array[];
  private readonly native: NativeEquations | undefined;

  constructor(context: SolverContext) {
    super(context, NODES.length + 1, CONTROL);
    const { system } = context;
    const n = system.size;
    const [k2, k3, k4, k5, k6, k7] = (this.slopes = [vector(n), vector(n), vector(n), vector(n), vector(n), vector(n)]);
    this.stages = kernel.newStages({ n, k1: vector(n), k2, k3, k4, k5, k6, k7, value: vector(n) });
    this.errorVector = k2;
    this.form = explicitForm(context);
    this.native = system.rhs && system.native?.();
  }

  attempt(end: number): number {
    const h = this.aim(end, NODES.length, NODES);
    const nativeError = this.stepInKernel(h, end);
    const error = this.estimated(nativeError < Infinity ? nativeError : this.stepInParts(h, end));
    if (error <= 1) this.form.complete(this.trial);
    return error;
  }

  accept(error: number): number {
    const { controller, trial } = this;
    const ratio = controller.accept(controller.propose(error, this.firstErrorOrder, trial.h));
    const fastestRate = kernel.advance(this.stages, trial.y, this.context.tolerance.weights);
    this.stiffness = (Math.abs(trial.h) * fastestRate) / STABILITY_BOUND;
    this.advance();
    return ratio;
  }

  protected begin(): void {
    const { end, y } = this.last;
    this.form.refresh(end, y);
    this.form.slope(end, y, this.stages.k1);
    this.stiffness = 0;
  }

  /** Returns the error. NaN or infinite if the kernel cannot call the model, or if a slope is not finite. */
  private stepInKernel(h: number, end: number): number {
    const { native, last, trial } = this;
    if (
      !native?.applies() ||
      !kernel.step(this.stages, native.slot, native.data, last.end, h, end, last.y, trial.coefficients)
    )
      return NaN;
    const error = this.context.tolerance.measure(this.errorVector, trial.y);
    if (error < Infinity) this.context.counts.residuals += this.slopes.length;
    return error;
  }

  private stepInParts(h: number, end: number): number {
    const { stages, slopes, last, trial } = this;
    for (let stage = 2; stage <= LAST_STAGE; stage++) {
      kernel.formStage(stages, stage, h, last.y, trial.y);
      this.form.slope(timeOf(stage, last.end, h, end), stage < LAST_STAGE ? stages.value : trial.y, slopes[stage - 2]);
    }
    kernel.interpolate(stages, h, trial.coefficients);
    return this.context.tolerance.measure(this.errorVector, trial.y);
  }
}
