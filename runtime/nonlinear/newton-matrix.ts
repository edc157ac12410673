import type { Linear } from "../../common/choices.js";
import { newArena } from "../backend/arena.js";
import type { Counts } from "../core/counts.js";
import { OptionError } from "../core/errors.js";
import type { Tolerance } from "../core/tolerance.js";
import { vector } from "../core/vectors.js";
import type { CustomLinear } from "../linear/custom.js";
import type { GridLayout } from "../linear/krylov/grid-layout.js";
import { FreeOperator } from "../linear/krylov/matrix-free.js";
import type { KrylovContext } from "../linear/krylov/solver.js";
import { KrylovStatistics } from "../linear/krylov/statistics.js";
import {
  LARGE_SYSTEM,
  LARGEST_STATIC_BAND,
  selectSolver,
  suitsStaticPivots,
  type LinearProblem,
  type SelectedSolver,
} from "../linear/select.js";
import { Differencer } from "./differencer.js";
import { Factorization } from "./factorization.js";
import { Jacobians } from "./jacobians.js";
import type { System } from "./system.js";

/** After this many failures of an iterative solver in one step, a shorter step will not help. */
const MOST_KRYLOV_FAILURES = 10;
/** The error that an iterative solver may leave, in tolerances, for a method that never corrects it. */
const DEFAULT_ACCURACY = 1e-4;
const ONE_REAL_SHIFT = Float64Array.of(1);
const NO_ENTRIES = new Float64Array(0);

/** What is known of a system's Jacobian before its pattern is stored. */
export interface StructureSummary {
  readonly gridLayout: GridLayout;
  /** Whether there is room to store the Jacobian. */
  readonly fits: boolean;
  /** Whether the equations couple many points in more than one direction, so that factors would fill in. */
  readonly isGrid: boolean;
}

/**
 * The iteration matrix `shift * ∂F/∂y′ + ∂F/∂y` of an implicit method. It keeps a linear solver, the Jacobians and
 * their factors in step with the system's pattern. It makes none of them before they are needed, so explicit methods pay
 * nothing.
 */
export class NewtonMatrix {
  solver: SelectedSolver | undefined;
  /** Present after the first `evaluate`. */
  factors!: Factorization;
  /** Present after the first `evaluate`, unless the solver is matrix-free, which only y′ = f can be. */
  jacobians: Jacobians | undefined;
  /** False once the Jacobians belong to other equations than the system's, as after a switch. */
  isCurrent = false;
  /** The error that an iterative solver may leave, in tolerances. */
  accuracy = DEFAULT_ACCURACY;
  /** Holds all that is replaced when the pattern changes. */
  private readonly arena = newArena();
  private matrixFree: FreeOperator | undefined;
  /** For an iterative solver: weights for the unknowns that take no part in error control. */
  private spareWeights: Float64Array | undefined;

  constructor(
    private readonly system: System,
    private readonly linear: Linear | CustomLinear,
    private readonly tolerance: Tolerance,
    private readonly counts: Counts,
    readonly structure: StructureSummary,
    /** Whether it will serve for the whole solve, which repays a search for static pivots. */
    private readonly isLasting = false,
  ) {
    if (linear === "gmres-matrix-free" && !system.rhs)
      throw new OptionError(
        "The linear solver `gmres-matrix-free` needs each equation to give one derivative by itself, as in u' = ..., with no shared sum or integral. Choose gmres or gmres-jacobi.",
      );
  }

  /** For another system in the same unknowns. */
  another(system: System): NewtonMatrix {
    return new NewtonMatrix(
      system,
      this.matrixFree ? this.linear : "auto",
      this.tolerance,
      this.counts,
      this.structure,
    );
  }

  /** The solver for the system's present pattern. */
  analyse(): SelectedSolver {
    const { solver, jacobians } = this;
    return solver && (!jacobians || jacobians.shape === this.system.shape) ? solver : this.select();
  }

  /** Whether the static-pivot LU will factor Radau's matrices. */
  hasStaticPivots(): boolean {
    const { system } = this;
    if (this.linear !== "auto" || !this.isLasting || system.size > LARGEST_STATIC_BAND) return false;
    return system.size < LARGE_SYSTEM ? suitsStaticPivots(system.shape) : this.analyse().staticPivot !== undefined;
  }

  /** Takes the Jacobians at a point. */
  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    if (this.analyse().name === "gmres") this.weighSpares(y);
    if (this.jacobians) this.jacobians.evaluate(t, y, yp);
    else this.matrixFree?.moveTo(t, y);
    this.isCurrent = true;
  }

  /** For when even the constant Jacobians have changed. */
  forget(): void {
    this.isCurrent = false;
    this.jacobians?.forget();
  }

  /** For one real shift, or as `Factorization.factor` does for several. They count as one factorisation. */
  factor(shift: number, multiples: Float64Array = ONE_REAL_SHIFT): boolean {
    this.counts.factorizations++;
    return this.factors.factor(shift, multiples);
  }

  /** As `Factorization.reshift`, if the Jacobians are current. */
  reshift(shift: number): boolean {
    return this.isCurrent && this.factors.reshift(shift);
  }

  /** out = factor * ∂F/∂y′ x. */
  massTimes(factor: number, x: Float64Array, out: Float64Array): void {
    if (this.system.rhs) for (let i = 0; i < out.length; i++) out[i] = factor * x[i];
    else (this.jacobians as Jacobians).massTimes(factor, x, out);
  }

  private select(): SelectedSolver {
    const { system, arena } = this;
    arena.free();
    this.isCurrent = false;
    this.spareWeights = undefined;
    return arena.owning(() => {
      const solver = (this.solver = selectSolver(this.linear, this.problem()));
      const stored = (this.jacobians = this.matrixFree ? undefined : new Jacobians(system, system.shape, this.counts));
      this.factors = new Factorization(solver, stored?.dFdyp ?? NO_ENTRIES, stored?.dFdy ?? NO_ENTRIES);
      return solver;
    });
  }

  private problem(): LinearProblem {
    const { system, structure, tolerance, counts } = this;
    const isExplicit = system.rhs !== undefined;
    const operator = (): FreeOperator =>
      (this.matrixFree = new FreeOperator(new Differencer(system, tolerance, counts), structure.gridLayout));
    return {
      shape: () => system.shape,
      krylov: () => this.krylovContext(),
      pivotHints: this.isLasting ? { isExplicit, isReduced: system.isReduced === true } : undefined,
      matrixFree: isExplicit ? { fitsInMemory: () => structure.fits, operator } : undefined,
    };
  }

  private krylovContext(): KrylovContext {
    return {
      gridLayout: () => this.structure.gridLayout,
      statistics: new KrylovStatistics(this.counts, MOST_KRYLOV_FAILURES),
      weigh: (out) => this.weigh(out),
      demand: () => ({ accuracy: this.accuracy, share: 0 }),
    };
  }

  private weighSpares(y: Float64Array): void {
    const { rtol, atol } = this.tolerance;
    const { scale } = this.system;
    const weights = this.spareWeights ?? this.newSpareWeights();
    for (let i = 0; i < y.length; i++) weights[i] = 1 / (Math.min(atol[i], rtol * scale[i]) + rtol * Math.abs(y[i]));
  }

  private newSpareWeights(): Float64Array {
    return (this.spareWeights = this.arena.owning(() => vector(this.system.size)));
  }

  private weigh(out: Float64Array): void {
    const { weights } = this.tolerance;
    const spare = this.spareWeights as Float64Array;
    for (let i = 0; i < out.length; i++) out[i] = weights[i] || spare[i];
  }
}
