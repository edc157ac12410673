export type SparseRow = Map<number, number>;

type Measure = (column: number) => number;

export const NO_PIVOT = -1;
/** What is left of an entry after this much cancellation is taken for rounding. */
const CANCELLED = 1e-10;
/** A column in more rows than this is a poorer pivot, since it fills them all in. */
const CROWDED = 20;

/** The elimination has used up its budget. */
export class TooMuchFill extends Error {}

/** A budget of updated entries that takes a second or two. */
export const MOST_WORK = 2e7;

/**
 * Gaussian elimination that chooses which columns to solve for, and finds the rows that depend on others.
 * Columns of lower `rank` are used first, and those of infinite rank never. Within a row, the entry wins whose size
 * times `weight` is greatest. Returns each row's pivot column; the rows are left as they were when pivoted on.
 */
export function echelon(rows: readonly SparseRow[], rank: Measure, weight: Measure, budget = Infinity): Int32Array {
  const pivots = new Int32Array(rows.length).fill(NO_PIVOT);
  const columns = columnsOf(rows, rank, weight);
  const levels: number[] = [];
  columns.forEach(({ rank }) => rank < Infinity && !levels.includes(rank) && levels.push(rank));
  // A long row, such as an integral's, comes last: as a pivot it would fill in the others.
  let waiting = rows.map((_, row) => row);
  if (rows.some(({ size }) => size > CROWDED))
    waiting.sort((a, b) => Math.max(rows[a].size, CROWDED) - Math.max(rows[b].size, CROWDED));

  for (const level of levels.sort((a, b) => a - b)) {
    waiting = waiting.filter((row) => {
      const pivot = (pivots[row] = bestIn(rows[row], columns, level));
      if (pivot === NO_PIVOT) return true;
      for (const other of columns[pivot].holders) {
        if (pivots[other] !== NO_PIVOT || !rows[other].has(pivot)) continue;
        if ((budget -= rows[row].size) < 0) throw new TooMuchFill();
        clear(rows, other, rows[row], pivot, columns);
      }
      return false;
    });
  }
  return pivots;
}

interface Column {
  readonly rank: number;
  readonly weight: number;
  /** The rows that have ever had an entry in it. */
  readonly holders: number[];
}

function columnsOf(rows: readonly SparseRow[], rank: Measure, weight: Measure): Column[] {
  const columns: Column[] = [];
  for (let row = 0; row < rows.length; row++)
    for (const column of rows[row].keys())
      (columns[column] ??= { rank: rank(column), weight: weight(column), holders: [] }).holders.push(row);
  return columns;
}

function bestIn(entries: SparseRow, columns: readonly Column[], level: number): number {
  let [best, largest] = [NO_PIVOT, 0];
  for (const column of entries.keys()) {
    const { rank, weight, holders } = columns[column];
    if (rank > level) continue;
    const sparseness = Math.min(CROWDED / holders.length, 1);
    const size = Math.abs(entries.get(column) as number) * weight * (sparseness * sparseness);
    if (!(size > largest)) continue;
    largest = size;
    best = column;
  }
  return best;
}

/** Subtracts from a row the multiple of `entries` that clears its `pivot`. */
function clear(rows: readonly SparseRow[], row: number, entries: SparseRow, pivot: number, columns: Column[]): void {
  const target = rows[row];
  const multiplier = (target.get(pivot) as number) / (entries.get(pivot) as number);
  entries.forEach((value, column) => {
    const before = target.get(column) ?? 0;
    const after = before - multiplier * value;
    if (Math.abs(after) <= CANCELLED * Math.abs(before)) target.delete(column);
    else if (target.set(column, after) && before === 0) columns[column].holders.push(row);
  });
}
