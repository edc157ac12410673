import type { MatrixShape } from "../../solver.js";
import { Buckets, NONE } from "../sparse/buckets.js";

/** Beyond so many entries in the factors, or products in a factorisation, a list of operations costs more than it saves. */
export const MOST_ENTRIES = 40_000;
const MOST_PRODUCTS = 400_000;
/** A pivot must be at least this share of the largest entry in its row, each times the scale of its unknown. */
const THRESHOLD = 0.01;
/** What is left of an entry after this much cancellation is rounding. */
const CANCELLED = 1e-14;
/** The rows that are searched in all steps together, and at least in each. The shortest come first (Zlatev, 1980). */
const LOOKS = 5000;
const FEWEST_LOOKS = 4;

/** The equation and the unknown of each step of an elimination, and the unknowns in each equation, fill included. */
export interface Pivots {
  readonly equations: Int32Array;
  readonly unknowns: Int32Array;
  readonly filled: readonly (readonly number[])[];
  readonly entries: number;
  readonly products: number;
}

/** At each step, of the entries that are large enough, the one that makes the fewest products (Markowitz, 1957). */
export function choosePivots(shape: MatrixShape, values: Float64Array): Pivots | "singular" | "too-full" {
  const { size } = shape;
  const matrix = new Remainder(shape, values);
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
class Remainder {
  readonly filled: number[][] = [];
  entries: number;
  products = 0;
  /** The pivot that was found: its row, and its place in that. */
  row = NONE;
  private place = NONE;
  private readonly columns: number[][] = [];
  private readonly values: number[][] = [];
  /** For each column, the rows that have ever held it, and how many of those remain. */
  private readonly holders: number[][] = [];
  private readonly counts: Int32Array;
  private readonly byLength: Buckets;
  private longest = 0;
  private readonly placeOf: Int32Array;

  constructor({ size, pattern, scale }: MatrixShape, values: Float64Array) {
    this.entries = values.length;
    this.byLength = new Buckets(size + 1);
    this.counts = new Int32Array(size);
    this.placeOf = new Int32Array(size).fill(NONE);
    for (let i = 0; i < size; i++) this.holders.push([]);
    for (let row = 0; row < size; row++) {
      this.filled.push([]);
      this.columns.push([]);
      this.values.push([]);
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
        this.add(row, pattern.columns[k], values[k] * scale[pattern.columns[k]]);
      this.file(row);
    }
  }

  /** False if no entry will do. */
  search(): boolean {
    const { counts, byLength } = this;
    let [least, largestShare, looks] = [Infinity, 0, Math.max(LOOKS / counts.length, FEWEST_LOOKS)];
    for (let length = 1; length <= this.longest; length++)
      for (let row = byLength.first[length]; row !== NONE; row = byLength.next[row]) {
        if (least === 0 || (looks-- < 0 && least < Infinity)) return true;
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
    for (const other of this.holders[column]) {
      const place = this.columns[other].indexOf(column);
      if (place === NONE) continue;
      this.byLength.remove(other, this.columns[other].length);
      this.subtract(other, this.remove(other, place) / pivot);
      this.file(other);
    }
    for (const other of this.columns[row]) counts[other]--;
    this.columns[row].length = 0;
    return column;
  }

  /** Takes a multiple of the pivot's row from another. */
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

  private file(row: number): void {
    const { length } = this.columns[row];
    this.byLength.add(row, length);
    this.longest = Math.max(this.longest, length);
  }

  private add(row: number, column: number, value: number): void {
    this.filled[row].push(column);
    this.columns[row].push(column);
    this.values[row].push(value);
    this.holders[column].push(row);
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
