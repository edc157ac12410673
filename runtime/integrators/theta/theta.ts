import { vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { Corrector, type CorrectorFormula, type CorrectorSettings } from "../../nonlinear/corrector.js";
import { IntegratorBase } from "../base.js";
import type { Fault, Integrator } from "../integrator.js";
import { STANDARD_CONTROL, type StepControl } from "../step-controller.js";

/** A little above 1/2, so that stiff modes decay by 9/11 a step, while the error is a tenth of backward Euler's. */
export const THETA = 0.55;
/** The local error is small for its order, so the iteration must leave less than that of BDF does. */
export const NEWTON: CorrectorSettings = { tolerance: 0.03, shiftRange: 0.25, linearShare: 1 / 3 };
/** The dead band is wide, to save factorisations. */
const CONTROL: StepControl = { ...STANDARD_CONTROL, safety: 0.8, mostRatio: 4, holdFrom: 0.9, holdBelow: 1.3 };

/**
 * The theta method, y₁ = y₀ + h ((1 - θ) y₀′ + θ y₁′), for implicit equations, as in the SPRINT package. The slopes of a
 * stiff unknown oscillate, so the dense output goes through the last three values. The history's fourth term is h y′.
 */
export class Theta extends IntegratorBase implements Integrator, CorrectorFormula {
  readonly firstErrorOrder = 2;
  readonly errorVector: Float64Array;
  protected readonly corrector: Corrector;
  /** The local error, once the corrector has converged. */
  protected readonly local: Float64Array;

  constructor(context: SolverContext) {
    super(context, 4, CONTROL);
    this.local = vector(context.system.size);
    this.errorVector = vector(context.system.size);
    this.corrector = new Corrector(context, NEWTON, this.errorVector);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    const { coefficients, size: n } = this.last;
    for (let i = 0; i < n; i++) {
      coefficients[2 * n + i] = 0;
      coefficients[3 * n + i] = h * yp[i];
    }
  }

  attempt(end: number): number {
    this.corrector.shift = 1 / (THETA * this.aim(end, 2));
    const outcome = this.correct(end);
    if (outcome !== "converged") return this.failed(outcome);
    this.interpolate();
    return this.estimated(this.estimateError());
  }

  accept(error: number): number {
    const { controller } = this;
    const ratio = controller.accept(controller.elementary(error, this.firstErrorOrder));
    this.corrector.reuse.countStep();
    this.advance();
    return controller.isInDeadBand(ratio) ? 1 : ratio;
  }

  /** Extrapolates the last polynomial. */
  predict(): void {
    const { y, yp, correction } = this.corrector;
    const { coefficients, nodes, size: n, h } = this.last;
    const s = this.trial.h / h;
    const gap = s - nodes[1];
    for (let i = 0; i < n; i++) {
      const meanSlope = coefficients[n + i] + gap * coefficients[2 * n + i];
      y[i] = coefficients[i] + s * meanSlope;
      yp[i] = (meanSlope - (1 - THETA) * coefficients[3 * n + i]) / (THETA * h);
      correction[i] = 0;
    }
  }

  improve(): number {
    return this.corrector.improveLinearly();
  }

  protected begin(): void {
    this.corrector.reuse.discard();
  }

  protected correct(t: number): "converged" | Fault {
    return this.corrector.solve(t, this);
  }

  /** Writes the trial, the error of interpolating with it to `errorVector`, and the local error to `local`. */
  private interpolate(): void {
    const { local, errorVector, trial, last } = this;
    const { y, yp, correction } = this.corrector;
    const { coefficients, size: n, h } = trial;
    const old = last.coefficients;
    const ratio = h / last.h;
    const gap1 = 1 - last.nodes[1] / ratio;
    const gap2 = 1 - last.nodes[2] / ratio;
    for (let i = 0; i < n; i++) {
      // The third divided difference, h³ y‴ / 6.
      const third = correction[i] / (gap1 * gap2);
      const second = ratio * ratio * old[2 * n + i] + gap2 * third;
      coefficients[i] = y[i];
      coefficients[n + i] = ratio * old[n + i] + gap1 * second;
      coefficients[2 * n + i] = second;
      coefficients[3 * n + i] = h * yp[i];
      local[i] = (THETA - 0.5) * (h * yp[i] - ratio * old[3 * n + i]) + third / 2;
      errorVector[i] = (third * (gap1 - 0.5)) / 4;
    }
    trial.nodes[1] = -1;
    trial.nodes[2] = -gap1;
  }

  /** Stiff and algebraic unknowns do not keep their local error (Prothero and Robinson, 1974), so it is filtered. */
  private estimateError(): number {
    const { local, errorVector, corrector } = this;
    const kept = corrector.reuse.shift === 0 ? local : corrector.correction;
    if (kept !== local) corrector.filter(local, kept);
    for (let i = 0; i < kept.length; i++) errorVector[i] = Math.max(Math.abs(errorVector[i]), Math.abs(kept[i]));
    return this.context.tolerance.measure(errorVector, corrector.y);
  }
}
