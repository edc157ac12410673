import type { Counts } from "../core/counts.js";
import { vector } from "../core/vectors.js";
import type { MatrixShape } from "../linear/solver.js";
import type { System } from "./system.js";

/** A system's ∂F/∂y and ∂F/∂y′, stored on one pattern. */
export class Jacobians {
  readonly dFdy: Float64Array;
  readonly dFdyp: Float64Array;
  private hasConstants = false;

  constructor(
    private readonly system: System,
    readonly shape: MatrixShape,
    private readonly counts: Counts,
  ) {
    this.dFdy = vector(shape.inMass.length);
    this.dFdyp = vector(shape.inMass.length);
  }

  /** A matrix that is constant is evaluated only once. */
  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    const { system } = this;
    if (!this.hasConstants || !system.constantMass) system.mass(t, y, yp, this.dFdyp);
    if (!this.hasConstants || !system.constantJacobian) {
      system.jacobian(t, y, yp, this.dFdy);
      this.counts.jacobians++;
    }
    this.hasConstants = true;
  }

  /** For when even the constant matrices have changed. */
  forget(): void {
    this.hasConstants = false;
  }

  /** out = factor * ∂F/∂y′ x. */
  massTimes(factor: number, x: Float64Array, out: Float64Array): void {
    const { dFdyp } = this;
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += dFdyp[k] * x[columns[k]];
      out[row] = factor * sum;
    }
  }

  /** For each equation, the summed sizes of its linearised terms. */
  termSizes(y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { dFdy, dFdyp } = this;
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0; row < out.length; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(dFdy[k] * y[columns[k]]) + Math.abs(dFdyp[k] * yp[columns[k]]);
      out[row] = sum;
    }
  }
}
