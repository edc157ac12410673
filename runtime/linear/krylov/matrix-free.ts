import type { Pattern } from "../../../common/pattern.js";
import { newArena } from "../../backend/arena.js";
import { axpy } from "../../backend/blas.wasm.js";
import { vector } from "../../core/vectors.js";
import { identity } from "../permutation.js";
import { pointBlocks, type GridLayout } from "./grid-layout.js";
import { incompleteLU, placedPattern, type Preconditioner } from "./incomplete-lu.js";
import type { Operator } from "./operator.js";

/** ∂f/∂y at one point, for y′ = f, known only through differences of f. */
export interface DifferenceQuotients {
  moveTo(t: number, y: Float64Array): void;
  /** out = (shift - ∂f/∂y) x. */
  times(shift: number, x: Float64Array, out: Float64Array): void;
  /** Perturbs the unknowns of each colour together, and visits each with its own step and the change in all of f. */
  probe(colourOf: Uint8Array, visit: (unknown: number, step: number, change: Float64Array) => void): void;
}

/**
 * For y′ = f, with neither the Jacobian nor its pattern. A product is a difference of f (Brown and Hindmarsh, SIAM J.
 * Numer. Anal. 23, 1986), and a few more differences give the blocks of the points, for block Jacobi.
 */
export class FreeOperator implements Operator {
  readonly name = "matrix-free";
  readonly size: number;
  private readonly blocks: Pattern;
  private readonly arena = newArena();
  private readonly newPreconditioner: () => Preconditioner;
  /** The two Jacobians, on the blocks. */
  private readonly dFdyp: Float64Array;
  private readonly dFdy: Float64Array;

  constructor(
    private readonly differencer: DifferenceQuotients,
    private readonly layout: GridLayout,
  ) {
    this.size = layout.pointOf.length;
    const { rowStart, columns } = (this.blocks = placedPattern(pointBlocks(layout)));
    this.newPreconditioner = incompleteLU(this.blocks, identity(this.size), this.blocks);
    this.dFdy = vector(columns.length);
    this.dFdyp = vector(columns.length);
    for (let row = 0; row < this.size; row++) this.dFdyp[columns.indexOf(row, rowStart[row])] = 1;
  }

  /** Takes the Jacobian at another point. */
  moveTo(t: number, y: Float64Array): void {
    const { differencer, dFdy } = this;
    const { rowStart, columns } = this.blocks;
    differencer.moveTo(t, y);
    differencer.probe(this.layout.colourOf, (column, step, change) => {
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
    axpy(this.size, factor, x, out);
  }

  preconditioner(): Preconditioner {
    const factors = this.arena.owning(this.newPreconditioner);
    return { factor: (shift) => factors.factor(shift, this.dFdyp, this.dFdy), solve: factors.solve };
  }
}
