import type { MatrixShape } from "../linear/solver.js";
import { vector } from "../core/vectors.js";
import type { BoundEquations } from "./equations.js";
import type { Instance } from "./instance.js";
import type { Labels, Residual, System } from "../nonlinear/system.js";

/** In `derivativeOf`, for an unknown whose derivative is not an unknown too. */
export const NO_DERIVATIVE = -1;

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
  private states: readonly number[] = [];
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
    this.sources = new Int32Array(sources);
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
    for (const [k, unknown] of unknowns.entries()) {
      const at = sources.length + 2 * k;
      [columns[at], columns[at + 1], inMass[at], rowStart[rows.length + k + 1]] = [
        unknown,
        derivativeOf[unknown],
        1,
        at + 2,
      ];
    }
    this.states = unknowns;
    return (this.shape = { size, pattern: { rowStart, columns }, inMass, scale });
  }

  residual(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { rows, states, derivativeOf, all } = this;
    this.equations.residual(t, y, yp, all.residual);
    for (let k = 0; k < rows.length; k++) out[k] = all.residual[rows[k]];
    for (let k = 0; k < states.length; k++) out[rows.length + k] = yp[states[k]] - y[derivativeOf[states[k]]];
  }

  jacobian(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.equations.jacobian(t, y, yp, this.all.dFdy);
    this.gather(this.all.dFdy, out, 1, -1);
  }

  mass(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.equations.mass(t, y, yp, this.all.dFdyp);
    this.gather(this.all.dFdyp, out, 0, 1);
  }

  /** Copies the chosen rows, and puts `value` in the first or second `place` of each state's row. */
  private gather(values: Float64Array, out: Float64Array, place: number, value: number): void {
    const { sources } = this;
    for (let k = 0; k < sources.length; k++) out[k] = values[sources[k]];
    for (let k = 0; k < this.states.length; k++) out[sources.length + 2 * k + place] = value;
  }
}
