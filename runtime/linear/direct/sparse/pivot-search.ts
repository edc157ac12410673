import { NO_PIVOT } from "../../echelon.js";
import { sizeAt } from "../arithmetic.js";
import { growthLimit, MULTIPLIER_LIMIT, type SparseFactors } from "./factors.js";
import { FillFinder } from "./fill.js";
import { GROWTH } from "./lu.kernel.js";
import { divide, eliminate } from "./lu.wasm.js";

/** Each new attempt tolerates multipliers in the border that are this much larger. Four attempts span a double's digits. */
const BORDER_RELAXATION = 1e4;

/** "unstable" if entries grew too large; "crowded" if too many columns could only pivot on the border. */
type Outcome = "factored" | "singular" | "unstable" | "crowded";

/**
 * Left-looking LU with threshold pivoting.
 *
 * A border row taken early would spread its entries to every row after it, so it waits for its own column or the
 * corner. Where it is far larger than all other candidates, the column is delayed to the end instead, at the cost of one more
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

  constructor(
    size: number,
    private readonly borderRows: number,
  ) {
    this.fill = new FillFinder(size);
    this.diagonalRow = new Int32Array(size);
    this.diagonalColumn = new Int32Array(size);
  }

  /** Gives the factors the pattern that they have if every pivot is on the diagonal, but no values. */
  assumeDiagonal(factors: SparseFactors): void {
    const { size, columnAt, pivot } = factors.lu;
    this.fill.begin(factors.lu);
    for (let step = 0; step < size; step++) {
      columnAt[step] = step;
      this.fill.findPattern(factors, step);
      this.fill.takePivot(factors, step, factors.lu.indices.indexOf(step, pivot[step]));
    }
  }

  /** False if the matrix is singular. */
  factor(factors: SparseFactors): boolean {
    this.multiplierLimit = MULTIPLIER_LIMIT;
    this.growthLimit = factors.borderLimit = growthLimit(factors.lu.size);
    for (;;) {
      const outcome = this.attempt(factors);
      if (outcome === "crowded" && factors.borderLimit < Infinity) {
        factors.borderLimit =
          factors.borderLimit < 1 / Number.EPSILON ? BORDER_RELAXATION * factors.borderLimit : Infinity;
      } else if (outcome === "unstable" && this.multiplierLimit > 1) {
        this.multiplierLimit = 1;
        this.growthLimit = Infinity;
      } else {
        return outcome === "factored";
      }
    }
  }

  private attempt(factors: SparseFactors): Outcome {
    const { size, columnAt, corner, largest } = factors.lu;
    this.fill.begin(factors.lu);
    largest.fill(1);
    for (let i = 0; i < size; i++) this.diagonalRow[i] = this.diagonalColumn[i] = i;
    // A delayed column is parked at the back of `columnAt`, where the steps arrive after all other columns.
    for (let step = 0, next = 0, delays = 0; step < size;) {
      if (next < size) columnAt[step] = next++;
      this.fill.findPattern(factors, step);
      eliminate(factors.lu, step);
      if (!(largest[GROWTH] < this.growthLimit)) return "unstable";
      const entry = this.choosePivot(factors, step, step < corner ? next : size);
      if (entry !== NO_PIVOT) {
        if (!this.takePivot(factors, step++, entry)) return "singular";
      } else {
        if (++delays > 2 * this.borderRows) return "crowded";
        columnAt[size - delays] = columnAt[step];
      }
    }
    return "factored";
  }

  /** The entry to pivot on, or none if the column must be delayed. Border rows from `firstWaiting` on still wait. */
  private choosePivot(factors: SparseFactors, step: number, firstWaiting: number): number {
    const { start, pivot, indices, values, parts, inBorder, corner, columnAt } = factors.lu;
    const diagonalRow = this.diagonalRow[columnAt[step]];
    let best = pivot[step];
    let largest = 0;
    let largestWaiting = 0;
    let diagonal = NO_PIVOT;
    for (let k = pivot[step]; k < start[step + 1]; k++) {
      const row = indices[k];
      const size = sizeAt(values, k, parts);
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
    return diagonal !== NO_PIVOT && sizeAt(values, diagonal, parts) >= needed ? diagonal : best;
  }

  private takePivot(factors: SparseFactors, step: number, entry: number): boolean {
    const { diagonalRow, diagonalColumn } = this;
    const row = factors.lu.indices[entry];
    // The column that loses its diagonal gets the one that this column passed over.
    const passedOver = diagonalRow[factors.lu.columnAt[step]];
    diagonalRow[diagonalColumn[row]] = passedOver;
    diagonalColumn[passedOver] = diagonalColumn[row];
    this.fill.takePivot(factors, step, entry);
    return divide(factors.lu, step) !== 0;
  }
}
