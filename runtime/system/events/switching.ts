import { Failure, located } from "../../core/failure.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Tolerance } from "../../core/tolerance.js";
import type { Point } from "../../core/point.js";
import { copy, vector } from "../../core/vectors.js";
import { Band } from "./tolerance-band.js";
import { Breakpoints } from "./breakpoints.js";
import { Crossings } from "./crossings.js";
import type { Modes } from "./modes.js";

/** The share of its band by which a switch that hovers must cross before it changes again. */
const HYSTERESIS = 0.5;
/** A gauge that leaves an event this much slower than it came has stopped; what is left of its speed is noise. */
const AT_REST = 1e-6;

/** Keeps the modes in step with the solution: finds where they change, and changes them. */
export class Switching {
  readonly breakpoints: Breakpoints;
  private readonly crossings: Crossings;
  private readonly band: Band;
  private readonly gauges: Float64Array;
  /** For each switch: how often it has changed in this transition, and its gauge when it first did. */
  private readonly changes: Uint8Array;
  private readonly atChange: Float64Array;
  /** Its gauge when the modes were last settled. */
  private readonly settled: Float64Array;
  /** Its mode before this transition. */
  private readonly previous: Float64Array;
  /** 1 if it was turned back at its last transition, and has to leave zero before it may cross again. */
  private readonly rebounding: Uint8Array;
  /** The sign of its mode's last change. */
  private readonly directions: Int8Array;
  private readonly here: Float64Array;
  private readonly ahead: Float64Array;
  private readonly rates: Float64Array;
  /** The derivatives with which the solution arrived at this transition. */
  private readonly arriving: Float64Array;
  private hasSlack = false;
  /** The switch that changed last, and whether it had stayed within its band since the change before. */
  culprit = 0;
  isHovering = false;

  constructor(
    readonly modes: Modes,
    private readonly tolerance: Tolerance,
  ) {
    const { count } = modes;
    this.breakpoints = new Breakpoints(modes);
    this.crossings = new Crossings(modes);
    this.band = new Band(count, (t, y, yp, out) => modes.gauges(t, y, yp, out), tolerance);
    [this.gauges, this.atChange, this.previous] = [vector(count), vector(count), vector(count)];
    [this.settled, this.here] = [vector(count), vector(count)];
    [this.changes, this.rebounding] = [new Uint8Array(count), new Uint8Array(count)];
    this.directions = new Int8Array(count);
    const { size } = modes.instance;
    [this.ahead, this.rates, this.arriving] = [vector(size), vector(size), vector(size)];
  }

  /** A time just past the first crossing in a step, or NaN. */
  crossingIn(piece: DenseOutput, from: number, resolution: number): number {
    const crossing = this.crossings.find(piece, from, resolution);
    if (this.hasSlack && Number.isNaN(crossing)) this.tighten(piece);
    return crossing;
  }

  /** Opens a transition at a point. */
  begin({ t, y, yp }: Point): void {
    this.changes.fill(0);
    copy(this.modes.values, this.previous);
    copy(yp, this.arriving);
    this.band.measure(t, y, yp);
    this.isHovering = false;
  }

  /** Whether the timed switches, read literally at this very time, are still in the modes that they are held in. */
  holdsAt({ t, y, yp }: Point): boolean {
    const { modes, gauges } = this;
    modes.gauges(t, y, yp, gauges);
    return modes.values.every((mode, k) => !modes.timed[k] || Object.is(modes.literal(k, gauges[k]), mode));
  }

  /** Whether any switch has left its mode at this point. */
  isStale({ t, y, yp }: Point): boolean {
    const { modes, gauges } = this;
    modes.gauges(t, y, yp, gauges);
    return gauges.some((gauge, k) => modes.margin(k, gauge) < modes.slack[k]);
  }

  /**
   * Brings each mode in line with its gauge, with the timed ones read at `probe`. Returns whether any changed.
   * `isExact` says that what has moved since the last call was assigned, so that even the least move counts.
   */
  settle({ t, y, yp }: Point, probe: number, isExact = false): boolean {
    const { modes, gauges, changes } = this;
    let hasChanged = false;
    // A gauge may hold other switches, so a change is followed by another look.
    for (let isSettled = false; !isSettled; hasChanged ||= !isSettled) {
      isSettled = true;
      for (const timed of [1, 0]) {
        modes.gauges(timed ? probe : t, y, yp, gauges);
        for (let k = 0; k < modes.count; k++) {
          if (modes.timed[k] !== timed || !this.mustChange(k, gauges[k], isExact)) continue;
          if (changes[k] === 0) this.atChange[k] = gauges[k];
          if (++changes[k] > 100) throw this.endless(k, "No branch of it agrees with its own condition");
          if (!Number.isNaN(modes.values[k] + gauges[k])) this.culprit = k;
          modes.values[k] = modes.literal(k, gauges[k]);
          modes.slack[k] = 0;
          isSettled = false;
        }
        if (!isSettled) break;
      }
    }
    copy(gauges, this.settled);
    return hasChanged;
  }

  /**
   * Closes a transition. `h` is the length of a recent step, and `isDue` says whether an event would fire with the
   * modes as they are. Returns whether any was turned back.
   */
  finish(point: Point, h: number, isDue: () => boolean): boolean {
    const { modes, here } = this;
    const { peaks } = this.crossings;
    const { widths } = this.band;
    modes.gauges(point.t, point.y, point.yp, here);
    let hasRebounded = false;
    for (let k = 0; k < modes.count; k++) {
      if (modes.timed[k]) continue;
      const hasCrossed = this.changes[k] > 0 && !Number.isNaN(this.previous[k] + modes.values[k]);
      if (hasCrossed && modes.triggers[k] && this.rebound(k, point, h, isDue)) hasRebounded = true;
      // A `floor` that moves on the way it came is passing through, however fine its steps are.
      const direction = Math.sign(modes.values[k] - this.previous[k]);
      const hovers = hasCrossed && peaks[k] <= widths[k] && !(direction * this.directions[k] > 0);
      if (hasCrossed) this.directions[k] = direction;
      this.isHovering ||= hovers && widths[k] > 0;
      if (hovers && !modes.triggers[k]) modes.slack[k] = -HYSTERESIS * Math.min(widths[k], modes.widestBand(k));
      if (!hasCrossed && modes.margin(k, here[k]) > -2 * modes.slack[k]) modes.slack[k] = 0;
      if (this.changes[k] > 0) peaks[k] = 0;
      // Solving for the algebraic unknowns may have left a gauge a little on the wrong side.
      modes.slack[k] = Math.min(modes.slack[k], modes.margin(k, here[k]) || 0);
      this.hasSlack ||= modes.slack[k] < 0;
    }
    return hasRebounded;
  }

  /**
   * A `when` whose event has turned the solution round, as at a bounce, is false again at once; the next step might
   * not see a bounce that short. Returns whether this switch was so turned back.
   */
  private rebound(k: number, point: Point, h: number, isDue: () => boolean): boolean {
    const { modes, here } = this;
    const [mode, width, peak] = [modes.values[k], this.band.widths[k], this.crossings.peaks[k]];
    const isAtZero =
      Math.abs(here[k] - this.atChange[k]) <= 1e-3 * width && Math.abs(modes.margin(k, here[k])) <= width;
    const heading = isAtZero && mode !== this.previous[k] ? this.heading(k, point, h) : NaN;
    // One that its event has stopped on the edge would be rocked across it by rounding, and fire again.
    if (heading === 0) modes.slack[k] = -HYSTERESIS * width;
    // A bounce within the tolerance may seem to end while it still rises, and its event then sends it through the floor.
    if (this.rebounding[k] && (peak <= 0 || (peak <= width && heading > 0)))
      throw this.endless(k, "Its events pile up, ever closer together");
    if (heading < 0) modes.values[k] = this.previous[k];
    // Where turning back fires another event, the next step is to find that as a crossing.
    if (heading < 0 && isDue()) modes.values[k] = mode;
    this.rebounding[k] = Number(modes.values[k] !== mode);
    return this.rebounding[k] === 1;
  }

  /** The sign of a margin's change along the tangent, which is followed until rounding cannot hide that. */
  private heading(k: number, point: Point, h: number): number {
    for (let share = 1e-9; share < 1e10; share *= 100) {
      const change = this.changeAlong(point.yp, share * h, k, point);
      if (!(Math.abs(change) > (1e-12 / this.tolerance.rtol) * this.band.widths[k])) continue;
      return Math.abs(change) < AT_REST * Math.abs(this.changeAlong(this.arriving, share * h, k, point))
        ? 0
        : Math.sign(change);
    }
    return 0;
  }

  private changeAlong(slopes: Float64Array, length: number, k: number, { t, y, yp }: Point): number {
    const { modes, gauges, ahead } = this;
    const reach = t + length - t;
    for (let i = 0; i < y.length; i++) ahead[i] = y[i] + reach * slopes[i];
    modes.gauges(t + reach, ahead, yp, gauges);
    return modes.margin(k, gauges[k]) - modes.margin(k, this.here[k]);
  }

  endless(k: number, cause: string): Failure {
    const place = this.modes.placeOf(k);
    const mend = this.modes.triggers[k]
      ? "Add an event that ends the series, such as coming to rest."
      : "Smooth the jump, for instance with `tanh`, or give it hysteresis with `when`.";
    return new Failure(
      "endless-switching",
      `The switch at ${located(place)} changes without end. ${cause}. ${mend}`,
      [],
      place,
    );
  }

  private mustChange(k: number, gauge: number, isExact: boolean): boolean {
    const { modes } = this;
    if (Object.is(modes.literal(k, gauge) + 0, modes.values[k] + 0)) return false;
    const margin = modes.margin(k, gauge);
    if (modes.timed[k] || Number.isNaN(margin) || (isExact && gauge !== this.settled[k])) return true;
    // One that has just crossed stays across, though solving the equations again may move its gauge by their tolerance.
    if (this.changes[k] > 0 && !Number.isNaN(this.previous[k]) && gauge !== this.atChange[k])
      return margin < -this.band.widths[k];
    return modes.slack[k] === 0 || margin < modes.slack[k];
  }

  /** A switch that has moved clear of zero needs its slack no longer. */
  private tighten(piece: DenseOutput): void {
    const { modes, gauges, ahead } = this;
    piece.evaluate(piece.end, ahead, this.rates);
    modes.gauges(piece.end, piece.y, this.rates, gauges);
    this.hasSlack = false;
    for (let k = 0; k < modes.count; k++) {
      if (modes.margin(k, gauges[k]) > -2 * modes.slack[k]) modes.slack[k] = 0;
      this.hasSlack ||= modes.slack[k] < 0;
    }
  }
}
