import { listed } from "../../../common/words.js";
import { inOrdinaryMemory } from "../../core/allocation.js";
import { DenseOutput } from "../../core/dense-output.js";
import { Failure, located, quoted } from "../../core/failure.js";
import { Point } from "../../core/point.js";
import { copy, UNSET } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import { Course, furthestApproach, isUneventful, leapsOntoFront, mayHide, TURN } from "./course.js";
import { Focus } from "./focus.js";
import { PoleTest } from "./pole-test.js";
import { isDivisor, zeroBetween, type WatchedValues } from "./watched-values.js";

/** A step that needs more samples than this is cut where they have got to. */
const MOST_SAMPLES = 300;
/** Halving a step this often reaches the resolution of time. */
const DEEPEST = 52;
/** A place within this share of a step from one of its ends is at that end. */
const AT_END = 1e-6;

/** The step before says little of a value that changes much, so its sag is taken to be at least this share of the change. */
const UNSEEN_BEND = 0.1;
/** A value whose sag is below this, or for a divisor below this share of it, cannot be near any limit. */
const QUIET_SAG = 0.04;
/** Samples are cut off here, so that an exponent that has overflowed still has differences. */
const LARGEST = 1e300;

/** The watched values that may need a closer look, at one time. */
interface Sample {
  readonly t: number;
  readonly values: readonly number[];
}

/**
 * Follows the watched values along each step, and finds where it passes a pole, or a pulse that its stages may have
 * missed. Most steps cost one evaluation: the parabola through the last three ends shows that nothing happens.
 */
export class StepWatch {
  /** The divisor whose pole the last step would have passed, or -1. */
  pole = -1;
  /** The most that an angle turned in it. */
  private turn = 0;
  /** At the start of the step before, and at the two ends of this one. */
  private earlier: Float64Array;
  private first: Float64Array;
  private last: Float64Array;
  private earlierTime = UNSET;
  private firstTime = UNSET;
  private inner: { readonly point: Point; readonly values: Float64Array } | undefined;
  private readonly focus: Focus;
  private readonly furthest: number;
  private knownTest: PoleTest | undefined;

  constructor(
    private readonly bound: BoundModel,
    private readonly watched: WatchedValues,
  ) {
    [this.earlier, this.first, this.last] = [0, 1, 2].map(() => watched.newVector());
    this.furthest = furthestApproach(bound.context.tolerance.rtol);
    this.focus = new Focus(bound, watched, () => this.test);
  }

  private get test(): PoleTest {
    return (this.knownTest ??= this.watched.keeping(() => new PoleTest(this.bound, this.watched)));
  }

  /** Returns whether the point needs much tighter tolerances than it was found with. */
  restart(point: Point): boolean {
    const { watched, first, focus } = this;
    watched.evaluate(point.t, point.y, point.yp, first);
    [this.earlierTime, this.firstTime] = [NaN, point.t];
    this.knownTest?.forget();
    for (const [r, { start, length }] of watched.layout.runs.entries()) {
      focus.nearest[r] = Infinity;
      for (let k = start; k < start + length; k++)
        if (Math.abs(first[k]) < focus.nearest[r]) focus.nearest[r] = Math.abs(first[k]);
    }
    if (focus.isDue) focus.judge(point, first, false);
    return focus.apply();
  }

  /** Whether the tolerances can follow to the end of the step that `limitOf` has just let stand. */
  keepsInFocus(step: DenseOutput, until: number, mayRefuse: boolean): boolean {
    if (!this.focus.isDue) return true;
    const values = this.valuesAt(step, until);
    return this.focus.judge(this.inner?.point as Point, values, mayRefuse);
  }

  /** The time up to which a step may stand: `until`, if all of it may. With `seeksPulses` off, only poles count. */
  limitOf(step: DenseOutput, until: number, endsAtSwitch: boolean, seeksPulses: boolean): number {
    const { watched, earlier, first, last } = this;
    // Where no value reads y′, any vector serves for it.
    if (until === step.end && !watched.watched.readsRates) watched.evaluate(until, step.y, step.y, last);
    else copy(this.valuesAt(step, until), last);
    const h = until - this.firstTime;
    // With no step before, the middle of this one gives the parabola its third point.
    const isFirst = Number.isNaN(this.earlierTime);
    if (isFirst) copy(this.valuesAt(step, this.firstTime + h / 2), earlier);
    const before = isFirst ? -h / 2 : this.firstTime - this.earlierTime;
    const ratio = h / before;
    const weight = h / (4 * (h + before));
    const { runs } = watched.layout;
    let courses: Course[] | undefined;
    let turn = 0;
    for (let r = 0; r < runs.length; r++) {
      const { item, start, length } = runs[r];
      const { kind } = item;
      const isRelative = isDivisor(kind);
      if (kind === "quotient" || !(seeksPulses || isRelative)) continue;
      const furthest = kind === "front" && item.reads?.length ? this.furthest : Infinity;
      let nearest = Infinity;
      for (let k = start; k < start + length; k++) {
        const a = first[k];
        const b = last[k];
        const size = Math.abs(b);
        const change = Math.abs(b - a);
        if (size < nearest) nearest = size;
        if (kind === "angle" && change > turn) turn = change;
        const bend = Math.abs(weight * (b - a - ratio * (a - earlier[k])));
        // A value that has overflowed, or was idle, says nothing of its bend.
        const sag = bend >= 0 ? Math.max(bend, UNSEEN_BEND * change) : Infinity;
        if (sag < QUIET_SAG * (isRelative ? size : 1)) continue;
        if (mayHide(kind, a, b, sag) || !isUneventful(kind, a, b) || leapsOntoFront(a, b, furthest))
          (courses ??= []).push(new Course(k, seeksPulses ? kind : "divisor", this.firstTime, a, furthest));
      }
      this.focus.nearest[r] = nearest;
    }
    this.pole = -1;
    this.turn = turn;
    return courses ? this.follow(courses, step, until, endsAtSwitch) : until;
  }

  /** Keeps the step that was looked at last. Returns the longest that the next may be, as a multiple of it. */
  accept(until: number): number {
    const { earlier } = this;
    this.earlier = this.first;
    this.first = this.last;
    this.last = earlier;
    this.earlierTime = this.firstTime;
    this.firstTime = until;
    this.focus.apply();
    return TURN.aim / this.turn;
  }

  /** Whether the tangent at the point from which the next step starts meets a pole within the time `h`. */
  hasPoleAhead({ t, y, yp }: Point, h: number): boolean {
    const line = inOrdinaryMemory(() => new DenseOutput(y.length, 2));
    const ahead = y.map((value, i) => value + h * yp[i]);
    line.setLine(t + h, h, ahead, yp);
    this.limitOf(line, t + h, false, false);
    return this.pole >= 0;
  }

  /** For a solution that runs into the `pole`. */
  failure(): Failure {
    const { instance, context } = this.bound;
    const { item } = this.watched.layout.runAt(this.pole);
    const reads = (item.reads ?? []).map((unknown) => instance.model.unknowns[unknown].name);
    const driven = context.system.rhs ? this.test.rows.slice(0, 1).map((row) => instance.nameOf(row)) : [];
    const equation = `the equation ${driven.length > 0 ? `for ${quoted(driven)} ` : ""}at ${located(item)}`;
    const divisor = `a denominator that ${reads.length > 0 ? `holds ${listed(quoted(reads))}` : "depends on the time"}`;
    const hint = "Check the signs and the parameters there, or end the interval sooner.";
    const message = `The solution runs into a pole of ${equation}: ${divisor} reaches zero. ${hint}`;
    return new Failure("unbounded", message, [...new Set([...driven, ...reads])], item);
  }

  /** Halves the step until each value is monotone between samples, and takes those in order. */
  private follow(courses: readonly Course[], step: DenseOutput, until: number, endsAtSwitch: boolean): number {
    const sampleOf = (t: number, all: Float64Array): Sample => ({
      t,
      values: courses.map(({ k }) => Math.max(Math.min(all[k], LARGEST), -LARGEST)),
    });
    const pending = [sampleOf(until, this.last)];
    let reached = sampleOf(this.firstTime, this.first);
    for (let samples = 0; pending.length > 0; samples++) {
      if (samples >= MOST_SAMPLES && reached.t !== this.firstTime) return reached.t;
      const [start, end] = [reached, pending[pending.length - 1]];
      const t = start.t + (end.t - start.t) / 2;
      const middle = sampleOf(t, this.valuesAt(step, t));
      const hides = ({ kind }: Course, c: number): boolean =>
        mayHide(kind, start.values[c], end.values[c], (start.values[c] + end.values[c]) / 2 - middle.values[c]);
      if (pending.length < DEEPEST && t !== start.t && t !== end.t && courses.some(hides)) {
        pending.push(middle);
        continue;
      }
      for (const next of [middle, end]) {
        const pole = this.poleBefore(courses, step, reached, next, until);
        // A pole at a switch is left to that switch, as in `when r < 0: stop` beside 1 / r.
        if (endsAtSwitch && Math.abs(until - pole) <= AT_END * Math.abs(until - this.firstTime)) this.pole = -1;
        const cut = this.pole >= 0 ? pole : this.flankBefore(courses, step, reached, next);
        if (!Number.isNaN(cut)) return cut;
        reached = next;
      }
      pending.pop();
    }
    return until;
  }

  /** The time of a pole between two samples, or NaN. */
  private poleBefore(courses: readonly Course[], step: DenseOutput, from: Sample, to: Sample, until: number): number {
    const crossed = courses.filter((course, c) => course.crosses(to.values[c])).map(({ k }) => k);
    if (crossed.length === 0) return NaN;
    const { test } = this;
    step.evaluate((test.from.t = from.t), test.from.y, test.from.yp);
    // The samples close in on the start if the polynomial misses the value there, and so short a chord has no direction.
    const end = Math.abs(to.t - this.firstTime) < AT_END * Math.abs(until - this.firstTime) ? until : to.t;
    step.evaluate((test.to.t = end), test.to.y, test.to.yp);
    this.pole = test.poleAmong(crossed, true);
    return this.pole >= 0 ? from.t + test.share * (end - from.t) : NaN;
  }

  /** The time at which to end a step that has gone too far past a peak by the sample `to`, or NaN. */
  private flankBefore(courses: readonly Course[], step: DenseOutput, from: Sample, to: Sample): number {
    let [soonest, least] = [undefined as Course | undefined, Infinity];
    for (const [c, course] of courses.entries()) {
      if (!course.passes(from.t, to.t, to.values[c])) continue;
      const share = (course.aim - from.values[c]) / (to.values[c] - from.values[c]);
      if (!soonest || share < least) [soonest, least] = [course, share];
    }
    if (!soonest) return NaN;
    const { k, aim, since, within } = soonest;
    return zeroBetween((t) => this.valuesAt(step, t)[k] - aim, since, to.t, within);
  }

  private valuesAt(step: DenseOutput, t: number): Float64Array {
    const { watched } = this;
    const { point, values } = (this.inner ??= watched.keeping(() => ({
      point: new Point(step.size),
      values: watched.newVector(),
    })));
    step.evaluate((point.t = t), point.y, point.yp);
    watched.evaluate(t, point.y, point.yp, values);
    return values;
  }
}
