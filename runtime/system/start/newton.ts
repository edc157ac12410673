import { allFinite, copy, vector, weightedNorm } from "../../core/vectors.js";

/** A square system of equations r(x) = 0. */
export interface NonlinearEquations {
  readonly x: Float64Array;
  /** From `newtonWork`. */
  readonly work: readonly Float64Array[];
  residual(out: Float64Array): void;
  /** Factors the Jacobian at `x`. False if it is singular. */
  linearise(): boolean;
  solve(r: Float64Array): void;
  /** The reciprocal of each unknown's tolerance at `x`. */
  weigh(out: Float64Array): void;
  /** Whether a residual is no more than rounding in the terms of the last Jacobian could explain. */
  isRounding(r: Float64Array): boolean;
  readonly barrier?: Barrier;
}

/** What an iteration may not pass. Both calls concern the `x` of the last residual. */
export interface Barrier {
  /** An iteration starts here. False if it has been held back too often to go on. */
  begin(): boolean;
  /** The share of the way from there that may be gone. */
  allowedShare(): number;
  /** Whether it stopped the iteration at a new place, as when a dead zone spreads point by point. That iteration is free. */
  readonly hasMoved: boolean;
}

/** A correction below this share of the tolerance ends the iteration, so that its error does not disturb the first step. */
const CONVERGED = 1e-3;
/** The damping factor falls at each failed trial, and recovers at each iteration. Exponentials need tiny ones. */
const DAMPING = { fall: 4, recovery: 8, least: 1e-12 };
/** A barrier may damp an iteration down to this, since a root can be very near a pole. */
const LEAST_BEFORE_BARRIER = 1e-100;
/** Progress is weighed by each tolerance plus this share of the step, or an unknown at 0 would outweigh the rest. */
const SHARE_OF_STEP = 1e-6;

/** The work vectors of `dampedNewton`. */
export function newtonWork(size: number): Float64Array[] {
  return [0, 1, 2, 3, 4].map(() => vector(size));
}

/**
 * Newton's method, damped until the next correction, made with the same Jacobian, is shorter than this one. That test
 * (Deuflhard's natural monotonicity) does not depend on how the equations are scaled. Returns whether it converged.
 */
export function dampedNewton(equations: NonlinearEquations, mostIterations: number): boolean {
  const { x, barrier } = equations;
  const [residual, step, next, from, weights] = equations.work;
  equations.residual(residual);
  for (let iteration = 0, damping = 1; iteration < mostIterations && allFinite(residual); iteration++) {
    if (residual.every((value) => value === 0)) return true;
    const isRegular = equations.linearise();
    if (equations.isRounding(residual)) return true;
    if (!isRegular || barrier?.begin() === false) return false;
    copy(residual, step);
    equations.solve(step);
    equations.weigh(weights);
    copy(x, from);
    const size = weightedNorm(step, weights);
    for (let i = 0; i < x.length; i++) weights[i] = 1 / (1 / weights[i] + SHARE_OF_STEP * Math.abs(step[i]));
    const length = euclidean(step, weights);
    for (damping = Math.min(1, DAMPING.recovery * damping); ; damping /= DAMPING.fall) {
      for (let i = 0; i < x.length; i++) x[i] = from[i] - damping * step[i];
      equations.residual(residual);
      const share = barrier?.allowedShare() ?? 1;
      if (share < 1 && damping > LEAST_BEFORE_BARRIER) {
        damping *= share * DAMPING.fall;
        continue;
      }
      copy(residual, next);
      equations.solve(next);
      if (euclidean(next, weights) < length) break;
      if (size <= 1 || !(damping > DAMPING.least)) {
        copy(from, x);
        // Within the tolerance, a step that brings no progress is noise.
        return size <= 1 && allFinite(next);
      }
    }
    if (barrier?.hasMoved) iteration--;
    equations.weigh(weights);
    if (damping === 1 && weightedNorm(next, weights) <= Math.min(CONVERGED, size / 2)) {
      for (let i = 0; i < x.length; i++) x[i] -= next[i];
      return true;
    }
  }
  return false;
}

function euclidean(x: Float64Array, weights: Float64Array): number {
  const largest = weightedNorm(x, weights);
  let sum = 0;
  for (let i = 0; i < x.length && largest > 0; i++) {
    const share = (x[i] * weights[i]) / largest;
    sum += share * share;
  }
  return largest * Math.sqrt(sum);
}
