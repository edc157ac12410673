import { UNSET } from "../core/vectors.js";

/** A method's constants for the control of its steps. A ratio is the next step as a multiple of the last one tried. */
export interface StepControl {
  /** The share that is taken of the step at which the error would just meet the tolerance. */
  readonly safety: number;
  /**
   * How the step before the last counts.
   * - `predictive`: the error is expected to go on changing as it did (Gustafsson, ACM TOMS 20, 1994).
   * - `cautious`: the same where that shortens the step, which follows a rising error without rejections.
   * - `PI`: a proportional term steadies the step at the edge of stability (Hairer and Wanner, IV.2).
   */
  readonly memory: "none" | "predictive" | "cautious" | "PI";
  /** A smaller error is remembered as this one, since it is more likely a lucky cancellation than a trend. */
  readonly leastLastError: number;
  /** The limits on the ratio after an accepted step, and the upper one if that step had been rejected before. */
  readonly leastRatio: number;
  readonly mostRatio: number;
  readonly mostAfterRejection: number;
  /** The dead band: for a ratio between these the step stays as it is, and so can the factors of the Newton matrix. */
  readonly holdFrom: number;
  readonly holdBelow: number;
  /** The least ratio after a rejection, and the ratio after an attempt that gave no error estimate. */
  readonly leastRetry: number;
  readonly afterFailure: number;
}

/** The usual values, from which each method departs where it must. */
export const STANDARD_CONTROL: StepControl = {
  safety: 0.9,
  memory: "none",
  leastLastError: 1e-2,
  leastRatio: 0.2,
  mostRatio: 10,
  mostAfterRejection: 1,
  holdFrom: 1,
  holdBelow: 1,
  leastRetry: 0.1,
  afterFailure: 0.25,
};

/** Stands in for an order of 5: its root takes only square roots, which are cheaper than a logarithm. */
export const NEARLY_FIVE = 16 / 3;
/** The exponent of the last error in PI control, and the share of it that comes off the exponent of the new error. */
const PI = { beta: 0.04, share: 0.75 };
/** An error of zero must give a finite step. */
const LEAST_ERROR = 1e-12;

/**
 * Chooses the length of the next step. Errors are in units of the tolerance, and go as the power `order` of the step.
 * A method gets a ratio from `elementary` or `propose`, may adjust it, and passes it through `accept` or `reject`.
 */
export class StepController {
  /** Since the last accepted step. */
  rejections = 0;
  /** The length of that step, or 0 if it is forgotten; and the root of its error, or for PI control the logarithm. */
  private lastStep = UNSET;
  private lastError = UNSET;

  constructor(private readonly control: StepControl) {
    this.restart();
  }

  restart(): void {
    this.rejections = 0;
    this.forgetError();
  }

  /** For when the next error will not be comparable with the last, as at a change of order. */
  forgetError(): void {
    this.lastStep = this.lastError = 0;
  }

  /** The ratio that this error alone asks for; 0 if it is infinite. */
  elementary(error: number, order: number): number {
    return this.control.safety / root(Math.max(error, LEAST_ERROR), order);
  }

  /** The ratio that an accepted step `h` asks for, together with the one before it. */
  propose(error: number, order: number, h: number): number {
    const { safety, memory, leastLastError } = this.control;
    const { lastStep, lastError } = this;
    if (memory === "none") return this.elementary(error, order);
    if (memory === "PI") {
      const logarithm = Math.log(Math.max(error, LEAST_ERROR));
      this.lastError = error < leastLastError ? Math.log(leastLastError) : logarithm;
      return safety * Math.exp(PI.beta * lastError - (1 / order - PI.share * PI.beta) * logarithm);
    }
    const own = root(Math.max(error, LEAST_ERROR), order);
    const trend = lastStep === 0 ? 1 : (h / lastStep) * (lastError / own);
    this.lastStep = h;
    this.lastError = error < leastLastError ? root(leastLastError, order) : own;
    return (safety / own) * (memory === "cautious" ? Math.min(trend, 1) : trend);
  }

  /** Notes an accepted step, and limits the ratio. */
  accept(ratio: number): number {
    const { leastRatio, mostRatio, mostAfterRejection } = this.control;
    const most = this.rejections > 0 ? mostAfterRejection : mostRatio;
    this.rejections = 0;
    return Math.max(leastRatio, Math.min(ratio, most));
  }

  isInDeadBand(ratio: number): boolean {
    return ratio >= this.control.holdFrom && ratio < this.control.holdBelow;
  }

  /** Notes a rejected step, and limits the ratio, which is 0 if the attempt gave no error estimate. */
  reject(ratio: number, least = this.control.leastRetry): number {
    this.rejections++;
    return ratio > 0 ? Math.max(ratio, least) : this.control.afterFailure;
  }
}

/** x^(1 / order). `**` would take a thirtieth of a small solve. */
export function root(x: number, order: number): number {
  if (order === 3) return Math.cbrt(x);
  const second = Math.sqrt(x);
  if (order === 2) return second;
  if (order === 6) return Math.cbrt(second);
  const fourth = Math.sqrt(second);
  if (order === 4) return fourth;
  if (order === 8) return Math.sqrt(fourth);
  if (order === NEARLY_FIVE && x < Infinity) return fourth / Math.sqrt(Math.sqrt(fourth));
  return Math.exp(Math.log(x) / order);
}
