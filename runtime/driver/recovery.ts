import { withScratch } from "../backend/scratch.js";
import { DenseOutput } from "../core/dense-output.js";
import type { Recorder } from "./output/recorder.js";
import { allFinite, copy, vector } from "../core/vectors.js";
import type { Interval } from "./interval.js";
import type { BoundModel } from "../system/bound-model.js";
import type { Initializer } from "../system/start/initializer.js";
import type { Transitions } from "./transitions.js";
import { integrateOnLocalClock } from "./fast-transient.js";

/** The shortest way that a point is moved, in units of the time's resolution. */
const NEAR = 1e3;
/** Within this many resolutions, a failure still belongs to the last switch or the last recovery. */
const RECENT = NEAR * NEAR;
/** A way that is very short against a span of time, as a share of it. */
const SHORT = 1e-6;
/** Each try at passing a transient goes this many times as far as all before, so a few suffice. */
const TRANSIENT_GROWTH = 3;
/**
 * Backward Euler's steps over a singular point grow by `growth`, over a range of at least `range`. At rest on a double
 * root an unknown is all rounding, and each step has only a fair chance to settle it, so `most` may come in a row.
 */
const EULER_STEPS = { growth: 10, range: 100, most: 40 };
/** A jump is a move by this `share` of an unknown's size, or of its scale if that size is under `leastSize` atol. */
const JUMP = { share: 0.01, leastSize: 1e3 };

/**
 * Ways to go on from a point from which no step can be made. Each moves the model's point a very short way and
 * records that, or leaves it alone and returns false. None may pass a place where the solution ends.
 */
export class Recovery {
  /** How far the point was last moved. */
  length = 0;
  private readonly before: Float64Array;
  private readonly line: DenseOutput;
  private from = 0;
  private lastEuler = { end: NaN, length: 0, count: 0 };
  private lastRounding = NaN;

  constructor(
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
    private readonly transitions: Transitions,
    private readonly interval: Interval,
    private readonly recorder: Recorder,
    /** For a DAE, the largest size that each unknown has had. */
    private readonly peaks: Float64Array | undefined,
  ) {
    this.before = vector(bound.point.all.length);
    this.line = new DenseOutput(bound.point.y.length, 2);
  }

  /** Follows the tangent to a switch beyond which the equations are NaN: `when h < 0: stop` beside `sqrt(h)`. */
  extrapolateToSwitch(target: number): boolean {
    const { line, interval } = this;
    const { point } = this.bound;
    const from = this.begin();
    const resolution = interval.resolutionAt(from);
    const h = interval.direction * Math.min(NEAR * resolution, Math.abs(target - from));
    const ahead = point.y.map((value, i) => value + h * point.yp[i]);
    line.setLine(from + h, h, ahead, point.yp);
    const crossing = this.transitions.switching?.crossingIn(line, from, resolution) ?? NaN;
    if (Number.isNaN(crossing)) return false;
    line.evaluate(crossing, point.y, point.yp);
    point.t = crossing;
    return this.commit();
  }

  /** Sets to zero what is zero within its tolerance or within an instant, so that a tank can run dry at the edge of its domain. */
  roundToZero(): boolean {
    const { point, context } = this.bound;
    const { t, y, yp } = point;
    if (Math.abs(t - this.lastRounding) <= RECENT * this.interval.resolutionAt(t)) return false;
    this.begin();
    const { atol } = context.tolerance;
    const instant = this.interval.direction * NEAR * this.interval.resolutionAt(t);
    for (let i = 0; i < y.length; i++)
      if (atol[i] < Infinity && (Math.abs(y[i]) <= atol[i] || y[i] * (y[i] + instant * yp[i]) < 0)) y[i] = 0;
    const hasMoved = y.some((value, i) => value !== this.before[i]);
    if (!hasMoved || !this.makeConsistent(this.interval.direction * SHORT * this.interval.duration) || !allFinite(yp))
      return this.undo();
    this.lastRounding = t;
    return true;
  }

  /** Passes a transient that a start or a switch has set off, and that is too fast for t to resolve. */
  passFastTransient(target: number): boolean {
    const { bound, interval } = this;
    const from = this.begin();
    const resolution = interval.resolutionAt(from);
    const since = Math.abs(from - this.transitions.lastChange);
    if (!(since <= RECENT * resolution)) return false;
    const end = this.toward(target, Math.max(NEAR * resolution, TRANSIENT_GROWTH * since));
    if (!withScratch(() => integrateOnLocalClock(bound.context, bound.point, end - from))) return false;
    bound.point.t = end;
    return this.commit();
  }

  /**
   * A DAE may pass through an isolated singular point, as where a transistor's channel opens, and no step of high order
   * converges there. Like SPRINT, get past it by backward Euler: a little way at first, further if that was not enough.
   */
  passSingularPoint(target: number): boolean {
    const { bound, interval, lastEuler } = this;
    if (bound.context.system.rhs) return false;
    const from = this.begin();
    const span = Math.max(Math.abs(from - interval.from), Math.min(interval.duration, 1));
    const least = NEAR * interval.resolutionAt(Math.max(Math.abs(from), SHORT * span));
    const most = Math.max(SHORT * span, EULER_STEPS.range * least);
    const isRepeated = Math.abs(from - lastEuler.end) < most;
    const count = isRepeated ? lastEuler.count + 1 : 1;
    if (count > EULER_STEPS.most) return false;
    const first = isRepeated ? Math.min(EULER_STEPS.growth * lastEuler.length, most) : least;
    for (let h = first; h <= most; h *= EULER_STEPS.growth) {
      const end = this.toward(target, h);
      if (this.initializer.advanceByEuler(end - from) && this.isContinuous(end)) {
        bound.point.t = end;
        this.lastEuler = { end, length: h, count };
        return this.commit();
      }
      this.undo();
    }
    return false;
  }

  /** Only a switch can make the solution jump. Elsewhere a jump means that it has ended, at a fold or a pole. */
  private isContinuous(end: number): boolean {
    const { bound, transitions, before, from, peaks } = this;
    const { point, context } = bound;
    const isAtSwitch =
      Math.abs(from - transitions.lastChange) <= NEAR * Math.abs(end - from) && from !== this.interval.from;
    if (isAtSwitch || transitions.switching?.isStale(point)) return true;
    if (!this.makeConsistent(end - from)) return false;
    const { atol } = context.tolerance;
    return point.y.every((value, i) => {
      const size = Math.max(peaks?.[i] ?? 0, Math.abs(before[i]));
      const typical = size > JUMP.leastSize * atol[i] ? size : context.system.scale[i];
      return Math.abs(value - before[i]) <= atol[i] + JUMP.share * typical;
    });
  }

  private makeConsistent(h: number): boolean {
    const solve = (): boolean => !this.initializer.tryRestart(h);
    return this.transitions.switching?.modes.asWritten(solve) ?? solve();
  }

  private toward(target: number, length: number): number {
    return length >= Math.abs(target - this.from) ? target : this.from + this.interval.direction * length;
  }

  private begin(): number {
    copy(this.bound.point.all, this.before);
    return (this.from = this.bound.point.t);
  }

  private undo(): false {
    copy(this.before, this.bound.point.all);
    this.bound.point.t = this.from;
    return false;
  }

  /** Records the move as a straight line. */
  private commit(): true {
    const { t, y } = this.bound.point;
    const h = t - this.from;
    const slopes = y.map((value, i) => (value - this.before[i]) / h);
    this.line.setLine(t, h, y, slopes);
    if (h !== 0) this.recorder.span(this.line, t);
    this.length = Math.abs(h);
    return true;
  }
}
