import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import { objectionToForm } from "../forms.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { SpectralRadius } from "../rkc/spectral-radius.js";
import { ITERATION_TOLERANCE, THETA, Theta } from "./theta.js";

const MOST_ITERATIONS = 6;
/**
 * Functional iteration converges at the rate θ|hλ|. Steps are held to the `highest` rate, and Newton takes over when
 * accuracy would allow the `stiff` one. It hands back below the `mild` one.
 */
const RATE = { mild: 0.25, highest: 0.5, stiff: 1 };
/** Newton also takes over after this many failures to converge between two looks. */
const MOST_FAILURES = 3;
const STEPS_BETWEEN_LOOKS = 20;

/**
 * The theta method with functional iteration while the problem is not stiff, and Newton's method while it is, like
 * SPRINT's type-insensitive code. Equations that do not give y′ stay with Newton.
 */
export class ThetaSwitch extends Theta {
  private readonly explicit: { readonly form: ExplicitForm; readonly spectrum: SpectralRadius } | undefined;
  private isFunctional: boolean;
  /** The rate of the last functional iteration. */
  private contraction = 0.5;
  private failures = 0;
  private steps = 0;

  constructor(context: SolverContext) {
    super(context);
    const form = objectionToForm("explicit", context.system) === undefined ? explicitForm(context) : undefined;
    this.explicit = form && { form, spectrum: new SpectralRadius(context, form) };
    this.isFunctional = form !== undefined;
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.explicit?.form.refresh(t, y);
  }

  override resume(history: DenseOutput): void {
    super.resume(history);
    this.explicit?.form.refresh(history.end, history.y);
  }

  override accept(error: number): number {
    const ratio = super.accept(error);
    const isDue = ++this.steps % STEPS_BETWEEN_LOOKS === 0;
    if (isDue) this.failures = 0;
    if (!this.isFunctional) {
      if (isDue) this.isFunctional = this.expectedRate() * ratio < RATE.mild;
      return ratio;
    }
    if (this.contraction * ratio <= RATE.highest) return ratio;
    if (this.contraction / Math.sqrt(error) < RATE.stiff) return RATE.highest / this.contraction;
    this.takeUpNewton();
    return ratio;
  }

  override reject(error: number): number {
    const ratio = super.reject(error);
    if (!this.isFunctional || error < Infinity) return ratio;
    if (++this.failures >= MOST_FAILURES) this.takeUpNewton();
    return this.fault === "divergence" ? 0.5 : ratio;
  }

  protected override solve(t: number): boolean {
    return this.isFunctional && this.explicit ? this.iterate(this.explicit.form, t) : super.solve(t);
  }

  /** It takes two iterations at least, as stiffness shows only in their ratio. */
  private iterate(form: ExplicitForm, t: number): boolean {
    const { y, yp, errorVector } = this;
    const { weights } = this.context.tolerance;
    this.predict();
    this.factored = this.contraction = 0;
    let previous = 0;
    for (let k = 1; k <= MOST_ITERATIONS; k++) {
      form.slope(t, y, errorVector);
      // An auxiliary unknown has just been given its value, and has no weight.
      for (let i = 0; i < y.length; i++) errorVector[i] = weights[i] === 0 ? 0 : errorVector[i] - yp[i];
      const size = this.move(1 / this.shift);
      if (!(size < Infinity)) return this.fail("not-finite");
      if (size === 0) return true;
      if (k > 1) {
        const rate = (this.contraction = size / previous);
        if (size <= ITERATION_TOLERANCE * Math.max(1e-3, (1 - rate) / rate)) return true;
        if (rate >= 1 && k > 2) break;
      }
      previous = size;
    }
    return this.fail("divergence");
  }

  /** The rate that functional iteration would have had in the last step. */
  private expectedRate(): number {
    if (!this.explicit) return Infinity;
    const { end, h, y } = this.last;
    this.explicit.form.slope(end, y, this.yp);
    return THETA * Math.abs(h) * this.explicit.spectrum.estimate(end, y, this.yp);
  }

  private takeUpNewton(): void {
    this.isFunctional = false;
    this.steps = this.failures = 0;
  }
}
