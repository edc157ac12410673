import { vector } from "../../core/vectors.js";
import { COMPLEX, divideComplex, divideReal, largestOf, REAL, swapRuns, type Parts } from "./arithmetic.js";
import { rowLength, type BandLayout } from "./band-layout.js";
import { inverse } from "../permutation.js";
import { ScaledMatrix } from "./scaled-matrix.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "../solver.js";
import { ComplexTridiagonal, RealTridiagonal } from "./tridiagonal.js";
import { emptySolver, singularSolver } from "./trivial.js";

/** LU with partial pivoting within the band. */
export function bandSolver(shape: MatrixShape, layout: BandLayout): LinearSolver {
  if (shape.size === 0) return emptySolver("band");
  if (layout.unknowns.length === 0) return singularSolver("band");
  const slots = bandSlots(shape, layout);
  if (layout.lower === 1 && layout.upper === 1) {
    return {
      name: "band",
      real: () => new RealTridiagonal(shape, layout, slots),
      complex: () => new ComplexTridiagonal(shape, layout, slots),
    };
  }
  return {
    name: "band",
    real: () => new RealBand(shape, layout, slots, REAL),
    complex: () => new ComplexBand(shape, layout, slots, COMPLEX),
  };
}

function bandSlots({ size, pattern: { rowStart, columns } }: MatrixShape, layout: BandLayout): Int32Array {
  const { equations, lower } = layout;
  const position = inverse(layout.unknowns);
  const down = rowLength(layout) - 1;
  const slots = new Int32Array(rowStart[size]);
  for (let row = 0; row < size; row++) {
    for (let k = rowStart[equations[row]]; k < rowStart[equations[row] + 1]; k++) {
      slots[k] = row * down + lower + position[columns[k]];
    }
  }
  return slots;
}

/**
 * The band is stored by rows, with entry (i, j) at `i * width + lower + j - i`, so a column descends in strides of
 * `width - 1`. Elimination leaves L below the diagonal, each column as it was at its own step, and U above.
 */
class BandFactors {
  protected readonly size: number;
  protected readonly width: number;
  protected readonly matrix: ScaledMatrix;
  /** Step `k` exchanged row `k` with the one `exchanges[k]` below it. */
  protected readonly exchanges: Int32Array;
  /** How far right of the diagonal each row of U reaches. Without exchanges that is no further than the band. */
  protected readonly reaches: Int32Array;
  protected readonly work: Float64Array;

  constructor(
    shape: MatrixShape,
    protected readonly layout: BandLayout,
    slots: Int32Array,
    parts: Parts,
  ) {
    this.size = shape.size;
    this.width = rowLength(layout);
    this.matrix = new ScaledMatrix(shape, slots, shape.size * this.width, parts);
    this.exchanges = new Int32Array(shape.size);
    this.reaches = new Int32Array(shape.size);
    this.work = vector(parts * shape.size);
  }

  /** Brings the largest of the diagonal and the `below` entries under it up to row `k`. Returns that row's reach. */
  protected raisePivot(k: number, below: number, parts: Parts): number {
    const { size, width, reaches } = this;
    const { values } = this.matrix;
    const pivot = k * width + this.layout.lower;
    const exchange = largestOf(values, pivot, below + 1, width - 1, parts);
    const inherited = k > 0 ? reaches[k - 1] - 1 : 0;
    const reach = Math.min(Math.max(exchange + this.layout.upper, inherited), size - 1 - k);
    if (exchange > 0) swapRuns(values, parts * pivot, parts * (pivot + exchange * (width - 1)), parts * (reach + 1));
    this.exchanges[k] = exchange;
    reaches[k] = reach;
    return reach;
  }
}

class RealBand extends BandFactors implements RealFactors {
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    return this.matrix.assembleReal(shift, dFdyp, dFdy) && this.eliminate();
  }

  solve(x: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.layout;
    const { rowScale } = this.matrix;
    for (let i = 0; i < size; i++) work[i] = x[equations[i]] * rowScale[equations[i]];
    this.forward();
    this.backward(x);
  }

  private eliminate(): boolean {
    const { size, width } = this;
    const { lower } = this.layout;
    const lu = this.matrix.values;
    for (let k = 0, pivot = lower; k < size; k++, pivot += width) {
      const below = Math.min(lower, size - 1 - k);
      const reach = this.raisePivot(k, below, REAL);
      if (!divideReal(lu, pivot, below, width - 1)) return false;
      for (let i = 1, at = pivot + width - 1; i <= below; i++, at += width - 1) {
        const multiplier = lu[at];
        if (multiplier === 0) continue;
        for (let j = 1; j <= reach; j++) lu[at + j] -= multiplier * lu[pivot + j];
      }
    }
    return true;
  }

  private forward(): void {
    const { size, width, exchanges, work } = this;
    const { lower } = this.layout;
    const lu = this.matrix.values;
    for (let k = 0, pivot = lower; k < size; k++, pivot += width) {
      const value = work[k + exchanges[k]];
      work[k + exchanges[k]] = work[k];
      work[k] = value;
      const last = Math.min(k + lower, size - 1);
      for (let i = k + 1, at = pivot + width - 1; i <= last; i++, at += width - 1) work[i] -= lu[at] * value;
    }
  }

  private backward(x: Float64Array): void {
    const { size, width, reaches, work } = this;
    const { lower, unknowns } = this.layout;
    const lu = this.matrix.values;
    for (let k = size - 1, pivot = k * width + lower; k >= 0; k--, pivot -= width) {
      let sum = work[k];
      for (let j = reaches[k]; j > 0; j--) sum -= lu[pivot + j] * work[k + j];
      x[unknowns[k]] = work[k] = sum * lu[pivot];
    }
  }
}

class ComplexBand extends BandFactors implements ComplexFactors {
  factor(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    return this.matrix.assembleComplex(shiftRe, shiftIm, dFdyp, dFdy) && this.eliminate();
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.layout;
    const { rowScale } = this.matrix;
    for (let i = 0; i < size; i++) {
      const equation = equations[i];
      work[2 * i] = re[equation] * rowScale[equation];
      work[2 * i + 1] = im[equation] * rowScale[equation];
    }
    this.forward();
    this.backward(re, im);
  }

  private eliminate(): boolean {
    const { size, width } = this;
    const { lower } = this.layout;
    const lu = this.matrix.values;
    const down = 2 * (width - 1);
    for (let k = 0, pivot = 2 * lower; k < size; k++, pivot += 2 * width) {
      const below = Math.min(lower, size - 1 - k);
      const reach = this.raisePivot(k, below, COMPLEX);
      if (!divideComplex(lu, k * width + lower, below, width - 1)) return false;
      for (let i = 1, at = pivot + down; i <= below; i++, at += down) {
        const re = lu[at];
        const im = lu[at + 1];
        if (re === 0 && im === 0) continue;
        for (let j = 2; j <= 2 * reach; j += 2) {
          const upperRe = lu[pivot + j];
          const upperIm = lu[pivot + j + 1];
          lu[at + j] -= re * upperRe - im * upperIm;
          lu[at + j + 1] -= re * upperIm + im * upperRe;
        }
      }
    }
    return true;
  }

  private forward(): void {
    const { size, width, exchanges, work } = this;
    const { lower } = this.layout;
    const lu = this.matrix.values;
    const down = 2 * (width - 1);
    for (let k = 0, pivot = 2 * lower; k < size; k++, pivot += 2 * width) {
      if (exchanges[k] > 0) swapRuns(work, 2 * k, 2 * (k + exchanges[k]), 2);
      const re = work[2 * k];
      const im = work[2 * k + 1];
      const last = 2 * Math.min(k + lower, size - 1);
      for (let i = 2 * k + 2, at = pivot + down; i <= last; i += 2, at += down) {
        const lowerRe = lu[at];
        const lowerIm = lu[at + 1];
        work[i] -= lowerRe * re - lowerIm * im;
        work[i + 1] -= lowerRe * im + lowerIm * re;
      }
    }
  }

  private backward(re: Float64Array, im: Float64Array): void {
    const { size, width, reaches, work } = this;
    const { lower, unknowns } = this.layout;
    const lu = this.matrix.values;
    for (let k = size - 1, pivot = 2 * (k * width + lower); k >= 0; k--, pivot -= 2 * width) {
      const own = 2 * k;
      let sumRe = work[own];
      let sumIm = work[own + 1];
      for (let j = 2 * reaches[k]; j > 0; j -= 2) {
        sumRe -= lu[pivot + j] * work[own + j] - lu[pivot + j + 1] * work[own + j + 1];
        sumIm -= lu[pivot + j] * work[own + j + 1] + lu[pivot + j + 1] * work[own + j];
      }
      re[unknowns[k]] = work[own] = sumRe * lu[pivot] - sumIm * lu[pivot + 1];
      im[unknowns[k]] = work[own + 1] = sumRe * lu[pivot + 1] + sumIm * lu[pivot];
    }
  }
}
