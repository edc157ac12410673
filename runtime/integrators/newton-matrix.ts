import type { Linear } from "../../common/choices.js";
import type { CustomLinear } from "../kit/custom.js";
import { customSolver } from "../linear/custom.js";
import { pivotingSolver } from "../linear/pivoting.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "../linear/solver.js";
import { straightLineSolver } from "../linear/straight-line.js";
import type { System } from "../model/system.js";
import { vector } from "../vectors.js";
import type { Counts } from "./integrator.js";

/**
 * A system's Jacobians, and the factors of `shift * ∂F/∂y′ + ∂F/∂y` for one real and some complex shifts.
 * Nothing is analysed or stored before the first `evaluate`, so explicit methods pay nothing.
 */
export class NewtonMatrix {
  solver: LinearSolver | undefined;
  real!: RealFactors;
  complex: ComplexFactors[] = [];
  /** False once the Jacobians belong to other equations than the system's, as after a switch. */
  isCurrent = false;
  private shape!: MatrixShape;
  private dFdy!: Float64Array;
  private dFdyp!: Float64Array;
  private hasConstants = false;

  constructor(
    private readonly system: System,
    private readonly linear: Linear | CustomLinear,
    private readonly counts: Counts,
  ) {}

  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    const { system } = this;
    this.analyse();
    if (!this.hasConstants || !system.constantMass) system.mass(t, y, yp, this.dFdyp);
    if (!this.hasConstants || !system.constantJacobian) {
      system.jacobian(t, y, yp, this.dFdy);
      this.counts.jacobians++;
    }
    this.hasConstants = this.isCurrent = true;
  }

  /** The solver for the system's present shape. */
  analyse(): LinearSolver {
    if (this.system.shape !== this.shape) this.takeShape();
    return this.solver as LinearSolver;
  }

  /** For when even the constant parts have changed. */
  forget(): void {
    this.hasConstants = this.isCurrent = false;
  }

  factor(shift: number): boolean {
    this.counts.factorizations++;
    return this.real.factor(shift, this.dFdyp, this.dFdy);
  }

  /** Counts as a part of the real factorisation beside it. */
  factorComplex(re: number, im: number, pair: number): boolean {
    return (this.complex[pair] ??= (this.solver as LinearSolver).complex()).factor(re, im, this.dFdyp, this.dFdy);
  }

  /** out = factor * ∂F/∂y′ x. */
  massTimes(factor: number, x: Float64Array, out: Float64Array): void {
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += this.dFdyp[k] * x[columns[k]];
      out[row] = factor * sum;
    }
  }

  /** For each equation, the summed sizes of its linearised terms. */
  termSizes(y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(this.dFdy[k] * y[columns[k]]) + Math.abs(this.dFdyp[k] * yp[columns[k]]);
      out[row] = sum;
    }
  }

  private takeShape(): void {
    const { shape, lu } = this.system;
    this.shape = shape;
    this.solver =
      typeof this.linear === "object"
        ? customSolver(shape, this.linear)
        : lu && this.linear === "auto"
          ? straightLineSolver(shape, lu, this.system.rhs !== undefined)
          : pivotingSolver(shape, this.linear);
    this.real = this.solver.real();
    this.complex = [];
    this.dFdy = vector(shape.inMass.length);
    this.dFdyp = vector(shape.inMass.length);
    this.hasConstants = false;
  }
}
