import { Matching } from "../../../common/matching.js";
import { subPattern, type Pattern } from "../../../common/pattern.js";
import { echelon, MOST_WORK, NO_PIVOT, type SparseRow } from "../../linear/echelon.js";
import { TriangularOrder } from "./triangular.js";
import { sparseRow, type Constraints } from "./constraints.js";

/** The cost of a row that decides nothing. It exceeds every rank. */
export const UNASSIGNED_COST = 1000;

/** The last search for a triangular order on each pattern. Without a mesh, a model's solves all repeat it. */
const searched = new WeakMap<Pattern, { ranks: Float64Array; assignment: Assignment | undefined }>();

/** Assigns to each constraint the entry of a point that it is solved for. The other entries keep their values. */
export class Assignment {
  /** The row that decides each column, or NO_PIVOT. */
  readonly rowOf: Int32Array;
  /** The rows and the columns that have a partner, ascending. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;

  /** `columnOf` is NO_PIVOT for a row that follows from the others, or contradicts them. */
  private constructor(
    readonly columnOf: Int32Array,
    private readonly columnsIn: (row: number) => Iterable<number>,
    private readonly ranks: Float64Array,
    readonly order?: TriangularOrder,
  ) {
    this.rowOf = new Int32Array(ranks.length).fill(NO_PIVOT);
    for (let row = 0; row < columnOf.length; row++) if (columnOf[row] !== NO_PIVOT) this.rowOf[columnOf[row]] = row;
    [this.rows, this.columns] = [placesOf(columnOf), placesOf(this.rowOf)];
  }

  /** Solves for all the columns below a rank, if the pattern alone shows that the rows decide them one after another. */
  static triangular(pattern: Pattern, ranks: Float64Array, below: number): Assignment | undefined {
    const last = searched.get(pattern);
    if (last?.ranks.every((rank, column) => rank === ranks[column])) return last.assignment;
    const order = TriangularOrder.of(
      pattern,
      Uint8Array.from(ranks, (rank) => Number(rank < below)),
    );
    const assignment = order && new Assignment(order.columnOf, (row) => columnsIn(pattern, row), ranks, order);
    searched.set(pattern, { ranks, assignment });
    return assignment;
  }

  /** Solves for columns of as low a rank as the linearised constraints allow. */
  static byValue(constraints: Constraints, ranks: Float64Array, scale: Float64Array): Assignment {
    const rows: SparseRow[] = [];
    for (let row = 0; row < constraints.residuals.length; row++) rows.push(sparseRow(constraints, row));
    const pivots = echelon(
      rows,
      (column) => ranks[column],
      (column) => scale[column % scale.length],
      MOST_WORK,
    );
    return new Assignment(pivots, (row) => rows[row].keys(), ranks);
  }

  /** The same, but blind to rows that depend on each other by their values. */
  static byPattern(constraints: Constraints, ranks: Float64Array): Assignment {
    const count = constraints.residuals.length;
    const pattern = subPattern(constraints.pattern, (k) => constraints.values[k] !== 0);
    const matching = new Matching(count, ranks.length);
    for (const level of [...new Set(ranks)].filter(Number.isFinite).sort((a, b) => a - b)) {
      if (matching.grow(pattern, (column) => ranks[column] <= level)) break;
    }
    return new Assignment(matching.columnOf, (row) => columnsIn(pattern, row), ranks);
  }

  /** Lower is better: it solves for more rows, and for columns of lower rank. */
  get cost(): number {
    return this.columnOf.reduce((sum, column) => sum + (column === NO_PIVOT ? UNASSIGNED_COST : this.ranks[column]), 0);
  }

  /** The kept columns, of the same rank, that could have been solved for in place of this one. */
  alternativesTo(column: number, rankOf = (at: number): number => this.ranks[at]): number[] {
    const reached = new Set([column]);
    for (const at of reached) {
      if (this.rowOf[at] !== NO_PIVOT) for (const other of this.columnsIn(this.rowOf[at])) reached.add(other);
    }
    return [...reached].filter((other) => this.rowOf[other] === NO_PIVOT && rankOf(other) === rankOf(column));
  }

  /** For a row that is left with nothing to decide: the nearest rows that have decided its columns. */
  conflictingRows(row: number, { rowStart, columns }: Pattern, most: number): number[] {
    if (this.columnOf[row] !== NO_PIVOT) return [];
    const reached = new Set([row]);
    for (const at of reached) {
      for (let k = rowStart[at]; k < rowStart[at + 1] && reached.size <= most; k++)
        if (this.rowOf[columns[k]] !== NO_PIVOT) reached.add(this.rowOf[columns[k]]);
    }
    return [...reached].slice(1);
  }
}

function columnsIn({ rowStart, columns }: Pattern, row: number): Int32Array {
  return columns.subarray(rowStart[row], rowStart[row + 1]);
}

function placesOf(partners: Int32Array): Int32Array {
  const places: number[] = [];
  for (let k = 0; k < partners.length; k++) if (partners[k] !== NO_PIVOT) places.push(k);
  return new Int32Array(places);
}
