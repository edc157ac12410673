import type { Linear } from "../../common/choices.js";
import { OptionError } from "../core/errors.js";
import { Most } from "../linear/workshop/floor-plan.js";
import { Workshop, type Routines } from "../linear/workshop/workshop.js";
import type { CustomLinear } from "../linear/custom.js";
import { solverFor } from "../linear/select.js";
import { customSolver } from "../linear/custom.js";
import { KrylovStatistics } from "../linear/krylov/statistics.js";
import { FreeOperator } from "../linear/krylov/matrix-free.js";
import { KrylovSolver, type KrylovContext } from "../linear/krylov/solver.js";
import { standInSolver } from "../linear/direct/pivoting.js";
import type { ComplexFactors, LinearSolver, MatrixShape, ShiftableFactors } from "../linear/solver.js";
import { straightLineSolver } from "../linear/direct/straight-line.js";
import { TabledFactors } from "../linear/direct/static-pivot/factors.js";
import { Differencer } from "./differencer.js";
import { LARGE, type JacobianStructure } from "../system/jacobian-structure.js";
import type { System } from "./system.js";
import { vector } from "../core/vectors.js";
import type { Counts } from "../core/counts.js";
import type { Tolerance } from "../core/tolerance.js";

/** After so many failures of an iterative solver in one step, a shorter one will not help. */
const PATIENCE = 10;

/**
 * A system's Jacobians, and the factors of `shift * ∂F/∂y′ + ∂F/∂y` for one real and some complex shifts.
 * Nothing is analysed or stored before the first `evaluate`, so explicit methods pay nothing.
 */
export class NewtonMatrix {
  solver: LinearSolver | undefined;
  /** The real factors that were made last. */
  real!: Pick<ShiftableFactors, "solve" | "reshift">;
  complex: ComplexFactors[] = [];
  /** False once the Jacobians belong to other equations than the system's, as after a switch. */
  isCurrent = false;
  /** The error that an iterative solver may leave, in tolerances. The default suits a method that never corrects it. */
  accuracy = 1e-4;
  private shape!: MatrixShape;
  private dFdy!: Float64Array;
  private dFdyp!: Float64Array;
  private solversReal: ShiftableFactors | undefined;
  private workshop: Workshop | undefined;
  /** With a workshop, they are tried before the solver's. */
  private tabled: TabledFactors | undefined;
  private hasConstants = false;
  /** Stands in for the Jacobians, where those are not stored. */
  private free: FreeOperator | undefined;
  /** For an iterative solver: the weights of the unknowns that have none in error control. */
  private spareWeights: Float64Array | undefined;

  constructor(
    private readonly system: System,
    private readonly linear: Linear | CustomLinear,
    private readonly tolerance: Tolerance,
    private readonly counts: Counts,
    readonly structure: JacobianStructure,
    /** Whether it will last for the whole solve, and be told of its end. */
    private mayRent = false,
  ) {
    if (linear === "gmres-matrix-free" && !system.rhs)
      throw new OptionError(
        "The linear solver `gmres-matrix-free` needs each equation to give one derivative by itself, as in u' = ..., with no shared sum or integral. Choose gmres or gmres-jacobi.",
      );
  }

  /** For another system in the same unknowns. */
  another(system: System): NewtonMatrix {
    return new NewtonMatrix(system, this.free ? this.linear : "auto", this.tolerance, this.counts, this.structure);
  }

  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    const { system } = this;
    if (this.analyse().name === "gmres") this.weighSpares(y);
    if (this.free) this.free.moveTo(t, y);
    else {
      if (!this.hasConstants || !system.constantMass) system.mass(t, y, yp, this.dFdyp);
      if (!this.hasConstants || !system.constantJacobian) {
        system.jacobian(t, y, yp, this.dFdy);
        this.counts.jacobians++;
      }
    }
    this.hasConstants = this.isCurrent = true;
  }

  /** The solver for the system's present shape. */
  analyse(): LinearSolver {
    if (this.solver ? !this.free && this.system.shape !== this.shape : !this.goesFree()) this.takeShape();
    return this.solver as LinearSolver;
  }

  /** For when even the constant parts have changed. */
  forget(): void {
    this.hasConstants = this.isCurrent = false;
  }

  /** Undefined unless the system is small, or of modest size and banded, and the choice of linear algebra is ours. */
  rentWorkshop(): Workshop | undefined {
    const { system } = this;
    if (!this.mayRent || this.linear !== "auto" || system.size > Most.unknowns) return this.workshop;
    this.mayRent = false;
    if (system.size < LARGE || this.analyse().name === "band")
      this.workshop = Workshop.rent(system.size, system.shape.inMass.length);
    if (this.workshop && this.solver) this.takeShape();
    return this.workshop;
  }

  /** At the end of the solve. */
  release(): void {
    if (this.workshop) Workshop.giveBack(this.workshop);
    this.workshop = undefined;
  }

  factor(shift: number): boolean {
    // By itself, a real matrix is quickest in generated code.
    return (!this.system.lu && this.factorTabled(shift)) || this.factorReal(shift);
  }

  /** As `TabledFactors` does. False if it cannot, which does not mean that the matrix is singular. */
  factorTabled(shift: number, routines?: Routines): boolean {
    if (!this.tabled?.factor(shift, routines)) return false;
    this.counts.factorizations++;
    this.real = this.tabled;
    return true;
  }

  /** For the shifts λ / h, where `eigenvalues` lists one real λ, and then the two parts of each complex one. */
  factorEach(eigenvalues: Float64Array, h: number): boolean {
    if (!this.factorReal(eigenvalues[0] / h)) return false;
    for (let k = 1; k < eigenvalues.length; k += 2)
      if (!this.factorComplex(eigenvalues[k] / h, eigenvalues[k + 1] / h, k >> 1)) return false;
    return true;
  }

  /** Solves with those factors, for the first `count` vectors. */
  solveEach(vectors: readonly Float64Array[], count: number): void {
    this.real.solve(vectors[0]);
    for (let k = 1; k < count; k += 2) this.complex[k >> 1].solve(vectors[k], vectors[k + 1]);
  }

  /** Counts as a part of the real factorisation beside it. */
  factorComplex(re: number, im: number, pair: number): boolean {
    return (this.complex[pair] ??= (this.solver as LinearSolver).complex()).factor(re, im, this.dFdyp, this.dFdy);
  }

  /** Whether the real factors could take another shift as they are, as those of an iterative solver can. */
  reshift(shift: number): boolean {
    return this.isCurrent && this.real.reshift?.(shift) === true;
  }

  /** out = factor * ∂F/∂y′ x. */
  massTimes(factor: number, x: Float64Array, out: Float64Array): void {
    if (this.system.rhs) {
      for (let row = 0; row < out.length; row++) out[row] = factor * x[row];
      return;
    }
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += this.dFdyp[k] * x[columns[k]];
      out[row] = factor * sum;
    }
  }

  /** For each equation of a DAE, the summed sizes of its linearised terms. */
  termSizes(y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(this.dFdy[k] * y[columns[k]]) + Math.abs(this.dFdyp[k] * yp[columns[k]]);
      out[row] = sum;
    }
  }

  private factorReal(shift: number): boolean {
    const real = (this.real = this.solversReal ??= (this.solver as LinearSolver).real());
    this.counts.factorizations++;
    return real.factor(shift, this.dFdyp, this.dFdy);
  }

  /** Does without the Jacobians, if that was asked for or they would not fit. */
  private goesFree(): boolean {
    const { system, linear, structure } = this;
    const mayIterate = system.rhs && (linear === "auto" || linear === "gmres" || linear === "gmres-jacobi");
    if (linear !== "gmres-matrix-free" && (!mayIterate || structure.fits)) return false;
    this.free = new FreeOperator(new Differencer(system, this.tolerance, this.counts), structure.sites);
    this.adopt(new KrylovSolver(this.free, this.context()), 0);
    return true;
  }

  private takeShape(): void {
    const { shape, lu, rhs, isReduced } = this.system;
    const { linear } = this;
    const workshop = lu || shape.size >= LARGE ? this.workshop : this.rentWorkshop();
    this.shape = shape;
    this.tabled = workshop && new TabledFactors(shape, workshop, rhs !== undefined, !isReduced);
    const solver =
      typeof linear === "object"
        ? customSolver(shape, linear)
        : lu && linear === "auto"
          ? straightLineSolver(shape, lu, rhs !== undefined, standInSolver(shape))
          : workshop && shape.size < LARGE
            ? standInSolver(shape)
            : solverFor(shape, linear, this.context());
    this.adopt(solver, shape.inMass.length);
  }

  private adopt(solver: LinearSolver, entries: number): void {
    this.solver = solver;
    this.solversReal = undefined;
    this.complex = [];
    this.dFdy = this.tabled?.dFdy ?? vector(entries);
    this.dFdyp = this.tabled?.dFdyp ?? vector(entries);
    this.hasConstants = false;
  }

  private context(): KrylovContext {
    return {
      sites: () => this.structure.sites,
      ledger: new KrylovStatistics(this.counts, PATIENCE),
      weigh: (out) => this.weigh(out),
      demand: () => ({ accuracy: this.accuracy, share: 0 }),
    };
  }

  private weighSpares(y: Float64Array): void {
    const { rtol, atol } = this.tolerance;
    const { scale } = this.system;
    const weights = (this.spareWeights ??= vector(y.length));
    for (let i = 0; i < y.length; i++) weights[i] = 1 / (Math.min(atol[i], rtol * scale[i]) + rtol * Math.abs(y[i]));
  }

  private weigh(out: Float64Array): void {
    const { weights } = this.tolerance;
    const spare = this.spareWeights as Float64Array;
    for (let i = 0; i < out.length; i++) out[i] = weights[i] || spare[i];
  }
}
