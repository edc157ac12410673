import type { DenseOutput } from "../core/dense-output.js";

/** Why the last attempt failed. */
export type Fault = "error" | "divergence" | "singular" | "not-finite";

/** A method only attempts steps. The driver decides whether one is accepted, and owns events and output. */
export interface Integrator {
  /** The error of a first step goes as this power of its length. */
  readonly firstErrorOrder: number;
  /** The solution over the step last attempted, until `accept` or another attempt. */
  readonly trial: DenseOutput;
  readonly fault: Fault;
  /** The error or the correction that was too large, by unknown. */
  readonly errorVector: Float64Array;
  /** For an explicit method, an estimate of |hλ| over its stability bound in the last step: about 1 when that limits the step. */
  readonly stiffness?: number;
  /** For a method that varies them, the stages of the last attempt. */
  readonly stageCount?: number;
  /** Set if it does not read the tolerance's weights, which then need not be renewed at each step. */
  readonly weighsAlone?: boolean;
  /** After `restart`, a method's own limit on the length of its first step. */
  readonly longestFirstStep?: number;
  /** Forgets the past, and starts from consistent values with a step of about `h`. */
  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void;
  /** All that it keeps of the solution: the polynomial of the last step, and perhaps further terms. */
  readonly history: DenseOutput;
  /** Goes on from a copy of the history of any integrator of its kind, with or without a `restart` before. */
  resume(history: DenseOutput): void;
  /** Attempts a step to `t`, and returns its error in units of the tolerance: Infinity if it could not be made. */
  attempt(t: number): number;
  /** Keeps the trial, and returns the length of the next step as a multiple of this one. */
  accept(error: number): number;
  /** Drops the trial, and returns the length to try as a multiple of this one. */
  reject(error: number): number;
}

/** Steps shorter than this share of |t| hardly move it. The driver fails if one this short is rejected. */
export const SHORTEST_STEP = 4 * Number.EPSILON;

/** Whether a step is long enough for t to tell points inside it from its ends. */
export function isResolved(t: number, h: number): boolean {
  return Math.abs(h) > 4 * SHORTEST_STEP * Math.abs(t);
}
