import type { Evaluation } from "../../../core/contract.js";
import { copy, vector } from "../../../core/vectors.js";
import type { System } from "../../../nonlinear/system.js";
import type { BoundModel } from "../../bound-model.js";
import type { BoundEquations } from "../../equations.js";
import { blendOf } from "../blend.js";
import type { Modes } from "../modes.js";
import { balance, type Speeds } from "./shares.js";
import { Slopes } from "./slopes.js";
import { ABOVE, BELOW, LONG, type Surface } from "./surfaces.js";

/** A mean below this share of its terms is rounding. As zero, it leaves a body that sticks exactly at rest. */
export const ROUNDING = 8 * Number.EPSILON;
/** The jumps at several surfaces add up if they miss that by less than this share of their sizes. */
const ADDITIVE = 1e-6;
const NOBODY = -1;

/**
 * Filippov's equations on some surfaces: the mean of those on their two sides that keeps the solution on all of them.
 * Corner 0 is below every surface, and corner j + 1 is above the j-th alone.
 */
export class Filippov {
  /** The share of the side above each surface. `blend` weighs by them. */
  shares: readonly number[] = [];
  /** The model's own system, which is on one side at a time unless `blend` is set. */
  readonly system: System;
  readonly slopes: Slopes | undefined;
  readonly blend: BoundEquations["evaluate"];
  /** The shares that cancel some speeds, at the point of the last `solve`. A redundant surface gets `spare`. */
  private cancel: (speeds: readonly number[], spare: number) => number[] = () => [];
  private present: readonly Surface[] = [];
  /** If the surfaces are separate, the one at which each row jumps. Corner 1 is then above all of them. */
  private owners: Int32Array | undefined;
  /** At each corner of the last point: f, or else the residual; and y′. */
  private readonly values: Float64Array[] = [];
  private readonly velocities: Float64Array[] = [];
  private readonly held: Float64Array;
  private readonly rates: Float64Array;
  private readonly spare: Float64Array;

  constructor(
    private readonly bound: BoundModel,
    private readonly modes: Modes,
    /** -1 if the solve runs backward, where a surface attracts if it repels in forward time. */
    private readonly direction: number,
  ) {
    const { system, matrix } = bound.context;
    this.system = system;
    this.slopes = system.rhs ? undefined : new Slopes(system, matrix);
    [this.held, this.rates, this.spare] = [vector(modes.count), vector(modes.count), vector(modes.count)];
    this.blend = blendOf(bound.equations, (add) => {
      const { shares } = this;
      this.atCorners((corner) => add(corner > 0 ? shares[corner - 1] : shares.reduce((rest, own) => rest - own, 1)));
    });
  }

  get surfaces(): readonly Surface[] {
    return this.present;
  }

  set surfaces(surfaces: readonly Surface[]) {
    [this.present, this.owners] = [surfaces, undefined];
  }

  /** Sets the shares that keep the solution on the surfaces. Outside 0 to 1 they go on smoothly. */
  solve(t: number, y: Float64Array, yp: Float64Array): readonly number[] {
    const { owners, values } = this;
    if (!owners) {
      const speeds = this.speeds(t, y, yp);
      this.cancel = (offsets, spare) => balance({ ...speeds, offsets }, spare);
      return (this.shares = this.cancel(speeds.offsets, 0.5));
    }
    const [below, above] = this.measure(t, y, yp, (visit) => {
      for (const side of [BELOW, ABOVE]) this.onSide(side, () => visit(side));
    });
    for (let i = 0; i < owners.length; i++) {
      if (owners[i] !== NOBODY || !(Math.abs(values[ABOVE][i] - values[BELOW][i]) > 0)) continue;
      this.owners = undefined;
      return this.solve(t, y, yp);
    }
    this.cancel = (speeds, spare) =>
      speeds.map((speed, j) => (below[j] === above[j] ? spare : speed / (below[j] - above[j])));
    return (this.shares = this.cancel(below, 0.5));
  }

  /** After `solve`: how the shares answer a `change` in the residual, which it overwrites, if the surfaces are flat. */
  response(t: number, y: Float64Array, change: Float64Array): number[] {
    const { rates, modes } = this;
    for (let i = 0; i < change.length; i++) change[i] *= -LONG;
    this.slopes?.answer(change);
    this.onSide(BELOW, () => (modes.switches.rates as Evaluation)(t, y, change, modes.instance.data, rates));
    return this.cancel(
      this.present.map(({ leader }) => (this.direction * rates[leader]) / LONG),
      0,
    );
  }

  /** After `solve`: calls `visit` with the jump of a row's value at each surface that has one. */
  jumpsIn(row: number, visit: (surface: number, jump: number) => void): void {
    const { values, owners } = this;
    if (owners) return owners[row] === NOBODY ? undefined : visit(owners[row], values[ABOVE][row] - values[BELOW][row]);
    for (let j = 0; j < this.present.length; j++)
      if (values[j + 1][row] !== values[0][row]) visit(j, values[j + 1][row] - values[0][row]);
  }

  /** After `solve`: writes the mean of f, or of the residual. */
  mean(out: Float64Array): void {
    const { values, shares } = this;
    let [sum, size] = [0, 0];
    const add = (surface: number, jump: number): void => {
      sum += shares[surface] * jump;
      size += Math.abs(shares[surface] * jump);
    };
    for (let i = 0; i < out.length; i++) {
      sum = values[0][i];
      size = Math.abs(sum);
      this.jumpsIn(i, add);
      out[i] = Math.abs(sum) < ROUNDING * size ? 0 : sum;
    }
  }

  /** Evaluates the corners. The speeds are NaN where a DAE does not decide them. */
  speeds(t: number, y: Float64Array, yp: Float64Array): Speeds {
    this.owners = undefined;
    const [offsets, ...others] = this.measure(t, y, yp, (visit) => this.atCorners(visit));
    return { offsets, effects: others.map((own) => own.map((speed, i) => speed - offsets[i])) };
  }

  /** After `speeds`: where no surface bears on another, as in an array of bodies, two corners serve for all. */
  separate({ effects }: Speeds): void {
    let isSeparate = effects.every((own, j) => own.every((effect, i) => i === j || effect === 0));
    const owners = new Int32Array(this.system.size).fill(NOBODY);
    for (let row = 0; row < owners.length; row++) {
      this.jumpsIn(row, (surface) => {
        isSeparate &&= owners[row] === NOBODY;
        owners[row] = surface;
      });
    }
    if (isSeparate && effects.length > 1) this.owners = owners;
  }

  /** Moves y to the surfaces, from which it lies at some `distances`, along the jumps in y′. */
  project(y: Float64Array, { effects }: Speeds, distances: readonly number[]): void {
    const { velocities } = this;
    for (const [j, time] of balance({ offsets: distances, effects }, 0).entries())
      for (let i = 0; i < y.length && Number.isFinite(time); i++)
        y[i] += this.direction * time * (velocities[j + 1][i] - velocities[0][i]);
  }

  /** After `speeds`: whether the side above all surfaces is the sum of their jumps. If not, the mean is not unique. */
  isAdditive(t: number, y: Float64Array, yp: Float64Array): boolean {
    const { values, surfaces } = this;
    const far = values[surfaces.length + 1];
    this.unblended(() => this.onSide(ABOVE, () => this.evaluate(t, y, yp, far)));
    return far.every((value, i) => {
      const jumps = surfaces.map((_, j) => values[j + 1][i] - values[0][i]);
      const allowed = jumps.reduce((sum, jump) => sum + ADDITIVE * Math.abs(jump), ROUNDING * Math.abs(value));
      return Math.abs(jumps.reduce((rest, jump) => rest - jump, value - values[0][i])) <= allowed;
    });
  }

  /** Fills in the event functions of the switches that only one side reaches. */
  completeEventFunctions(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { spare } = this;
    const { switches, instance } = this.modes;
    for (const side of [BELOW, ABOVE]) {
      if (!out.some(Number.isNaN)) return;
      this.onSide(side, () => switches.gauges(t, y, yp, instance.data, spare));
      for (let k = 0; k < out.length; k++) if (Number.isNaN(out[k])) out[k] = spare[k];
    }
  }

  hold({ members, modes }: Surface, side: number): void {
    for (let k = 0; k < members.length; k++) this.modes.values[members[k]] = modes[side][k];
  }

  /** Fills `values` and `velocities` at each of some corners, and returns the speeds toward the side above. */
  private measure(
    t: number,
    y: Float64Array,
    yp: Float64Array,
    corners: (visit: (corner: number) => void) => void,
  ): number[][] {
    const { values, velocities, slopes, surfaces } = this;
    while (values.length <= surfaces.length + 1) {
      values.push(vector(y.length));
      velocities.push(slopes ? vector(y.length) : values[values.length - 1]);
    }
    const speeds: number[][] = [];
    let isRegular = true;
    this.unblended(() =>
      corners((corner) => {
        if (corner === 0 && slopes) isRegular = slopes.linearise(t, y, yp);
        this.evaluate(t, y, yp, values[corner]);
        if (isRegular) slopes?.correct(yp, values[corner], velocities[corner]);
        (this.modes.switches.rates as Evaluation)(t, y, velocities[corner], this.modes.instance.data, this.rates);
        speeds.push(surfaces.map(({ leader }) => (isRegular ? this.direction * this.rates[leader] : NaN)));
      }),
    );
    return speeds;
  }

  private evaluate(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    if (this.system.rhs) this.system.rhs(t, y, out);
    else this.system.residual(t, y, yp, out);
  }

  private atCorners(visit: (corner: number) => void): void {
    this.onSide(BELOW, () => {
      visit(0);
      for (const [j, surface] of this.surfaces.entries()) {
        this.hold(surface, ABOVE);
        visit(j + 1);
        this.hold(surface, BELOW);
      }
    });
  }

  private onSide(side: number, work: () => void): void {
    copy(this.modes.values, this.held);
    for (const surface of this.surfaces) this.hold(surface, side);
    work();
    copy(this.held, this.modes.values);
  }

  private unblended(work: () => void): void {
    const { equations } = this.bound;
    const { blend } = equations;
    equations.blend = undefined;
    work();
    equations.blend = blend;
  }
}
