import { vector } from "../../../core/vectors.js";
import type { MatrixShape } from "../../solver.js";

/** A factorisation passes if it solves a trial system with a backward error below this. */
const BACKWARD_ERROR = 1e-7;
/** After a trial, multipliers may grow by this factor, or this many factorisations pass, before the next. */
const GROWTH_ALLOWED = 100;
const TRIAL_INTERVAL = 50;

/** Guards factors whose pivots are fixed: when the multipliers grow, they must solve a trial system. */
export class PivotMonitor {
  private trusted: number;
  private untilTrial = TRIAL_INTERVAL;
  private space: { b: Float64Array; re: Float64Array; im: Float64Array } | undefined;

  constructor(
    private readonly shape: MatrixShape,
    isExplicit: boolean,
  ) {
    // The rows of y′ = f are scaled like its unknowns, so small multipliers are as good a proof as partial pivoting has.
    this.trusted = isExplicit ? GROWTH_ALLOWED * shape.size : -1;
  }

  /** Whether factors with this sum of multipliers need no trial. */
  trusts(growth: number): boolean {
    return growth <= this.trusted && this.untilTrial-- > 0;
  }

  /** Notes the verdict of a trial, and returns it. */
  conclude(growth: number, isSound: boolean): boolean {
    this.trusted = isSound ? GROWTH_ALLOWED * (growth + 1) : -1;
    this.untilTrial = TRIAL_INTERVAL;
    return isSound;
  }

  /** The componentwise test of Oettli and Prager (1964), which no scaling of rows or columns can fool. */
  passes(
    shiftRe: number,
    shiftIm: number,
    dFdyp: Float64Array,
    dFdy: Float64Array,
    solve: (re: Float64Array, im: Float64Array) => void,
  ): boolean {
    const { size, scale } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    const { b, re, im } = (this.space ??= { b: vector(size), re: vector(size), im: vector(size) });
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(shiftRe * dFdyp[k] + dFdy[k]) * scale[columns[k]];
      re[row] = b[row] = sum * (1 + 0.37 * (row & 3));
      im[row] = 0;
    }
    solve(re, im);
    for (let row = 0; row < size; row++) {
      let restRe = b[row];
      let restIm = 0;
      let bound = b[row];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const aRe = shiftRe * dFdyp[k] + dFdy[k];
        const aIm = shiftIm * dFdyp[k];
        const xRe = re[columns[k]];
        const xIm = im[columns[k]];
        restRe -= aRe * xRe - aIm * xIm;
        restIm -= aRe * xIm + aIm * xRe;
        bound += (Math.abs(aRe) + Math.abs(aIm)) * (Math.abs(xRe) + Math.abs(xIm));
      }
      if (!(Math.abs(restRe) + Math.abs(restIm) <= BACKWARD_ERROR * bound && bound < Infinity)) return false;
    }
    return true;
  }
}
