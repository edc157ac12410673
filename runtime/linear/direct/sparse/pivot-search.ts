import { magnitude } from "../arithmetic.js";
import { NO_PIVOT } from "../../echelon.js";
import type { Analysis } from "./analysis.js";
import type { Factors } from "./factors.js";
import { FillFinder } from "./fill.js";
import { growthLimit, MULTIPLIER_LIMIT, watchGrowth, watchMultipliers } from "./stability.js";

/** "unstable" if entries grew too large; "crowded" if too many columns could only pivot on the border. */
type Outcome = "factored" | "singular" | "unstable" | "crowded";

/**
 * Left-looking LU with threshold pivoting.
 *
 * A border row taken early would spread its entries to every row after it, so it waits for its own column or the
 * corner. Where it dwarfs all other candidates, the column is put off to the end instead, at the cost of one more
 * row and column of border. A well-conditioned matrix needs that about once for each border row. If it is needed more
 * often, the search starts again and tolerates larger multipliers in the border.
 */
export class PivotSearch {
  private multiplierLimit = 0;
  private growthLimit = 0;
  private readonly fill: FillFinder;
  /** The row that each column prefers, and its inverse. */
  private readonly diagonalRow: Int32Array;
  private readonly diagonalColumn: Int32Array;

  constructor(private readonly analysis: Analysis) {
    const { size } = analysis.shape;
    this.fill = new FillFinder(size);
    this.diagonalRow = new Int32Array(size);
    this.diagonalColumn = new Int32Array(size);
  }

  /** False if the matrix is singular. */
  factor(factors: Factors): boolean {
    factors.beginsPanel.fill(0);
    this.multiplierLimit = MULTIPLIER_LIMIT;
    this.growthLimit = factors.borderLimit = growthLimit(factors.size);
    for (;;) {
      const outcome = this.attempt(factors);
      if (outcome === "crowded" && factors.borderLimit < Infinity) {
        factors.borderLimit = factors.borderLimit < 1 / Number.EPSILON ? 1e4 * factors.borderLimit : Infinity;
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
    const { borderRows, corner } = this.analysis;
    this.fill.reset();
    factors.resetWatch();
    for (let i = 0; i < size; i++) this.diagonalRow[i] = this.diagonalColumn[i] = i;
    // A delayed column is parked at the back of `columnAt`, where the steps arrive after all other columns.
    for (let step = 0, next = 0, delays = 0; step < size;) {
      if (next < size) columnAt[step] = next++;
      this.fill.findPattern(factors, step);
      factors.eliminate(step);
      watchGrowth(factors, step);
      if (!(factors.growth < this.growthLimit)) return "unstable";
      const entry = this.choosePivot(factors, step, step < corner ? next : size);
      if (entry !== NO_PIVOT) {
        if (!this.takePivot(factors, step, entry)) return "singular";
        watchMultipliers(factors, step++);
      } else {
        if (++delays > 2 * borderRows) return "crowded";
        columnAt[size - delays] = columnAt[step];
      }
    }
    return "factored";
  }

  /** The entry to pivot on, or none if the column must be put off. Border rows from `firstWaiting` on still wait. */
  private choosePivot(factors: Factors, step: number, firstWaiting: number): number {
    const { start, pivot, indices, values, parts } = factors;
    const { inBorder, corner } = this.analysis;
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
    // In the corner there is no sparsity left to save.
    if (step >= corner) return best;
    const neededByBorder = largestWaiting / factors.borderLimit;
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
