import { UNSET } from "../core/vectors.js";

export type Verdict = "converged" | "continue" | "divergence" | "not-finite";

/** What differs between the iterations of different methods. A rate is the ratio of two successive corrections. */
export interface ConvergenceRules {
  /** The rate that is assumed until one has been measured. At 1, the first correction never suffices. */
  readonly initialRate: number;
  /** A measurement lowers the estimated rate by at most this factor, since one small correction may be luck. */
  readonly rateMemory: number;
  /** The iteration diverges at this rate, from this iteration on. */
  readonly divergentRate: number;
  readonly divergentFrom: number;
  /** Corrections that stay above this rate and below this size are rounding, unless an old Jacobian could explain them. */
  readonly stallRate: number;
  readonly stallSize: number;
  /**
   * Two rules of Hairer and Wanner (IV.8): the rate that is carried to the next step drifts toward 1/2, and an iteration
   * is given up as soon as its rate shows that it cannot converge in time.
   */
  readonly extrapolates: boolean;
}

/** The least θ / (1 - θ) that is expected of a new step. A linear problem would otherwise accept any first correction. */
const LEAST_EXPECTED = 1e-8;

/**
 * Decides when an iteration has converged, from the sizes of its corrections in units of the error tolerance. At the rate
 * θ, the error that a correction leaves is θ / (1 - θ) times its size.
 */
export class ConvergenceTest {
  /** The error that may be left, in units of the error tolerance. */
  tolerance = UNSET;
  mostIterations = 0;
  /** The best rate that the iteration can have, where the caller knows it, as for a matrix with another shift. */
  leastRate = UNSET;
  /** The corrections since `begin`. */
  iterations = 0;
  /** The last rate measured since `begin`, and the last that was not rounding; 0 if there was none. */
  lastRate = UNSET;
  contractivity = UNSET;
  /** The estimate of θ, which passes from step to step. */
  private rate = UNSET;
  private lastSize = UNSET;
  private isFresh = false;

  constructor(
    private readonly rules: ConvergenceRules,
    tolerance: number,
    mostIterations: number,
  ) {
    this.tolerance = tolerance;
    this.mostIterations = mostIterations;
    this.leastRate = 0;
    this.forgetRate();
  }

  forgetRate(): void {
    this.rate = this.rules.initialRate;
  }

  /** Starts an iteration. It `isFresh` unless its Jacobian comes from an earlier step. */
  begin(isFresh: boolean): void {
    this.isFresh = isFresh;
    this.iterations = this.lastRate = this.contractivity = 0;
    if (!this.rules.extrapolates) return;
    // The power 3/4 stands for the book's 0.8, as square roots are cheaper.
    const root = Math.sqrt(this.rate / (1 - this.rate));
    const expected = Math.max(root * Math.sqrt(root), LEAST_EXPECTED);
    this.rate = expected / (1 + expected);
  }

  /** To be called with the size of each correction, for as long as it returns "continue". */
  judge(size: number): Verdict {
    const { rules, lastSize } = this;
    const k = ++this.iterations;
    if (!(size < Infinity)) return "not-finite";
    this.lastSize = size;
    if (k > 1) {
      const measured = (this.lastRate = size / lastSize);
      if (measured > rules.stallRate && this.isFresh && Math.max(size, lastSize) < rules.stallSize) {
        this.forgetRate();
        return "converged";
      }
      this.contractivity = measured;
      if (measured >= rules.divergentRate) return k < rules.divergentFrom ? "continue" : "divergence";
      // A correction of exactly zero tells nothing of the next step's rate.
      this.rate = Math.max(measured, rules.rateMemory * this.rate) || rules.initialRate;
    }
    const rate = Math.max(this.rate, this.leastRate);
    let error = (rate / (1 - rate)) * size;
    if (size === 0 || error <= this.tolerance) return "converged";
    if (k >= this.mostIterations) return "divergence";
    // The first rate is often far worse than those that follow.
    if (!rules.extrapolates || k <= 2) return "continue";
    for (let left = this.mostIterations - k; left > 0; left--) error *= rate;
    return error > this.tolerance ? "divergence" : "continue";
  }
}
