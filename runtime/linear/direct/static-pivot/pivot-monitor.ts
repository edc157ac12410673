import { allocatingFrom } from "../../../core/allocation.js";
import { currentAllocator, vector } from "../../../core/vectors.js";
import type { MatrixShape } from "../../solver.js";

/** Factors pass if they solve a test system with a backward error below this. Newton's method corrects the rest. */
const BACKWARD_ERROR = 1e-7;
/** After a test, the multipliers may grow by this factor, or this many factorisations pass, before the next. */
const GROWTH_ALLOWED = 100;
const TEST_INTERVAL = 50;
/** The test's right-hand side varies by this share from row to row, so that its solution has no pattern of zeros. */
const VARIATION = 0.37;

interface Factors {
  solveAll(x: Float64Array, stride: number): void;
}

/** Guards factors with static pivots: when their multipliers grow, they must solve a test system. */
export class PivotMonitor {
  private trustedGrowth: number;
  private untilTest = TEST_INTERVAL;
  private readonly allocator = currentAllocator();
  /** The test's solutions, one vector after another, and then its right-hand side. */
  private work: Float64Array | undefined;

  constructor(
    private readonly shape: MatrixShape,
    isExplicit: boolean,
  ) {
    // The rows of y′ = f are scaled like its unknowns, so small multipliers are as good a proof as partial pivoting has.
    this.trustedGrowth = isExplicit ? GROWTH_ALLOWED * shape.size : -1;
  }

  /** Whether factors with this sum of multipliers need no test. */
  trusts(growth: number): boolean {
    return growth <= this.trustedGrowth && this.untilTest-- > 0;
  }

  /** Makes the next factors take the test. */
  distrust(): void {
    this.trustedGrowth = -1;
  }

  /** Whether the factors are accurate for the first `count` shifts: a real one, and both parts of each complex one. */
  test(
    growth: number,
    factors: Factors,
    shifts: Float64Array,
    count: number,
    dFdyp: Float64Array,
    dFdy: Float64Array,
  ): boolean {
    this.distrust();
    if (!(growth < Infinity)) return false;
    const { size, scale } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    const work = this.workFor(count);
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(shifts[0] * dFdyp[k] + dFdy[k]) * scale[columns[k]];
      work[row] = work[work.length - size + row] = sum *= 1 + VARIATION * (row & 3);
      for (let k = 1; k < count; k++) work[k * size + row] = k & 1 ? sum : 0;
    }
    factors.solveAll(work, size);
    if (!this.isSolved(work, 0, shifts, dFdyp, dFdy)) return false;
    for (let k = 1; k < count; k += 2) if (!this.isSolved(work, k, shifts, dFdyp, dFdy)) return false;
    this.trustedGrowth = GROWTH_ALLOWED * (growth + 1);
    this.untilTest = TEST_INTERVAL;
    return true;
  }

  private workFor(count: number): Float64Array {
    const length = (count + 1) * this.shape.size;
    return this.work && this.work.length >= length
      ? this.work
      : (this.work = allocatingFrom(this.allocator, () => vector(length)));
  }

  /** The componentwise test of Oettli and Prager (1964), which does not depend on the scaling of rows or columns. */
  private isSolved(
    work: Float64Array,
    first: number,
    shifts: Float64Array,
    dFdyp: Float64Array,
    dFdy: Float64Array,
  ): boolean {
    const { size } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    const shiftRe = shifts[first];
    const shiftIm = first > 0 ? shifts[first + 1] : 0;
    for (let row = 0; row < size; row++) {
      let residualRe = work[work.length - size + row];
      let residualIm = 0;
      let bound = residualRe;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const aRe = shiftRe * dFdyp[k] + dFdy[k];
        const aIm = shiftIm * dFdyp[k];
        const xRe = work[first * size + columns[k]];
        const xIm = first > 0 ? work[(first + 1) * size + columns[k]] : 0;
        residualRe -= aRe * xRe - aIm * xIm;
        residualIm -= aRe * xIm + aIm * xRe;
        bound += (Math.abs(aRe) + Math.abs(aIm)) * (Math.abs(xRe) + Math.abs(xIm));
      }
      if (!(Math.abs(residualRe) + Math.abs(residualIm) <= BACKWARD_ERROR * bound && bound < Infinity)) return false;
    }
    return true;
  }
}
