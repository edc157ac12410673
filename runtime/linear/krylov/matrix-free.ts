import type { Pattern } from "../../../common/pattern.js";
import type { Differencer } from "../../nonlinear/differencer.js";
import { pointBlocks, type GridLayout } from "./grid-layout.js";
import { identity } from "../permutation.js";
import { addMultiple } from "./gmres.js";
import { IncompleteLU, type Outline } from "./incomplete-lu.js";
import type { Operator, Preconditioner } from "./operator.js";

/**
 * For y′ = f, with neither the Jacobian nor its pattern. A product is a difference of f (Brown and Hindmarsh, SIAM J.
 * Numer. Anal. 23, 1986), and a few more differences give the blocks of the points, for Jacobi's method.
 */
export class FreeOperator implements Operator {
  readonly name = "matrix-free";
  readonly size: number;
  private readonly blocks: Pattern;
  private readonly outline: Outline;
  /** The two Jacobians, on the blocks. */
  private readonly dFdyp: Float64Array;
  private readonly dFdy: Float64Array;

  constructor(
    private readonly differencer: Differencer,
    private readonly sites: GridLayout,
  ) {
    this.size = sites.pointOf.length;
    const { rowStart, columns } = (this.blocks = pointBlocks(sites));
    this.outline = { source: this.blocks, kept: this.blocks, rowOf: identity(this.size) };
    this.dFdy = new Float64Array(columns.length);
    this.dFdyp = new Float64Array(columns.length);
    for (let row = 0; row < this.size; row++) this.dFdyp[columns.indexOf(row, rowStart[row])] = 1;
  }

  /** Takes the Jacobian at another point. */
  moveTo(t: number, y: Float64Array): void {
    const { differencer, dFdy } = this;
    const { rowStart, columns } = this.blocks;
    differencer.moveTo(t, y);
    differencer.probe(this.sites.colourOf, (column, step, change) => {
      // The rows of a block all have the same columns.
      const first = rowStart[column];
      const offset = columns.indexOf(column, first) - first;
      for (let k = first; k < rowStart[column + 1]; k++)
        dFdy[rowStart[columns[k]] + offset] = -change[columns[k]] / step || 0;
    });
  }

  take(): boolean {
    return true;
  }

  times(shift: number, x: Float64Array, out: Float64Array): void {
    this.differencer.times(shift, x, out);
  }

  addMass(factor: number, x: Float64Array, out: Float64Array): void {
    addMultiple(factor, x, out);
  }

  preconditioner(): Preconditioner {
    const factors = new IncompleteLU(this.outline);
    return { factor: (shift) => factors.factor(shift, this.dFdyp, this.dFdy), solve: (b, x) => factors.solve(b, x) };
  }
}
