import { vector } from "../../core/vectors.js";
import { COMPLEX, divideComplex, divideReal, largestOf, REAL, swapRuns, type Parts } from "./arithmetic.js";
import { matchDiagonal } from "./diagonal.js";
import { ScaledMatrix } from "./scaled-matrix.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "../solver.js";
import { emptySolver, singularSolver } from "./trivial.js";

/** LU with partial pivoting, stored by rows. */
export function denseSolver(shape: MatrixShape): LinearSolver {
  const { size } = shape;
  const { rowStart, columns } = shape.pattern;
  if (size === 0) return emptySolver("dense");
  const slots = new Int32Array(rowStart[size]);
  let onDiagonal = 0;
  for (let row = 0; row < size; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      slots[k] = row * size + columns[k];
      if (columns[k] === row) onDiagonal++;
    }
  }
  if (onDiagonal < size && !matchDiagonal(shape)) return singularSolver("dense");
  return {
    name: "dense",
    real: () => new RealDense(shape, slots, REAL),
    complex: () => new ComplexDense(shape, slots, COMPLEX),
  };
}

class DenseFactors {
  protected readonly size: number;
  protected readonly matrix: ScaledMatrix;
  /** The equation in each row of the factors. */
  protected readonly equations: Int32Array;
  protected readonly work: Float64Array;

  constructor(shape: MatrixShape, slots: Int32Array, parts: Parts) {
    this.size = shape.size;
    this.matrix = new ScaledMatrix(shape, slots, shape.size * shape.size, parts);
    this.equations = new Int32Array(shape.size);
    this.work = vector(parts * shape.size);
  }

  protected resetRows(): void {
    for (let row = 0; row < this.size; row++) this.equations[row] = row;
  }

  /** Brings the largest entry of column `k` up to the diagonal. */
  protected raisePivot(k: number, parts: Parts): void {
    const { size, equations } = this;
    const { values } = this.matrix;
    const row = k + largestOf(values, k * size + k, size - k, size, parts);
    if (row === k) return;
    swapRuns(values, parts * k * size, parts * row * size, parts * size);
    const equation = equations[row];
    equations[row] = equations[k];
    equations[k] = equation;
  }
}

class RealDense extends DenseFactors implements RealFactors {
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (!this.matrix.assembleReal(shift, dFdyp, dFdy)) return false;
    const { size } = this;
    const lu = this.matrix.values;
    this.resetRows();
    for (let k = 0; k < size; k++) {
      const pivot = k * size + k;
      const remaining = size - 1 - k;
      this.raisePivot(k, REAL);
      if (!divideReal(lu, pivot, remaining, size)) return false;
      for (let below = pivot + size; below < lu.length; below += size) {
        const multiplier = lu[below];
        if (multiplier === 0) continue;
        for (let j = 1; j <= remaining; j++) lu[below + j] -= multiplier * lu[pivot + j];
      }
    }
    return true;
  }

  solve(x: Float64Array): void {
    const { size, equations, work } = this;
    const { values: lu, rowScale } = this.matrix;
    for (let i = 0; i < size; i++) {
      const row = i * size;
      let sum = x[equations[i]] * rowScale[equations[i]];
      for (let j = 0; j < i; j++) sum -= lu[row + j] * work[j];
      work[i] = sum;
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = i * size;
      let sum = work[i];
      for (let j = size - 1; j > i; j--) sum -= lu[row + j] * x[j];
      x[i] = sum * lu[row + i];
    }
  }
}

class ComplexDense extends DenseFactors implements ComplexFactors {
  factor(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (!this.matrix.assembleComplex(shiftRe, shiftIm, dFdyp, dFdy)) return false;
    const { size } = this;
    const lu = this.matrix.values;
    this.resetRows();
    for (let k = 0; k < size; k++) {
      const pivot = 2 * (k * size + k);
      const remaining = size - 1 - k;
      this.raisePivot(k, COMPLEX);
      if (!divideComplex(lu, k * size + k, remaining, size)) return false;
      for (let below = pivot + 2 * size; below < lu.length; below += 2 * size) {
        const re = lu[below];
        const im = lu[below + 1];
        if (re === 0 && im === 0) continue;
        for (let j = 2; j <= 2 * remaining; j += 2) {
          const upperRe = lu[pivot + j];
          const upperIm = lu[pivot + j + 1];
          lu[below + j] -= re * upperRe - im * upperIm;
          lu[below + j + 1] -= re * upperIm + im * upperRe;
        }
      }
    }
    return true;
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { size, equations, work } = this;
    const { values: lu, rowScale } = this.matrix;
    for (let i = 0; i < size; i++) {
      const equation = equations[i];
      let sumRe = re[equation] * rowScale[equation];
      let sumIm = im[equation] * rowScale[equation];
      for (let j = 0, at = 2 * i * size; j < 2 * i; j += 2, at += 2) {
        sumRe -= lu[at] * work[j] - lu[at + 1] * work[j + 1];
        sumIm -= lu[at] * work[j + 1] + lu[at + 1] * work[j];
      }
      work[2 * i] = sumRe;
      work[2 * i + 1] = sumIm;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sumRe = work[2 * i];
      let sumIm = work[2 * i + 1];
      let at = 2 * (i * size + size - 1);
      for (let j = size - 1; j > i; j--, at -= 2) {
        sumRe -= lu[at] * re[j] - lu[at + 1] * im[j];
        sumIm -= lu[at] * im[j] + lu[at + 1] * re[j];
      }
      re[i] = sumRe * lu[at] - sumIm * lu[at + 1];
      im[i] = sumRe * lu[at + 1] + sumIm * lu[at];
    }
  }
}
