import { patternOfRows, type Pattern } from "../../../common/pattern.js";
import { echelon, MOST_WORK, NO_PIVOT, type SparseRow } from "../../linear/echelon.js";
import type { Place } from "../../core/contract.js";
import { lasting } from "../../core/vectors.js";
import { sparseRow, type Constraints } from "./constraints.js";
import type { Point } from "../../core/point.js";

/** A sum below these shares of its terms counts as zero: for a combination to stay valid, and as an entry of a Jacobian. */
const CANCELLED = { combination: 1e-9, entry: 1e-12 };

/** What `HiddenConstraints` needs to know of a model. */
export interface Roles {
  /** The rows that hold the highest derivatives: all but the constraints that index reduction has differentiated. */
  readonly leadingRows: readonly number[];
  /** For a state, the column of its derivative. NO_PIVOT for a leading column: a y′, or an algebraic unknown. */
  readonly rateOf: Int32Array;
  /** 1 for each element of a saturating field. Where it is saturated, the first step finds its value. */
  readonly isSaturating: Uint8Array | undefined;
  /** ∂F/∂t, until the next call. */
  readonly timePartial: (point: Point) => Float64Array;
}

/**
 * Constraints that the pattern does not show, as in a circuit whose capacitance matrix is singular. If a combination
 * uᵀF of rows holds no leading column, it ties the states alone, and its time derivative uᵀ(∂F/∂t + ∂F/∂x x′) must
 * vanish too. These are those derivatives. They must be evaluated after the `equations`.
 */
export class HiddenConstraints implements Constraints {
  readonly pattern: Pattern;
  readonly values: Float64Array;
  readonly residuals: Float64Array;
  /** The columns of the equations that each combination reaches, and the state behind each entry of the pattern. */
  private readonly reached: readonly (readonly number[])[];
  private readonly states: readonly number[];
  /** By column: uᵀ times the Jacobian, and the size of its terms. */
  private readonly sums: Float64Array;
  private readonly sizes: Float64Array;

  private constructor(
    private readonly equations: Constraints,
    private readonly roles: Roles,
    private readonly combinations: readonly SparseRow[],
  ) {
    const { rowStart, columns } = equations.pattern;
    const { rateOf } = roles;
    const columnsIn = (row: number): number[] => Array.from(columns.subarray(rowStart[row], rowStart[row + 1]));
    this.reached = combinations.map((u) => [...new Set([...u.keys()].flatMap(columnsIn))]);
    const states = this.reached.map((all) =>
      all.filter((column) => rateOf[column] !== NO_PIVOT).sort((a, b) => rateOf[a] - rateOf[b]),
    );
    this.states = states.flat();
    this.pattern = patternOfRows(states.map((own) => own.map((column) => rateOf[column])));
    [this.sums, this.sizes] = [lasting(rateOf.length), lasting(rateOf.length)];
    this.values = lasting(this.pattern.columns.length);
    this.residuals = lasting(combinations.length);
  }

  /** The hidden constraints of equations that have just been linearised, if there are any. */
  static find(equations: Constraints, roles: Roles, scale: Float64Array): HiddenConstraints | undefined {
    const width = roles.rateOf.length;
    const leadingParts = (): SparseRow[] => roles.leadingRows.map((row) => sparseRow(equations, row, roles.rateOf));
    // A column that one row alone holds, as a rate mostly is, settles that row and fills in no other.
    const rowCounts = new Int32Array(width);
    const parts = leadingParts();
    for (const entries of parts) for (const column of entries.keys()) rowCounts[column]++;
    const eliminate = (rows: readonly SparseRow[]): Int32Array =>
      echelon(
        rows,
        (column) => (column < width ? Number(rowCounts[column] > 1) : Infinity),
        (column) => scale[column % scale.length],
        MOST_WORK,
      );
    if (!eliminate(parts).includes(NO_PIVOT)) return undefined;
    // A unit column beside each row records how it is combined with the others, at the cost of much more fill.
    const rows = leadingParts().map((entries, k) => entries.set(width + roles.leadingRows[k], 1));
    const pivots = eliminate(rows);
    const combinations = rows
      .filter((_, k) => pivots[k] === NO_PIVOT)
      .map((entries) => new Map([...entries].map(([column, weight]) => [column - width, weight])));
    return combinations.length > 0 ? new HiddenConstraints(equations, roles, combinations) : undefined;
  }

  /** Whether the combinations still cancel the leading columns of the equations as last linearised. */
  get isValid(): boolean {
    const { sums, sizes } = this;
    const isCancelled = (column: number): boolean =>
      this.roles.rateOf[column] !== NO_PIVOT || Math.abs(sums[column]) <= CANCELLED.combination * sizes[column];
    return this.reached.every((columns, k) => (this.combine(k), columns.every(isCancelled)));
  }

  evaluate(point: Point): void {
    const { pattern, values } = this;
    this.equations.linearise(point);
    this.linearise();
    const partials = this.roles.timePartial(point);
    for (const [k, u] of this.combinations.entries()) {
      let sum = 0;
      for (const [row, weight] of u) sum += weight * partials[row];
      for (let at = pattern.rowStart[k]; at < pattern.rowStart[k + 1]; at++)
        sum += values[at] * point.all[pattern.columns[at]];
      this.residuals[k] = sum;
    }
  }

  linearise(): void {
    const { sums, sizes, states } = this;
    const { rowStart } = this.pattern;
    for (let k = 0; k < this.residuals.length; k++) {
      this.combine(k);
      for (let at = rowStart[k]; at < rowStart[k + 1]; at++)
        this.values[at] = Math.abs(sums[states[at]]) > CANCELLED.entry * sizes[states[at]] ? sums[states[at]] : 0;
    }
  }

  placeOf(row: number): Place {
    return this.equations.placeOf(Math.max(...this.combinations[row].keys()));
  }

  /** Sets `sums` and `sizes` in the columns that the k-th combination reaches. */
  private combine(k: number): void {
    const { sums, sizes } = this;
    const { pattern, values } = this.equations;
    for (const column of this.reached[k]) sums[column] = sizes[column] = 0;
    this.combinations[k].forEach((weight, row) => {
      for (let at = pattern.rowStart[row]; at < pattern.rowStart[row + 1]; at++) {
        sums[pattern.columns[at]] += weight * values[at];
        sizes[pattern.columns[at]] += Math.abs(weight * values[at]);
      }
    });
  }
}
