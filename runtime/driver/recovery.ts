import { withScratch } from "../backend/scratch.js";
import { DenseOutput } from "../core/dense-output.js";
import type { Recorder } from "./output/recorder.js";
import { allFinite, copy, vector } from "../core/vectors.js";
import type { Interval } from "./interval.js";
import type { Setup } from "./setup.js";
import type { Transitions } from "./transitions.js";
import { zoom } from "./fast-transient.js";

/** The shortest way that a point is carried, in units of the time's resolution. */
const NEAR = 1e3;
/** The longest hop, as a share of the time gone by, or early on of one unit of time. */
const LONGEST_HOP = 1e-6;
/** In a row. At rest on a double root an unknown is all rounding, and each hop has only a fair chance to settle it. */
const MOST_HOPS = 40;
/** An unknown that moves by more than this share of its size in a hop has jumped. */
const JUMP = 0.01;

/**
 * Ways to go on from a point from which no step can be made. Each moves the setup's point a very short way and
 * records that, or leaves it alone and returns false. None may pass a place where the solution ends.
 */
export class Recovery {
  /** How far the point was last moved. */
  length = 0;
  private readonly before: Float64Array;
  private readonly line: DenseOutput;
  private from = 0;
  private lastHop = { end: NaN, length: 0, count: 0 };
  private lastSnap = NaN;

  constructor(
    private readonly setup: Setup,
    private readonly transitions: Transitions,
    private readonly interval: Interval,
    private readonly recorder: Recorder,
  ) {
    this.before = vector(setup.point.all.length);
    this.line = new DenseOutput(setup.point.y.length, 2);
  }

  /** Follows the tangent to a switch just ahead, beyond which the equations are NaN: `when h < 0: stop` beside `sqrt(h)`. */
  coast(target: number): boolean {
    const { line, interval } = this;
    const { point } = this.setup;
    const from = this.begin();
    const resolution = interval.resolutionAt(from);
    const h = interval.direction * Math.min(NEAR * resolution, Math.abs(target - from));
    line.setLine(
      from + h,
      h,
      point.y.map((value, i) => value + h * point.yp[i]),
      point.yp,
    );
    const crossing = this.transitions.switching?.crossingIn(line, from, resolution) ?? NaN;
    if (Number.isNaN(crossing)) return false;
    line.evaluate(crossing, point.y, point.yp);
    point.t = crossing;
    return this.commit();
  }

  /** Sets to zero what is zero within its tolerance. A solution may come to rest on the edge of its domain, as a tank runs dry. */
  snap(): boolean {
    const { point, context } = this.setup;
    const { t, y, yp } = point;
    if (Math.abs(t - this.lastSnap) <= 1e6 * this.interval.resolutionAt(t)) return false;
    this.begin();
    const { atol } = context.tolerance;
    for (let i = 0; i < y.length; i++) if (Math.abs(y[i]) <= atol[i] && atol[i] < Infinity) y[i] = 0;
    const hasMoved = y.some((value, i) => value !== this.before[i]);
    if (!hasMoved || !this.makeConsistent(this.interval.direction * 1e-6 * this.interval.duration) || !allFinite(yp))
      return this.undo();
    this.lastSnap = t;
    return true;
  }

  /** Passes a transient that a start or a switch has set off, and that is too fast for t to resolve. */
  zoom(target: number): boolean {
    const { setup, interval } = this;
    const from = this.begin();
    const resolution = interval.resolutionAt(from);
    const since = Math.abs(from - this.transitions.lastChange);
    if (!(since <= NEAR * NEAR * resolution)) return false;
    const end = this.toward(target, Math.max(NEAR * resolution, 3 * since));
    if (!withScratch(() => zoom(setup.context, setup.point, end - from))) return false;
    setup.point.t = end;
    return this.commit();
  }

  /**
   * A DAE may pass through an isolated singular point, as where a transistor's channel opens, and no step of high order
   * converges there. Like SPRINT, get past it by backward Euler: a little way at first, further if that was not enough.
   */
  hop(target: number): boolean {
    const { setup, interval, lastHop } = this;
    if (setup.context.system.rhs) return false;
    const from = this.begin();
    const span = Math.max(Math.abs(from - interval.from), Math.min(interval.duration, 1));
    const least = NEAR * interval.resolutionAt(Math.max(Math.abs(from), 1e-6 * span));
    const most = Math.max(LONGEST_HOP * span, 100 * least);
    const isRepeated = Math.abs(from - lastHop.end) < most;
    const count = isRepeated ? lastHop.count + 1 : 1;
    for (let h = isRepeated ? Math.min(10 * lastHop.length, most) : least; h <= most && count <= MOST_HOPS; h *= 10) {
      const end = this.toward(target, h);
      if (setup.hop(end - from) && this.isSound(end)) {
        setup.point.t = end;
        this.lastHop = { end, length: h, count };
        return this.commit();
      }
      this.undo();
    }
    return false;
  }

  /** Only a switch can make the solution jump. Elsewhere a jump means that it has ended, at a fold or a pole. */
  private isSound(end: number): boolean {
    const { setup, transitions, before, from } = this;
    const { point, context, peaks } = setup;
    const isAtSwitch =
      Math.abs(from - transitions.lastChange) <= NEAR * Math.abs(end - from) && from !== this.interval.from;
    if (isAtSwitch || transitions.switching?.isStale(point)) return true;
    if (!this.makeConsistent(end - from)) return false;
    const { atol } = context.tolerance;
    return point.y.every((value, i) => {
      const size = Math.max(peaks?.[i] ?? 0, Math.abs(before[i]));
      // One that has not yet left zero has no size of its own to go by.
      return Math.abs(value - before[i]) <= atol[i] + JUMP * (size > 1e3 * atol[i] ? size : context.system.scale[i]);
    });
  }

  private makeConsistent(h: number): boolean {
    const solve = (): boolean => !this.setup.tryRestart(undefined, h);
    return this.transitions.switching?.modes.asWritten(solve) ?? solve();
  }

  private toward(target: number, length: number): number {
    return length >= Math.abs(target - this.from) ? target : this.from + this.interval.direction * length;
  }

  private begin(): number {
    copy(this.setup.point.all, this.before);
    return (this.from = this.setup.point.t);
  }

  private undo(): false {
    copy(this.before, this.setup.point.all);
    this.setup.point.t = this.from;
    return false;
  }

  /** Records the move as a straight line. */
  private commit(): true {
    const { t, y } = this.setup.point;
    const h = t - this.from;
    this.line.setLine(
      t,
      h,
      y,
      y.map((value, i) => (value - this.before[i]) / h),
    );
    if (h !== 0) this.recorder.span(this.line, t);
    this.length = Math.abs(h);
    return true;
  }
}
