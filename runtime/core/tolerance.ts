import { vector } from "./vectors.js";
import * as source from "./vectors.kernel.js";
import { measure, weigh } from "./vectors.wasm.js";

/** How much error each unknown may have. */
export class Tolerance {
  /** The reciprocal of each unknown's tolerance, at the values last given to `weigh`. */
  readonly weights: Float64Array;

  /** An unknown whose `atol` is infinite takes no part in any test. */
  constructor(
    /** Tighter than was asked for, inside a narrow feature. */
    public rtol: number,
    readonly atol: Float64Array,
  ) {
    this.weights = vector(atol.length);
  }

  weigh(y: Float64Array): void {
    const { rtol, atol, weights } = this;
    const n = weights.length;
    if (n < source.WORTH_A_CALL) source.weigh(n, rtol, atol, y, weights);
    else weigh(n, rtol, atol, y, weights);
  }

  /** Adds `factor * amounts` to the tolerances, until the next `weigh`. */
  widen(amounts: Float64Array, factor: number): void {
    const { weights } = this;
    for (let i = 0; i < weights.length; i++) weights[i] /= 1 + factor * amounts[i] * weights[i];
  }

  /** The largest error in units of the tolerance, or NaN if any is. Of that at the last `weigh` and that at `y`, the looser counts. */
  measure(error: Float64Array, y: Float64Array): number {
    const { rtol, atol, weights } = this;
    const n = weights.length;
    return n < source.WORTH_A_CALL
      ? source.measure(n, rtol, atol, y, weights, error)
      : measure(n, rtol, atol, y, weights, error);
  }
}
