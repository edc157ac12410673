import { lasting, vector } from "../../core/vectors.js";
import type { MatrixShape } from "../../linear/solver.js";
import type { System } from "../../nonlinear/system.js";
import type { BoundModel } from "../../system/bound-model.js";
import { largestIn, type Group } from "../../system/groups.js";

/** The groups that do not grow are dropped, and then those that only they fed, so many times at most. */
const MOST_ROUNDS = 6;
/** Algebraic unknowns are followed through so many equations in a row. */
const SWEEPS = 3;
/** An unknown whose other terms are this many times its own growth is driven, and is no population. */
const DRIVEN = 3;

/** The equations of some small unknowns, linearised about 0. */
interface Linearisation {
  /** For each unknown, the part of its rate that the small ones do not cause. */
  readonly drive: Float64Array;
  /** At the point `y`, in which the small unknowns are 0. */
  moveTo(t: number, y: Float64Array, members: readonly Group[]): void;
  /** Writes the rates that the small `values` cause. That of an algebraic unknown is NaN. */
  rates(values: Float64Array, out: Float64Array): void;
}

/** Finds which of some small unknowns grow by themselves or by feeding each other, as a population does. */
export class Growth {
  readonly system: System;
  private readonly rest: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;
  private readonly linear: Linearisation;

  constructor(
    private readonly bound: BoundModel,
    private readonly direction: number,
  ) {
    const system = (this.system = bound.context.system);
    // The solve's memory is not freed when a mesh moves.
    const make = bound.instance.model.domains.some(({ remesh }) => remesh) ? lasting : vector;
    this.rest = make(system.size);
    this.values = make(system.size);
    this.slopes = make(system.size);
    this.linear = system.rhs ? new ByDifferences(system.rhs, system.size, make) : new ByJacobians(system, make);
  }

  /**
   * Writes a relative rate of growth for each of the `members`. The positive ones belong to groups that all grow with the
   * others at 0, which bounds an eigenvalue from below (Collatz and Wielandt). Neither an oscillation nor a group that
   * is fed by a fading one passes that test.
   */
  measure(t: number, y: Float64Array, members: readonly Group[], rates: number[]): void {
    const { rest, values, slopes, linear } = this;
    this.split(y, members);
    linear.moveTo(t, rest, members);
    for (let k = 0; k < members.length; k++) rates[k] = Infinity;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      linear.rates(values, slopes);
      let [kept, dropped] = [0, 0];
      for (let k = 0; k < members.length; k++) {
        if (!(rates[k] > 0)) continue;
        rates[k] = this.rateOf(members[k]);
        if (rates[k] > 0) kept++;
        else if (!Number.isNaN(rates[k])) dropped++;
        if (!(rates[k] > 0)) for (let i = members[k].start; i < members[k].end; i++) values[i] = 0;
      }
      if (kept === 0 || dropped === 0) return;
    }
    for (let k = 0; k < members.length; k++) rates[k] = Math.min(rates[k], 0);
  }

  /** Parts `y` into the members' `values`, magnified or reduced to the tolerance, and the `rest`. */
  private split(y: Float64Array, members: readonly Group[]): void {
    const { rest, values } = this;
    const { atol } = this.bound;
    let largest = 0;
    for (const group of members) largest = Math.max(largest, largestIn(group, y, atol));
    for (let i = 0; i < y.length; i++) {
      rest[i] = y[i];
      values[i] = 0;
    }
    for (const { start, end } of members)
      for (let i = start; i < end; i++) {
        rest[i] = 0;
        values[i] = y[i] / largest || atol[i] * Number.EPSILON;
      }
  }

  /** Rayleigh's quotient. */
  private rateOf({ start, end }: Group): number {
    const { values, slopes } = this;
    const { atol } = this.bound;
    const { drive } = this.linear;
    const unit = largestIn({ start, end }, values, atol) * atol[start];
    let [growth, squares, driven] = [0, 0, 0];
    for (let i = start; i < end; i++) {
      if (Number.isNaN(slopes[i])) continue;
      const value = values[i] / unit;
      growth += this.direction * value * slopes[i];
      squares += value * values[i];
      driven += Math.abs(value * drive[i]);
    }
    return growth > 0 && driven > DRIVEN * growth ? 0 : growth / squares;
  }
}

/** For y′ = f, where it needs no pattern. */
class ByDifferences implements Linearisation {
  readonly drive: Float64Array;
  private readonly moved: Float64Array;
  private y: Float64Array;
  private t = NaN;

  constructor(
    private readonly rhs: NonNullable<System["rhs"]>,
    size: number,
    make: (size: number) => Float64Array,
  ) {
    this.drive = make(size);
    this.y = this.moved = make(size);
  }

  moveTo(t: number, y: Float64Array): void {
    this.t = t;
    this.y = y;
    this.rhs(t, y, this.drive);
  }

  rates(values: Float64Array, out: Float64Array): void {
    const { y, moved, drive } = this;
    for (let i = 0; i < y.length; i++) moved[i] = y[i] + values[i];
    this.rhs(this.t, moved, out);
    for (let i = 0; i < y.length; i++) out[i] -= drive[i];
  }
}

/** A row gives the rate that it weighs most, or else its one small algebraic unknown. Other couplings are left out. */
class ByJacobians implements Linearisation {
  readonly drive: Float64Array;
  private readonly residual: Float64Array;
  private readonly zeros: Float64Array;
  private readonly isSmall: Uint8Array;
  private shape: MatrixShape | undefined;
  private dFdy: Float64Array;
  private dFdyp: Float64Array;
  /** Each holds the entry, in its row, of the unknown that the row gives. */
  private differential: [row: number, entry: number][] = [];
  private algebraic: [row: number, entry: number][] = [];

  constructor(
    private readonly system: System,
    private readonly make: (size: number) => Float64Array,
  ) {
    this.drive = make(system.size);
    this.residual = make(system.size);
    this.dFdy = this.dFdyp = this.zeros = make(system.size);
    this.isSmall = new Uint8Array(system.size);
  }

  moveTo(t: number, y: Float64Array, members: readonly Group[]): void {
    const { system, zeros, isSmall } = this;
    if (this.shape !== system.shape) {
      // Index reduction may change the pattern often, and the solve's memory is not freed.
      const make = this.shape ? lasting : this.make;
      this.shape = system.shape;
      [this.dFdy, this.dFdyp] = [make(this.shape.inMass.length), make(this.shape.inMass.length)];
    }
    system.residual(t, y, zeros, this.residual);
    system.jacobian(t, y, zeros, this.dFdy);
    system.mass(t, y, zeros, this.dFdyp);
    isSmall.fill(0);
    for (const { start, end } of members) isSmall.fill(1, start, end);
    this.assignRows();
  }

  rates(values: Float64Array, out: Float64Array): void {
    const { columns } = this.system.shape.pattern;
    for (let sweep = 0; sweep < SWEEPS; sweep++)
      for (const [row, entry] of this.algebraic)
        values[columns[entry]] -= this.rowTimes(row, values) / this.dFdy[entry];
    out.fill(NaN);
    for (const [row, entry] of this.differential) out[columns[entry]] = -this.rowTimes(row, values) / this.dFdyp[entry];
  }

  private assignRows(): void {
    const { dFdy, dFdyp, isSmall } = this;
    const { rowStart, columns } = this.system.shape.pattern;
    const isState = new Uint8Array(isSmall.length);
    for (let k = 0; k < columns.length; k++) if (dFdyp[k] !== 0) isState[columns[k]] = 1;
    [this.differential, this.algebraic] = [[], []];
    for (let row = 0; row < isSmall.length; row++) {
      let [rate, algebraic] = [-1, -1];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        if (Math.abs(dFdyp[k]) > (rate < 0 ? 0 : Math.abs(dFdyp[rate]))) rate = k;
        const isOpen = isSmall[columns[k]] === 1 && !isState[columns[k]];
        if (isOpen && dFdy[k] !== 0 && (algebraic < 0 || Math.abs(dFdy[k]) === 1)) algebraic = k;
      }
      if (rate >= 0 && isSmall[columns[rate]]) {
        this.differential.push([row, rate]);
        this.drive[columns[rate]] = this.residual[row] / dFdyp[rate];
      } else if (rate < 0 && algebraic >= 0) {
        this.algebraic.push([row, algebraic]);
        isSmall[columns[algebraic]] = 0;
      }
    }
  }

  private rowTimes(row: number, values: Float64Array): number {
    const { rowStart, columns } = this.system.shape.pattern;
    let sum = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      if (values[columns[k]] !== 0) sum += this.dFdy[k] * values[columns[k]];
    return sum;
  }
}
