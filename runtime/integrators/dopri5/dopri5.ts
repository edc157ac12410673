import { UNSET, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { IntegratorBase } from "../base.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import type { Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";
import { D } from "./table.js";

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

/** The explicit Runge-Kutta pair of Dormand and Prince, of order 5. docs/methods.md has the mathematics. */
export class Dopri5 extends IntegratorBase implements Integrator {
  readonly firstErrorOrder = 5;
  readonly errorVector: Float64Array;
  stiffness = UNSET;
  private readonly form: ExplicitForm;
  /** The stages' slopes. The seventh is the first of the next step. */
  private k1: Float64Array;
  private readonly k2: Float64Array;
  private readonly k3: Float64Array;
  private readonly k4: Float64Array;
  private readonly k5: Float64Array;
  private readonly k6: Float64Array;
  private k7: Float64Array;
  private readonly stage: Float64Array;

  constructor(context: SolverContext) {
    super(context, NODES.length + 1, CONTROL);
    const n = context.system.size;
    this.form = explicitForm(context);
    this.k1 = vector(n);
    // Nothing after the sixth stage reads the second.
    this.k2 = this.errorVector = vector(n);
    this.k3 = vector(n);
    this.k4 = vector(n);
    this.k5 = vector(n);
    this.k6 = vector(n);
    this.k7 = vector(n);
    this.stage = vector(n);
  }

  attempt(end: number): number {
    const h = this.aim(end, NODES.length, NODES);
    this.runStages(h, end);
    this.interpolate(h);
    const error = this.estimated(this.context.tolerance.measure(this.errorVector, this.trial.y));
    if (error <= 1) this.form.complete(this.trial);
    return error;
  }

  accept(error: number): number {
    const { k1, controller } = this;
    const ratio = controller.accept(controller.propose(error, this.firstErrorOrder, this.trial.h));
    this.estimateStiffness();
    this.k1 = this.k7;
    this.k7 = k1;
    this.advance();
    return ratio;
  }

  protected begin(): void {
    const { end, y } = this.last;
    this.form.refresh(end, y);
    this.form.slope(end, y, this.k1);
    this.stiffness = 0;
  }

  private runStages(h: number, end: number): void {
    const { form, stage, k1, k2, k3, k4, k5, k6 } = this;
    const { end: t, y, size: n } = this.last;
    const next = this.trial.y;
    for (let i = 0; i < n; i++) stage[i] = y[i] + h * D.a21 * k1[i];
    form.slope(t + D.a21 * h, stage, k2);
    for (let i = 0; i < n; i++) stage[i] = y[i] + h * (D.a31 * k1[i] + D.a32 * k2[i]);
    form.slope(t + D.c3 * h, stage, k3);
    for (let i = 0; i < n; i++) stage[i] = y[i] + h * (D.a41 * k1[i] + D.a42 * k2[i] + D.a43 * k3[i]);
    form.slope(t + D.c4 * h, stage, k4);
    for (let i = 0; i < n; i++) stage[i] = y[i] + h * (D.a51 * k1[i] + D.a52 * k2[i] + D.a53 * k3[i] + D.a54 * k4[i]);
    form.slope(t + D.c5 * h, stage, k5);
    for (let i = 0; i < n; i++)
      stage[i] = y[i] + h * (D.a61 * k1[i] + D.a62 * k2[i] + D.a63 * k3[i] + D.a64 * k4[i] + D.a65 * k5[i]);
    form.slope(end, stage, k6);
    // The second slope has no weight, but a NaN in it must reach the error.
    for (let i = 0; i < n; i++)
      next[i] = y[i] + h * (D.b1 * k1[i] + 0 * k2[i] + D.b3 * k3[i] + D.b4 * k4[i] + D.b5 * k5[i] + D.b6 * k6[i]);
    form.slope(end, next, this.k7);
  }

  /** Writes the trial's polynomial, and the error. */
  private interpolate(h: number): void {
    const { k1, k3, k4, k5, k6, k7, errorVector } = this;
    const { coefficients, size: n } = this.trial;
    for (let i = 0; i < n; i++) {
      const f1 = k1[i];
      const f3 = k3[i];
      const f4 = k4[i];
      const f5 = k5[i];
      const f6 = k6[i];
      const f7 = k7[i];
      // Not the difference of the two ends, whose rounding would spoil the slopes of a very short step.
      const chord = h * (D.b1 * f1 + D.b3 * f3 + D.b4 * f4 + D.b5 * f5 + D.b6 * f6);
      // NaN if the new value has overflowed, and otherwise 0.
      const overflow = 0 * coefficients[i];
      coefficients[n + i] = chord;
      coefficients[2 * n + i] = chord - h * f1;
      coefficients[3 * n + i] = h * (f1 + f7) - 2 * chord;
      coefficients[4 * n + i] = h * (D.d1 * f1 + D.d3 * f3 + D.d4 * f4 + D.d5 * f5 + D.d6 * f6 + D.d7 * f7);
      errorVector[i] = h * (D.e1 * f1 + D.e3 * f3 + D.e4 * f4 + D.e5 * f5 + D.e6 * f6 + D.e7 * f7) + overflow;
    }
  }

  /** The last two stages share a time, and differ most along the fastest mode (Hairer and Wanner, IV.2). */
  private estimateStiffness(): void {
    const { k6, k7, stage } = this;
    const { y, h } = this.trial;
    const { weights } = this.context.tolerance;
    let slopeSquares = 0;
    let valueSquares = 0;
    for (let i = 0; i < y.length; i++) {
      const slopes = (k7[i] - k6[i]) * weights[i];
      const values = (y[i] - stage[i]) * weights[i];
      slopeSquares += slopes * slopes;
      valueSquares += values * values;
    }
    this.stiffness = valueSquares > 0 ? (Math.abs(h) * Math.sqrt(slopeSquares / valueSquares)) / STABILITY_BOUND : 0;
  }
}
