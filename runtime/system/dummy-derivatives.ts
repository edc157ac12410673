import type { MatrixShape } from "../linear/solver.js";
import { indexVector, placed, vector } from "../core/vectors.js";
import { FIRST_ROW, ROW_COUNT, STATE_COUNT } from "./dummy-derivatives.kernel.js";
import { assembleResidual, gatherEntries } from "./dummy-derivatives.wasm.js";
import type { BoundEquations } from "./equations.js";
import type { Instance } from "./instance.js";
import type { Labels, NativeEquations, Residual, System } from "../nonlinear/system.js";

/** In `derivativeOf`, for an unknown whose derivative is not an unknown too. */
export const NO_DERIVATIVE = -1;
/** Enough for the choices of states in one period of a mechanism, and a bound on the memory of a long chain. */
const MOST_SHAPES_KEPT = 16;

/** For each unknown, the one that index reduction keeps as its derivative. Undefined if there are none. */
export function derivativeMap({ unknowns, size }: Instance): Int32Array | undefined {
  let derivativeOf: Int32Array | undefined;
  for (const { item, start, length } of unknowns.runs) {
    if (!item.link) continue;
    const primitive = unknowns.runs[item.link.to];
    const first = primitive.start + item.link.offset + (item.link.offset < 0 ? primitive.length : 0);
    derivativeOf ??= new Int32Array(size).fill(NO_DERIVATIVE);
    for (let k = 0; k < length; k++) derivativeOf[first + k] = start + k;
  }
  return derivativeOf;
}

/** How many of an unknown's successive derivatives are unknowns too. */
export function derivativesAbove(derivativeOf: Int32Array, unknown: number): number {
  let depth = 0;
  for (let at = derivativeOf[unknown]; at !== NO_DERIVATIVE; at = derivativeOf[at]) depth++;
  return depth;
}

/**
 * Some of an index-reduced model's rows, made square by a row y′[i] = y[derivativeOf[i]] for each state i. The other
 * unknowns that stand for derivatives have no such row: they are dummy derivatives (Mattsson and Söderlind, 1993).
 */
export class ReducedSystem implements System {
  readonly size: number;
  shape: MatrixShape;
  readonly rhs = undefined;
  readonly isReduced = true;
  readonly timePartial: Residual | undefined;
  readonly labels: Labels;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  /** The rows and the states, as dummy-derivatives.kernel.ts reads them. */
  private readonly layout: Int32Array;
  /** By their states. A motion returns to the same states again and again, and finds their pivots with the shape. */
  private readonly shapes = new Map<string, MatrixShape>();
  /** The model's entry behind each entry of the chosen rows. */
  private readonly sources: Int32Array;
  private readonly all: { residual: Float64Array; dFdy: Float64Array; dFdyp: Float64Array };

  constructor(
    instance: Instance,
    private readonly equations: BoundEquations,
    private readonly rows: readonly number[],
    private readonly derivativeOf: Int32Array,
    readonly scale: Float64Array,
  ) {
    const { size, model } = instance;
    const { rowStart } = equations.sparsity.pattern;
    this.labels = instance;
    this.size = size;
    this.constantMass = model.constantMass;
    this.constantJacobian = model.constantJacobian;
    const sources: number[] = [];
    for (const row of rows) for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sources.push(k);
    this.sources = placed(new Int32Array(sources));
    this.layout = indexVector(FIRST_ROW + rows.length + 2 * size);
    this.layout[ROW_COUNT] = rows.length;
    for (let k = 0; k < rows.length; k++) this.layout[FIRST_ROW + k] = rows[k];
    this.all = {
      residual: vector(equations.rows.end),
      dFdy: vector(equations.entries),
      dFdyp: vector(equations.entries),
    };
    this.shape = this.setStates([]);
    const { timePartial } = model;
    const dFdt = vector(timePartial ? equations.rows.end : 0);
    this.timePartial =
      timePartial &&
      ((t, y, yp, out) => {
        equations.evaluate(timePartial, t, y, yp, dFdt);
        for (let k = 0; k < rows.length; k++) out[k] = dFdt[rows[k]];
      });
  }

  setStates(unknowns: readonly number[]): MatrixShape {
    const { rows, derivativeOf, layout, shapes } = this;
    layout[STATE_COUNT] = unknowns.length;
    for (let k = 0, at = FIRST_ROW + rows.length; k < unknowns.length; k++, at += 2) {
      layout[at] = unknowns[k];
      layout[at + 1] = derivativeOf[unknowns[k]];
    }
    const key = unknowns.join();
    this.shape = shapes.get(key) ?? this.shapeFor(unknowns);
    if (shapes.size >= MOST_SHAPES_KEPT) shapes.clear();
    shapes.set(key, this.shape);
    return this.shape;
  }

  residual(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.equations.residual(t, y, yp, this.all.residual);
    assembleResidual(this.layout, this.all.residual, y, 0, yp, 0, out, 0);
  }

  native(): NativeEquations | undefined {
    const native = this.equations.native();
    return native && { ...native, reduction: { layout: this.layout, all: this.all.residual } };
  }

  jacobian(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.equations.jacobian(t, y, yp, this.all.dFdy);
    this.gather(this.all.dFdy, out, 1, -1);
  }

  mass(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.equations.mass(t, y, yp, this.all.dFdyp);
    this.gather(this.all.dFdyp, out, 0, 1);
  }

  private shapeFor(unknowns: readonly number[]): MatrixShape {
    const { size, rows, sources, derivativeOf, scale } = this;
    const { pattern, inMass: allInMass } = this.equations.sparsity;
    const rowStart = new Int32Array(rows.length + unknowns.length + 1);
    const columns = new Int32Array(sources.length + 2 * unknowns.length);
    const inMass = new Uint8Array(columns.length);
    for (let k = 0; k < rows.length; k++)
      rowStart[k + 1] = rowStart[k] + pattern.rowStart[rows[k] + 1] - pattern.rowStart[rows[k]];
    for (let k = 0; k < sources.length; k++) {
      columns[k] = pattern.columns[sources[k]];
      inMass[k] = allInMass[sources[k]];
    }
    // A derivative comes after its unknown in y, so the columns ascend.
    for (let k = 0; k < unknowns.length; k++) {
      const at = sources.length + 2 * k;
      columns[at] = unknowns[k];
      columns[at + 1] = derivativeOf[unknowns[k]];
      inMass[at] = 1;
      rowStart[rows.length + k + 1] = at + 2;
    }
    return { size, pattern: { rowStart, columns }, inMass, scale };
  }

  /** Copies the chosen rows, and puts `value` in the first or second `place` of each state's row. */
  private gather(values: Float64Array, out: Float64Array, place: number, value: number): void {
    const { sources } = this;
    gatherEntries(sources.length, sources, values, out);
    for (let k = 0; k < this.layout[STATE_COUNT]; k++) out[sources.length + 2 * k + place] = value;
  }
}
