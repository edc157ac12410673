import type { System } from "../model/system.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import type { Piece } from "./piece.js";
import type { Tolerance } from "./tolerance.js";

/** Why the last attempt failed. */
export type Fault = "error" | "divergence" | "singular" | "not-finite";

/** A method only attempts steps. The driver decides whether one stands, and owns events and output. */
export interface Integrator {
  /** The error of a first step goes as this power of its length. */
  readonly firstErrorOrder: number;
  /** The solution over the step last attempted, until `accept` or another attempt. */
  readonly trial: Piece;
  readonly fault: Fault;
  /** The error or the correction that was too large, by unknown. */
  readonly trouble: Float64Array;
  /** For an explicit method, an estimate of |hλ| over its stability bound in the last step: about 1 when that limits the step. */
  readonly stiffness?: number;
  /** For a method that varies them, the stages of the last attempt. */
  readonly stageCount?: number;
  /** It does not read the tolerance's weights, so they need not be renewed at each step. */
  readonly weighsAlone?: boolean;
  /** After `restart`, a method's own limit on the length of its first step. */
  readonly longestFirstStep?: number;
  /** Forgets the past, and starts from consistent values with a step of about `h`. */
  restart(t: number, y: Float64Array, yp: Float64Array, h: number): void;
  /** All that it remembers of the solution, as the polynomial of the last step and perhaps higher terms. */
  readonly history: Piece;
  /** Goes on from the history of an integrator of its own kind, or from its own after a change. */
  resume(history: Piece): void;
  /** Attempts a step to `t`, and returns its error in units of the tolerance: Infinity if it could not be made. */
  attempt(t: number): number;
  /** Keeps the trial, and returns the length of the next step as a multiple of this one. */
  accept(error: number): number;
  /** Drops the trial, and returns the length to try as a multiple of this one. */
  reject(error: number): number;
}

export interface Counts {
  steps: number;
  rejected: number;
  residuals: number;
  jacobians: number;
  factorizations: number;
  remeshings: number;
  /** Present once GMRES has been used. */
  krylov?: { preconditioner: string; linearIterations: number; linearFailures: number };
}

/** What the driver gives each integrator. */
export interface Equipment {
  readonly system: System;
  readonly matrix: NewtonMatrix;
  readonly tolerance: Tolerance;
  readonly counts: Counts;
}

/** Steps shorter than this share of |t| hardly move it. The driver fails if one this short is rejected. */
export const SHORTEST_STEP = 4 * Number.EPSILON;
