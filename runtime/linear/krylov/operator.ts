import { subPattern, type Pattern } from "../../../common/pattern.js";
import { pointBlocks, type GridLayout } from "./grid-layout.js";
import { newArena } from "../../backend/arena.js";
import { allFinite } from "../../core/vectors.js";
import { matchDiagonal } from "../direct/diagonal.js";
import { identity } from "../permutation.js";
import type { MatrixShape } from "../solver.js";
import { incompleteLU, placedPattern, type Preconditioner } from "./incomplete-lu.js";
import type { Rows } from "./sparse.kernel.js";
import { addMassProduct, newRows, product } from "./sparse.wasm.js";

/** Up to this many scalar unknowns are factored with all their fill, which then costs little beside a grid. */
const FEW_SCALARS = 64;
/** In choosing the diagonal, an entry that is no part of a stencil counts this much: less than any units can make up for. */
const LONE_ENTRY_WEIGHT = 1e-30;

/** The matrices `shift * dFdyp + dFdy`, as far as an iteration needs them. */
export interface Operator {
  readonly size: number;
  /** The name of its preconditioner. */
  readonly name: string;
  /** Keeps these arrays, without copying them, for the products that follow. False if no matrix that they make can be regular. */
  take(dFdyp: Float64Array, dFdy: Float64Array): boolean;
  times(shift: number, x: Float64Array, out: Float64Array): void;
  /** out += factor * dFdyp x. */
  addMass(factor: number, x: Float64Array, out: Float64Array): void;
  /** Raises the weights of unknowns whose errors matter more to the others than to themselves. */
  raiseWeights?(shift: number, weights: Float64Array): void;
  /** Makes room for a preconditioner. `take` must have succeeded. */
  preconditioner(): Preconditioner;
}

/** Products with the analytic Jacobians, and a preconditioner on their whole pattern or on the blocks of the points. */
export class StoredOperator implements Operator {
  readonly size: number;
  private dFdyp!: Float64Array;
  private dFdy!: Float64Array;
  private readonly arena = newArena();
  private readonly rows: Rows;
  /** 1 for each unknown that has no entry in `dFdyp`; absent if there is none such. */
  private readonly isAlgebraic: Uint8Array | undefined;
  /** The equation on the diagonal at each unknown; known once there have been finite values. */
  private rowOf: Int32Array | undefined;
  private newPreconditioner!: () => Preconditioner;

  constructor(
    private readonly shape: MatrixShape,
    readonly name: "ilu" | "jacobi",
    private readonly layout: GridLayout,
  ) {
    const { size, pattern, inMass } = shape;
    this.size = size;
    const mass = placedPattern(subPattern({ ...pattern, columns: identity(inMass.length) }, (k) => inMass[k] !== 0));
    this.rows = newRows({ size, ...placedPattern(pattern), massStart: mass.rowStart, massEntries: mass.columns });
    const isAlgebraic = new Uint8Array(size).fill(1);
    for (const k of mass.columns) isAlgebraic[pattern.columns[k]] = 0;
    this.isAlgebraic = isAlgebraic.includes(1) ? isAlgebraic : undefined;
  }

  take(dFdyp: Float64Array, dFdy: Float64Array): boolean {
    [this.dFdyp, this.dFdy] = [dFdyp, dFdy];
    if (!this.rowOf && allFinite(dFdyp) && allFinite(dFdy)) this.arena.owning(() => this.analyse());
    return this.rowOf !== undefined;
  }

  times(shift: number, x: Float64Array, out: Float64Array): void {
    product(this.rows, shift, this.dFdyp, this.dFdy, x, out);
  }

  addMass(factor: number, x: Float64Array, out: Float64Array): void {
    addMassProduct(this.rows, factor, this.dFdyp, x, out);
  }

  /** An algebraic unknown far below its tolerance, as a charge in coulombs is, may yet drive another field. */
  raiseWeights(shift: number, weights: Float64Array): void {
    const { size, dFdyp, dFdy, isAlgebraic } = this;
    const { fieldOf } = this.layout;
    const rowOf = this.rowOf as Int32Array;
    const { rowStart, columns } = this.shape.pattern;
    for (let i = 0; isAlgebraic && i < size; i++) {
      const [first, end] = [rowStart[rowOf[i]], rowStart[rowOf[i] + 1]];
      let own = 0;
      for (let k = first; k < end; k++)
        if (fieldOf[columns[k]] === fieldOf[i]) own += Math.abs(shift * dFdyp[k] + dFdy[k]);
      for (let k = first; own > 0 && k < end; k++) {
        const j = columns[k];
        if (isAlgebraic[j]) weights[j] = Math.max(weights[j], (weights[i] * Math.abs(dFdy[k])) / own);
      }
    }
  }

  preconditioner(): Preconditioner {
    return this.arena.owning(this.newPreconditioner);
  }

  private analyse(): void {
    const { shape, layout, rows } = this;
    const rowOf = matchDiagonal(shape, this.dFdyp, favouringStencils(shape, this.dFdy, layout))?.rowOf;
    if (!rowOf) return;
    this.rowOf = rowOf;
    this.newPreconditioner =
      this.name === "jacobi"
        ? incompleteLU(rows, rowOf, pointBlocks(layout))
        : incompleteLU(rows, rowOf, keptPattern(rows, rowOf, layout), layout.fieldOf);
  }
}

/** Values by which to match each row to the field whose stencil it holds, however large the units make its other entries. */
function favouringStencils(
  { pattern, scale }: MatrixShape,
  values: Float64Array,
  { fieldOf }: GridLayout,
): Float64Array {
  const { rowStart, columns } = pattern;
  const favoured = new Float64Array(values.length);
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const [first, end] = [rowStart[row], rowStart[row + 1]];
    for (let k = first; k < end; k++) {
      const field = fieldOf[columns[k]];
      const isAlone =
        (k === first || fieldOf[columns[k - 1]] !== field) && (k + 1 === end || fieldOf[columns[k + 1]] !== field);
      favoured[k] = values[k] * scale[columns[k]] * (isAlone ? LONE_ENTRY_WEIGHT : 1);
    }
  }
  return favoured;
}

/**
 * The pattern with its rows on the diagonal, and the model's scalars all joined. Constraints make saddle points among
 * those, and there a factorisation that drops fill is unstable.
 */
function keptPattern(pattern: Pattern, rowOf: Int32Array, { fieldOf }: GridLayout): Pattern {
  const sizes = new Int32Array(fieldOf.reduce((last, field) => Math.max(last, field), 0) + 1);
  for (const field of fieldOf) sizes[field]++;
  const scalars = identity(fieldOf.length).filter((unknown) => sizes[fieldOf[unknown]] === 1);
  const joins = scalars.length >= 2 && scalars.length <= FEW_SCALARS;
  if (!joins && rowOf.every((row, k) => row === k)) return pattern;
  const rowStart = new Int32Array(pattern.rowStart.length);
  const columns = new Int32Array(pattern.columns.length + (joins ? scalars.length ** 2 : 0));
  for (let k = 0; k < rowOf.length; k++) {
    const own = pattern.columns.subarray(pattern.rowStart[rowOf[k]], pattern.rowStart[rowOf[k] + 1]);
    const kept = joins && sizes[fieldOf[k]] === 1 ? Int32Array.from(new Set([...own, ...scalars])).sort() : own;
    columns.set(kept, rowStart[k]);
    rowStart[k + 1] = rowStart[k] + kept.length;
  }
  return { rowStart, columns: columns.subarray(0, rowStart[rowOf.length]) };
}
