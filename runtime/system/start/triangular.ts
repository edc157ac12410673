import { transposed, type Pattern } from "../../../common/pattern.js";
import { copy, lasting } from "../../core/vectors.js";
import { NO_PIVOT } from "../../linear/echelon.js";

/**
 * An order of the rows in which each holds just one column that the rows before it have not decided. Most starts have
 * one: each derivative stands alone, and each algebraic unknown follows from the states and from those before it.
 */
export class TriangularOrder {
  /** The column that each row decides. */
  readonly columnOf: Int32Array;
  private readonly order: Int32Array;
  /** By row, the entry of its own column. */
  private readonly pivots: Int32Array;
  /** Each decided column's place among them all; NO_PIVOT for any other. */
  private readonly places: Int32Array;

  private constructor(
    private readonly pattern: Pattern,
    isWanted: Uint8Array,
  ) {
    const rows = pattern.rowStart.length - 1;
    [this.columnOf, this.order, this.pivots] = [0, 1, 2].map(() => new Int32Array(rows));
    let count = 0;
    this.places = Int32Array.from(isWanted, (wanted) => (wanted ? count++ : NO_PIVOT));
  }

  /** Undefined unless the rows decide all the columns that are wanted, one after another, with no row to spare. */
  static of(pattern: Pattern, isWanted: Uint8Array): TriangularOrder | undefined {
    const { rowStart, columns } = pattern;
    const rows = rowStart.length - 1;
    if (isWanted.reduce((count, wanted) => count + wanted, 0) !== rows) return undefined;
    const found = new TriangularOrder(pattern, isWanted);
    const { columnOf, order, pivots } = found;
    const [isOpen, open, holders] = [isWanted.slice(), new Int32Array(rows), transposed(pattern, isWanted.length)];
    let ready = 0;
    for (let row = 0; row < rows; row++) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) open[row] += isOpen[columns[k]];
      if (open[row] === 1) order[ready++] = row;
    }
    for (let done = 0; done < rows; done++) {
      const row = order[done];
      if (done === ready || open[row] === 0) return undefined;
      let k = rowStart[row];
      while (!isOpen[columns[k]]) k++;
      const column = (columnOf[row] = columns[(pivots[row] = k)]);
      isOpen[column] = 0;
      for (let j = holders.rowStart[column]; j < holders.rowStart[column + 1]; j++)
        if (--open[holders.columns[j]] === 1) order[ready++] = holders.columns[j];
    }
    return found;
  }

  /** Forward substitution on the entries of the Jacobian, which need no factoring. `factor` tells whether they are regular. */
  solverFor(values: Float64Array): { factor(): boolean; solve(r: Float64Array): void } {
    const { order, pivots, places } = this;
    const { rowStart, columns } = this.pattern;
    const solution = lasting(order.length);
    return {
      factor: () => pivots.every((k) => Math.abs(values[k]) > 0),
      solve(r) {
        for (let done = 0; done < order.length; done++) {
          const row = order[done];
          let rest = r[row];
          for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
            if (k !== pivots[row] && places[columns[k]] !== NO_PIVOT) rest -= values[k] * solution[places[columns[k]]];
          solution[places[columns[pivots[row]]]] = rest / values[pivots[row]];
        }
        copy(solution, r);
      },
    };
  }
}
