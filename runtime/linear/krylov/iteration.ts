import { clear, divide, dot, maxNorm, multiply } from "../../backend/blas.wasm.js";
import { vector } from "../../core/vectors.js";
import { Gmres, type Product } from "./gmres.js";

/** A residual must fall to the share `least` however small it starts, and need not fall below `most`, which is rounding. */
const REDUCTION = { least: 0.1, most: 1e-13 };
/** The trial solve that measures the gain ends at this residual, from about 1. The gain's order of magnitude is enough. */
const TRIAL_RESIDUAL = 0.3;
/** The share of a solution that may be lost to rounding in its residual, as it is with an unstable preconditioner. */
const MOST_ROUNDING = 1e-7;
/** A gain is measured again when the shift has changed by this factor, or after so many factorisations. */
const GAIN_LIFE = { shift: 4, factorisations: 12 };

/** How well a system is to be solved. */
export interface Demand {
  /** The error allowed, in tolerances; or, if that is more, as a share of the solution. */
  readonly accuracy: number;
  readonly share: number;
}

/** The vectors that all iterations of one size share. */
export class Workspace {
  readonly gmres: Gmres;
  readonly weights: Float64Array;
  readonly residual: Float64Array;
  readonly solution: Float64Array;
  readonly unscaled: Float64Array;
  readonly image: Float64Array;

  constructor(size: number, mayGoOn: (iterations: number) => boolean) {
    this.gmres = new Gmres(size, mayGoOn);
    [this.weights, this.residual, this.solution, this.unscaled, this.image] = Array.from({ length: 5 }, () =>
      vector(size),
    );
  }
}

/**
 * Solves A x = b by GMRES on W P⁻¹ A W⁻¹, where P is a preconditioner and W the weights, so that residuals are in
 * tolerances. A weak P leaves a smooth error far larger than its residual, and to stop by the residual alone would give
 * a wrong answer. The ratio of the two, the gain, is therefore measured on a smooth right-hand side, and the
 * residual is held lower by as much.
 */
export abstract class Iteration {
  private gain = 1;
  /** The shift at which the gain was measured, and the factorisations since. */
  private measuredAt = NaN;
  private age = 0;

  constructor(private readonly space: Workspace) {}

  /** out = A x, and x = P⁻¹ b. */
  protected abstract times(x: Float64Array, out: Float64Array): void;
  protected abstract precondition(b: Float64Array, x: Float64Array): void;

  /** To be called when P has changed. */
  protected renew(): void {
    if (++this.age >= GAIN_LIFE.factorisations) this.measuredAt = NaN;
  }

  /** Replaces `b` by the solution, with the workspace's weights. Returns whether it met the demand. */
  iterate(b: Float64Array, shift: number, { accuracy, share }: Demand): boolean {
    const { gmres, weights, residual, solution } = this.space;
    const n = b.length;
    const ratio = shift === this.measuredAt ? 1 : this.measuredAt / shift;
    const isMeasured = ratio < GAIN_LIFE.shift && ratio > 1 / GAIN_LIFE.shift;
    if (!isMeasured && !this.measureGain(shift)) return false;
    // For a longer step, the gain grows at most in proportion.
    const growth = isMeasured ? Math.max(ratio, 1) : 1;
    this.precondition(b, residual);
    multiply(n, residual, weights, residual);
    const first = maxNorm(n, residual);
    clear(n, solution);
    for (let gain = 0; gain < (growth * this.gain) / 2 && first !== 0;) {
      gain = growth * this.gain;
      const wanted = Math.min(Math.max(accuracy, share * first) / gain, REDUCTION.least * first);
      if (!gmres.reduce(this.product, solution, residual, Math.max(wanted, REDUCTION.most * first))) return false;
      // This solution may show a greater gain than the trial did.
      this.gain = Math.max(this.gain, maxNorm(n, solution) / first / growth);
    }
    divide(n, solution, weights, b);
    const rounding = growth * this.gain * REDUCTION.most * first;
    return rounding <= accuracy || rounding <= MOST_ROUNDING * maxNorm(n, solution);
  }

  private readonly product: Product = (x, out) => {
    const { weights, unscaled, image } = this.space;
    divide(x.length, x, weights, unscaled);
    this.times(unscaled, image);
    this.precondition(image, out);
    multiply(x.length, out, weights, out);
  };

  private measureGain(shift: number): boolean {
    const { gmres, residual, solution } = this.space;
    const { length } = residual;
    // A ramp, since a constant would miss the modes in which two fields differ.
    for (let i = 0; i < length; i++) residual[i] = 1.25 - (0.5 * i) / length;
    clear(length, solution);
    if (!gmres.reduce(this.product, solution, residual, TRIAL_RESIDUAL)) return false;
    this.gain = Math.max(1, Math.sqrt(dot(length, solution, solution) / length));
    [this.measuredAt, this.age] = [shift, 0];
    return true;
  }
}
