import { divideComplex } from "../arithmetic.js";
import { Factors } from "./factors.js";
import { PANEL } from "./panels.js";

/** Mirrors `RealKernels`, method for method. Shared loops would call two kinds of kernel, and inline neither well. */
export class ComplexKernels extends Factors {
  eliminate(step: number): void {
    const { start, pivot, rowAt, beginsPanel, indices, values, work } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    const column = this.columnAt[step];
    for (let k = columnStart[column]; k < columnStart[column + 1]; k++) {
      work[2 * rows[k]] = entries[2 * k];
      work[2 * rows[k] + 1] = entries[2 * k + 1];
    }
    for (let k = start[step], end = pivot[step]; k < end;) {
      const earlier = indices[k];
      if (beginsPanel[earlier] && k + PANEL <= end) {
        this.applyPanel(earlier, values, k);
        k += PANEL;
      } else {
        take(work, rowAt[earlier], values, k);
        this.subtract(work, pivot[earlier] + 1, start[earlier + 1], values, k++);
      }
    }
    for (let k = pivot[step]; k < start[step + 1]; k++) take(work, indices[k], values, k);
  }

  divide(step: number): boolean {
    return divideComplex(this.values, this.pivot[step], this.start[step + 1] - this.pivot[step] - 1, 1);
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { size, columnAt, solution } = this;
    const { unknowns } = this.analysis;
    this.load(re, im);
    this.substitute();
    const refines = this.needsRefinement();
    if (refines) this.loadResidual(re, im);
    for (let step = 0; step < size; step++) {
      const unknown = unknowns[columnAt[step]];
      re[unknown] = solution[2 * step];
      im[unknown] = solution[2 * step + 1];
    }
    if (!refines) return;
    this.substitute();
    for (let step = 0; step < size; step++) {
      const unknown = unknowns[columnAt[step]];
      re[unknown] += solution[2 * step];
      im[unknown] += solution[2 * step + 1];
    }
  }

  private load(re: Float64Array, im: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.analysis;
    const { rowScale } = this.matrix;
    for (let row = 0; row < size; row++) {
      const equation = equations[row];
      work[2 * row] = re[equation] * rowScale[equation];
      work[2 * row + 1] = im[equation] * rowScale[equation];
    }
  }

  private loadResidual(re: Float64Array, im: Float64Array): void {
    const { size, columnAt, work, solution } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    this.load(re, im);
    for (let step = 0; step < size; step++) {
      const column = columnAt[step];
      for (let k = columnStart[column]; k < columnStart[column + 1]; k++) {
        work[2 * rows[k]] -= entries[2 * k] * solution[2 * step] - entries[2 * k + 1] * solution[2 * step + 1];
        work[2 * rows[k] + 1] -= entries[2 * k] * solution[2 * step + 1] + entries[2 * k + 1] * solution[2 * step];
      }
    }
  }

  private substitute(): void {
    const { size, start, pivot, rowAt, beginsPanel, values, work, solution } = this;
    for (let step = 0; step < size;) {
      if (beginsPanel[step]) {
        this.applyPanel(step, solution, step);
        step += PANEL;
      } else {
        take(work, rowAt[step], solution, step);
        this.subtract(work, pivot[step] + 1, start[step + 1], solution, step++);
      }
    }
    for (let step = size - 1; step >= 0; step--) {
      const at = 2 * pivot[step];
      const re = solution[2 * step];
      const im = solution[2 * step + 1];
      solution[2 * step] = re * values[at] - im * values[at + 1];
      solution[2 * step + 1] = re * values[at + 1] + im * values[at];
      this.subtract(solution, start[step], pivot[step], solution, step);
    }
  }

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

  private applyPanel(step: number, results: Float64Array, index: number): void {
    const { start, pivot, rowAt, indices, values, work } = this;
    for (let i = 0; i < PANEL; i++) {
      take(work, rowAt[step + i], results, index + i);
      this.subtract(work, pivot[step + i] + 1, pivot[step + i] + PANEL - i, results, index + i);
    }
    const re0 = results[2 * index];
    const im0 = results[2 * index + 1];
    const re1 = results[2 * index + 2];
    const im1 = results[2 * index + 3];
    const re2 = results[2 * index + 4];
    const im2 = results[2 * index + 5];
    const re3 = results[2 * index + 6];
    const im3 = results[2 * index + 7];
    const end = start[step + 1];
    const to1 = 2 * (start[step + 2] - end);
    const to2 = 2 * (start[step + 3] - end);
    const to3 = 2 * (start[step + 4] - end);
    for (let k = pivot[step] + PANEL; k < end; k++) {
      const at = 2 * k;
      const a0 = values[at];
      const b0 = values[at + 1];
      const a1 = values[at + to1];
      const b1 = values[at + to1 + 1];
      const a2 = values[at + to2];
      const b2 = values[at + to2 + 1];
      const a3 = values[at + to3];
      const b3 = values[at + to3 + 1];
      const row = 2 * indices[k];
      work[row] -= a0 * re0 - b0 * im0 + (a1 * re1 - b1 * im1) + (a2 * re2 - b2 * im2) + (a3 * re3 - b3 * im3);
      work[row + 1] -= a0 * im0 + b0 * re0 + (a1 * im1 + b1 * re1) + (a2 * im2 + b2 * re2) + (a3 * im3 + b3 * re3);
    }
  }
}

function take(source: Float64Array, from: number, target: Float64Array, to: number): void {
  target[2 * to] = source[2 * from];
  target[2 * to + 1] = source[2 * from + 1];
  source[2 * from] = source[2 * from + 1] = 0;
}
