import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Tolerance } from "../../core/tolerance.js";
import { UNSET } from "../../core/vectors.js";
import { root } from "../step-controller.js";

export const FEWEST_STAGES = 3;
export const MOST_STAGES = 7;
/** Down to this tolerance higher orders pay only in a long solve, so the first check of the order waits longer. */
const MODERATE_RTOL = 5e-8;
/** The error estimate of s stages is K times the solution's Taylor term of degree s + 1, with K = (s + 1) c₁ ⋯ cₛ / γ. */
const ERROR_CONSTANT_OF_THREE = 0.11;
/** K is 0.11, 0.0076 and 0.00052: it falls by this factor from each order to the next. */
const CONSTANT_RATIO = 14.5;

interface Costs {
  /** The measured cost of a step of five stages in steps of three, and of seven in steps of five. */
  readonly five: number;
  readonly seven: number;
  /** The loosest tolerance at which the longer steps of five stages pay for their iterations. */
  readonly loosestRtol: number;
  /** The steps before the first check at a moderate tolerance. */
  readonly wait: number;
}

const COSTS: Readonly<Record<"general" | "staticPivots" | "reduced", Costs>> = {
  general: { five: 3.2, seven: 1.9, loosestRtol: 2e-5, wait: 30 },
  staticPivots: { five: 2, seven: 1.55, loosestRtol: 1e-4, wait: 8 },
  // The dummy derivatives of a reduced model hold order 5 to short steps at any tolerance.
  reduced: { five: 2, seven: 1.55, loosestRtol: 1, wait: 8 },
};
/** A lower order must be cheaper by this factor. */
const HYSTERESIS = 1.2;
/** A step that could grow by more than this is not yet limited by its error. */
const STEADY = 1.8;
/** Accuracy is credited with this much growth at most. A step further within the tolerance is limited by something else. */
const MOST_USEFUL_GROWTH = 2;
/** A new order's step is only an estimate, so it takes this share of it, and grows by `most` at most. */
const NEW_STEP = { lower: 0.8, higher: 0.7, most: 2 };
/** Newton's contractivity above which the order must fall, and that which the longer step of a higher one may have. */
const RATE = { falls: 0.5, rises: 0.15 };
/** Steps between two checks of the order, the longest wait after a fall, and the steps that a rise must last to count. */
const INTERVAL = 4;
const LONGEST_WAIT = 256;
const LASTING_RISE = 3 * INTERVAL;
/** An error of zero must predict a finite step. */
const LEAST_ERROR = 1e-10;

/**
 * Chooses the number of stages. As in Hairer and Wanner (1999), it rises only while
 * Newton's method contracts fast and the step is steady, and falls when it contracts slowly. Between those bounds,
 * the order with the least estimated cost for a unit of time wins.
 */
export class OrderChoice {
  /** The step to take with the stages last chosen, as a multiple of the step judged. */
  ratio = UNSET;
  private wait: number;
  /** The wait after a fall. It doubles when a rise does not last, so that failed trials cost a bounded share. */
  private backoff = INTERVAL;
  private sinceRise = LONGEST_WAIT;

  private constructor(
    private readonly tolerance: Tolerance,
    private readonly costs: Costs,
  ) {
    this.wait = tolerance.rtol > MODERATE_RTOL ? costs.wait : INTERVAL;
  }

  /** Undefined if three stages will always be best. */
  static for({ tolerance, system }: SolverContext, hasStaticPivots: boolean): OrderChoice | undefined {
    const costs = !hasStaticPivots ? COSTS.general : system.isReduced ? COSTS.reduced : COSTS.staticPivots;
    return tolerance.rtol < costs.loosestRtol ? new OrderChoice(tolerance, costs) : undefined;
  }

  restart(): void {
    this.wait = Math.max(this.wait, this.backoff);
  }

  /** The stages for the step after an accepted `step`, whose Newton iteration contracted at `rate`. */
  afterStep(step: DenseOutput, estimate: number, rate: number): number {
    const stages = step.degree;
    const error = Math.max(estimate, LEAST_ERROR);
    this.sinceRise++;
    this.ratio = 1;
    if (rate > RATE.falls && stages > FEWEST_STAGES) return this.fall(stages);
    if (--this.wait > 0) return stages;
    this.wait = INTERVAL;
    // The error shrinks by this factor with two more stages, if the Taylor terms go on as they have.
    const gain = this.errorBelow(step) / error;
    const own = ratioFor(stages, error);
    if (stages > FEWEST_STAGES) {
      const lower = ratioFor(stages - 2, error * gain);
      if (lower * this.costOf(stages) > HYSTERESIS * Math.min(own, MOST_USEFUL_GROWTH)) {
        this.ratio = Math.min(NEW_STEP.lower * lower, 1);
        return this.fall(stages);
      }
    }
    if (stages === MOST_STAGES || own > STEADY) return stages;
    const higher = ratioFor(stages + 2, error / gain);
    if (!(higher > this.costOf(stages + 2) * own && rate * higher < RATE.rises)) return stages;
    this.ratio = Math.min(NEW_STEP.higher * higher, NEW_STEP.most);
    this.sinceRise = 0;
    return stages + 2;
  }

  /** Lowers the order, and returns the new number of stages. */
  fall(stages: number): number {
    this.backoff = this.sinceRise < LASTING_RISE ? Math.min(2 * this.backoff, LONGEST_WAIT) : INTERVAL;
    this.wait = this.backoff;
    return stages - 2;
  }

  private costOf(stages: number): number {
    return stages === 5 ? this.costs.five : this.costs.seven;
  }

  /** The error estimate that two stages fewer would have had, from the polynomial's term of their degree + 1. */
  private errorBelow({ coefficients, size, degree }: DenseOutput): number {
    const { weights } = this.tolerance;
    let largest = 0;
    for (let i = 0, at = (degree - 1) * size; i < size; i++, at++)
      largest = Math.max(largest, Math.abs(coefficients[at]) * weights[i]);
    return largest * ERROR_CONSTANT_OF_THREE * (degree === 3 ? CONSTANT_RATIO : degree === 5 ? 1 : 1 / CONSTANT_RATIO);
  }
}

function ratioFor(stages: number, error: number): number {
  return 1 / root(error, stages + 1);
}
