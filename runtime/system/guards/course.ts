// How one watched value may run over a step.
import type { WatchKind } from "../../core/contract.js";
import { isDivisor } from "./watched-values.js";

/**
 * A pulse or a front's slope is about exp(height). A step that climbs to a peak and then falls by more than `most` may
 * have no stage on it. It is cut where it has fallen by `aim`, so that its end is on the flank and its error shows.
 */
const FALL = { most: 3, aim: 1 };
/** A step that starts within `near` of the top of exp(u) has seen the pulse there, and so may fall by `most`. */
const FROM_TOP = { near: 2, most: 8 };
/** A cut may miss its aim by this much, in height or in radians. */
const MISS = 0.3;
/** A peak below this height is too low to matter. */
const LOWEST = -50;
/** exp(u) is flat within this of u = 0. A step between there and far below may hold a pulse, as of x exp(-x). */
const PLATEAU = 0.05;
/** In radians: a step that turns an angle by more than `most` is cut at `aim`. */
export const TURN = { most: 2, aim: 1.5 };
/** A value may bend this many times as much as a parabola through three samples shows. */
const SAFETY = 3;

/**
 * A step is held to `rtol` of where it starts, which from afar can exceed a front's width. So it may not come within
 * `near` of a front in the state from further than `share` / rtol, or `least`.
 */
const APPROACH = { near: 4, share: 0.01, least: 10 };

/** The furthest from which one step may reach a front in the state. */
export function furthestApproach(rtol: number): number {
  return Math.max(APPROACH.share / rtol, APPROACH.least);
}

export function leapsOntoFront(first: number, last: number, furthest: number): boolean {
  return Math.abs(first) > furthest && Math.sign(first) * last < APPROACH.near;
}

function heightOf(kind: WatchKind, value: number): number {
  return kind === "exponent" ? value : kind === "front" ? -2 * Math.abs(value) : -Math.log(Math.abs(value));
}

/** Whether a value may turn back between two samples, far enough to matter. `sag` is its distance from their chord. */
export function mayHide(kind: WatchKind, first: number, last: number, sag: number): boolean {
  const reach = SAFETY * Math.abs(sag);
  // A parabola turns between two places if it changes by less than four times its sag.
  if (!(4 * reach >= Math.abs(last - first))) return false;
  // It then falls by at most four times its sag.
  if (kind === "exponent") return 4 * reach > FROM_TOP.most && Math.max(first, last) + 4 * reach > LOWEST;
  const nearest = first * last < 0 ? 0 : Math.min(Math.abs(first), Math.abs(last));
  if (kind === "front") return reach > FALL.aim / 4 && -2 * (nearest - 4 * reach) > LOWEST;
  return isDivisor(kind) && 4 * reach > nearest;
}

/** Whether a value that runs straight from `first` to `last` surely needs no `Course`. */
export function isUneventful(kind: WatchKind, first: number, last: number): boolean {
  const change = Math.abs(last - first);
  if (isDivisor(kind)) return !((first < 0 && last > 0) || (first > 0 && last < 0));
  if (kind === "exponent") return !(change > FALL.most && Math.abs(Math.max(first, last)) < PLATEAU);
  if (kind === "front") return !(change > FALL.most / 2 && (first * last < 0 || Math.abs(first) < FALL.aim / 2));
  return !(kind === "angle" && change > TURN.most);
}

/** Follows one value through samples of a step, between which it is monotone. */
export class Course {
  /** Once `passes` is true: the step should end where the value is `aim`, give or take `within`, after the time `since`. */
  aim = NaN;
  within = NaN;
  private top: number;
  private hasClimbed: boolean;
  private readonly first: number;
  private readonly start: number;

  constructor(
    readonly k: number,
    readonly kind: WatchKind,
    public since: number,
    public value: number,
    private readonly furthest: number,
  ) {
    [this.start, this.first] = [since, value];
    this.top = heightOf(kind, value);
    // From the very top too, since a pulse such as t exp(-t) is zero there.
    this.hasClimbed = kind !== "trough" && Math.abs(this.top) < (kind === "front" ? FALL.aim : PLATEAU);
  }

  /** Whether a divisor changes its sign on the way to this value. */
  crosses(value: number): boolean {
    return isDivisor(this.kind) && Math.sign(this.value) * Math.sign(value) < 0;
  }

  /** Takes the sample at `t`, the last having been at `before`. Returns whether the step has gone too far. */
  passes(before: number, t: number, value: number): boolean {
    const { kind, first } = this;
    const [hasCrossed, height] = [this.value * value < 0, heightOf(kind, value)];
    // A sample may hit a zero exactly, which must not hide the change of sign.
    if (value !== 0) this.value = value;
    if (kind === "divisor" || (kind === "trough" && first * value < 0)) return false;
    if (kind === "angle")
      return Math.abs(value - first) > TURN.most && this.aimAt(first + Math.sign(value - first) * TURN.aim, MISS);
    if (kind === "exponent" && Math.abs(value) < PLATEAU && first < -FALL.most) {
      this.since = this.start;
      return this.aimAt(-FALL.aim, MISS);
    }
    if (leapsOntoFront(first, value, this.furthest)) {
      this.since = this.start;
      return this.aimAt((Math.sign(first) * this.furthest) / 2, (MISS * this.furthest) / 2);
    }
    if (kind === "front" && hasCrossed) [this.top, this.since, this.hasClimbed] = [0, before, true];
    else if (height > this.top) [this.top, this.since, this.hasClimbed] = [height, t, true];
    else if (!this.hasClimbed) [this.top, this.since] = [height, t];
    const most = kind === "exponent" && this.top - first < FROM_TOP.near ? FROM_TOP.most : FALL.most;
    if (!(this.top - height > most && (kind === "trough" || this.top > LOWEST))) return false;
    const flank = this.top - FALL.aim;
    if (kind === "exponent") return this.aimAt(flank, MISS);
    if (kind === "front") return this.aimAt((-Math.sign(value) * flank) / 2, MISS / 2);
    return this.aimAt(Math.sign(value) * Math.exp(-flank), MISS * Math.exp(-flank));
  }

  private aimAt(aim: number, within: number): true {
    [this.aim, this.within] = [aim, within];
    return true;
  }
}
