import type { SolverContext } from "../../nonlinear/context.js";
import { MULTISTEP_CONTROL } from "./multistep.js";
import { StiffMultistep, type StiffFamily } from "./stiff-multistep.js";

export const BDF_FORMULAS: StiffFamily = {
  highestOrder: 5,
  terms: 7,
  extraDegree: 0,
  // The dead band is wide, to save factorisations.
  control: { ...MULTISTEP_CONTROL, holdFrom: 0.9, holdBelow: 1.3 },
  longestWait: 5,
  newton: { tolerance: 0.1, shiftRange: 0.25, linearShare: 0.2 },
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

  predict(): void {
    const { y, yp, correction } = this.corrector;
    this.values.extrapolate(this.last, this.trial.h, this.order, y, yp);
    for (let i = 0; i < correction.length; i++) correction[i] = 0;
  }

  improve(): number {
    return this.corrector.improveLinearly();
  }

  protected setCoefficients(h: number): void {
    this.corrector.shift = this.values.leadingSlope(this.order) / h;
  }
}
