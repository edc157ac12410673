import { Failure, located } from "../../core/failure.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Tolerance } from "../../core/tolerance.js";
import type { Point } from "../../core/point.js";
import type { StateArrays } from "../../core/state-arrays.js";
import { copy, vector } from "../../core/vectors.js";
import { ToleranceBand } from "./tolerance-band.js";
import { Breakpoints } from "./breakpoints.js";
import { Crossings } from "./crossings.js";
import type { Modes } from "./modes.js";

/** A switch hovers if it changes back within its tolerance band. It must then cross by this share of the band. */
const HYSTERESIS = 0.5;
/** An event function that leaves an event this much slower than it came has stopped; what is left of its speed is noise. */
const AT_REST = 1e-6;
/** An event that moves an event function by less than this share of its band has left it at zero. */
const UNMOVED = 1e-3;
/** A crossing is located within this many of the least steps in time. */
const OVERSHOOT = 4;
/** A switch that changes more often than this in one transition has no consistent mode. */
const MOST_CHANGES = 100;
/** The tangent is followed for these shares of a step, until the relative change is clear of `rounding`. */
const LOOK_AHEAD = { first: 1e-9, growth: 100, limit: 1e10, rounding: 1e-12 };

/** Keeps the modes in step with the solution: finds where they change, and changes them. */
export class Switching {
  readonly breakpoints: Breakpoints;
  private readonly crossings: Crossings;
  private readonly band: ToleranceBand;
  private readonly g: Float64Array;
  /** For each switch: how often it has changed in this transition, and its event function when it first did. */
  private readonly changes: Uint8Array;
  private readonly atChange: Float64Array;
  /** Its event function when the modes were last settled. */
  private readonly settled: Float64Array;
  /** Its mode before this transition. */
  private readonly previous: Float64Array;
  /** 1 if it was turned back at its last transition, and has to leave zero before it may cross again. */
  private readonly rebounding: Uint8Array;
  /** The sign of its mode's last change. */
  private readonly directions: Int8Array;
  /** Its event function at the end of this transition. */
  private readonly here: Float64Array;
  private readonly ahead: Float64Array;
  private readonly rates: Float64Array;
  /** The derivatives with which the solution arrived at this transition. */
  private readonly arriving: Float64Array;
  /** False only if no switch has any. */
  private hasSlack = true;
  /** The switch that changed last, and whether it had stayed within its band since the change before. */
  lastChanged = 0;
  isHovering = false;
  /** Set once the solution may slide: it finds the first exit from a surface in part of a step, or NaN. */
  exitIn: ((step: DenseOutput, from: number, until: number, resolution: number) => number) | undefined = undefined;

  constructor(
    readonly modes: Modes,
    private readonly tolerance: Tolerance,
  ) {
    const { count } = modes;
    this.breakpoints = new Breakpoints(modes);
    this.crossings = new Crossings(modes);
    this.band = new ToleranceBand(count, (t, y, yp, out) => modes.evaluate(t, y, yp, out), tolerance);
    [this.g, this.atChange, this.previous] = [vector(count), vector(count), vector(count)];
    [this.settled, this.here] = [vector(count), vector(count)];
    [this.changes, this.rebounding] = [new Uint8Array(count), new Uint8Array(count)];
    this.directions = new Int8Array(count);
    const { size } = modes.instance;
    [this.ahead, this.rates, this.arriving] = [vector(size), vector(size), vector(size)];
  }

  get stateArrays(): StateArrays {
    const { modes, crossings, rebounding, directions } = this;
    return { slack: modes.slack, largestMargins: crossings.peaks, rebounding, directions };
  }

  /** A time just past the first crossing in a step, or NaN. */
  crossingIn(step: DenseOutput, from: number, resolution: number): number {
    const crossing = this.crossings.find(step, from, resolution);
    if (this.hasSlack && Number.isNaN(crossing)) this.tighten(step);
    if (!this.exitIn) return crossing;
    const exit = this.exitIn(step, from, Number.isNaN(crossing) ? step.end : crossing, resolution);
    return Number.isNaN(exit) ? crossing : exit;
  }

  /** How far each event function moved with the tolerance, when this transition began. */
  get widths(): Float64Array {
    return this.band.widths;
  }

  /** The jumps that this transition has crossed, and that the solution is being pushed back to. */
  opposed(point: Point, probe: number, h: number): number[] {
    const { modes, changes, here, widths } = this;
    const found: number[] = [];
    for (let k = 0, isEvaluated = false; k < modes.count; k++) {
      if (changes[k] === 0 || !modes.jumps[k] || modes.isPinned(k)) continue;
      if (!isEvaluated) modes.evaluate(point.t, point.y, point.yp, here);
      isEvaluated = true;
      // The slopes of algebraic unknowns are stale, so a switch on those is known only by its coming straight back.
      const { peaks } = this.crossings;
      const overshoot = this.changeAlong(this.arriving, OVERSHOOT * (probe - point.t), k, point);
      const band = widths[k] + (Math.abs(overshoot) || 0);
      const isAtZero = Math.abs(modes.margin(k, here[k])) <= band;
      if (isAtZero && (peaks[k] <= band || this.heading(k, point, h) < 0)) found.push(k);
    }
    return found;
  }

  /** The jumps that the start lies exactly on. */
  onThreshold(): number[] {
    const { modes, settled } = this;
    return [...settled.keys()].filter((k) => modes.jumps[k] && settled[k] === modes.levelNear(k, settled[k]));
  }

  /** Has a pinned switch follow its event function again. It gets a `share` of its band as hysteresis. */
  release(k: number, share: number): void {
    const { modes } = this;
    modes.slack[k] = 0 - share * Math.min(this.widths[k], modes.widestBand(k));
    this.crossings.peaks[k] = 0;
    this.hasSlack = true;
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
    const { modes, g } = this;
    modes.evaluate(t, y, yp, g);
    return modes.values.every((mode, k) => !modes.timed[k] || Object.is(modes.literal(k, g[k]), mode));
  }

  /** Whether any switch has left its mode at this point. */
  isStale({ t, y, yp }: Point): boolean {
    const { modes, g } = this;
    modes.evaluate(t, y, yp, g);
    return g.some((value, k) => modes.margin(k, value) < modes.slack[k]);
  }

  /**
   * Brings each mode in line with its event function, with the timed ones read at `probe`. Returns whether any changed.
   * `isExact` says that what has moved since the last call was assigned, so that even the least move counts.
   */
  settle({ t, y, yp }: Point, probe: number, isExact = false): boolean {
    const { modes, g, changes } = this;
    let hasChanged = false;
    // An event function may hold other switches, so a change is followed by another look.
    for (let isSettled = false; !isSettled; hasChanged ||= !isSettled) {
      isSettled = true;
      for (const timed of [1, 0]) {
        modes.evaluate(timed ? probe : t, y, yp, g);
        for (let k = 0; k < modes.count; k++) {
          if (modes.timed[k] !== timed || !this.mustChange(k, g[k], isExact)) continue;
          if (changes[k] === 0) this.atChange[k] = g[k];
          if (++changes[k] > MOST_CHANGES) throw this.endless(k, "No branch of it agrees with its own condition");
          if (!Number.isNaN(modes.values[k] + g[k])) this.lastChanged = k;
          modes.values[k] = modes.literal(k, g[k]);
          modes.slack[k] = 0;
          isSettled = false;
        }
        if (!isSettled) break;
      }
    }
    copy(g, this.settled);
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
    modes.evaluate(point.t, point.y, point.yp, here);
    let hasRebounded = false;
    for (let k = 0; k < modes.count; k++) {
      if (modes.timed[k] || modes.isPinned(k)) continue;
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
      // Solving for the algebraic unknowns may have left an event function a little on the wrong side.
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
      Math.abs(here[k] - this.atChange[k]) <= UNMOVED * width && Math.abs(modes.margin(k, here[k])) <= width;
    const heading = isAtZero && mode !== this.previous[k] ? this.heading(k, point, h) : NaN;
    // If its event has stopped it at zero, rounding would move it back and forth, and fire the event again.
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
    for (let share = LOOK_AHEAD.first; share < LOOK_AHEAD.limit; share *= LOOK_AHEAD.growth) {
      const change = this.changeAlong(point.yp, share * h, k, point);
      if (!(Math.abs(change) > (LOOK_AHEAD.rounding / this.tolerance.rtol) * this.band.widths[k])) continue;
      return Math.abs(change) < AT_REST * Math.abs(this.changeAlong(this.arriving, share * h, k, point))
        ? 0
        : Math.sign(change);
    }
    return 0;
  }

  private changeAlong(slopes: Float64Array, length: number, k: number, { t, y, yp }: Point): number {
    const { modes, g, ahead } = this;
    const reach = t + length - t;
    for (let i = 0; i < y.length; i++) ahead[i] = y[i] + reach * slopes[i];
    modes.evaluate(t + reach, ahead, yp, g);
    return modes.margin(k, g[k]) - modes.margin(k, this.here[k]);
  }

  endless(k: number, cause: string): Failure {
    const place = this.modes.placeOf(k);
    const hint = this.modes.triggers[k]
      ? "Add an event that ends the series, such as coming to rest."
      : "Smooth the jump, for instance with `tanh`, or give it hysteresis with `when`.";
    return new Failure(
      "endless-switching",
      `The switch at ${located(place)} changes without end. ${cause}. ${hint}`,
      [],
      place,
    );
  }

  private mustChange(k: number, value: number, isExact: boolean): boolean {
    const { modes } = this;
    if (Object.is(modes.literal(k, value) + 0, modes.values[k] + 0) || modes.isPinned(k)) return false;
    const margin = modes.margin(k, value);
    if (modes.timed[k] || Number.isNaN(margin) || (isExact && value !== this.settled[k])) return true;
    // A switch that has just changed stays so, unless solving again has moved it back by more than its band.
    if (this.changes[k] > 0 && !Number.isNaN(this.previous[k]) && value !== this.atChange[k])
      return margin < -this.band.widths[k];
    return modes.slack[k] === 0 || margin < modes.slack[k];
  }

  /** A switch that has moved clear of zero needs its slack no longer. */
  private tighten(step: DenseOutput): void {
    const { modes, g, ahead } = this;
    step.evaluate(step.end, ahead, this.rates);
    modes.evaluate(step.end, step.y, this.rates, g);
    this.hasSlack = false;
    for (let k = 0; k < modes.count; k++) {
      if (modes.margin(k, g[k]) > -2 * modes.slack[k]) modes.slack[k] = 0;
      this.hasSlack ||= modes.slack[k] < 0;
    }
  }
}
