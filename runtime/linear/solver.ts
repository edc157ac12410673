import type { Pattern } from "../../common/pattern.js";

/** What a linear solver knows of the square matrices `shift * dFdyp + dFdy` before it sees their values. */
export interface MatrixShape {
  readonly size: number;
  /** Shared by both Jacobians. The equations may come in any order, so the diagonal need not be in it. */
  readonly pattern: Pattern;
  /** Nonzero for the entries that ∂F/∂y′ has. They make good pivots, since short steps let them dominate. */
  readonly inMass: Uint8Array;
  /** The typical size of each unknown. Rows are scaled by their largest |entry| * scale before pivots are compared. */
  readonly scale: Float64Array;
}

/** One analysis of a shape. An integrator asks it for as many factorisations as it keeps at a time. */
export interface LinearSolver {
  readonly name: string;
  real(): ShiftableFactors;
  complex(): ComplexFactors;
}

export interface RealFactors {
  /** Factors `shift * dFdyp + dFdy`. False if that is singular or not finite. */
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean;
  /** Replaces a right-hand side, by equation, with the solution, by unknown. */
  solve(x: Float64Array): void;
}

export interface ShiftableFactors extends RealFactors {
  /** Changes the shift with no new factorisation, as an iterative solver can. Returns whether it could. */
  reshift?(shift: number): boolean;
}

export interface ComplexFactors {
  factor(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean;
  solve(re: Float64Array, im: Float64Array): void;
}
