import { divideComplex, divideReal } from "../arithmetic.js";
import { Factors } from "./factors.js";

export class RealKernels extends Factors {
  eliminate(step: number): void {
    const { start, pivot, rowAt, indices, values, work } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    const column = this.columnAt[step];
    for (let k = columnStart[column]; k < columnStart[column + 1]; k++) work[rows[k]] = entries[k];
    for (let k = start[step]; k < pivot[step]; k++) {
      const earlier = indices[k];
      const upper = (values[k] = work[rowAt[earlier]]);
      if (upper === 0) continue;
      work[rowAt[earlier]] = 0;
      for (let j = pivot[earlier] + 1, end = start[earlier + 1]; j < end; j++) work[indices[j]] -= values[j] * upper;
    }
    for (let k = pivot[step]; k < start[step + 1]; k++) {
      values[k] = work[indices[k]];
      work[indices[k]] = 0;
    }
  }

  divide(step: number): boolean {
    return divideReal(this.values, this.pivot[step], this.start[step + 1] - this.pivot[step] - 1, 1);
  }

  solve(x: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.analysis;
    const { rowScale } = this.matrix;
    for (let row = 0; row < size; row++) work[row] = x[equations[row]] * rowScale[equations[row]];
    this.forward();
    this.backward(x);
  }

  private forward(): void {
    const { size, start, pivot, rowAt, indices, values, work, solution } = this;
    for (let step = 0; step < size; step++) {
      const value = (solution[step] = work[rowAt[step]]);
      work[rowAt[step]] = 0;
      for (let k = pivot[step] + 1, end = start[step + 1]; k < end; k++) work[indices[k]] -= values[k] * value;
    }
  }

  private backward(x: Float64Array): void {
    const { size, start, pivot, columnAt, indices, values, solution } = this;
    const { unknowns } = this.analysis;
    for (let step = size - 1; step >= 0; step--) {
      const value = solution[step] * values[pivot[step]];
      x[unknowns[columnAt[step]]] = value;
      for (let k = pivot[step] - 1, first = start[step]; k >= first; k--) solution[indices[k]] -= values[k] * value;
    }
  }
}

export class ComplexKernels extends Factors {
  eliminate(step: number): void {
    const { start, pivot, rowAt, indices, values, work } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    const column = this.columnAt[step];
    for (let k = columnStart[column]; k < columnStart[column + 1]; k++) {
      work[2 * rows[k]] = entries[2 * k];
      work[2 * rows[k] + 1] = entries[2 * k + 1];
    }
    for (let k = start[step]; k < pivot[step]; k++) {
      const earlier = indices[k];
      take(work, rowAt[earlier], values, k);
      this.subtract(work, pivot[earlier] + 1, start[earlier + 1], values, k);
    }
    for (let k = pivot[step]; k < start[step + 1]; k++) take(work, indices[k], values, k);
  }

  divide(step: number): boolean {
    return divideComplex(this.values, this.pivot[step], this.start[step + 1] - this.pivot[step] - 1, 1);
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.analysis;
    const { rowScale } = this.matrix;
    for (let row = 0; row < size; row++) {
      const equation = equations[row];
      work[2 * row] = re[equation] * rowScale[equation];
      work[2 * row + 1] = im[equation] * rowScale[equation];
    }
    this.forward();
    this.backward(re, im);
  }

  private forward(): void {
    const { size, start, pivot, rowAt, work, solution } = this;
    for (let step = 0; step < size; step++) {
      take(work, rowAt[step], solution, step);
      this.subtract(work, pivot[step] + 1, start[step + 1], solution, step);
    }
  }

  private backward(re: Float64Array, im: Float64Array): void {
    const { size, start, pivot, columnAt, values, solution } = this;
    const { unknowns } = this.analysis;
    for (let step = size - 1; step >= 0; step--) {
      const unknown = unknowns[columnAt[step]];
      const at = 2 * pivot[step];
      const sumRe = solution[2 * step];
      const sumIm = solution[2 * step + 1];
      re[unknown] = solution[2 * step] = sumRe * values[at] - sumIm * values[at + 1];
      im[unknown] = solution[2 * step + 1] = sumRe * values[at + 1] + sumIm * values[at];
      this.subtract(solution, start[step], pivot[step], solution, step);
    }
  }

  /** Takes the entries from `first` to before `end`, times number `index` of `multiples`, from `target`. */
  private subtract(target: Float64Array, first: number, end: number, multiples: Float64Array, index: number): void {
    const { indices, values } = this;
    const re = multiples[2 * index];
    const im = multiples[2 * index + 1];
    for (let k = first; k < end; k++) {
      const at = 2 * indices[k];
      const entryRe = values[2 * k];
      const entryIm = values[2 * k + 1];
      target[at] -= entryRe * re - entryIm * im;
      target[at + 1] -= entryRe * im + entryIm * re;
    }
  }
}

/** Moves a complex number, and leaves zero behind. */
function take(source: Float64Array, from: number, target: Float64Array, to: number): void {
  target[2 * to] = source[2 * from];
  target[2 * to + 1] = source[2 * from + 1];
  source[2 * from] = source[2 * from + 1] = 0;
}
