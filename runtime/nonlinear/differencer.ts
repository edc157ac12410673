import { axpy, waxpby } from "../backend/blas.wasm.js";
import type { Counts } from "../core/counts.js";
import type { Tolerance } from "../core/tolerance.js";
import { copy, UNSET, vector, weightedNorm } from "../core/vectors.js";
import type { DifferenceQuotients } from "../linear/krylov/matrix-free.js";
import type { System } from "./system.js";

/** No unknown moves by more than this share of its size. Most move by far less, so it is well above √ε. */
const STEP = 2e-7;

/** Approximates ∂f/∂y at one point by forward differences of f, for y′ = f. */
export class Differencer implements DifferenceQuotients {
  private t = UNSET;
  private readonly y: Float64Array;
  private readonly slope: Float64Array;
  /** The reciprocal of the furthest that each unknown may move. */
  private readonly perStep: Float64Array;
  private readonly moved: Float64Array;
  private readonly change: Float64Array;

  constructor(
    private readonly system: System,
    private readonly tolerance: Tolerance,
    private readonly counts: Counts,
  ) {
    const vectors = Array.from({ length: 5 }, () => vector(system.size));
    [this.y, this.slope, this.perStep, this.moved, this.change] = vectors;
  }

  moveTo(t: number, y: Float64Array): void {
    const { perStep } = this;
    const { atol, rtol } = this.tolerance;
    const { scale } = this.system;
    this.t = t;
    copy(y, this.y);
    for (let i = 0; i < y.length; i++) perStep[i] = 1 / (STEP * (Math.abs(y[i]) + Math.min(atol[i] / rtol, scale[i])));
    this.evaluate(this.y, this.slope);
  }

  times(shift: number, x: Float64Array, out: Float64Array): void {
    const { y, slope, moved, change } = this;
    const size = weightedNorm(x, this.perStep);
    const step = size > 0 ? 1 / size : 0;
    waxpby(y.length, 1, y, step, x, moved);
    this.evaluate(moved, change);
    axpy(y.length, -1, slope, change);
    waxpby(y.length, shift, x, -size, change, out);
  }

  probe(colourOf: Uint8Array, visit: (unknown: number, step: number, change: Float64Array) => void): void {
    const { y, slope, perStep, moved, change } = this;
    const isUsed = new Uint8Array(256);
    for (let i = 0; i < y.length; i++) isUsed[colourOf[i]] = 1;
    for (let colour = isUsed.indexOf(1); colour >= 0; colour = isUsed.indexOf(1, colour + 1)) {
      for (let i = 0; i < y.length; i++) moved[i] = colourOf[i] === colour ? y[i] + 1 / perStep[i] : y[i];
      this.evaluate(moved, change);
      axpy(y.length, -1, slope, change);
      for (let i = 0; i < y.length; i++) if (colourOf[i] === colour) visit(i, moved[i] - y[i], change);
    }
  }

  private evaluate(y: Float64Array, out: Float64Array): void {
    this.counts.residuals++;
    this.system.rhs?.(this.t, y, out);
  }
}
