import type { MatrixShape } from "../../solver.js";
import { Buckets, NONE } from "../sparse/buckets.js";

/** Beyond so many entries in the factors, or products in a factorisation, a list of operations costs more than it saves. */
export const MOST_ENTRIES = 40_000;
const MOST_PRODUCTS = 400_000;
/**
 * A pivot must be at least this share of the largest entry in its row, each times the scale of its unknown. A low
 * threshold keeps the fill-in small, and the pivot monitor catches the rare harm.
 */
const THRESHOLD = 0.01;
/** An entry that cancels to less than this share of its terms is rounding error, and counts as 0. */
const CANCELLED = 1e-14;
/**
 * Only the shortest rows are searched (Zlatev, 1980): about `inAll` over the whole elimination, which covers a small
 * matrix fully, but at least `eachStep` for each pivot.
 */
const ROWS_SEARCHED = { inAll: 5000, eachStep: 4 };

export interface Pivots {
  /** The pivot's row and column in each step of the elimination. */
  readonly equations: Int32Array;
  readonly unknowns: Int32Array;
  /** The columns of each row in the factors: first those of the pattern, in its order, and then the fill-in. */
  readonly filled: readonly (readonly number[])[];
  /** The entries of both factors, and the multiplications in one factorisation. */
  readonly entries: number;
  readonly products: number;
}

export type NoPivots = "singular" | "too-full";

/** At each step, of the entries that are large enough, the one that makes the fewest products (Markowitz, 1957). */
export function choosePivots(shape: MatrixShape, values: Float64Array): Pivots | NoPivots {
  const { size } = shape;
  const matrix = new ActiveSubmatrix(shape, values);
  const [equations, unknowns] = [new Int32Array(size), new Int32Array(size)];
  for (let step = 0; step < size; step++) {
    if (!matrix.search()) return "singular";
    equations[step] = matrix.row;
    unknowns[step] = matrix.eliminate();
    if (matrix.entries > MOST_ENTRIES || matrix.products > MOST_PRODUCTS) return "too-full";
  }
  return { equations, unknowns, filled: matrix.filled, entries: matrix.entries, products: matrix.products };
}

/** The part of a matrix that is yet to be eliminated. Zeros of the pattern stay in it, since other values may follow. */
class ActiveSubmatrix {
  readonly filled: number[][] = [];
  entries: number;
  products = 0;
  /** The pivot that `search` found: its row, and its index within that row. */
  row = NONE;
  private place = NONE;
  private readonly columns: number[][] = [];
  private readonly values: number[][] = [];
  /** For each column, the rows that have ever held it, and how many of those remain. */
  private readonly rowsOfColumn: number[][] = [];
  private readonly counts: Int32Array;
  private readonly byLength: Buckets;
  private longest = 0;
  private readonly placeOf: Int32Array;

  constructor({ size, pattern, scale }: MatrixShape, values: Float64Array) {
    this.entries = values.length;
    this.byLength = new Buckets(size + 1);
    this.counts = new Int32Array(size);
    this.placeOf = new Int32Array(size).fill(NONE);
    for (let i = 0; i < size; i++) this.rowsOfColumn.push([]);
    for (let row = 0; row < size; row++) {
      this.filled.push([]);
      this.columns.push([]);
      this.values.push([]);
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
        this.add(row, pattern.columns[k], values[k] * scale[pattern.columns[k]]);
      this.putInBucket(row);
    }
  }

  /** Finds the next pivot. False if no entry is large enough. */
  search(): boolean {
    const { counts, byLength } = this;
    let [least, largestShare, rowsLeft] = [
      Infinity,
      0,
      Math.max(ROWS_SEARCHED.inAll / counts.length, ROWS_SEARCHED.eachStep),
    ];
    for (let length = 1; length <= this.longest; length++)
      for (let row = byLength.first[length]; row !== NONE; row = byLength.next[row]) {
        if (least === 0 || (rowsLeft-- < 0 && least < Infinity)) return true;
        const columns = this.columns[row];
        const values = this.values[row];
        for (let k = 0, largest = NaN; k < length; k++) {
          const cost = (length - 1) * (counts[columns[k]] - 1);
          if (cost > least) continue;
          const share = Math.abs(values[k]) / (largest ||= largestSize(values));
          // Alone in its column, an entry makes no multiplier, and so may be small.
          if (!(share >= THRESHOLD || (cost === 0 && share > 0)) || (cost === least && share <= largestShare)) continue;
          least = cost;
          largestShare = share;
          this.row = row;
          this.place = k;
        }
      }
    return least < Infinity;
  }

  /** Eliminates with the pivot that was found, and returns its column. */
  eliminate(): number {
    const { row, counts } = this;
    const column = this.columns[row][this.place];
    this.byLength.remove(row, this.columns[row].length);
    const pivot = this.remove(row, this.place);
    for (const other of this.rowsOfColumn[column]) {
      const place = this.columns[other].indexOf(column);
      if (place === NONE) continue;
      this.byLength.remove(other, this.columns[other].length);
      this.subtract(other, this.remove(other, place) / pivot);
      this.putInBucket(other);
    }
    for (const other of this.columns[row]) counts[other]--;
    this.columns[row].length = 0;
    return column;
  }

  /** Subtracts a multiple of the pivot's row from another. */
  private subtract(row: number, multiplier: number): void {
    const { placeOf } = this;
    const columns = this.columns[row];
    const values = this.values[row];
    const pivotColumns = this.columns[this.row];
    const pivotValues = this.values[this.row];
    for (let k = 0; k < columns.length; k++) placeOf[columns[k]] = k;
    for (let k = 0; k < pivotColumns.length; k++) {
      const place = placeOf[pivotColumns[k]];
      const change = -multiplier * pivotValues[k];
      if (place === NONE) {
        this.add(row, pivotColumns[k], change);
        this.entries++;
      } else
        values[place] = Math.abs(values[place] + change) > CANCELLED * Math.abs(change) ? values[place] + change : 0;
    }
    for (let k = 0; k < columns.length; k++) placeOf[columns[k]] = NONE;
    this.products += pivotColumns.length;
  }

  private putInBucket(row: number): void {
    const { length } = this.columns[row];
    this.byLength.add(row, length);
    this.longest = Math.max(this.longest, length);
  }

  private add(row: number, column: number, value: number): void {
    this.filled[row].push(column);
    this.columns[row].push(column);
    this.values[row].push(value);
    this.rowsOfColumn[column].push(row);
    this.counts[column]++;
  }

  private remove(row: number, place: number): number {
    const columns = this.columns[row];
    const values = this.values[row];
    const value = values[place];
    this.counts[columns[place]]--;
    columns[place] = columns[columns.length - 1];
    values[place] = values[values.length - 1];
    columns.pop();
    values.pop();
    return value;
  }
}

function largestSize(values: readonly number[]): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  return largest;
}
