import { vector } from "../../../core/vectors.js";
import type { MatrixShape } from "../../../linear/solver.js";
import type { NewtonMatrix } from "../../../nonlinear/newton-matrix.js";
import type { System } from "../../../nonlinear/system.js";

/**
 * The y′ that a DAE has near a point, with that of its algebraic unknowns. As a `System` it is the matrix for that:
 * ∂F/∂y′ in the states' columns, and ∂F/∂y in the others, which is regular at index one.
 */
export class Slopes implements System {
  readonly size: number;
  readonly scale: Float64Array;
  readonly residual: System["residual"];
  readonly rhs = undefined;
  readonly timePartial = undefined;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  private readonly matrix: NewtonMatrix;
  private readonly isState: Uint8Array;
  private readonly dFdt: Float64Array;
  private readonly work: Float64Array;
  private dFdy: Float64Array = vector(0);
  /** The pattern that the factors belong to, if they are regular. */
  private factored: MatrixShape | undefined;

  constructor(
    private readonly system: System,
    like: NewtonMatrix,
  ) {
    ({ size: this.size, scale: this.scale } = system);
    ({ constantMass: this.constantMass, constantJacobian: this.constantJacobian } = system);
    this.residual = (t, y, yp, out) => system.residual(t, y, yp, out);
    this.isState = new Uint8Array(system.size);
    [this.dFdt, this.work] = [vector(system.size), vector(system.size)];
    this.matrix = like.another(this);
  }

  get shape(): MatrixShape {
    return this.system.shape;
  }

  mass(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { columns } = this.shape.pattern;
    this.system.mass(t, y, yp, out);
    this.isState.fill(0);
    for (let k = 0; k < columns.length; k++) if (out[k] !== 0) this.isState[columns[k]] = 1;
  }

  jacobian(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { columns } = this.shape.pattern;
    if (this.dFdy.length < out.length) this.dFdy = vector(out.length);
    this.system.jacobian(t, y, yp, this.dFdy);
    for (let k = 0; k < out.length; k++) out[k] = this.isState[columns[k]] ? 0 : this.dFdy[k];
  }

  /** False if the matrix is singular, as it is where constraints are hidden. */
  linearise(t: number, y: Float64Array, yp: Float64Array): boolean {
    this.system.timePartial?.(t, y, yp, this.dFdt);
    if (this.constantJacobian && this.factored === this.shape) return true;
    this.matrix.evaluate(t, y, yp);
    this.factored = this.matrix.factor(1) ? this.shape : undefined;
    return this.factored !== undefined;
  }

  /** Writes the slopes for equations that leave a `residual` at `yp`. */
  correct(yp: Float64Array, residual: Float64Array, out: Float64Array): void {
    const { work } = this;
    work.set(residual);
    this.matrix.factors.solve(work);
    for (let i = 0; i < out.length; i++) out[i] = yp[i] - work[i];
    this.complete(out);
  }

  /** Replaces a fall in the residual with the change in the slopes that it brings. */
  answer(fall: Float64Array): void {
    this.matrix.factors.solve(fall);
    this.complete(fall);
  }

  /** Fills in the slopes of the algebraic unknowns from those of the states, by the equations' time derivative. */
  complete(slopes: Float64Array): void {
    const { work, isState, dFdy } = this;
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < work.length; row++) {
      let sum = this.dFdt[row];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        if (isState[columns[k]]) sum += dFdy[k] * slopes[columns[k]];
      work[row] = sum;
    }
    this.matrix.factors.solve(work);
    for (let i = 0; i < work.length; i++) if (!isState[i]) slopes[i] = -work[i];
  }
}
