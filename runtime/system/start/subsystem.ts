import { irregular } from "../../core/irregular.js";
import type { BoundModel } from "../bound-model.js";
import { selectSolver } from "../../linear/select.js";
import { NO_PIVOT } from "../../linear/echelon.js";
import type { KrylovContext } from "../../linear/krylov/solver.js";
import { KrylovStatistics } from "../../linear/krylov/statistics.js";
import type { GridLayout } from "../../linear/krylov/grid-layout.js";
import type { Arena } from "../../backend/arena.js";
import { vector } from "../../core/vectors.js";
import type { Assignment } from "./assignment.js";
import type { StartBarrier } from "./barrier.js";
import type { Constraints } from "./constraints.js";
import type { Point } from "../../core/point.js";
import { dampedNewton, newtonWork, type NonlinearEquations } from "./newton.js";

/** The relative error that a few roundings leave in each term of a residual. */
const ROUNDING = 8 * Number.EPSILON;
/** The accuracy asked of an iterative solver. Newton's method corrects the error that it leaves. */
const DEMAND = { accuracy: 1e-4, share: 1e-6 };
/** In the solution of a linear system, entries below this share of the largest are taken for rounding. */
const NEGLIGIBLE = 1e-10;

/** How far an entry of the point may be off. */
export type ToleranceOf = (column: number) => number;

/** Many subsystems may be tried, so they share one arena: only the one that was solved last has vectors and factors. */
export interface FactorSpace {
  readonly arena: Arena;
  user?: Subsystem;
  readonly barrier?: StartBarrier;
}

/** Of the constraints' Jacobian as it stands. `factor` is false if that is singular. */
interface Factors {
  factor(): boolean;
  solve(r: Float64Array): void;
}

/** The rows and columns of an assignment, as a square system. */
export class Subsystem implements NonlinearEquations {
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly point: Point;
  // These are valid while it has the workspace.
  x!: Float64Array;
  work!: readonly Float64Array[];
  private factors!: Factors;

  constructor(
    readonly constraints: Constraints,
    readonly assignment: Assignment,
    private readonly bound: BoundModel,
    private readonly toleranceOf: ToleranceOf,
    private readonly workspace: FactorSpace,
  ) {
    this.point = bound.point;
    ({ rows: this.rows, columns: this.columns } = assignment);
  }

  get barrier(): StartBarrier | undefined {
    return this.workspace.barrier;
  }

  /** Solves from the point as it stands, and leaves the last iterate in it. */
  run(mostIterations: number): boolean {
    return this.inWorkspace(() => {
      for (let k = 0; k < this.x.length; k++) this.x[k] = this.point.all[this.columns[k]];
      this.barrier?.reset();
      const converged = dampedNewton(this, mostIterations);
      this.scatter();
      return converged;
    });
  }

  isRegular(): boolean {
    return this.inWorkspace(() => this.linearise());
  }

  residual(out: Float64Array): void {
    this.scatter();
    this.constraints.evaluate(this.point);
    for (let k = 0; k < out.length; k++) out[k] = this.constraints.residuals[this.rows[k]];
  }

  linearise(): boolean {
    this.constraints.linearise(this.point);
    return this.factors.factor();
  }

  solve(r: Float64Array): void {
    this.factors.solve(r);
  }

  weigh(out: Float64Array): void {
    for (let k = 0; k < out.length; k++) out[k] = 1 / this.toleranceOf(this.columns[k]);
  }

  isRounding(r: Float64Array): boolean {
    return this.rows.every(
      (row, k) => Math.abs(r[k]) <= ROUNDING * this.sensitivityOf(row, (column) => Math.abs(this.point.all[column])),
    );
  }

  /** The rows, solved for or not, whose residual is more than errors within the tolerances could explain; worst first. */
  unsatisfied(): number[] {
    this.constraints.evaluate(this.point);
    const misses = Array.from(this.constraints.residuals, (residual, row) =>
      residual === 0 ? 0 : Math.abs(residual) / this.sensitivityOf(row, this.toleranceOf),
    );
    return [...misses.keys()]
      .filter((row) => !(misses[row] <= 1))
      .sort((a, b) => (misses[b] || Infinity) - (misses[a] || Infinity) || 0);
  }

  /** The columns whose values change, by more than rounding, with the right-hand sides of `count` rows from `first` on. */
  columnsReachedBy(first: number, count: number): number[] {
    const change = Float64Array.from(this.rows, (row) =>
      row >= first && row < first + count ? 1 + irregular(row) : 0,
    );
    if (!this.isRegular()) return [];
    this.inWorkspace(() => this.solve(change));
    const { scale } = this.bound.context.system;
    const sizes = change.map((value, k) => Math.abs(value) / scale[this.columns[k] % scale.length]);
    const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
    return [...this.columns].filter((_, k) => sizes[k] > NEGLIGIBLE * largest);
  }

  private inWorkspace<Result>(work: () => Result): Result {
    const { workspace } = this;
    if (workspace.user !== this) {
      workspace.arena.free();
      workspace.arena.owning(() => this.allocate());
      workspace.user = this;
    }
    return workspace.arena.owning(work);
  }

  private allocate(): void {
    const size = this.rows.length;
    [this.x, this.work] = [vector(size), newtonWork(size)];
    this.factors = this.assignment.order?.solverFor(this.constraints.values) ?? this.generalFactors();
  }

  private generalFactors(): Factors {
    const { context, structure } = this.bound;
    const { scale } = context.system;
    const { pattern } = this.constraints;
    const { rowOf } = this.assignment;
    const numbers = new Int32Array(rowOf.length);
    const size = this.rows.length;
    const [rowStart, scales] = [new Int32Array(size + 1), vector(size)];
    const sources: number[] = [];
    for (let i = 0; i < size; i++) {
      numbers[this.columns[i]] = i;
      scales[i] = scale[this.columns[i] % scale.length];
      for (let k = pattern.rowStart[this.rows[i]]; k < pattern.rowStart[this.rows[i] + 1]; k++)
        if (rowOf[pattern.columns[k]] !== NO_PIVOT) sources.push(k);
      rowStart[i + 1] = sources.length;
    }
    const [values, zeros] = [vector(sources.length), vector(sources.length)];
    const shape = {
      size,
      pattern: { rowStart, columns: Int32Array.from(sources.map((k) => numbers[pattern.columns[k]])) },
      inMass: new Uint8Array(sources.length),
      scale: scales,
    };
    const krylov = (): KrylovContext => ({
      gridLayout: () => layoutAt(structure.gridLayout, this.columns),
      // One failure is final, since there is no step to shorten.
      statistics: new KrylovStatistics(context.counts, 1),
      weigh: (out) => this.weigh(out),
      demand: () => DEMAND,
    });
    const factors = selectSolver("auto", { shape, krylov }).real();
    const all = this.constraints.values;
    return {
      factor() {
        for (let k = 0; k < values.length; k++) values[k] = all[sources[k]];
        return factors.factor(0, zeros, values);
      },
      solve: (r) => factors.solve(r),
    };
  }

  /** How far a row moves if each entry of the point does by `change`. */
  private sensitivityOf(row: number, change: (column: number) => number): number {
    const { pattern, values } = this.constraints;
    let sum = 0;
    for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
      sum += Math.abs(values[k]) * change(pattern.columns[k]);
    return sum;
  }

  private scatter(): void {
    for (let k = 0; k < this.x.length; k++) this.point.all[this.columns[k]] = this.x[k];
  }
}

/** The grid layout of some entries of a point. A derivative counts as another field than its unknown. */
function layoutAt(layout: GridLayout, columns: Int32Array): GridLayout {
  const size = layout.fieldOf.length;
  return { ...layout, fieldOf: columns.map((column) => (column < size ? 0 : size) + layout.fieldOf[column % size]) };
}
