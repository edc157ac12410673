import { divideReal } from "../arithmetic.js";
import { Factors } from "./factors.js";
import { PANEL } from "./panels.js";

export class RealKernels extends Factors {
  eliminate(step: number): void {
    const { start, pivot, rowAt, beginsPanel, indices, values, work } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    const column = this.columnAt[step];
    for (let k = columnStart[column]; k < columnStart[column + 1]; k++) work[rows[k]] = entries[k];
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
    return divideReal(this.values, this.pivot[step], this.start[step + 1] - this.pivot[step] - 1, 1);
  }

  solve(x: Float64Array): void {
    const { size, columnAt, solution } = this;
    const { unknowns } = this.analysis;
    this.load(x);
    this.substitute();
    const refines = this.needsRefinement();
    if (refines) this.loadResidual(x);
    for (let step = 0; step < size; step++) x[unknowns[columnAt[step]]] = solution[step];
    if (!refines) return;
    this.substitute();
    for (let step = 0; step < size; step++) x[unknowns[columnAt[step]]] += solution[step];
  }

  private load(x: Float64Array): void {
    const { size, work } = this;
    const { equations } = this.analysis;
    const { rowScale } = this.matrix;
    for (let row = 0; row < size; row++) work[row] = x[equations[row]] * rowScale[equations[row]];
  }

  private loadResidual(x: Float64Array): void {
    const { size, columnAt, work, solution } = this;
    const { columnStart, rows } = this.analysis;
    const entries = this.matrix.values;
    this.load(x);
    for (let step = 0; step < size; step++) {
      const column = columnAt[step];
      for (let k = columnStart[column]; k < columnStart[column + 1]; k++) work[rows[k]] -= entries[k] * solution[step];
    }
  }

  /** Solves from `work` into `solution`. */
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
      solution[step] *= values[pivot[step]];
      this.subtract(solution, start[step], pivot[step], solution, step);
    }
  }

  /** Takes the entries from `first` to before `end`, times number `index` of `multiples`, from `target`. */
  private subtract(target: Float64Array, first: number, end: number, multiples: Float64Array, index: number): void {
    const { indices, values } = this;
    const multiple = multiples[index];
    for (let k = first; k < end; k++) target[indices[k]] -= values[k] * multiple;
  }

  /** Substitutes through the panel that begins at `step`. The four results go to `results`, from `index` on. */
  private applyPanel(step: number, results: Float64Array, index: number): void {
    const { start, pivot, rowAt, indices, values, work } = this;
    for (let i = 0; i < PANEL; i++) {
      take(work, rowAt[step + i], results, index + i);
      this.subtract(work, pivot[step + i] + 1, pivot[step + i] + PANEL - i, results, index + i);
    }
    const u0 = results[index];
    const u1 = results[index + 1];
    const u2 = results[index + 2];
    const u3 = results[index + 3];
    const end = start[step + 1];
    const to1 = start[step + 2] - end;
    const to2 = start[step + 3] - end;
    const to3 = start[step + 4] - end;
    for (let k = pivot[step] + PANEL; k < end; k++) {
      work[indices[k]] -= values[k] * u0 + values[k + to1] * u1 + (values[k + to2] * u2 + values[k + to3] * u3);
    }
  }
}

/** Moves a number, and leaves zero behind. */
function take(source: Float64Array, from: number, target: Float64Array, to: number): void {
  target[to] = source[from];
  source[from] = 0;
}
