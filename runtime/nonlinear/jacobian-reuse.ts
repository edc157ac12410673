import { UNSET } from "../core/vectors.js";

/** Factors serve for at most this many steps, so that they cannot outlive the stiffness that they describe. */
const LONGEST_USE = 20;

/** What the policy reads of the Newton matrix. */
export interface ReusableMatrix {
  /** False once the equations have changed under it. */
  readonly isCurrent: boolean;
}

/**
 * Decides whether the factors of σM + J from an earlier step will do for the shift σ of this one. An analytic Jacobian
 * is cheaper than its LU, so the two are always renewed together.
 */
export class JacobianReuse {
  /** The shift of the factors, or 0 if there are none. A method may give any fixed multiple of its shifts. */
  shift = UNSET;
  /** The steps accepted since they were made. */
  private age = 0;

  constructor(
    private readonly matrix: ReusableMatrix,
    /** The factors serve for a shift within this share of their own. */
    private readonly shiftRange: number,
    private readonly longestUse = LONGEST_USE,
  ) {
    this.discard();
  }

  /** Whether they were made for the step being tried. */
  get isFresh(): boolean {
    return this.age === 0;
  }

  serves(shift: number): boolean {
    const isNear = Math.abs(shift - this.shift) <= this.shiftRange * Math.abs(shift) && Number.isFinite(shift);
    return isNear && this.age < this.longestUse && this.matrix.isCurrent;
  }

  /** Notes a new factorisation, and returns whether it `isRegular`. */
  renewed(shift: number, isRegular: boolean): boolean {
    this.shift = isRegular ? shift : 0;
    this.age = 0;
    return isRegular;
  }

  countStep(): void {
    this.age++;
  }

  discard(): void {
    this.shift = 0;
  }
}
