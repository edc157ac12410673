// What GMRES needs of a matrix in compressed rows: products, and an incomplete LU.
import type { double, Doubles, int, Ints } from "../../core/portable.js";

/** The share of the dropped fill that goes to the diagonal. All of it would make smooth modes exact, but risk the pivots. */
const RELAXATION: double = 0.99;
/** It may change a pivot by a factor between these, so that the pivot keeps its sign and roughly its size. */
const LEAST_CHANGE: double = 0.1;
const MOST_CHANGE: double = 2;
/** A pivot that cancels to rounding is replaced by this share of the matrix's own entry. */
const TINY_PIVOT: double = 1e-14;

/** The pattern of the Jacobians. */
export interface Rows {
  readonly size: int;
  readonly rowStart: Ints;
  readonly columns: Ints;
  /** The entries that ∂F/∂y′ has, by row: from `massStart[row]` on, `massEntries` holds their places in `columns`. */
  readonly massStart: Ints;
  readonly massEntries: Ints;
}

export interface IncompleteFactors {
  readonly size: int;
  /** The pattern of the Jacobians, and the row of it that stands on the diagonal at each unknown. */
  readonly sourceStart: Ints;
  readonly sourceColumns: Ints;
  readonly rowOf: Ints;
  /** The pattern of the factors, by unknown, and the place of each row's diagonal entry in it. */
  readonly rowStart: Ints;
  readonly columns: Ints;
  readonly diagonal: Ints;
  /** Each row of L, ending in the reciprocal of its pivot; then that of U, whose diagonal is 1. */
  readonly values: Doubles;
  /** If `isModified` is nonzero, fill that is dropped within a field is made up for on the diagonal. */
  readonly isModified: int;
  readonly fieldOf: Ints;
  /** A row of U that is longer than this is not subtracted from the rows below it. */
  readonly longestRow: int;
  /** One more than each column's place in the row at hand, and 0 for the columns that it lacks. */
  readonly places: Ints;
}

/** out = (shift dFdyp + dFdy) x */
export function product(rows: Rows, shift: double, dFdyp: Doubles, dFdy: Doubles, x: Doubles, out: Doubles): void {
  const { size, rowStart, columns, massStart, massEntries } = rows;
  for (let row = 0, k = 0, j = 0; row < size; row++) {
    let sum: double = 0;
    for (const end = rowStart[row + 1]; k < end; k++) sum += dFdy[k] * x[columns[k]];
    for (const end = massStart[row + 1]; j < end; j++)
      sum += shift * dFdyp[massEntries[j]] * x[columns[massEntries[j]]];
    out[row] = sum;
  }
}

/** out += factor dFdyp x */
export function addMassProduct(rows: Rows, factor: double, dFdyp: Doubles, x: Doubles, out: Doubles): void {
  const { size, columns, massStart, massEntries } = rows;
  for (let row = 0, j = 0; row < size; row++)
    for (const end = massStart[row + 1]; j < end; j++)
      out[row] += factor * dFdyp[massEntries[j]] * x[columns[massEntries[j]]];
}

/** Factors `shift * dFdyp + dFdy`. Returns 0 if a row is zero or not finite, and otherwise 1. */
export function factor(lu: IncompleteFactors, shift: double, dFdyp: Doubles, dFdy: Doubles): int {
  const { size, sourceStart, sourceColumns, rowOf, rowStart, columns, diagonal, values, places } = lu;
  for (let row = 0; row < size; row++) {
    const end = rowStart[row + 1];
    for (let k = rowStart[row]; k < end; k++) {
      places[columns[k]] = k + 1;
      values[k] = 0;
    }
    let rowSize: double = 0;
    for (let k = sourceStart[rowOf[row]], last = sourceStart[rowOf[row] + 1]; k < last; k++) {
      const entry = shift * dFdyp[k] + dFdy[k];
      const place = places[sourceColumns[k]];
      if (place > 0) values[place - 1] = entry;
      rowSize += Math.abs(entry);
    }
    const pivot = eliminate(lu, row);
    const reciprocal = 1 / (Math.abs(pivot) > 0 ? pivot : rowSize);
    for (let k = rowStart[row]; k < end; k++) places[columns[k]] = 0;
    if (!(Math.abs(reciprocal) + rowSize < Infinity)) return 0;
    values[diagonal[row]] = reciprocal;
    for (let k = diagonal[row] + 1; k < end; k++) values[k] *= reciprocal;
  }
  return 1;
}

/** From a right-hand side by equation to a solution by unknown, in another vector. */
export function solve(lu: IncompleteFactors, b: Doubles, x: Doubles): void {
  const { size, rowOf, rowStart, columns, diagonal, values } = lu;
  // On a grid each row needs the one just before it, which comes sooner from `latest` than from memory.
  let latest: double = 0;
  for (let row = 0; row < size; row++) {
    const pivot = diagonal[row];
    let sum = b[rowOf[row]];
    let k = rowStart[row];
    for (; columns[k] < row - 1; k++) sum -= values[k] * x[columns[k]];
    if (k < pivot) sum -= values[k] * latest;
    latest = sum * values[pivot];
    x[row] = latest;
  }
  for (let row = size - 1; row >= 0; row--) {
    let sum = x[row];
    let k = rowStart[row + 1] - 1;
    for (; columns[k] > row + 1; k--) sum -= values[k] * x[columns[k]];
    if (columns[k] > row) sum -= values[k] * latest;
    latest = sum;
    x[row] = latest;
  }
}

/** Subtracts the earlier rows from this one, and returns its pivot. */
function eliminate(lu: IncompleteFactors, row: int): double {
  const { rowStart, columns, diagonal, values, isModified, fieldOf, places } = lu;
  const own = values[diagonal[row]];
  let dropped: double = 0;
  for (let k = rowStart[row]; k < diagonal[row]; k++) {
    const earlier = columns[k];
    const end = rowStart[earlier + 1];
    if (end - diagonal[earlier] > lu.longestRow) continue;
    const multiplier = values[k];
    for (let j = diagonal[earlier] + 1; j < end; j++) {
      const fill = multiplier * values[j];
      const place = places[columns[j]];
      if (place > 0) values[place - 1] -= fill;
      else if (isModified !== 0 && fieldOf[columns[j]] === fieldOf[row]) dropped += fill;
    }
  }
  const pivot = values[diagonal[row]];
  if (Math.abs(pivot) <= TINY_PIVOT * Math.abs(own)) return TINY_PIVOT * own;
  return pivot * Math.min(Math.max(1 - (RELAXATION * dropped) / pivot, LEAST_CHANGE), MOST_CHANGE);
}
