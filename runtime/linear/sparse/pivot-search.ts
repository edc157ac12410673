import { magnitude } from "../arithmetic.js";
import type { Analysis } from "./analysis.js";
import type { Factors } from "./factors.js";
import { FillFinder } from "./fill.js";
import { growthIsBelow, growthLimit, MULTIPLIER_LIMIT } from "./stability.js";

const NO_PIVOT = -1;

/** "unstable" if entries grew too large; "crowded" if too many columns could only pivot on the border. */
type Outcome = "factored" | "singular" | "unstable" | "crowded";

/**
 * Left-looking LU with threshold pivoting.
 *
 * A border row taken early would spread its entries to every row after it, so it waits for its own column or the last
 * few steps. Where it dwarfs all other candidates, the column is put off to the end instead, at the cost of one more
 * row and column of border. A well-conditioned matrix needs that about once for each border row. If it is needed more
 * often, the search starts again and tolerates larger multipliers in the border.
 */
export class PivotSearch {
  /** The limit on multipliers in the border that the last search ended with. */
  borderLimit = 0;
  private multiplierLimit = 0;
  private growthLimit = 0;
  private readonly fill: FillFinder;
  /** The row that each column prefers, and its inverse. */
  private readonly diagonalRow: Int32Array;
  private readonly diagonalColumn: Int32Array;
  /** From this step on, even a full matrix has no more entries than one row. */
  private readonly lastSteps: number;

  constructor(private readonly analysis: Analysis) {
    const { size } = analysis.shape;
    this.fill = new FillFinder(size);
    this.diagonalRow = new Int32Array(size);
    this.diagonalColumn = new Int32Array(size);
    this.lastSteps = size - Math.ceil(Math.sqrt(size));
  }

  /** False if the matrix is singular. */
  factor(factors: Factors): boolean {
    this.multiplierLimit = MULTIPLIER_LIMIT;
    this.growthLimit = this.borderLimit = growthLimit(factors.size);
    for (;;) {
      const outcome = this.attempt(factors);
      if (outcome === "crowded" && this.borderLimit < Infinity) {
        this.borderLimit = this.borderLimit < 1 / Number.EPSILON ? 1e4 * this.borderLimit : Infinity;
      } else if (outcome === "unstable" && this.multiplierLimit > 1) {
        this.multiplierLimit = 1;
        this.growthLimit = Infinity;
      } else {
        return outcome === "factored";
      }
    }
  }

  private attempt(factors: Factors): Outcome {
    const { size, columnAt } = factors;
    const mostDelays = 2 * this.analysis.borderRows;
    this.fill.reset();
    for (let i = 0; i < size; i++) this.diagonalRow[i] = this.diagonalColumn[i] = i;
    // A delayed column is parked at the back of `columnAt`, where the steps arrive after all other columns.
    for (let step = 0, next = 0, delays = 0; step < size;) {
      const isFirstTry = next < size;
      if (isFirstTry) columnAt[step] = next++;
      this.fill.findPattern(factors, step);
      factors.eliminate(step);
      if (!growthIsBelow(factors, step, this.growthLimit)) return "unstable";
      const entry = this.choosePivot(factors, step, next > this.lastSteps ? size : next);
      if (entry !== NO_PIVOT) {
        if (!this.takePivot(factors, step++, entry)) return "singular";
      } else {
        if (++delays > mostDelays) return "crowded";
        columnAt[size - delays] = columnAt[step];
      }
    }
    return "factored";
  }

  /** The entry to pivot on, or none if the column must be put off. Border rows from `firstWaiting` on still wait. */
  private choosePivot(factors: Factors, step: number, firstWaiting: number): number {
    const { start, pivot, indices, values, parts } = factors;
    const { inBorder } = this.analysis;
    const diagonalRow = this.diagonalRow[factors.columnAt[step]];
    let best = pivot[step];
    let largest = 0;
    let largestWaiting = 0;
    let diagonal = NO_PIVOT;
    for (let k = pivot[step]; k < start[step + 1]; k++) {
      const row = indices[k];
      const size = magnitude(values, k, parts);
      if (inBorder[row] && row >= firstWaiting) {
        largestWaiting = Math.max(largestWaiting, size);
        continue;
      }
      if (row === diagonalRow) diagonal = k;
      if (size > largest) {
        largest = size;
        best = k;
      }
    }
    const neededByBorder = largestWaiting / this.borderLimit;
    if (largestWaiting > 0 && largest <= neededByBorder) return NO_PIVOT;
    const needed = Math.max(largest / this.multiplierLimit, neededByBorder);
    return diagonal !== NO_PIVOT && magnitude(values, diagonal, parts) >= needed ? diagonal : best;
  }

  private takePivot(factors: Factors, step: number, entry: number): boolean {
    const { diagonalRow, diagonalColumn } = this;
    const row = (factors.rowAt[step] = factors.indices[entry]);
    // The column that loses its diagonal gets the one that this column passed over.
    const passedOver = diagonalRow[factors.columnAt[step]];
    diagonalRow[diagonalColumn[row]] = passedOver;
    diagonalColumn[passedOver] = diagonalColumn[row];
    factors.swapEntries(factors.pivot[step], entry);
    this.fill.complete(factors, step);
    return factors.divide(step);
  }
}
