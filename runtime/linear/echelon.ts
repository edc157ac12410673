export type SparseRow = Map<number, number>;

export const NO_PIVOT = -1;
/** What is left of an entry after this much cancellation is taken for rounding. */
const CANCELLED = 1e-10;
/** A column in more rows than this is a poorer pivot, since it fills them all in. */
const CROWDED = 20;

/** The elimination has used up its budget. */
export class TooMuchFill extends Error {}

/** A budget that takes a second or two. */
export const MOST_WORK = 2e7;

/**
 * Gaussian elimination that chooses which columns to solve for, and finds the rows that depend on others.
 * Columns of lower `rank` are used first, and those of infinite rank never. Within a row, the entry wins whose size
 * times `weight` is greatest. Returns each row's pivot column; the rows are left as they were when pivoted on.
 */
export function echelon(
  rows: readonly SparseRow[],
  rank: (column: number) => number,
  weight: (column: number) => number,
  budget = Infinity,
): Int32Array {
  const pivots = new Int32Array(rows.length).fill(NO_PIVOT);
  const holders = new Map<number, Set<number>>();
  const hold = (column: number, row: number): void =>
    void (holders.get(column)?.add(row) ?? holders.set(column, new Set([row])));
  for (const [row, entries] of rows.entries()) for (const column of entries.keys()) hold(column, row);
  const sparseness = (column: number): number => Math.min(CROWDED / (holders.get(column) as Set<number>).size, 1) ** 2;
  const levels = [...new Set([...holders.keys()].map(rank))].filter(Number.isFinite).sort((a, b) => a - b);
  // A long row, such as an integral's, comes last: as a pivot it would fill in the others.
  const order = [...rows.entries()].sort(([, a], [, b]) => Math.max(a.size, CROWDED) - Math.max(b.size, CROWDED));

  for (const level of levels) {
    for (const [row, entries] of order) {
      if (pivots[row] !== NO_PIVOT) continue;
      let largest = 0;
      for (const [column, value] of entries) {
        const size = rank(column) <= level ? Math.abs(value) * weight(column) * sparseness(column) : 0;
        if (size > largest) [largest, pivots[row]] = [size, column];
      }
      const pivot = pivots[row];
      for (const other of holders.get(pivot) ?? []) {
        const target = rows[other];
        if (pivots[other] !== NO_PIVOT || !target.has(pivot)) continue;
        if ((budget -= entries.size) < 0) throw new TooMuchFill();
        const multiplier = (target.get(pivot) as number) / (entries.get(pivot) as number);
        for (const [column, value] of entries) {
          const before = target.get(column) ?? 0;
          const after = before - multiplier * value;
          if (Math.abs(after) <= CANCELLED * Math.abs(before)) target.delete(column);
          else if (target.set(column, after) && before === 0) hold(column, other);
        }
      }
    }
  }
  return pivots;
}
