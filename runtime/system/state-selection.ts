import type { Tolerance } from "../core/tolerance.js";
import { echelon, NO_PIVOT, type SparseRow } from "../linear/echelon.js";
import type { BoundEquations } from "./equations.js";
import { derivativesAbove, NO_DERIVATIVE, type ReducedSystem } from "./dummy-derivatives.js";
import type { StateArrays } from "../core/state-arrays.js";
import { copy, vector } from "../core/vectors.js";

/** A pivot stays until another is this many times larger, since each change needs a new analysis of the matrix. */
const HYSTERESIS = 2;
/** The choice is looked at again once a constraint's slopes have moved by this share of the largest. */
const DRIFT = 0.1;
/** An unknown is taken to reach `atol / rtol`, but with a tight `rtol` no more than this many times `atol`. */
const LARGEST_FIRST_AMPLITUDE = 1e3;

/**
 * Chooses the states of a reduced model. Each constraint decides one unknown, and with its derivatives that unknown's
 * derivatives, which become dummy derivatives (Mattsson and Söderlind, 1993). Pivoting picks it, anew as the solution
 * moves, so a pendulum is described by x near the bottom and by y at the sides.
 */
export class StateSelection {
  /** For each constraint, most differentiated first: its entries by the unknowns that it may decide. */
  private readonly candidates: number[][];
  private readonly slopes: Float64Array;
  private readonly slopesAtChoice: Float64Array;
  /** The largest size that each unknown has had, which makes slopes of different units comparable. */
  private readonly amplitude: Float64Array;
  /** For each unknown, the highest derivative in its chain x, x′, x″, ..., which identifies the chain. */
  private readonly tops: Int32Array;
  /** By chain: the unknown whose size counts, and 1 for a conserved sum, which is the best of states. */
  private readonly measured: Int32Array;
  private readonly isConserved: Uint8Array;
  /** By chain, how many of its derivatives are dummies at present. */
  private readonly dummies: Uint8Array;
  private hasChosen = false;
  /** How often each constraint was differentiated. */
  private readonly orders: number[];

  constructor(
    private readonly system: ReducedSystem,
    private readonly equations: BoundEquations,
    private readonly derivativeOf: Int32Array,
    tolerance: Tolerance,
    atol: Float64Array,
  ) {
    const { rowStart, columns } = equations.sparsity.pattern;
    const times = equations.rows.spread((row) => (row.derived ? 0 : (row.constraint ?? 0)));
    const rows = [...times.keys()].filter((row) => times[row] > 0).sort((a, b) => times[b] - times[a]);
    this.orders = rows.map((row) => times[row]);
    this.candidates = rows.map((row) =>
      Array.from({ length: rowStart[row + 1] - rowStart[row] }, (_, k) => rowStart[row] + k).filter(
        (k) => derivativesAbove(derivativeOf, columns[k]) === times[row],
      ),
    );
    this.dummies = new Uint8Array(derivativeOf.length);
    this.slopes = vector(equations.entries);
    this.slopesAtChoice = vector(equations.entries);
    this.amplitude = atol.map((value) => Math.min(value / tolerance.rtol, value * LARGEST_FIRST_AMPLITUDE));
    this.tops = new Int32Array(derivativeOf.length);
    for (let i = derivativeOf.length - 1; i >= 0; i--)
      this.tops[i] = derivativeOf[i] === NO_DERIVATIVE ? i : this.tops[derivativeOf[i]];
    [this.measured, this.isConserved] = [new Int32Array(derivativeOf.length), new Uint8Array(derivativeOf.length)];
    for (const k of this.candidates.flat().reverse()) {
      this.measured[this.tops[columns[k]]] = columns[k];
      // No other auxiliary unknown has a derivative.
      if (tolerance.atol[columns[k]] === Infinity) this.isConserved[this.tops[columns[k]]] = 1;
    }
  }

  get stateArrays(): StateArrays {
    return { amplitude: this.amplitude, slopesAtChoice: this.slopesAtChoice, dummies: this.dummies };
  }

  /** Returns whether the system has changed. */
  update(t: number, y: Float64Array, yp: Float64Array): boolean {
    const { amplitude, slopes, dummies, hasChosen } = this;
    for (let i = 0; i < y.length; i++) amplitude[i] = Math.max(amplitude[i], Math.abs(y[i]));
    this.equations.jacobian(t, y, yp, slopes);
    if (hasChosen && !this.hasDrifted()) return false;
    copy(slopes, this.slopesAtChoice);
    const pivots = this.pivots();
    // Where a constraint is singular nothing is better than the last choice; the integrator will say if it cannot go on.
    if (pivots.includes(NO_PIVOT) && hasChosen) return false;
    if (pivots.every((top, k) => dummies[top] === this.orders[k])) return false;
    dummies.fill(0);
    for (const [k, top] of pivots.entries()) if (top !== NO_PIVOT) dummies[top] = this.orders[k];
    this.applyChoice();
    return true;
  }

  /** Gives the system the states that the dummy derivatives leave. */
  applyChoice(): void {
    const { system, derivativeOf, dummies, tops } = this;
    const states = [...derivativeOf.keys()].filter((i) => derivativesAbove(derivativeOf, i) > dummies[tops[i]]);
    system.setStates(states.slice(0, system.size - this.equations.rows.end));
    this.hasChosen = true;
  }

  private hasDrifted(): boolean {
    const { slopes, slopesAtChoice, amplitude } = this;
    const { columns } = this.equations.sparsity.pattern;
    for (const entries of this.candidates) {
      let largest = 0;
      let moved = 0;
      for (const k of entries) {
        largest = Math.max(largest, Math.abs(slopesAtChoice[k]) * amplitude[columns[k]]);
        moved = Math.max(moved, Math.abs(slopes[k] - slopesAtChoice[k]) * amplitude[columns[k]]);
      }
      if (moved > DRIFT * largest) return true;
    }
    return false;
  }

  private pivots(): Int32Array {
    const { slopes, tops, amplitude, measured, isConserved, dummies } = this;
    const { columns } = this.equations.sparsity.pattern;
    const rows = this.candidates.map((entries) => {
      const row: SparseRow = new Map();
      for (const k of entries) if (slopes[k] !== 0) row.set(tops[columns[k]], slopes[k]);
      return row;
    });
    return echelon(
      rows,
      (top) => isConserved[top],
      (top) => amplitude[measured[top]] * (dummies[top] ? HYSTERESIS : 1),
    );
  }
}
