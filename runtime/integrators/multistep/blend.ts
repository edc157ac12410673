import { vector, weightedNorm } from "../../core/vectors.js";
import { Differences } from "./differences.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { StiffMultistep, type StiffFamily } from "./stiff-multistep.js";

const MOST_STEPS = 11;
/** The weight of backward differentiation for each number of steps, chosen by Skeel and Kong for a wide wedge of stability. */
const GAMMA = [
  NaN,
  0.0857864,
  0.125,
  0.1218908,
  0.1284997,
  0.1087264,
  0.0962596,
  0.0875486,
  0.0810562,
  0.0759987,
  0.0719294,
  0.0685723,
];
/** Adams and Moulton's formula at even steps is ∇y = h Σ MOULTON[j] ∇ʲ y′: Hairer, Nørsett and Wanner, III.1. */
const MOULTON = [1];
for (let j = 1; j <= MOST_STEPS; j++) MOULTON.push(-MOULTON.reduce((sum, term, i) => sum + term / (j + 1 - i), 0));

/** Its `order` is the number of steps k, which is the order of the error estimate. The formula's own is k + 1. */
export const BLENDED_FORMULAS: StiffFamily = {
  highestOrder: MOST_STEPS,
  terms: 2 * MOST_STEPS + 3,
  extraDegree: 1,
  leastGrowth: 1.2,
  mostGrowth: 4,
  leastShrinking: 0.96,
  longestWait: 4,
  shiftRange: 0.12,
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
  private readonly slopes = new Differences(MOST_STEPS + 2, MOST_STEPS + 1);
  /** The extrapolated history of y′. */
  private readonly expected: Float64Array;
  private readonly work: Float64Array;
  /** The weight of the new h y′ in Adams's formula, and of the new y in backward differentiation. */
  private beta = 0.5;
  private alpha = 0.5;

  constructor(context: SolverContext) {
    super(context, BLENDED_FORMULAS);
    this.expected = vector(context.system.size);
    this.work = vector(context.system.size);
  }

  override restart(t: number, y: Float64Array, yp: Float64Array, h: number): void {
    super.restart(t, y, yp, h);
    this.slopes.start(this.last, yp);
  }

  protected setCoefficients(h: number): void {
    const { slopes, order } = this;
    slopes.aim(this.last, h, order - 1);
    slopes.integrate(order);
    this.beta = slopes.integrals[order] / slopes.products[order];
    this.alpha = this.values.leadingSlope(order);
    // This makes the iteration exact for the slowest and for the stiffest unknowns.
    this.shift = 1 / (Math.sqrt(GAMMA[order]) * h);
    // Each further difference doubles the share of Newton's errors in the estimate.
    const share = 0.1 / (1 << Math.max(order - 4, 0));
    // Near the imaginary axis the iteration is least exact, and its error can outweigh a mode's slight damping.
    const wanted = this.limit.hasMode ? Math.min(share, 0.003) : share;
    this.newtonTolerance = Math.max(wanted, Math.min(0.1, (4 * Number.EPSILON) / this.context.tolerance.rtol));
  }

  /** The point that meets both formulas meets every blend of them. */
  protected predict(h: number): void {
    const { last, order, y, yp, correction, expected, work, alpha, beta } = this;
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
  protected improve(h: number): number {
    const { system, matrix, tolerance } = this.context;
    const { y, yp, correction, errorVector: whole, work: slow, alpha, beta, factored } = this;
    if (system.rhs) for (let i = 0; i < y.length; i++) slow[i] = factored * whole[i];
    else matrix.massTimes(factored, whole, slow);
    matrix.real.solve(slow);
    const slowGain = 1 / (factored * h);
    const stiffGain = GAMMA[this.order] * factored * h;
    const damping = 2 / (slowGain + stiffGain);
    const perH = 1 / h;
    this.bestRate = Math.abs(damping * slowGain - 1);
    for (let i = 0; i < y.length; i++) {
      const adams = -damping * slow[i];
      const backward = damping * stiffGain * (slow[i] - whole[i]);
      const change = (whole[i] = beta * adams + backward);
      y[i] += change;
      yp[i] += perH * (adams + alpha * backward);
      correction[i] += change;
    }
    return weightedNorm(whole, tolerance.weights);
  }

  protected override remember(): void {
    const { yp, expected, work } = this;
    super.remember();
    for (let i = 0; i < yp.length; i++) work[i] = yp[i] - expected[i];
    this.slopes.extend(this.last, this.trial, this.order - 1, yp, work);
  }
}
