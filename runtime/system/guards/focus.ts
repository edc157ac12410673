import type { Watched } from "../../core/contract.js";
import { irregular } from "../../core/irregular.js";
import { Point } from "../../core/point.js";
import { copy } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import type { PoleTest } from "./pole-test.js";
import type { WatchedValues } from "./watched-values.js";

/** In the middle of a front or trough, its argument may be off by this many `rtol` of its width, and at most by that share. */
const WIDTH_ERROR = 20;
const LOOSEST_WIDTH = 0.002;
/** A front in more unknowns than this is a law of their differences, such as a slip, and no threshold on one of them. */
const MOST_IN_FRONT = 2;
/** A divisor may be off by √rtol of itself, but by no more than this share. */
const LOOSEST_DIVISOR = 0.01;
/** No `atol` is tightened by more than this factor, and `rtol` to no less than this value. Rounding sets both. */
const TIGHTEST = { factor: 1e-10, rtol: 1e-11 };
/** One step may tighten a tolerance by this factor, since its start must still pass for consistent. */
const MOST_AT_ONCE = 10;
/** The tolerances are judged again when the error that some value can bear has changed by this factor. */
const CHANGE = 3;
/** A divisor whose zero is no pole counts as having this margin, so that it is seldom tested again. */
const REMOVABLE_MARGIN = 100;

function isJudged({ kind, reads = [] }: Watched["list"][number]): boolean {
  return reads.length > 0 && (kind === "divisor" || reads.length <= MOST_IN_FRONT);
}

/**
 * Tightens the tolerances where they are too coarse for the equations: near a pole, as for 1e-14 / H when H is below
 * `atol`; and inside a narrow feature far from zero, as for a latent heat at 273 K, where `rtol` spans much of its width.
 */
export class Focus {
  /** By run of watched values, the least size in it at the point to be judged. The caller keeps this up to date. */
  readonly nearest: number[];
  /** By run: it is judged again when `nearest` leaves these bounds. */
  private readonly lows: number[];
  private readonly highs: number[];
  private readonly rtol: number;
  /** The factors on `rtol` and, by the number of a declared unknown, on `atol`: in force, and as last judged. */
  private applied = { rtol: 1, atol: new Map<number, number>() };
  private wanted = this.applied;
  private moved: { readonly point: Point; readonly values: Float64Array } | undefined;

  constructor(
    private readonly bound: BoundModel,
    private readonly watched: WatchedValues,
    private readonly poleTest: () => PoleTest,
  ) {
    const { list } = watched.watched;
    this.nearest = list.map(() => Infinity);
    this.lows = list.map((item) => (isJudged(item) ? Infinity : 0));
    this.highs = list.map(() => Infinity);
    this.rtol = bound.context.tolerance.rtol;
  }

  get isDue(): boolean {
    const { nearest, lows, highs } = this;
    for (let r = 0; r < nearest.length; r++) if (nearest[r] < lows[r] || nearest[r] > highs[r]) return true;
    return false;
  }

  /** Finds the tolerances that a point with these `values` needs. False if a step is to approach it more gently. */
  judge(point: Point, values: Float64Array, mayRefuse: boolean): boolean {
    const { applied, nearest, watched } = this;
    const wanted = { rtol: 1, atol: new Map<number, number>() };
    const margins = nearest.map(() => Infinity);
    for (const isRelative of [true, false]) {
      const moved = this.valuesOff(point, isRelative);
      for (const [r, { item, start, length }] of watched.layout.runs.entries()) {
        if (!isJudged(item) || !(isRelative || item.kind === "divisor")) continue;
        let [margin, worst] = [Infinity, start];
        for (let k = start; k < start + length; k++) {
          const own = this.bearable(r, Math.abs(values[k])) / Math.abs(moved[k] - values[k]);
          if (own < margin) [margin, worst] = [own, k];
        }
        if (margin < 1 && item.kind === "divisor" && !this.isPole(point, worst)) margin = REMOVABLE_MARGIN;
        margins[r] = Math.min(margins[r], margin);
        if (margin >= 1) continue;
        if (isRelative) wanted.rtol = Math.min(wanted.rtol, Math.max(margin, TIGHTEST.rtol / this.rtol));
        else
          for (const unknown of item.reads ?? [])
            wanted.atol.set(unknown, Math.min(wanted.atol.get(unknown) ?? 1, Math.max(margin, TIGHTEST.factor)));
      }
    }
    const isAbrupt =
      MOST_AT_ONCE * wanted.rtol < applied.rtol ||
      [...wanted.atol].some(([unknown, factor]) => MOST_AT_ONCE * factor < (applied.atol.get(unknown) ?? 1));
    if (mayRefuse && isAbrupt) return false;
    this.wanted = wanted;
    for (const [r, margin] of margins.entries()) if (isJudged(watched.watched.list[r])) this.setBounds(r, margin);
    return true;
  }

  /** Puts the tolerances that were last judged in force. Returns whether one has become much tighter. */
  apply(): boolean {
    const { applied, wanted, bound } = this;
    if (wanted === applied) return false;
    const { tolerance } = bound.context;
    let least = wanted.rtol / applied.rtol;
    tolerance.rtol = this.rtol * wanted.rtol;
    for (const unknown of new Set([...applied.atol.keys(), ...wanted.atol.keys()])) {
      const factor = (wanted.atol.get(unknown) ?? 1) / (applied.atol.get(unknown) ?? 1);
      const { start, length } = bound.instance.unknowns.runs[unknown];
      for (const atol of new Set([bound.atol, tolerance.atol, bound.requestedAtol]))
        for (let i = start; i < start + length; i++) atol[i] *= factor;
      least = Math.min(least, factor);
    }
    this.applied = wanted;
    return CHANGE * least < 1;
  }

  /** The error that a value of this size in the r-th run can bear. A front's slope fades as exp(-2|u|). */
  private bearable(r: number, size: number): number {
    const { kind } = this.watched.watched.list[r];
    if (kind === "divisor") return Math.min(Math.sqrt(this.rtol), LOOSEST_DIVISOR) * size;
    return Math.min(WIDTH_ERROR * this.rtol, LOOSEST_WIDTH) * (kind === "front" ? Math.exp(2 * size) : size);
  }

  /** A run whose `margin` is large may come much nearer before it is looked at again. */
  private setBounds(r: number, margin: number): void {
    const size = this.nearest[r];
    const [fall, rise] = [
      Math.max(CHANGE, Math.min(margin / CHANGE, 1 / TIGHTEST.factor)),
      margin < 1 ? CHANGE : Infinity,
    ];
    const isFront = this.watched.watched.list[r].kind === "front";
    const low = isFront ? size - Math.log(fall) / 2 : size / fall;
    this.lows[r] = isFront ? Math.min(low, -Math.log(TIGHTEST.factor) / 2) : low;
    this.highs[r] = isFront ? size + Math.log(rise) / 2 : size * rise;
  }

  /** The watched values where each unknown is off by up to the relative or the absolute part of its own tolerance. */
  private valuesOff({ t, all }: Point, isRelative: boolean): Float64Array {
    const { bound, watched } = this;
    const { point, values } = (this.moved ??= watched.keeping(() => ({
      point: new Point(bound.instance.size),
      values: watched.newVector(),
    })));
    const { y } = point;
    copy(all, point.all);
    point.t = t;
    for (const [unknown, { start, length }] of bound.instance.unknowns.runs.entries()) {
      const factor = this.applied.atol.get(unknown) ?? 1;
      for (let i = start; i < start + length; i++) {
        const error = isRelative ? this.rtol * y[i] : bound.atol[i] / factor;
        if (error < Infinity) y[i] += (0.5 + irregular(i) / 2) * error;
      }
    }
    watched.evaluate(t, y, point.yp, values);
    return values;
  }

  /** Whether the k-th value's zero is a pole, on the line through a point and the last one that was off. */
  private isPole(point: Point, k: number): boolean {
    const test = this.poleTest();
    copy(point.all, test.from.all);
    copy((this.moved?.point as Point).all, test.to.all);
    test.from.t = test.to.t = point.t;
    return test.poleAmong([k], true) >= 0;
  }
}
