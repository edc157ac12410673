import type { System } from "../nonlinear/system.js";
import { vector } from "../core/vectors.js";
import { Block, partition } from "./blocks.js";
import type { SolverContext } from "../nonlinear/context.js";
import type { Counts } from "../core/counts.js";
import type { DenseOutput } from "../core/dense-output.js";

/** A system of the form `explicit`, as y′ = f(t, y). It counts its own evaluations. */
export interface ExplicitForm {
  /** Writes f, or NaN if there is none. Auxiliary unknowns get their values in `y`, and slopes of zero. */
  slope(t: number, y: Float64Array, out: Float64Array): void;
  /** To be called at each restart, and when a mesh has moved. */
  refresh(t: number, y: Float64Array): void;
  /** Makes the auxiliary unknowns of a step's polynomial follow from the others. */
  complete(step: DenseOutput): void;
}

export function explicitForm({ system, counts }: SolverContext): ExplicitForm {
  return system.rhs ? new GivenSlopes(system.rhs, counts) : new SolvedSlopes(system, counts);
}

/** For a model that has `rhs`. */
class GivenSlopes implements ExplicitForm {
  constructor(
    private readonly rhs: NonNullable<System["rhs"]>,
    private readonly counts: Counts,
  ) {}

  slope(t: number, y: Float64Array, out: Float64Array): void {
    this.counts.residuals++;
    this.rhs(t, y, out);
  }

  refresh(): void {}

  complete(): void {}
}

/** Auxiliary unknowns have no tolerance, so they are solved for until a correction is this small a share of them. */
const CONVERGED = 1e-12;
const MOST_ITERATIONS = 10;
/** One iteration solves the usual case, and the second confirms it. Any further ones get a fresh Jacobian. */
const WITH_OLD_JACOBIAN = 2;

/** F is M y′ + F(t, y, 0). Its rows without a derivative give the auxiliary unknowns, and then the others give y′. */
class SolvedSlopes implements ExplicitForm {
  private readonly mass: Block;
  private readonly auxiliary: Block | undefined;
  private readonly entries: { readonly mass: Float64Array; readonly jacobian: Float64Array };
  private readonly zeros: Float64Array;
  private readonly residual: Float64Array;
  private readonly change: Float64Array;
  private readonly point: Float64Array;

  constructor(
    private readonly system: System,
    private readonly counts: Counts,
  ) {
    const { size, shape } = system;
    const { differential, algebraic } = partition(system);
    const count = shape.inMass.length;
    this.mass = new Block(shape, differential.rows, differential.unknowns, true);
    this.auxiliary =
      algebraic.rows.length > 0 ? new Block(shape, algebraic.rows, algebraic.unknowns, false) : undefined;
    this.entries = { mass: vector(count), jacobian: vector(this.auxiliary ? count : 0) };
    this.zeros = vector(size);
    this.residual = vector(size);
    this.change = vector(size);
    this.point = vector(this.auxiliary ? size : 0);
  }

  slope(t: number, y: Float64Array, out: Float64Array): void {
    const { auxiliary } = this;
    this.evaluate(t, y);
    if (auxiliary && !this.solveAuxiliary(auxiliary, t, y)) return void out.fill(NaN);
    if (auxiliary) out.fill(0);
    this.mass.cancel(this.residual, out);
  }

  refresh(t: number, y: Float64Array): void {
    this.system.mass(t, y, this.zeros, this.entries.mass);
    this.mass.factor(this.entries.mass);
    if (this.auxiliary) this.linearise(this.auxiliary, t, y);
  }

  /** Corrects the polynomial at evenly spaced points in turn, each time by one that vanishes at those before. */
  complete(step: DenseOutput): void {
    const { auxiliary, point, change } = this;
    if (!auxiliary) return;
    const output = step.withCoefficients();
    const { degree, size, coefficients, nodes } = output;
    for (let m = 1; m <= degree; m++) {
      const t = output.end - (output.h * m) / degree;
      output.evaluate(t, point, change);
      this.evaluate(t, point);
      this.solveAuxiliary(auxiliary, t, point);
      output.evaluate(t, this.residual, change);
      const basis = vanishingBefore(m, degree, nodes);
      for (let k = 0; k < auxiliary.unknowns.length; k++) {
        const i = auxiliary.unknowns[k];
        for (let j = 1; j <= m; j++) coefficients[j * size + i] += (point[i] - this.residual[i]) * basis[j];
      }
    }
  }

  private evaluate(t: number, y: Float64Array): void {
    this.counts.residuals++;
    this.system.residual(t, y, this.zeros, this.residual);
  }

  private linearise(auxiliary: Block, t: number, y: Float64Array): void {
    this.counts.jacobians++;
    this.system.jacobian(t, y, this.zeros, this.entries.jacobian);
    auxiliary.factor(this.entries.jacobian);
  }

  /** Newton's method. Each auxiliary unknown is linear in its own row, so one iteration is enough unless they nest. */
  private solveAuxiliary(auxiliary: Block, t: number, y: Float64Array): boolean {
    const { change } = this;
    const { unknowns } = auxiliary;
    const { scale } = this.system.shape;
    let largest = 0;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      if (iteration >= WITH_OLD_JACOBIAN) this.linearise(auxiliary, t, y);
      auxiliary.cancel(this.residual, change);
      let moved = 0;
      for (let k = 0; k < unknowns.length; k++) {
        const i = unknowns[k];
        moved = Math.max(moved, Math.abs(change[i]) / scale[i]);
        largest = Math.max(largest, Math.abs(y[i]) / scale[i]);
      }
      if (!(moved < Infinity)) return false;
      // After fresh Jacobians, a correction far below the unknown's own scale is rounding in its row.
      if (moved <= CONVERGED * (iteration > WITH_OLD_JACOBIAN ? largest + 1 : iteration > 0 ? largest : 0)) return true;
      for (let k = 0; k < unknowns.length; k++) y[unknowns[k]] += change[unknowns[k]];
      largest = Math.max(largest, moved);
      this.evaluate(t, y);
    }
    return false;
  }
}

/** Longer than the degree of any method's dense output. */
const BASIS = new Float64Array(32);

/** In Newton's form on `nodes`, the polynomial that is 1 at s = -m / degree and 0 at the m such points from 0 on. */
function vanishingBefore(m: number, degree: number, nodes: Float64Array): Float64Array {
  BASIS.fill(0);
  BASIS[0] = 1;
  for (let r = 0; r < m; r++) {
    const root = -r / degree;
    const unit = degree / (r - m);
    for (let j = r + 1; j >= 0; j--)
      BASIS[j] = unit * ((j > 0 ? BASIS[j - 1] : 0) + (j <= r ? (nodes[j] - root) * BASIS[j] : 0));
  }
  return BASIS;
}
