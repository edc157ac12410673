import type { Tolerance } from "../integrators/tolerance.js";
import { echelon, NO_PIVOT } from "../linear/echelon.js";
import type { BoundEquations } from "../model/equations.js";
import { depthOf, NO_LINK, type LinkedSystem } from "../model/links.js";
import { copy, vector } from "../vectors.js";

/** A pivot stays until another is this many times larger. */
const LOYALTY = 2;
/** The choice is looked at again once a constraint's slopes have moved by this share of the largest. */
const DRIFT = 0.1;

/**
 * Chooses the states of a reduced model. Each constraint decides one unknown, and with its derivatives that unknown's
 * derivatives, whose links are dropped (Mattsson and Söderlind, 1993). Pivoting picks it, and picks anew as the solution
 * moves, so a pendulum is described by x near the bottom and by y at the sides.
 */
export class StateSelection {
  /** For each constraint, most differentiated first: its entries by the unknowns that it may decide. */
  private readonly candidates: number[][];
  private readonly slopes: Float64Array;
  private readonly slopesAtChoice: Float64Array;
  /** The largest size that each unknown has had, which makes slopes of different units comparable. */
  private readonly amplitude: Float64Array;
  /** The top of each unknown's chain of derivatives, by which the chain goes. */
  private readonly tops: Int32Array;
  private decided = new Set<number>();
  private key = "";
  private readonly orders: number[];

  constructor(
    private readonly system: LinkedSystem,
    private readonly equations: BoundEquations,
    private readonly links: Int32Array,
    private readonly tolerance: Tolerance,
    atol: Float64Array,
  ) {
    const { rowStart, columns } = equations.sparsity.pattern;
    const times = equations.rows.spread((row) => (row.derived ? 0 : (row.constraint ?? 0)));
    const rows = [...times.keys()].filter((row) => times[row] > 0).sort((a, b) => times[b] - times[a]);
    this.orders = rows.map((row) => times[row]);
    this.candidates = rows.map((row) =>
      Array.from({ length: rowStart[row + 1] - rowStart[row] }, (_, k) => rowStart[row] + k).filter(
        (k) => depthOf(links, columns[k]) === times[row],
      ),
    );
    this.slopes = vector(equations.entries);
    this.slopesAtChoice = vector(equations.entries);
    this.amplitude = atol.map((value) => Math.min(value / tolerance.rtol, value * 1e3));
    this.tops = new Int32Array(links.length);
    for (let i = links.length - 1; i >= 0; i--) this.tops[i] = links[i] === NO_LINK ? i : this.tops[links[i]];
  }

  /** Returns whether the system has changed. */
  update(t: number, y: Float64Array, yp: Float64Array): boolean {
    const { amplitude, slopes } = this;
    for (let i = 0; i < y.length; i++) amplitude[i] = Math.max(amplitude[i], Math.abs(y[i]));
    this.equations.jacobian(t, y, yp, slopes);
    if (this.key !== "" && !this.hasDrifted()) return false;
    copy(slopes, this.slopesAtChoice);
    const pivots = this.pivots();
    // Where a constraint is singular nothing is better than the last choice; the integrator will say if it cannot go on.
    if (pivots.includes(NO_PIVOT) && this.key !== "") return false;
    const dropped = new Map(Array.from(pivots, (top, k) => [top, this.orders[k]]));
    const key = [...dropped].sort(([a], [b]) => a - b).join(" ");
    if (key === this.key) return false;
    [this.key, this.decided] = [key, new Set(pivots)];
    const kept = [...this.links.keys()].filter(
      (i) => this.links[i] !== NO_LINK && depthOf(this.links, i) > (dropped.get(this.tops[i]) ?? 0),
    );
    this.system.link(kept.slice(0, this.system.size - this.equations.rows.end));
    return true;
  }

  private hasDrifted(): boolean {
    const { columns } = this.equations.sparsity.pattern;
    for (const entries of this.candidates) {
      let [largest, moved] = [0, 0];
      for (const k of entries) {
        largest = Math.max(largest, Math.abs(this.slopesAtChoice[k]) * this.amplitude[columns[k]]);
        moved = Math.max(moved, Math.abs(this.slopes[k] - this.slopesAtChoice[k]) * this.amplitude[columns[k]]);
      }
      if (moved > DRIFT * largest) return true;
    }
    return false;
  }

  private pivots(): Int32Array {
    const { columns } = this.equations.sparsity.pattern;
    const sizes = new Map<number, number>();
    for (const k of this.candidates.flat().reverse()) sizes.set(this.tops[columns[k]], this.amplitude[columns[k]]);
    // A conserved sum is the best of states. Only such an auxiliary unknown has a derivative.
    const conserved = new Set(
      this.candidates
        .flat()
        .flatMap((k) => (this.tolerance.atol[columns[k]] === Infinity ? [this.tops[columns[k]]] : [])),
    );
    const rows = this.candidates.map(
      (entries) =>
        new Map(entries.filter((k) => this.slopes[k] !== 0).map((k) => [this.tops[columns[k]], this.slopes[k]])),
    );
    return echelon(
      rows,
      (top) => Number(conserved.has(top)),
      (top) => (sizes.get(top) as number) * (this.decided.has(top) ? LOYALTY : 1),
    );
  }
}
