import { MOST_NAMED_IN_ROW } from "../../core/failure.js";
import { Point } from "../../core/point.js";
import { copy, vector } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import { zeroBetween, type WatchedValues } from "./watched-values.js";

/**
 * The equations are read this near the zero: as a share of the chord, and of the way to its nearer end. There a pole
 * outweighs all that is smooth. If rounding blurs the divisor, the distance grows by `growth`, up to `tries` times.
 */
const DISTANCE = { ofChord: 1e-11, ofEnd: 1e-6, growth: 10, tries: 22, clearance: 100 };
/** Each reading is this many times as far out as the last. Those on the far side are `offset`, so their rounding differs. */
const LADDER = { ratio: 3, rungs: 5, offset: -1.37 };
/** Numbers that should be equal may differ by this share. */
const AGREEMENT = 0.03;
/** A numerator vanishes with its divisor if errors of this many tolerances can change its sign. */
const TOLERANCES = 30;
/** Of many zeros of divisors along one chord, this many are tested. */
const MOST_TESTED = 8;
/** Once so many zeros of one divisor in a row were removable, only one chord in so many is tested for it. */
const TRUSTED = 16;

/**
 * Tells a pole from a removable singularity, where a divisor changes its sign along the chord between two points.
 * At a pole some residual grows as a power of 1 / distance, on both sides. Whole residuals are read, so the poles of
 * two terms may cancel, as in 1 / x - 1 / tanh(x).
 */
export class PoleTest {
  /** The caller sets the ends of the chord. */
  readonly from: Point;
  readonly to: Point;
  /** The place of the last pole that was found, as a share of the chord. */
  share = NaN;
  /** The rows that it makes infinite. */
  rows: readonly number[] = [];
  private readonly origin: Point;
  private readonly probe: Point;
  private readonly values: Float64Array;
  private readonly residual: Float64Array;
  /** The quotients among the watched values. They count as further rows. */
  private readonly quotients: number[] = [];
  private readonly removables = new Map<object, number>();

  constructor(
    private readonly bound: BoundModel,
    private readonly watched: WatchedValues,
  ) {
    const { size } = bound.instance;
    [this.from, this.to, this.origin, this.probe] = [0, 1, 2, 3].map(() => new Point(size));
    this.values = watched.newVector();
    this.residual = vector(size);
    for (const { item, start, length } of watched.layout.runs)
      if (item.kind === "quotient") for (let k = start; k < start + length; k++) this.quotients.push(k);
  }

  /** For when the equations have changed. */
  forget(): void {
    this.removables.clear();
  }

  /**
   * One of the `crossed` divisors whose zero is a pole, or -1. If `isOnSolution`, the chord's ends have errors, and a
   * numerator that is zero within those counts as zero.
   */
  poleAmong(crossed: readonly number[], isOnSolution: boolean): number {
    const { removables } = this;
    const byRun = new Map<object, number[]>();
    for (const k of crossed) {
      const run = this.watched.layout.runAt(k);
      if (!byRun.get(run)?.push(k)) byRun.set(run, [k]);
    }
    for (const [run, members] of byRun) {
      const count = removables.get(run) ?? 0;
      const tests = count < TRUSTED ? Math.min(members.length, MOST_TESTED) : Number(count % TRUSTED === 0);
      for (let test = 0; test < tests; test++) {
        const k = members[Math.round((test * (members.length - 1)) / Math.max(tests - 1, 1))];
        if (!this.isPole(k, isOnSolution)) continue;
        removables.delete(run);
        return k;
      }
      removables.set(run, count + 1);
    }
    return -1;
  }

  private isPole(k: number, isOnSolution: boolean): boolean {
    const divisorAt = (share: number): number => this.divisorAt(k, share);
    this.moveOrigin(this.from);
    const [first, last] = [divisorAt(0), divisorAt(1)];
    const least = Math.min(Math.abs(first), Math.abs(last));
    // A step's polynomial may miss the value at its start, and so begin just beyond the zero.
    const hasCrossed = Math.sign(first) * Math.sign(last) < 0;
    this.share = hasCrossed ? zeroBetween((share) => divisorAt(share) / least, 0, 1, DISTANCE.ofChord) : 0;
    this.moveOrigin(this.pointAt(this.share));
    let distance = Math.min(DISTANCE.ofChord, DISTANCE.ofEnd * Math.min(this.share, 1 - this.share) || 1);
    for (let tries = 0; tries < DISTANCE.tries; tries++, distance *= DISTANCE.growth) {
      const slope = (divisorAt(distance) - divisorAt(-distance)) / (2 * distance);
      if (!this.centre(k, slope, distance)) continue;
      // The first distance that passes may be so near to rounding that it passed by luck.
      distance *= DISTANCE.clearance;
      const rows = (this.rows = this.singularRows(distance));
      return rows.slice(0, MOST_TESTED).some((row) => !isOnSolution || !this.mayVanish(k, row, rows, slope, distance));
    }
    return false;
  }

  /** Moves the origin along the chord onto the divisor's zero. False unless the divisor is then straight, out to `distance`. */
  private centre(k: number, slope: number, distance: number): boolean {
    for (let iteration = 0; iteration < 3 && Math.abs(slope) > 0; iteration++) {
      const miss = this.divisorAt(k, 0) / slope;
      if (Math.abs(miss) <= AGREEMENT ** 2 * distance)
        return [1, LADDER.offset].every(
          (side) => Math.abs(this.divisorAt(k, side * distance) / (side * distance * slope) - 1) <= AGREEMENT ** 2,
        );
      if (!(Math.abs(miss) < Infinity)) return false;
      this.moveOrigin(this.pointAt(-miss));
    }
    return false;
  }

  /** The rows whose bend falls from rung to rung by one ratio, which is at least that of a simple pole. */
  private singularRows(distance: number): number[] {
    const sides = [1, LADDER.offset].map((side) => this.ladder(side * distance, LADDER.rungs));
    const ratioOf = (rungs: readonly Float64Array[], rung: number, row: number): number =>
      bendOf(rungs, rung, row) / bendOf(rungs, rung + 1, row);
    return [...sides[0][0].keys()].filter((row) => {
      const ratio = ratioOf(sides[0], 0, row);
      const agrees = (rungs: readonly Float64Array[]): boolean =>
        [0, 1].every((rung) => Math.abs(ratioOf(rungs, rung, row) / ratio - 1) <= AGREEMENT);
      return ratio >= (1 - AGREEMENT) * LADDER.ratio && sides.every(agrees);
    });
  }

  /**
   * Whether an error in one of a row's unknowns could change the sign of its pole, as in z / x where z and x pass 0
   * together. An unknown whose own row is regular may also run early or late, by √rtol of the time gone by.
   */
  private mayVanish(k: number, row: number, singular: readonly number[], slope: number, distance: number): boolean {
    const { origin, bound } = this;
    const { system, tolerance } = bound.context;
    const strength = (): number => bendOf(this.ladder(distance, 3), 0, row);
    const [sign, zero, t] = [Math.sign(strength()), origin.all.slice(), origin.t];
    const lag = Math.sqrt(tolerance.rtol) * Math.abs(t - bound.instance.startTime);
    const { rowStart, columns } = system.shape.pattern;
    const unknowns =
      row < system.size
        ? columns.subarray(rowStart[row], rowStart[row + 1])
        : Int32Array.from({ length: Math.min(system.size, MOST_NAMED_IN_ROW) }, (_, i) => i);
    return unknowns.slice(0, MOST_NAMED_IN_ROW).some((i) =>
      [1, -1].some((side) => {
        const size = Math.abs(zero[i]);
        const drift = system.rhs && !singular.includes(i) ? lag * Math.abs(zero[system.size + i]) : 0;
        origin.y[i] += side * Math.min(TOLERANCES * (bound.atol[i] + tolerance.rtol * size) + drift, 2 * size);
        const hasFlipped = this.centre(k, slope, distance) && sign * strength() < 0;
        copy(zero, origin.all);
        origin.t = t;
        return hasFlipped;
      }),
    );
  }

  private ladder(distance: number, rungs: number): Float64Array[] {
    return Array.from({ length: rungs }, (_, rung) => this.rowsAt(distance * LADDER.ratio ** rung));
  }

  private rowsAt(share: number): Float64Array {
    const { residual, values, quotients } = this;
    const { t, y, yp } = this.pointAt(share);
    const rows = new Float64Array(residual.length + quotients.length);
    this.bound.context.system.residual(t, y, yp, residual);
    rows.set(residual);
    if (quotients.length > 0) this.watched.evaluate(t, y, yp, values);
    for (const [at, k] of quotients.entries()) rows[residual.length + at] = values[k];
    return rows;
  }

  private divisorAt(k: number, share: number): number {
    const { t, y, yp } = this.pointAt(share);
    this.watched.evaluate(t, y, yp, this.values);
    return this.values[k];
  }

  /** The point that lies a share of the chord from the origin. */
  private pointAt(share: number): Point {
    const { from, to, origin, probe } = this;
    probe.t = origin.t + share * (to.t - from.t);
    for (let i = 0; i < probe.all.length; i++) probe.all[i] = origin.all[i] + share * (to.all[i] - from.all[i]);
    return probe;
  }

  private moveOrigin({ t, all }: Point): void {
    copy(all, this.origin.all);
    this.origin.t = t;
  }
}

/** A second difference over three rungs, in which all that is linear along the chord cancels. */
function bendOf(rungs: readonly Float64Array[], rung: number, row: number): number {
  const [near, middle, far] = [rungs[rung][row], rungs[rung + 1][row], rungs[rung + 2][row]];
  return LADDER.ratio * (near - middle) - (middle - far);
}
