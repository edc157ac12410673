import type { SparseFactors } from "./factors.js";
import type { Factors } from "./lu.kernel.js";

const UNUSED = -1;

/**
 * Finds the pattern of each column of the factors, as the rows that the matrix's column reaches through L (Gilbert and
 * Peierls, SIAM J. Sci. Stat. Comput. 9, 1988). It keeps nothing between factorisations, so they can share one.
 */
export class FillFinder {
  /** That of the factors at hand, with `UNUSED` for the rows that no step has pivoted on yet. */
  private stepOf!: Int32Array;
  /** By step: the search reads its column of L only up to here. */
  private readonly searchEnd: Int32Array;
  private readonly pruned: Uint8Array;
  private readonly visited: Int32Array;
  private visit = 0;
  /** The steps on the search's path, and the entry of L at which each goes on. */
  private readonly path: Int32Array;
  private readonly resume: Int32Array;
  /** The front holds the candidates for the pivot. The back holds earlier steps, each before those that it changes. */
  private readonly found: Int32Array;
  private rowsEnd = 0;
  private stepsStart = 0;

  constructor(size: number) {
    this.searchEnd = new Int32Array(size);
    this.pruned = new Uint8Array(size);
    this.visited = new Int32Array(size);
    this.path = new Int32Array(size);
    this.resume = new Int32Array(size);
    this.found = new Int32Array(size);
  }

  begin({ stepOf, beginsPanel }: Factors): void {
    this.stepOf = stepOf.fill(UNUSED);
    beginsPanel.fill(0);
    this.pruned.fill(0);
    this.visited.fill(0);
    this.visit = 0;
  }

  /** Writes the pattern of a step into the factors. Every candidate for its pivot follows the entries of U. */
  findPattern(factors: SparseFactors, step: number): void {
    const { size, start, pivot, columnStart, rows, columnAt } = factors.lu;
    const column = columnAt[step];
    this.visit++;
    this.rowsEnd = 0;
    this.stepsStart = size;
    for (let k = columnStart[column]; k < columnStart[column + 1]; k++) {
      if (this.meet(rows[k])) this.descend(factors.lu, this.stepOf[rows[k]]);
    }
    pivot[step] = start[step] + size - this.stepsStart;
    start[step + 1] = pivot[step] + this.rowsEnd;
    factors.reserve(start[step + 1]);
    const { indices } = factors.lu;
    for (let i = this.stepsStart, k = start[step]; i < size; i++) indices[k++] = indices[pivot[this.found[i]]];
    for (let i = 0, k = pivot[step]; i < this.rowsEnd; i++) indices[k++] = this.found[i];
  }

  /** Makes one of a step's candidates its pivot. */
  takePivot(factors: SparseFactors, step: number, entry: number): void {
    const { start, pivot, indices, stepOf } = factors.lu;
    const row = indices[entry];
    factors.swapEntries(pivot[step], entry);
    stepOf[row] = step;
    this.searchEnd[step] = start[step + 1];
    for (let k = start[step]; k < pivot[step]; k++)
      if (!this.pruned[stepOf[indices[k]]]) this.prune(factors, stepOf[indices[k]], row);
  }

  /** True if the row is newly met and has a column of L to search. */
  private meet(row: number): boolean {
    if (this.visited[row] === this.visit) return false;
    this.visited[row] = this.visit;
    if (this.stepOf[row] !== UNUSED) return true;
    this.found[this.rowsEnd++] = row;
    return false;
  }

  private descend({ pivot, indices }: Factors, root: number): void {
    const { path, resume, searchEnd } = this;
    let depth = 0;
    let step = root;
    let k = pivot[root] + 1;
    for (;;) {
      if (k < searchEnd[step]) {
        const row = indices[k++];
        if (!this.meet(row)) continue;
        path[depth] = step;
        resume[depth++] = k;
        step = this.stepOf[row];
        k = pivot[step] + 1;
      } else {
        this.found[--this.stepsStart] = step;
        if (depth === 0) return;
        step = path[--depth];
        k = resume[depth];
      }
    }
  }

  /**
   * If an earlier column of L holds the newest pivot's row, the search reaches its unused rows through that pivot
   * anyway, so later searches skip them (Eisenstat and Liu, SIAM J. Sci. Comput. 14, 1993).
   */
  private prune(factors: SparseFactors, earlier: number, pivotRow: number): void {
    const { indices } = factors.lu;
    const first = factors.lu.pivot[earlier] + 1;
    const end = this.searchEnd[earlier];
    let at = first;
    while (at < end && indices[at] !== pivotRow) at++;
    if (at === end) return;
    let kept = first;
    for (let k = first; k < end; k++) if (this.stepOf[indices[k]] !== UNUSED) factors.swapEntries(k, kept++);
    this.searchEnd[earlier] = kept;
    this.pruned[earlier] = 1;
  }
}
