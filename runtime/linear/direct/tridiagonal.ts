import { vector } from "../../core/vectors.js";
import { COMPLEX, divideComplex, magnitude, REAL, swapRuns, type Parts } from "./arithmetic.js";
import type { BandLayout } from "./band-layout.js";
import { ScaledMatrix } from "./scaled-matrix.js";
import type { ComplexFactors, MatrixShape, RealFactors } from "../solver.js";

/**
 * The band LU for one diagonal on each side, where loops over the band would cost more than the arithmetic. A row is
 * stored as four numbers: the multiplier of the step before, the pivot's reciprocal, and two entries of U.
 */
class TridiagonalFactors {
  protected readonly size: number;
  protected readonly matrix: ScaledMatrix;
  /** Nonzero for the rows that were exchanged with the one before. */
  protected readonly exchanged: Uint8Array;
  protected readonly work: Float64Array;

  constructor(
    shape: MatrixShape,
    protected readonly layout: BandLayout,
    slots: Int32Array,
    parts: Parts,
  ) {
    this.size = shape.size;
    this.matrix = new ScaledMatrix(shape, slots, 4 * shape.size, parts);
    this.exchanged = new Uint8Array(shape.size);
    this.work = vector(parts * shape.size);
  }
}

export class RealTridiagonal extends TridiagonalFactors implements RealFactors {
  constructor(shape: MatrixShape, layout: BandLayout, slots: Int32Array) {
    super(shape, layout, slots, REAL);
  }

  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    return this.matrix.assembleReal(shift, dFdyp, dFdy) && this.eliminate();
  }

  solve(x: Float64Array): void {
    this.forward(x);
    this.backward(x);
  }

  private eliminate(): boolean {
    const { size, exchanged } = this;
    const lu = this.matrix.values;
    let pivot = lu[1];
    for (let row = 1, at = 4; row < size; row++, at += 4) {
      const exchange = Math.abs(lu[at]) > Math.abs(pivot);
      exchanged[row] = exchange ? 1 : 0;
      if (exchange) {
        lu[at - 3] = pivot;
        swapRuns(lu, at - 3, at, 3);
        pivot = lu[at - 3];
      }
      const multiplier = (lu[at] /= pivot);
      if (!Number.isFinite((lu[at - 3] = 1 / pivot))) return false;
      if (exchange) lu[at + 2] = -multiplier * lu[at - 1];
      pivot = lu[at + 1] - multiplier * lu[at - 2];
    }
    return Number.isFinite((lu[4 * size - 3] = 1 / pivot));
  }

  private forward(x: Float64Array): void {
    const { size, exchanged, work } = this;
    const { equations } = this.layout;
    const { values: lu, rowScale } = this.matrix;
    let carried = x[equations[0]] * rowScale[equations[0]];
    for (let row = 1; row < size; row++) {
      const fresh = x[equations[row]] * rowScale[equations[row]];
      const settled = exchanged[row] ? fresh : carried;
      work[row - 1] = settled;
      carried = (exchanged[row] ? carried : fresh) - lu[4 * row] * settled;
    }
    work[size - 1] = carried;
  }

  private backward(x: Float64Array): void {
    const { size, work } = this;
    const { unknowns } = this.layout;
    const lu = this.matrix.values;
    let next = 0;
    let afterNext = 0;
    for (let row = size - 1, at = 4 * row; row >= 0; row--, at -= 4) {
      const value = (work[row] - lu[at + 3] * afterNext - lu[at + 2] * next) * lu[at + 1];
      afterNext = next;
      x[unknowns[row]] = next = value;
    }
  }
}

export class ComplexTridiagonal extends TridiagonalFactors implements ComplexFactors {
  constructor(shape: MatrixShape, layout: BandLayout, slots: Int32Array) {
    super(shape, layout, slots, COMPLEX);
  }

  factor(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    return this.matrix.assembleComplex(shiftRe, shiftIm, dFdyp, dFdy) && this.eliminate();
  }

  solve(re: Float64Array, im: Float64Array): void {
    this.forward(re, im);
    this.backward(re, im);
  }

  private eliminate(): boolean {
    const { size, exchanged } = this;
    const lu = this.matrix.values;
    for (let row = 1, at = 8; row < size; row++, at += 8) {
      const pivot = 4 * row - 3;
      const exchange = magnitude(lu, 4 * row, COMPLEX) > magnitude(lu, pivot, COMPLEX);
      exchanged[row] = exchange ? 1 : 0;
      if (exchange) swapRuns(lu, at - 6, at, 6);
      if (!divideComplex(lu, pivot, 1, 3)) return false;
      const re = lu[at];
      const im = lu[at + 1];
      lu[at + 2] -= re * lu[at - 4] - im * lu[at - 3];
      lu[at + 3] -= re * lu[at - 3] + im * lu[at - 4];
      if (!exchange) continue;
      lu[at + 4] -= re * lu[at - 2] - im * lu[at - 1];
      lu[at + 5] -= re * lu[at - 1] + im * lu[at - 2];
    }
    return divideComplex(lu, 4 * size - 3, 0, 3);
  }

  private forward(re: Float64Array, im: Float64Array): void {
    const { size, exchanged, work } = this;
    const { equations } = this.layout;
    const { values: lu, rowScale } = this.matrix;
    let carriedRe = re[equations[0]] * rowScale[equations[0]];
    let carriedIm = im[equations[0]] * rowScale[equations[0]];
    for (let row = 1; row < size; row++) {
      const equation = equations[row];
      const freshRe = re[equation] * rowScale[equation];
      const freshIm = im[equation] * rowScale[equation];
      const exchange = exchanged[row] !== 0;
      const settledRe = (work[2 * row - 2] = exchange ? freshRe : carriedRe);
      const settledIm = (work[2 * row - 1] = exchange ? freshIm : carriedIm);
      const lowerRe = lu[8 * row];
      const lowerIm = lu[8 * row + 1];
      carriedRe = (exchange ? carriedRe : freshRe) - (lowerRe * settledRe - lowerIm * settledIm);
      carriedIm = (exchange ? carriedIm : freshIm) - (lowerRe * settledIm + lowerIm * settledRe);
    }
    work[2 * size - 2] = carriedRe;
    work[2 * size - 1] = carriedIm;
  }

  private backward(re: Float64Array, im: Float64Array): void {
    const { size, work } = this;
    const { unknowns } = this.layout;
    const lu = this.matrix.values;
    let nextRe = 0;
    let nextIm = 0;
    let afterRe = 0;
    let afterIm = 0;
    for (let row = size - 1, at = 8 * row; row >= 0; row--, at -= 8) {
      const farRe = work[2 * row] - (lu[at + 6] * afterRe - lu[at + 7] * afterIm);
      const farIm = work[2 * row + 1] - (lu[at + 6] * afterIm + lu[at + 7] * afterRe);
      const sumRe = farRe - (lu[at + 4] * nextRe - lu[at + 5] * nextIm);
      const sumIm = farIm - (lu[at + 4] * nextIm + lu[at + 5] * nextRe);
      afterRe = nextRe;
      afterIm = nextIm;
      re[unknowns[row]] = nextRe = sumRe * lu[at + 2] - sumIm * lu[at + 3];
      im[unknowns[row]] = nextIm = sumRe * lu[at + 3] + sumIm * lu[at + 2];
    }
  }
}
