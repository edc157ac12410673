import type { Invariant } from "../core/contract.js";

/** An unknown takes over the corrections of an invariant when it is this many times better able to bear them. */
const EXCHANGE = 4;
/** What is left of a weight after this much cancellation is taken for rounding. */
const CANCELLED = 1e-10;

/**
 * Keeps linear invariants. They are lost by a method whose formula holds the Jacobian, since no iteration corrects the
 * rounding in that, and a long step magnifies it. Each invariant corrects its unknown with the largest tolerance, and is
 * eliminated from the others, so that one among tiny unknowns is not lost in the rounding of large ones.
 */
export class Conservation {
  /** The unknowns that are in any invariant. */
  private readonly unknowns: readonly number[];
  /** The weights of those, by invariant. */
  private readonly rows: Float64Array[];
  /** Each row is 1 at its pivot, where the others are 0. */
  private readonly pivots: number[];

  constructor(invariants: readonly Invariant[]) {
    const unknowns = (this.unknowns = [...new Set(invariants.flatMap((invariant) => invariant.unknowns))]);
    this.rows = invariants.map((own) => Float64Array.from(unknowns, (i) => own.weights[own.unknowns.indexOf(i)] ?? 0));
    this.pivots = invariants.map(() => -1);
  }

  /** Corrects the values `y` that a step has reached from `before`, and `alike` by as much. `weights` are the reciprocals of the tolerances. */
  restore(y: Float64Array, before: Float64Array, weights: Float64Array, alike?: Float64Array): void {
    const { unknowns, rows, pivots } = this;
    for (let r = 0; r < rows.length; r++) this.choosePivot(r, weights);
    for (let r = 0; r < rows.length; r++) {
      const row = rows[r];
      let drift = 0;
      for (let k = 0; k < row.length; k++) drift += row[k] * (y[unknowns[k]] - before[unknowns[k]]);
      const pivot = unknowns[pivots[r]];
      y[pivot] -= drift;
      if (alike) alike[pivot] -= drift;
    }
  }

  private choosePivot(r: number, weights: Float64Array): void {
    const { unknowns, rows, pivots } = this;
    const row = rows[r];
    let pivot = pivots[r];
    let best = pivot < 0 ? 0 : EXCHANGE / weights[unknowns[pivot]];
    for (let k = 0; k < row.length; k++) {
      const room = Math.abs(row[k]) / weights[unknowns[k]];
      if (!(room > best)) continue;
      pivot = k;
      best = room;
    }
    if (pivot === pivots[r]) return;
    pivots[r] = pivot;
    const own = row[pivot];
    for (let k = 0; k < row.length; k++) row[k] /= own;
    for (const other of rows) {
      const factor = other === row ? 0 : other[pivot];
      for (let k = 0; factor !== 0 && k < row.length; k++) {
        const left = other[k] - factor * row[k];
        other[k] = Math.abs(left) > CANCELLED * Math.abs(other[k]) ? left : 0;
      }
    }
  }
}
