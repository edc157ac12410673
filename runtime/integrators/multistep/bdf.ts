import { weightedNorm } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { StiffMultistep, type StiffFamily } from "./stiff-multistep.js";

export const BDF_FORMULAS: StiffFamily = {
  highestOrder: 5,
  terms: 7,
  extraDegree: 0,
  leastGrowth: 1.3,
  mostGrowth: 10,
  leastShrinking: 0.9,
  longestWait: 5,
  shiftRange: 0.25,
  errorShare: 1,
  leastErrorShare: 0.5,
  // Σ ∇ʲ / j - z.
  characteristic(order: number, x: number, y: number, re: Float64Array, im: Float64Array): void {
    for (let j = 0; j <= order; j++) {
      re[j] = j === 0 ? -x : 1 / j;
      im[j] = j === 0 ? -y : 0;
    }
  },
};

/**
 * Backward differentiation of orders 1 to 5 with fully variable coefficients, for implicit equations. The corrector is
 * y′ = predicted y′ + shift * (y - predicted y). docs/methods.md has the mathematics.
 */
export class BDF extends StiffMultistep {
  constructor(context: SolverContext) {
    super(context, BDF_FORMULAS);
  }

  protected setCoefficients(h: number): void {
    this.shift = this.values.leadingSlope(this.order) / h;
  }

  protected predict(h: number): void {
    const { correction } = this;
    this.values.extrapolate(this.last, h, this.order, this.y, this.yp);
    for (let i = 0; i < correction.length; i++) correction[i] = 0;
  }

  protected improve(): number {
    const { y, yp, correction, errorVector: work, shift } = this;
    // With an old matrix, this factor is halfway between what the stiff and the slow unknowns need.
    const damping = (2 * this.factored) / (this.factored + shift);
    this.bestRate = Math.abs(damping - 1);
    for (let i = 0; i < y.length; i++) {
      const change = -damping * work[i];
      y[i] += change;
      yp[i] += shift * change;
      correction[i] += change;
    }
    return weightedNorm(work, this.context.tolerance.weights);
  }
}
