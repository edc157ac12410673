import { copy, lasting, vector } from "../../../core/vectors.js";
import type { MatrixShape } from "../../../linear/solver.js";
import type { NativeEquations, System } from "../../../nonlinear/system.js";
import type { BoundModel } from "../../bound-model.js";
import { ROUNDING, type Filippov } from "./filippov.js";

/** The shares are differenced over these parts of a value and of its tolerance; in time, of the time and a stride. */
const DIFFERENCE = { ofValue: 1e-7, ofTolerance: 1e-2, ofTime: 1e-12, ofStride: 1e-4 };
/** A difference of shares is uncertain by `noise`, and by the share `truncation` of itself. */
const UNCERTAINTY = { noise: 1e-13, truncation: 1e-5 };

interface Jump {
  readonly row: number;
  readonly surface: number;
  readonly jump: number;
}

/**
 * A model's system with Filippov's mean on the surfaces that it slides along, and as it was where there are none.
 * The shares depend on all unknowns, so each row that has jumped is full in the Jacobian.
 */
export class SlidingSystem implements System {
  readonly size: number;
  readonly scale: Float64Array;
  readonly rhs: System["rhs"];
  readonly constantMass: boolean;
  readonly constantJacobian = false;
  readonly hasSwitches = true;
  readonly isReduced?: true;
  readonly labels: System["labels"];
  readonly unknowns: System["unknowns"];
  private readonly own: System;
  private readonly fullRows = new Set<number>();
  /** With the place in it of each entry of the model's own shape, and room for the values of those. */
  private widened: { own: MatrixShape; shape: MatrixShape; places: Int32Array; values: Float64Array[] } | undefined;
  private readonly moved: Float64Array;
  private readonly dFdt: Float64Array;
  private readonly change: Float64Array;

  constructor(
    private readonly filippov: Filippov,
    private readonly bound: BoundModel,
    /** A time over which the shares change smoothly. */
    private readonly stride: () => number,
  ) {
    const own = (this.own = filippov.system);
    ({ size: this.size, scale: this.scale, constantMass: this.constantMass } = own);
    ({ isReduced: this.isReduced, labels: this.labels, unknowns: this.unknowns } = own);
    [this.moved, this.dFdt, this.change] = [vector(own.size), vector(own.size), vector(own.size)];
    const { rhs } = own;
    this.rhs = rhs && ((t, y, out) => (this.solve(t, y, y) ? filippov.mean(out) : rhs(t, y, out)));
  }

  get shape(): MatrixShape {
    return this.layout.shape;
  }

  native(): NativeEquations | undefined {
    return this.own.native?.();
  }

  /** Makes room in the pattern for the rows that differ between the corners last evaluated. */
  widen(): void {
    const known = this.fullRows.size;
    for (let row = 0; row < this.size; row++) this.filippov.jumpsIn(row, () => this.fullRows.add(row));
    if (this.fullRows.size > known) this.widened = undefined;
  }

  readonly residual: System["residual"] = (t, y, yp, out) => {
    if (!this.solve(t, y, yp)) return this.own.residual(t, y, yp, out);
    this.filippov.mean(out);
    if (this.rhs) for (let i = 0; i < out.length; i++) out[i] = yp[i] - out[i];
  };

  readonly mass: System["mass"] = (t, y, yp, out) => {
    const [, values] = this.layout.values;
    if (!this.constantMass) this.solve(t, y, yp);
    this.own.mass(t, y, yp, values);
    this.scatter(values, out);
  };

  readonly jacobian: System["jacobian"] = (t, y, yp, out) => {
    const { filippov, moved, change, bound } = this;
    const { shape, own, values } = this.layout;
    const isSliding = this.solve(t, y, yp);
    this.own.jacobian(t, y, yp, values[0]);
    this.scatter(values[0], out);
    if (!isSliding) return;
    const [{ shares }, jumps] = [filippov, this.jumps()];
    const { rowStart, columns } = own.pattern;
    const flat = Array.from(y, (_, column) => {
      change.fill(0);
      for (let row = 0; row < this.size; row++)
        for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (columns[k] === column) change[row] = values[0][k];
      return filippov.response(t, y, change);
    });
    copy(y, moved);
    for (let column = 0; column < this.size; column++) {
      moved[column] += DIFFERENCE.ofValue * Math.abs(y[column]) + DIFFERENCE.ofTolerance * bound.atol[column];
      const slopes = slopesOf(flat[column], shares, filippov.solve(t, moved, yp), moved[column] - y[column]);
      for (const { row, surface, jump } of jumps)
        add(out, shape.pattern.rowStart[row] + column, jump * slopes[surface]);
      moved[column] = y[column];
    }
    filippov.shares = shares;
  };

  readonly timePartial: System["jacobian"] = (t, y, yp, out) => {
    const { filippov, change } = this;
    const isSliding = this.solve(t, y, yp);
    this.own.timePartial?.(t, y, yp, this.dFdt);
    copy(this.dFdt, out);
    if (!isSliding) return;
    const [{ shares }, jumps] = [filippov, this.jumps()];
    copy(out, change);
    const flat = filippov.response(t, y, change);
    const width = DIFFERENCE.ofTime * Math.abs(t) + DIFFERENCE.ofStride * this.stride();
    const [early, late] = [t - width, t + width].map((time) => filippov.solve(time, y, yp));
    const slopes = slopesOf(flat, early, late, t + width - (t - width));
    for (const { row, surface, jump } of jumps) add(out, row, jump * slopes[surface]);
    filippov.shares = shares;
  };

  /** False if the solution slides along nothing. */
  private solve(t: number, y: Float64Array, yp: Float64Array): boolean {
    return this.filippov.surfaces.length > 0 && this.filippov.solve(t, y, yp).length > 0;
  }

  /** The derivatives of the residual by the shares. */
  private jumps(): Jump[] {
    const [jumps, sign] = [[] as Jump[], this.rhs ? -1 : 1];
    for (const row of this.fullRows)
      this.filippov.jumpsIn(row, (surface, jump) => jumps.push({ row, surface, jump: sign * jump }));
    return jumps;
  }

  private scatter(values: Float64Array, out: Float64Array): void {
    const { places } = this.layout;
    out.fill(0);
    for (let k = 0; k < places.length; k++) out[places[k]] = values[k];
  }

  private get layout(): NonNullable<SlidingSystem["widened"]> {
    const { size, scale, fullRows } = this;
    const own = this.own.shape;
    if (this.widened?.own === own) return this.widened;
    const from = own.pattern;
    const rowStart = new Int32Array(size + 1);
    for (let row = 0; row < size; row++)
      rowStart[row + 1] = rowStart[row] + (fullRows.has(row) ? size : from.rowStart[row + 1] - from.rowStart[row]);
    const [columns, inMass] = [new Int32Array(rowStart[size]), new Uint8Array(rowStart[size])];
    const places = new Int32Array(own.inMass.length);
    for (let row = 0; row < size; row++) {
      const isFull = fullRows.has(row);
      for (let column = 0; isFull && column < size; column++) columns[rowStart[row] + column] = column;
      for (let k = from.rowStart[row]; k < from.rowStart[row + 1]; k++) {
        places[k] = rowStart[row] + (isFull ? from.columns[k] : k - from.rowStart[row]);
        [columns[places[k]], inMass[places[k]]] = [from.columns[k], own.inMass[k]];
      }
    }
    const shape = { size, pattern: { rowStart, columns }, inMass, scale };
    return (this.widened = { own, shape, places, values: [lasting(places.length), lasting(places.length)] });
  }
}

/**
 * The shares' derivatives. Those for `flat` surfaces are exact, so that a body at rest stays so under a method that
 * relies on them. A difference stands in only where it shows that a surface bends.
 */
function slopesOf(flat: readonly number[], from: readonly number[], to: readonly number[], width: number): number[] {
  return flat.map((slope, j) => {
    const difference = to[j] - from[j];
    const bends =
      Math.abs(difference - slope * width) > UNCERTAINTY.noise + UNCERTAINTY.truncation * Math.abs(difference);
    return (bends ? difference / width : slope) || 0;
  });
}

function add(out: Float64Array, at: number, term: number): void {
  out[at] = Math.abs(out[at] + term) < ROUNDING * Math.abs(term) ? 0 : out[at] + term;
}
