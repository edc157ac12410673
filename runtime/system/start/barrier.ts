import { copy, lasting, vector } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import { isUneventful } from "../guards/course.js";
import { PoleTest } from "../guards/pole-test.js";
import { isDivisor, WatchedValues } from "../guards/watched-values.js";
import type { Barrier } from "./newton.js";

/** An iteration goes this share of the way to a barrier, as in interior-point methods. */
const TO_BOUNDARY = 0.9;
/** After so many iterations in a row that ran into one barrier, the solution is taken to lie beyond it. */
const MOST_HELD_BACK = 80;
/** In one search, so many iterations are free because they ran into another pole than the one before. */
const MOST_MOVES = 5000;

/** Keeps Newton's iterations for a start or restart from passing a pole and, on request, from breaking a requirement. */
export class StartBarrier implements Barrier {
  hasMoved = false;
  /** In the present search: whether a pole of a scalar divisor was met, and one along a mesh. */
  private readonly met = { scalar: false, field: false };
  private moves = 0;
  private lastPole = -1;
  private readonly watched: WatchedValues | undefined;
  private test: PoleTest | undefined;
  private stopsAt: "nothing" | "poles" | "requirements" = "poles";
  private timesHeldBack = 0;
  private isHeldBack = false;
  /** The point, the watched values and the requirements' excesses at the start of the iteration; and the last two now. */
  private readonly from: Float64Array;
  private readonly values: readonly Float64Array[];
  private readonly excesses: readonly Float64Array[];

  private constructor(private readonly bound: BoundModel) {
    const { instance, point } = bound;
    const { watched, requirements } = instance.model;
    const values = (this.watched = watched && new WatchedValues(watched, instance));
    this.from = lasting(point.all.length);
    this.values = values ? [values.newVector(), values.newVector()] : [];
    this.excesses = requirements ? [0, 1].map(() => vector(requirements.list.length)) : [];
  }

  /** Undefined if the model has neither divisors nor requirements. */
  static for(bound: BoundModel): StartBarrier | undefined {
    const { watched, requirements } = bound.instance.model;
    return requirements || watched?.list.some(({ kind, reads }) => isDivisor(kind) && reads?.length)
      ? new StartBarrier(bound)
      : undefined;
  }

  /**
   * Whether the search has met a pole that the solution may lie beyond: a guess may be on its wrong side, and an event may
   * move the solution over it. A field that is beyond a pole at some of its points is never meant.
   */
  get mayBeLifted(): boolean {
    return this.met.scalar && !this.met.field;
  }

  beginSearch(): void {
    this.met.scalar = this.met.field = false;
    this.moves = 0;
  }

  /** Whether a pole lies between some values and the model's point. */
  separates(values: Float64Array): boolean {
    const { all } = this.bound.point;
    const now = all.slice();
    copy(values, all);
    this.begin();
    copy(now, all);
    this.evaluate(1);
    return this.shareToPole() <= 1;
  }

  lifted(solve: () => boolean): boolean {
    return this.stopping("nothing", solve);
  }

  /** Solves with each requirement that holds at an iterate as a barrier too. False if the model has none. */
  withinRequirements(solve: () => boolean): boolean {
    return this.excesses.length > 0 && this.stopping("requirements", solve);
  }

  /** Before a new solve. */
  reset(): void {
    this.isHeldBack = false;
    this.test?.forget();
  }

  begin(): boolean {
    this.timesHeldBack = this.isHeldBack && !this.hasMoved ? this.timesHeldBack + 1 : 0;
    this.isHeldBack = this.hasMoved = false;
    copy(this.bound.point.all, this.from);
    this.evaluate(0);
    return this.timesHeldBack < MOST_HELD_BACK;
  }

  allowedShare(): number {
    if (this.stopsAt === "nothing") return 1;
    this.evaluate(1);
    const share = Math.min(this.shareToPole(), this.stopsAt === "requirements" ? this.shareToBreach() : Infinity);
    if (share > 1) return 1;
    this.isHeldBack = true;
    return TO_BOUNDARY * share;
  }

  private stopping(at: StartBarrier["stopsAt"], solve: () => boolean): boolean {
    this.stopsAt = at;
    try {
      return solve();
    } finally {
      this.stopsAt = "poles";
    }
  }

  private evaluate(which: number): void {
    const { point, instance } = this.bound;
    const { t, y, yp } = point;
    this.watched?.evaluate(t, y, yp, this.values[which]);
    if (this.stopsAt === "requirements")
      instance.model.requirements?.excess(t, y, yp, instance.data, this.excesses[which]);
  }

  private shareToPole(): number {
    const { watched, bound } = this;
    if (!watched) return Infinity;
    const [first, last] = this.values;
    const crossed: number[] = [];
    for (const { item, start, length } of watched.layout.runs)
      for (let k = start; k < start + length && isDivisor(item.kind); k++)
        if (!isUneventful("divisor", first[k], last[k])) crossed.push(k);
    if (crossed.length === 0) return Infinity;
    // The nearest first, by the chord.
    crossed.sort((a, b) => last[a] / first[a] - last[b] / first[b]);
    const test = (this.test ??= watched.keeping(() => new PoleTest(bound, watched)));
    copy(this.from, test.from.all);
    copy(bound.point.all, test.to.all);
    test.from.t = test.to.t = bound.point.t;
    const pole = test.poleAmong(crossed, false);
    if (pole < 0) return Infinity;
    const isField = watched.layout.runAt(pole).extents.some(({ domain }) => domain !== undefined);
    this.met[isField ? "field" : "scalar"] = true;
    this.hasMoved ||= watched.layout.runAt(pole).length > 1 && pole !== this.lastPole && ++this.moves < MOST_MOVES;
    this.lastPole = pole;
    return test.share;
  }

  private shareToBreach(): number {
    const [first, last] = this.excesses;
    return first.reduce(
      (least, excess, k) => (excess < 0 && last[k] > 0 ? Math.min(least, excess / (excess - last[k])) : least),
      Infinity,
    );
  }
}
