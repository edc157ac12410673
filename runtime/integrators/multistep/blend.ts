import { UNSET, vector, weightedNorm } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { Conservation } from "../conservation.js";
import { DividedDifferences } from "./divided-differences.js";
import { MULTISTEP_CONTROL } from "./multistep.js";
import { StiffMultistep, type StiffFamily } from "./stiff-multistep.js";

const MOST_STEPS = 11;
/** The weight of backward differentiation for each number of steps, chosen by Skeel and Kong for a wide wedge of stability. */
// prettier-ignore
const GAMMA = [NaN, 0.0857864, 0.125, 0.1218908, 0.1284997, 0.1087264, 0.0962596, 0.0875486, 0.0810562, 0.0759987, 0.0719294, 0.0685723];
/** Adams and Moulton's formula at even steps is ∇y = h Σ MOULTON[j] ∇ʲ y′: Hairer, Nørsett and Wanner, III.1. */
const MOULTON = [1];
for (let j = 1; j <= MOST_STEPS; j++) MOULTON.push(-MOULTON.reduce((sum, term, i) => sum + term / (j + 1 - i), 0));

const NEWTON = {
  tolerance: 0.1,
  /** Each further difference doubles the share of Newton's errors in the error estimate. */
  halvesAbove: 4,
  /** Near the imaginary axis the iteration is least exact, and its error can outweigh the slight damping of a mode. */
  withMode: 0.003,
  /** The relative error that no iteration can get below. */
  rounding: 4 * Number.EPSILON,
};

/** Its `order` is the number of steps k, which is the order of the error estimate. The formula's own is k + 1. */
export const BLENDED_FORMULAS: StiffFamily = {
  highestOrder: MOST_STEPS,
  terms: 2 * MOST_STEPS + 3,
  extraDegree: 1,
  // High orders bear less change of step than BDF does, and the squared matrix less change of shift.
  control: { ...MULTISTEP_CONTROL, mostRatio: 4, holdFrom: 0.96, holdBelow: 1.2 },
  longestWait: 4,
  newton: { tolerance: NEWTON.tolerance, shiftRange: 0.12, linearShare: 0.2 },
  errorShare: 0.25,
  leastErrorShare: 0.25,
  // ∇ - z Σ MOULTON[j] ∇ʲ - γ z (Σ ∇ʲ / j - z).
  characteristic(steps: number, x: number, y: number, re: Float64Array, im: Float64Array): void {
    const gamma = GAMMA[steps];
    re[0] = gamma * (x * x - y * y) - x;
    im[0] = 2 * gamma * x * y - y;
    for (let j = 1; j <= steps; j++) {
      re[j] = (j === 1 ? 1 : 0) - x * (MOULTON[j] + gamma / j);
      im[j] = -y * (MOULTON[j] + gamma / j);
    }
  },
};

/**
 * Skeel and Kong's blended formulas (ACM TOMS 3, 1977) of orders 2 to 12: Adams and Moulton's formula of k steps, less
 * γ h ∂f/∂y times backward differentiation of k steps. Here both have fully variable coefficients, and the equations
 * may be implicit. docs/methods.md has the mathematics.
 */
export class Blend extends StiffMultistep {
  private readonly slopes = new DividedDifferences(MOST_STEPS + 2, MOST_STEPS + 1);
  /** The extrapolated history of y′. */
  private readonly expected: Float64Array;
  private readonly work: Float64Array;
  private readonly conservation: Conservation | undefined;
  /** The weight of the new h y′ in Adams's formula, and of the new y in backward differentiation. */
  private beta = UNSET;
  private alpha = UNSET;

  constructor(context: SolverContext) {
    super(context, BLENDED_FORMULAS);
    this.expected = vector(context.system.size);
    this.work = vector(context.system.size);
    this.conservation = context.system.invariants && new Conservation(context.system.invariants);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.slopes.start(this.last, yp);
  }

  protected setCoefficients(h: number): void {
    const { slopes, order } = this;
    slopes.prepare(this.last, h, order - 1);
    slopes.integrate(order);
    this.beta = slopes.integrals[order] / slopes.products[order];
    this.alpha = this.values.leadingSlope(order);
    // This makes the iteration exact for the slowest and for the stiffest unknowns.
    this.corrector.shift = 1 / (Math.sqrt(GAMMA[order]) * h);
    const usual = NEWTON.tolerance / (1 << Math.max(order - NEWTON.halvesAbove, 0));
    const wanted = this.limit.hasMode ? Math.min(usual, NEWTON.withMode) : usual;
    const rounding = NEWTON.rounding / this.context.tolerance.rtol;
    this.corrector.test.tolerance = Math.max(wanted, Math.min(NEWTON.tolerance, rounding));
  }

  /** The point that meets both formulas meets every blend of them. */
  predict(): void {
    const { last, order, expected, work, alpha, beta } = this;
    const { y, yp, correction } = this.corrector;
    const { h } = this.trial;
    const old = last.y;
    const gain = 1 / (1 - alpha * beta);
    this.values.extrapolate(last, h, order, y, yp);
    this.slopes.accumulate(last, h, order - 1, expected, work);
    for (let i = 0; i < y.length; i++) {
      const change = gain * (old[i] - y[i] + work[i] + beta * h * (yp[i] - expected[i]));
      correction[i] = change;
      y[i] += change;
      yp[i] += (alpha / h) * change;
    }
  }

  /** The matrix splits a change into a slow part, which moves along Adams's formula, and a stiff part, along the other. */
  improve(): number {
    const { corrector, work: slow, alpha, beta } = this;
    const { y, yp, correction, work: whole } = corrector;
    const { h } = this.trial;
    const factored = corrector.reuse.shift;
    corrector.filter(whole, slow);
    const slowGain = 1 / (factored * h);
    const stiffGain = GAMMA[this.order] * factored * h;
    const damping = 2 / (slowGain + stiffGain);
    const perH = 1 / h;
    corrector.test.leastRate = Math.abs(damping * slowGain - 1);
    for (let i = 0; i < y.length; i++) {
      const adams = -damping * slow[i];
      const backward = damping * stiffGain * (slow[i] - whole[i]);
      const change = (whole[i] = beta * adams + backward);
      y[i] += change;
      yp[i] += perH * (adams + alpha * backward);
      correction[i] += change;
    }
    return weightedNorm(whole, this.context.tolerance.weights);
  }

  protected override extendHistory(): void {
    const { expected, work } = this;
    const { y, yp, correction } = this.corrector;
    this.conservation?.restore(y, this.last.y, this.context.tolerance.weights, correction);
    super.extendHistory();
    for (let i = 0; i < yp.length; i++) work[i] = yp[i] - expected[i];
    this.slopes.extend(this.last, this.trial, this.order - 1, yp, work);
  }
}
