import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Tolerance } from "../../core/tolerance.js";

export const FEWEST_STAGES = 3;
const MOST_STAGES = 7;
/** Down to this tolerance higher orders pay only in a long solve. */
const MIDDLING_RTOL = 5e-8;
/**
 * The error estimate of s stages is K times the solution's Taylor term of degree s + 1, with K = (s + 1) c₁ ⋯ cₛ / γ.
 * That is 0.11, 0.0076 and 0.00052: it falls by this factor from each order to the next.
 */
const CONSTANT_RATIO = 14.5;
/**
 * The measured cost of a step of five stages in steps of three, and of seven in steps of five; the loosest tolerance at
 * which the longer steps of five pay for their iterations; and the steps before the first look, at a middling one.
 */
const PRICES = {
  plain: { five: 3.2, seven: 1.9, loosestRtol: 2e-5, wait: 30 },
  simd: { five: 2, seven: 1.55, loosestRtol: 1e-4, wait: 8 },
  // The dummy derivatives of a reduced model hold order 5 to short steps at any tolerance.
  reduced: { five: 2, seven: 1.55, loosestRtol: 1, wait: 8 },
};
/** A lower order must be cheaper by this factor. */
const HYSTERESIS = 1.2;
/** A step that could grow by more than this is not yet limited by its error. */
const STEADY = 1.8;
/** Newton's contractivity above which the order must fall, and that which the longer step of a higher one may have. */
const RATE = { falls: 0.5, rises: 0.15 };
/** Steps between two looks at the order, and the longest wait after a fall. */
const INTERVAL = 4;
const LONGEST_WAIT = 256;

/**
 * Chooses the number of stages. As in Hairer and Wanner (1999), it rises only while
 * Newton's method contracts fast and the step is steady, and falls when it contracts slowly. Between those bounds,
 * the order with the least estimated cost for a unit of time wins.
 */
export class OrderChoice {
  /** The step to take with the stages last chosen, as a multiple of the step judged. */
  ratio = 0.5;
  private wait: number;
  /** The wait after a fall. It doubles when a rise does not last, so that failed trials cost a bounded share. */
  private patience = INTERVAL;
  private sinceRise = LONGEST_WAIT;

  private constructor(
    private readonly tolerance: Tolerance,
    private readonly prices: typeof PRICES.plain,
  ) {
    this.wait = tolerance.rtol > MIDDLING_RTOL ? prices.wait : INTERVAL;
  }

  /** Undefined if three stages will always be best. */
  static for({ tolerance, system }: SolverContext, isSimd: boolean): OrderChoice | undefined {
    const prices = !isSimd ? PRICES.plain : system.isReduced ? PRICES.reduced : PRICES.simd;
    return tolerance.rtol < prices.loosestRtol ? new OrderChoice(tolerance, prices) : undefined;
  }

  restart(): void {
    this.wait = Math.max(this.wait, this.patience);
  }

  /** The stages for the step after an accepted `piece`, whose Newton iteration contracted at `rate`. */
  afterStep(piece: DenseOutput, error: number, rate: number): number {
    const stages = piece.degree;
    this.sinceRise++;
    this.ratio = 1;
    if (rate > RATE.falls && stages > FEWEST_STAGES) return this.fall(stages);
    if (--this.wait > 0) return stages;
    this.wait = INTERVAL;
    // The error shrinks by this factor with two more stages, if the Taylor terms go on as they have.
    const gain = this.errorBelow(piece) / error;
    const own = ratioFor(stages, error);
    if (stages > FEWEST_STAGES) {
      const lower = ratioFor(stages - 2, error * gain);
      // A step far within the tolerance is held back by something else, and its spare accuracy is worth nothing.
      if (lower * this.costOf(stages) > HYSTERESIS * Math.min(own, 2)) {
        this.ratio = Math.min(0.8 * lower, 1);
        return this.fall(stages);
      }
    }
    if (stages === MOST_STAGES || own > STEADY) return stages;
    const higher = ratioFor(stages + 2, error / gain);
    if (!(higher > this.costOf(stages + 2) * own && rate * higher < RATE.rises)) return stages;
    this.ratio = Math.min(0.7 * higher, 2);
    this.sinceRise = 0;
    return stages + 2;
  }

  /** The stages to go on with, when these have not served. */
  fall(stages: number): number {
    this.patience = this.sinceRise < 3 * INTERVAL ? Math.min(2 * this.patience, LONGEST_WAIT) : INTERVAL;
    this.wait = this.patience;
    return stages - 2;
  }

  private costOf(stages: number): number {
    return stages === 5 ? this.prices.five : this.prices.seven;
  }

  /** The error estimate that two stages fewer would have had, from the polynomial's term of their degree + 1. */
  private errorBelow({ coefficients, size, degree }: DenseOutput): number {
    const { weights } = this.tolerance;
    let largest = 0;
    for (let i = 0, at = (degree - 1) * size; i < size; i++, at++)
      largest = Math.max(largest, Math.abs(coefficients[at]) * weights[i]);
    return largest * 0.11 * (degree === 3 ? CONSTANT_RATIO : degree === 5 ? 1 : 1 / CONSTANT_RATIO);
  }
}

function ratioFor(stages: number, error: number): number {
  return Math.exp(-Math.log(error) / (stages + 1));
}
