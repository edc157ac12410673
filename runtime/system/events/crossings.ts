import type { DenseOutput } from "../../core/dense-output.js";
import { copy, UNSET, vector } from "../../core/vectors.js";
import type { Modes } from "./modes.js";

/** The search resolves a millionth of a step. */
const MOST_HALVINGS = 20;
/** Samples in one step. Only an event function that is all noise, or far faster than the solution, uses them up. */
const MOST_SAMPLES = 1000;
/** A crossing within this first share of the scanned interval has the way up to it scanned again. */
const EARLY = 0.25;
/** A margin below this share of its second difference has reached zero. */
const AT_ZERO = 1e-3;
/** Regula falsi can stall, so one round in this many bisects. */
const BISECTION_PERIOD = 8;

/** The functions whose margins are searched: those that are not `timed`. */
export type Watched = Pick<Modes, "count" | "instance" | "timed" | "slack" | "evaluate" | "margin">;

/** Finds the first time in a step at which a switch that depends on the state leaves its mode. */
export class Crossings {
  /** The largest margin that each switch has had since it last changed. */
  readonly peaks: Float64Array;
  /** How many the last search took. */
  samples = 0;
  private readonly g: Float64Array;
  /** Each watched switch's margin over its slack: the largest in this step, and those at its start and end. */
  private readonly highest: Float64Array;
  private readonly first: Float64Array;
  private readonly last: Float64Array;
  /** For each depth of halving: the margins at the middle, and their second differences. */
  private readonly middles: Float64Array[] = [];
  private readonly bends: Float64Array[] = [];
  private readonly bracket: readonly Float64Array[];
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  private readonly watched: Int32Array;
  private step: DenseOutput | undefined;
  /** A time just before the crossing that was located last. */
  private justBefore = UNSET;
  private resolution = UNSET;

  constructor(private readonly modes: Watched) {
    const { count, instance } = modes;
    [this.y, this.yp] = [vector(instance.size), vector(instance.size)];
    this.watched = Int32Array.from(modes.timed.keys()).filter((k) => modes.timed[k] === 0);
    [this.peaks, this.g] = [vector(count), vector(count)];
    [this.first, this.last, this.highest, ...this.bracket] = [0, 1, 2, 3, 4, 5].map(() => vector(this.watched.length));
  }

  /** A time just past the first crossing after `from`, or NaN if there is none in the step. */
  find(step: DenseOutput, from: number, resolution: number, until = step.end): number {
    if (this.watched.length === 0) return NaN;
    const { first, last, watched, highest, peaks } = this;
    this.step = step;
    this.samples = 0;
    this.resolution = resolution;
    this.sample(from, first);
    // The step starts where the modes were settled, whatever rounding in the polynomial says.
    for (let k = 0; k < first.length; k++) {
      if (first[k] < 0) first[k] = 0;
      highest[k] = -Infinity;
    }
    this.sample(until, last);
    let crossing = this.scan(from, until, first, last, 0);
    // Samples that were spread over far more than the way to the crossing may have missed an earlier one.
    for (let end = until; Math.abs(crossing - from) < EARLY * Math.abs(end - from) && this.justBefore !== from;) {
      end = this.justBefore;
      copy(this.bracket[0], last);
      const earlier = this.scan(from, end, first, last, 0);
      if (Number.isNaN(earlier)) break;
      crossing = earlier;
    }
    for (let k = 0; k < watched.length; k++) {
      const peak = highest[k] + this.modes.slack[watched[k]];
      if (peak > peaks[watched[k]]) peaks[watched[k]] = peak;
    }
    return crossing;
  }

  /** Halves an interval until, for every switch, three samples show that it stays clear or is monotone. */
  private scan(a: number, b: number, atA: Float64Array, atB: Float64Array, depth: number): number {
    const middle = a + (b - a) / 2;
    const atMiddle = (this.middles[depth] ??= vector(atA.length));
    const bends = (this.bends[depth] ??= vector(atA.length));
    this.sample(middle, atMiddle);
    let isResolved = depth > 0;
    const outer = this.bends[Math.max(depth - 1, 0)];
    for (let k = 0; k < bends.length; k++) {
      const first = atA[k];
      const mid = atMiddle[k];
      const last = atB[k];
      const own = (bends[k] = Math.abs(first - 2 * mid + last));
      // At an inflection three samples lie on a line, but those of the enclosing interval do not.
      const wider = outer[k] / 4;
      if (!isResolved || (first >= own + wider && mid >= own + wider && last >= own + wider)) continue;
      const bend = Math.max(own, wider);
      const least = Math.min(first, mid, last);
      // A function like |x| can dip to zero unseen beside an end, so monotone samples suffice only if they reach zero.
      const isMonotone = Math.abs(last - first) >= 4 * bend && least < AT_ZERO * bend;
      if (least < bend && !isMonotone) isResolved = false;
    }
    if (!isResolved && depth < MOST_HALVINGS && this.samples < MOST_SAMPLES && Math.abs(b - a) > this.resolution) {
      const early = this.scan(a, middle, atA, atMiddle, depth + 1);
      return Number.isNaN(early) ? this.scan(middle, b, atMiddle, atB, depth + 1) : early;
    }
    if (this.hasCrossed(atMiddle)) return this.locate(a, middle, atA, atMiddle);
    this.notePeaks(atMiddle);
    if (this.hasCrossed(atB)) return this.locate(middle, b, atMiddle, atB);
    this.notePeaks(atB);
    return NaN;
  }

  /** Regula falsi on whichever switch seems first, with the Illinois rule and bisection as its guards. */
  private locate(from: number, to: number, atFrom: Float64Array, atTo: Float64Array): number {
    let [before, after, trial] = this.bracket;
    copy(atFrom, before);
    copy(atTo, after);
    let [a, b, weight] = [from, to, 1];
    for (let round = 1, lastSide = 0; Math.abs(b - a) > this.resolution; round++) {
      let share = 1;
      for (let k = 0; k < after.length; k++) {
        // From a margin of zero the switch may first rise and then fall, so the secant says nothing.
        if (after[k] < 0)
          share = Math.min(
            share,
            before[k] > 0 && a !== from ? (weight * before[k]) / (weight * before[k] - after[k]) : 0.5,
          );
      }
      const least = this.resolution / 2 / Math.abs(b - a);
      const t =
        a +
        (b - a) * (round % BISECTION_PERIOD === 0 || !(share >= 0) ? 0.5 : Math.min(Math.max(share, least), 1 - least));
      if (t === a || t === b) break;
      this.sample(t, trial);
      const side = this.hasCrossed(trial) ? 1 : -1;
      const spare = side > 0 ? after : before;
      if (side > 0) {
        after = trial;
        b = t;
      } else {
        this.notePeaks((before = trial));
        a = t;
      }
      trial = spare;
      weight = side === lastSide ? weight * (side > 0 ? 0.5 : 2) : 1;
      lastSide = side;
    }
    this.justBefore = a;
    copy(before, this.bracket[0]);
    return b;
  }

  private hasCrossed(margins: Float64Array): boolean {
    for (let k = 0; k < margins.length; k++) if (margins[k] < 0) return true;
    return false;
  }

  private notePeaks(margins: Float64Array): void {
    const { highest } = this;
    for (let k = 0; k < margins.length; k++) if (margins[k] > highest[k]) highest[k] = margins[k];
  }

  private sample(t: number, margins: Float64Array): void {
    const { modes, watched, g, y, yp } = this;
    const { slack } = modes;
    this.samples++;
    this.step?.evaluate(t, y, yp);
    modes.evaluate(t, y, yp, g);
    for (let k = 0; k < margins.length; k++) {
      const own = watched[k];
      margins[k] = modes.margin(own, g[own]) - slack[own];
    }
  }
}
