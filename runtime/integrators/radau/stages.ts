import type { DenseOutput } from "../../core/dense-output.js";

/** The stages of a Radau step of one order, and the phases of Newton's method on them. */
export interface Stages {
  readonly count: number;
  /** The real eigenvalue of A⁻¹. */
  readonly gamma: number;
  /** Where in the step a polynomial through the start and the stages is least accurate. */
  readonly worstPlace: number;
  /** Two of the residuals. The first also names the unknowns that fail to converge. */
  readonly r1: Float64Array;
  readonly r2: Float64Array;
  /** After `interpolate`: the polynomial's slope at the start, and its slope and value at the worst place. */
  readonly y1: Float64Array;
  readonly y2: Float64Array;
  readonly y3: Float64Array;
  /** Extrapolates the last step's polynomial, of whatever order, over `ratio` times its length, for a step of `h`. */
  predict(last: DenseOutput, ratio: number, h: number): void;
  /** Factors the real and the complex matrices, with a Jacobian from a middle stage. False if one is singular. */
  factor(t: number, h: number): boolean;
  /** One Newton iteration. `end` is t + h without rounding. Returns the correction in units of the tolerance. */
  improve(t: number, h: number, end: number): number;
  /** Writes the collocation polynomial to a piece whose `h` is set. The stages are then spent. */
  interpolate(piece: DenseOutput): void;
  /** A quicker way from the equations' two results in the residuals to the usual error estimate. Negative if there is none. */
  estimate?(piece: DenseOutput): number;
}
