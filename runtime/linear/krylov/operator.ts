import { subPattern, type Pattern } from "../../../common/pattern.js";
import { pointBlocks, type GridLayout } from "./grid-layout.js";
import { allFinite } from "../../core/vectors.js";
import { matchDiagonal } from "../direct/diagonal.js";
import { identity } from "../permutation.js";
import type { MatrixShape } from "../solver.js";
import { IncompleteLU, type Outline } from "./incomplete-lu.js";

/** Up to this many scalar unknowns are factored with all their fill. */
const FEW_SCALARS = 64;

export interface Preconditioner {
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean;
  /** From a right-hand side by equation to a solution by unknown, in another vector. */
  solve(b: Float64Array, x: Float64Array): void;
}

/** The matrices `shift * dFdyp + dFdy`, as far as an iteration needs them. */
export interface Operator {
  readonly size: number;
  /** The name of its preconditioner. */
  readonly name: string;
  /** Goes on to read these values, which it does not copy. False if no matrix that they make can be regular. */
  take(dFdyp: Float64Array, dFdy: Float64Array): boolean;
  times(shift: number, x: Float64Array, out: Float64Array): void;
  /** out += factor * dFdyp x. */
  addMass(factor: number, x: Float64Array, out: Float64Array): void;
  /** Raises the weights of unknowns whose errors matter more to the others than to themselves. */
  sharpen?(shift: number, weights: Float64Array): void;
  /** Room for one more, once values have been taken. */
  preconditioner(): Preconditioner;
}

/** Products with the analytic Jacobians, and a preconditioner on their whole pattern or on the blocks of the points. */
export class StoredOperator implements Operator {
  readonly size: number;
  private dFdyp!: Float64Array;
  private dFdy!: Float64Array;
  /** For each row, the numbers of its entries in `dFdyp`. */
  private readonly mass: Pattern;
  /** 1 for each unknown that has no entry in `dFdyp`; absent if there is none such. */
  private readonly isAlgebraic: Uint8Array | undefined;
  private outline: Outline | undefined;

  constructor(
    private readonly shape: MatrixShape,
    readonly name: "ilu" | "jacobi",
    private readonly sites: GridLayout,
  ) {
    const { size, pattern, inMass } = shape;
    this.size = size;
    const { rowStart, columns } = subPattern({ ...pattern, columns: identity(inMass.length) }, (k) => inMass[k] !== 0);
    this.mass = { rowStart, columns: columns.slice() };
    const isAlgebraic = new Uint8Array(size).fill(1);
    for (const k of columns) isAlgebraic[pattern.columns[k]] = 0;
    this.isAlgebraic = isAlgebraic.includes(1) ? isAlgebraic : undefined;
  }

  take(dFdyp: Float64Array, dFdy: Float64Array): boolean {
    [this.dFdyp, this.dFdy] = [dFdyp, dFdy];
    if (!this.outline && allFinite(dFdyp) && allFinite(dFdy)) this.outline = this.findOutline();
    return this.outline !== undefined;
  }

  times(shift: number, x: Float64Array, out: Float64Array): void {
    const { size, dFdy } = this;
    const { rowStart, columns } = this.shape.pattern;
    for (let row = 0, k = 0; row < size; row++) {
      let sum = 0;
      for (const end = rowStart[row + 1]; k < end; k++) sum += dFdy[k] * x[columns[k]];
      out[row] = sum;
    }
    if (shift !== 0) this.addMass(shift, x, out);
  }

  addMass(factor: number, x: Float64Array, out: Float64Array): void {
    const { size, dFdyp } = this;
    const { columns } = this.shape.pattern;
    const { rowStart, columns: entries } = this.mass;
    for (let row = 0, j = 0; row < size; row++)
      for (const end = rowStart[row + 1]; j < end; j++) out[row] += factor * dFdyp[entries[j]] * x[columns[entries[j]]];
  }

  /** An algebraic unknown far below its tolerance, as a charge in coulombs is, may yet drive another field. */
  sharpen(shift: number, weights: Float64Array): void {
    const { size, dFdyp, dFdy, isAlgebraic } = this;
    const { fieldOf } = this.sites;
    const { rowOf } = this.outline as Outline;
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
    return new IncompleteLU(this.outline as Outline);
  }

  private findOutline(): Outline | undefined {
    const { shape, sites } = this;
    const rowOf = matchDiagonal(shape, this.dFdyp, favouringStencils(shape, this.dFdy, sites))?.rowOf;
    if (!rowOf) return undefined;
    const source = shape.pattern;
    if (this.name === "jacobi") return { source, rowOf, kept: pointBlocks(sites) };
    return { source, rowOf, kept: withScalarsJoined(reordered(source, rowOf), sites), fieldOf: sites.fieldOf };
  }
}

/** A row belongs with the field that it differences, however large the units make its other entries. */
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
      favoured[k] = values[k] * scale[columns[k]] * (isAlone ? 1e-30 : 1);
    }
  }
  return favoured;
}

/** Constraints make saddle points among a model's scalars, and there a factorisation that drops fill is unstable. */
function withScalarsJoined(pattern: Pattern, { fieldOf }: GridLayout): Pattern {
  const sizes = new Int32Array(fieldOf.reduce((last, field) => Math.max(last, field), 0) + 1);
  for (const field of fieldOf) sizes[field]++;
  const scalars = Array.from(identity(fieldOf.length).filter((unknown) => sizes[fieldOf[unknown]] === 1));
  if (scalars.length < 2 || scalars.length > FEW_SCALARS) return pattern;
  const rowStart = new Int32Array(pattern.rowStart.length);
  const columns = new Int32Array(pattern.columns.length + scalars.length ** 2);
  for (let row = 0; row < fieldOf.length; row++) {
    const own = pattern.columns.subarray(pattern.rowStart[row], pattern.rowStart[row + 1]);
    const kept = sizes[fieldOf[row]] === 1 ? Int32Array.from(new Set([...own, ...scalars])).sort() : own;
    columns.set(kept, rowStart[row]);
    rowStart[row + 1] = rowStart[row] + kept.length;
  }
  return { rowStart, columns: columns.subarray(0, rowStart[fieldOf.length]) };
}

function reordered(pattern: Pattern, rows: Int32Array): Pattern {
  if (rows.every((row, k) => row === k)) return pattern;
  const [rowStart, columns] = [new Int32Array(rows.length + 1), new Int32Array(pattern.columns.length)];
  for (let k = 0; k < rows.length; k++) {
    let next = rowStart[k];
    for (let j = pattern.rowStart[rows[k]]; j < pattern.rowStart[rows[k] + 1]; j++)
      columns[next++] = pattern.columns[j];
    rowStart[k + 1] = next;
  }
  return { rowStart, columns };
}
