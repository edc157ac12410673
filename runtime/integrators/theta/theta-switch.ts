import { copy } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { ConvergenceTest, type ConvergenceRules } from "../../nonlinear/convergence.js";
import { explicitForm, type ExplicitForm } from "../explicit-form.js";
import { objectionToForm } from "../forms.js";
import type { Fault } from "../integrator.js";
import { SpectralRadius } from "../rkc/spectral-radius.js";
import { NEWTON, THETA, Theta } from "./theta.js";

/** Functional iterations are cheaper than Newton's, so there may be more. */
const MOST_ITERATIONS = 6;
/** Stiffness shows only in the rate, so each step measures its own. Corrections may grow once and still converge. */
const FUNCTIONAL: ConvergenceRules = {
  initialRate: 1,
  rateMemory: 0,
  divergentRate: 1,
  divergentFrom: 3,
  stallRate: 0.999,
  stallSize: NEWTON.tolerance / 1000,
  extrapolates: false,
};
/**
 * Functional iteration converges at the rate θ|hλ|. Steps are held to the `highest` rate. Newton's method takes over when
 * accuracy would allow the `stiff` rate, and hands back below the `mild` one.
 */
const RATE = { mild: 0.25, highest: 0.5, stiff: 1 };
/** Newton's method also takes over after this many failures to converge between two checks of the stiffness. */
const MOST_FAILURES = 3;
const STEPS_BETWEEN_CHECKS = 20;
/** The ratio after divergence. It halves the rate. */
const AFTER_DIVERGENCE = 0.5;

/**
 * The theta method with functional iteration while the problem is not stiff, and Newton's method while it is, like
 * SPRINT's type-insensitive code. Equations that do not give y′ stay with Newton.
 */
export class ThetaSwitch extends Theta {
  private readonly explicit: { readonly form: ExplicitForm; readonly spectrum: SpectralRadius } | undefined;
  private isFunctional: boolean;
  private readonly test = new ConvergenceTest(FUNCTIONAL, NEWTON.tolerance, MOST_ITERATIONS);
  private failures = 0;
  private steps = 0;

  constructor(context: SolverContext) {
    super(context);
    const form = objectionToForm("explicit", context.system) === undefined ? explicitForm(context) : undefined;
    this.explicit = form && { form, spectrum: new SpectralRadius(context, form) };
    this.isFunctional = form !== undefined;
  }

  override accept(error: number): number {
    const ratio = super.accept(error);
    const isDue = ++this.steps % STEPS_BETWEEN_CHECKS === 0;
    if (isDue) this.failures = 0;
    if (!this.isFunctional) {
      if (isDue) this.isFunctional = this.expectedRate() * ratio < RATE.mild;
      return ratio;
    }
    const rate = this.test.lastRate;
    if (rate * ratio <= RATE.highest) return ratio;
    if (rate / Math.sqrt(error) < RATE.stiff) return RATE.highest / rate;
    this.switchToNewton();
    return ratio;
  }

  override reject(error: number): number {
    const ratio = super.reject(error);
    if (!this.isFunctional || error < Infinity) return ratio;
    if (++this.failures >= MOST_FAILURES) this.switchToNewton();
    return this.fault === "divergence" ? AFTER_DIVERGENCE : ratio;
  }

  protected override begin(): void {
    super.begin();
    this.explicit?.form.refresh(this.last.end, this.last.y);
  }

  protected override correct(t: number): "converged" | Fault {
    return this.isFunctional && this.explicit ? this.iterate(this.explicit.form, t) : super.correct(t);
  }

  private iterate(form: ExplicitForm, t: number): "converged" | Fault {
    const { corrector, test, local: predicted } = this;
    const { y, yp, correction, work, shift } = corrector;
    const { weights } = this.context.tolerance;
    this.predict();
    copy(y, predicted);
    corrector.reuse.discard();
    test.forgetRate();
    test.begin(true);
    for (;;) {
      form.slope(t, y, work);
      // An auxiliary unknown has no weight, and `slope` has just given it its value.
      for (let i = 0; i < y.length; i++) work[i] = weights[i] === 0 ? 0 : work[i] - yp[i];
      const verdict = test.judge(corrector.move(1 / shift) / Math.abs(shift));
      if (verdict === "continue") continue;
      for (let i = 0; i < y.length; i++) correction[i] = y[i] - predicted[i];
      return verdict;
    }
  }

  /** The rate that functional iteration would have had in the last step. */
  private expectedRate(): number {
    if (!this.explicit) return Infinity;
    const { end, h, y } = this.last;
    const { yp } = this.corrector;
    this.explicit.form.slope(end, y, yp);
    return THETA * Math.abs(h) * this.explicit.spectrum.estimate(end, y, yp);
  }

  private switchToNewton(): void {
    this.isFunctional = false;
    this.steps = this.failures = 0;
  }
}
