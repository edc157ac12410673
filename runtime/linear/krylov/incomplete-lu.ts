import type { Pattern } from "../../../common/pattern.js";

/** The share of the dropped fill that goes to the diagonal. All of it would make smooth modes exact, but risk the pivots. */
const RELAXATION = 0.99;
/** That changes a pivot by a factor between these. */
const CHANGE = { least: 0.1, most: 2 };
/** A pivot that cancels to rounding is replaced by this share of its terms. */
const TINY_PIVOT = 1e-14;
/** A row of U that is this many times the mean, as that of an integral, is not taken from the rows below it. */
const LONG_ROW = 20;
const ABSENT = -1;

/** Which entries of a matrix its incomplete factors keep. */
export interface Outline {
  /** The matrix's own pattern, and the row of it that stands on the diagonal at each unknown. */
  readonly source: Pattern;
  readonly rowOf: Int32Array;
  /** By unknown, with every diagonal entry. */
  readonly kept: Pattern;
  /** If present, fill that is dropped within a field is made up for on the diagonal. */
  readonly fieldOf?: Int32Array;
}

/**
 * LU that drops all entries outside an outline (Meijerink and van der Vorst, Math. Comp. 31, 1977), with the relaxed
 * modification of Axelsson and Lindskog (Numer. Math. 48, 1986). On the blocks of the points it is Jacobi's method.
 */
export class IncompleteLU {
  /** Each row of L, with the reciprocal of its pivot; then that of U, whose diagonal is 1. */
  private readonly values: Float64Array;
  private readonly diagonal: Int32Array;
  /** Where each column is in the row at hand. */
  private readonly places: Int32Array;

  constructor(private readonly outline: Outline) {
    const { rowStart, columns } = outline.kept;
    this.values = new Float64Array(columns.length);
    this.diagonal = outline.rowOf.map((_, row) => columns.indexOf(row, rowStart[row]));
    this.places = new Int32Array(outline.rowOf.length).fill(ABSENT);
  }

  /** False if a row is zero or not finite. */
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { values, diagonal, places } = this;
    const { source, rowOf } = this.outline;
    const { rowStart, columns } = this.outline.kept;
    values.fill(0);
    for (let row = 0; row < rowOf.length; row++) {
      const end = rowStart[row + 1];
      for (let k = rowStart[row]; k < end; k++) places[columns[k]] = k;
      let rowSize = 0;
      for (let k = source.rowStart[rowOf[row]], last = source.rowStart[rowOf[row] + 1]; k < last; k++) {
        const entry = shift * dFdyp[k] + dFdy[k];
        const place = places[source.columns[k]];
        if (place !== ABSENT) values[place] = entry;
        rowSize += Math.abs(entry);
      }
      const reciprocal = 1 / (this.eliminate(row) || rowSize);
      for (let k = rowStart[row]; k < end; k++) places[columns[k]] = ABSENT;
      if (!Number.isFinite(reciprocal + rowSize)) return false;
      values[diagonal[row]] = reciprocal;
      for (let k = diagonal[row] + 1; k < end; k++) values[k] *= reciprocal;
    }
    return true;
  }

  /** From a right-hand side by equation to a solution by unknown, in another vector. */
  solve(b: Float64Array, x: Float64Array): void {
    const { values, diagonal } = this;
    const { rowOf } = this.outline;
    const { rowStart, columns } = this.outline.kept;
    for (let row = 0; row < rowOf.length; row++) {
      const pivot = diagonal[row];
      let sum = b[rowOf[row]];
      for (let k = rowStart[row]; k < pivot; k++) sum -= values[k] * x[columns[k]];
      x[row] = sum * values[pivot];
    }
    for (let row = rowOf.length - 1; row >= 0; row--) {
      let sum = x[row];
      for (let k = rowStart[row + 1] - 1, pivot = diagonal[row]; k > pivot; k--) sum -= values[k] * x[columns[k]];
      x[row] = sum;
    }
  }

  /** Takes the earlier rows from this one, and returns its pivot. */
  private eliminate(row: number): number {
    const { values, diagonal, places } = this;
    const { fieldOf } = this.outline;
    const { rowStart, columns } = this.outline.kept;
    const longRow = (LONG_ROW * columns.length) / diagonal.length;
    const own = values[diagonal[row]];
    let dropped = 0;
    for (let k = rowStart[row]; k < diagonal[row]; k++) {
      const earlier = columns[k];
      const end = rowStart[earlier + 1];
      if (end - diagonal[earlier] > longRow) continue;
      for (let j = diagonal[earlier] + 1; j < end; j++) {
        const fill = values[k] * values[j];
        const place = places[columns[j]];
        if (place !== ABSENT) values[place] -= fill;
        else if (fieldOf && fieldOf[columns[j]] === fieldOf[row]) dropped += fill;
      }
    }
    const pivot = values[diagonal[row]];
    if (Math.abs(pivot) <= TINY_PIVOT * Math.abs(own)) return TINY_PIVOT * own;
    return pivot * Math.min(Math.max(1 - (RELAXATION * dropped) / pivot, CHANGE.least), CHANGE.most);
  }
}
