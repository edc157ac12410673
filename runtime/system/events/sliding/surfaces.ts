import type { Evaluation } from "../../../core/contract.js";
import type { Point } from "../../../core/point.js";
import type { Tolerance } from "../../../core/tolerance.js";
import { copy, vector } from "../../../core/vectors.js";
import type { Modes } from "../modes.js";
import type { Slopes } from "./slopes.js";

/**
 * Gradients are compared along this many directions in y that are scaled by the tolerances; along as many that are not,
 * since a tiny tolerance would hide its unknown; and along time.
 */
const DIRECTIONS = 3;
/** Gradients are parallel, and distances from the point alike, within this share. */
const ALIKE = 1e-4;
/** Slopes are multiplied by this, so that the change of an event function with time is lost in rounding beside them. */
export const LONG = 2 ** 200;
/** Event functions are uncertain by this share of the unknowns that they read. */
const ROUNDING = 100 * Number.EPSILON;
/** Switches on one surface guard or contain each other to this depth at most. */
const DEEPEST = 6;

export const [BELOW, ABOVE, ON] = [0, 1, 2];

/** The place where an event function is at a level, with all the switches that change there. Plain data. */
export interface Surface {
  /** A member that is active on both sides. Its event function tells below from above. */
  readonly leader: number;
  readonly level: number;
  readonly members: readonly number[];
  /** Their modes below, above and on it. NaN for one whose event function jumps there, and so cannot be held. */
  readonly modes: readonly (readonly number[])[];
}

/** What is seen on one side: all event functions, and for each switch on the surface its level and direction. */
interface Side {
  readonly g: Float64Array;
  readonly found: Map<number, { readonly level: number; readonly sign: number }>;
}

/** Finds the switches that share a surface, however each is spelled, by the values and gradients of their functions. */
export class SurfaceFinder {
  private readonly g: Float64Array;
  private readonly directions: readonly Float64Array[];
  private readonly rates: readonly Float64Array[];

  constructor(
    private readonly modes: Modes,
    private readonly tolerance: Tolerance,
    private readonly atol: Float64Array,
  ) {
    const several = (length: number): Float64Array[] =>
      Array.from({ length: 2 * DIRECTIONS + 1 }, () => vector(length));
    [this.g, this.directions, this.rates] = [vector(modes.count), several(atol.length), several(modes.count)];
  }

  /** Must be called at each new point. The algebraic unknowns follow the states in each direction, by `slopes`. */
  moveTo({ y }: Point, slopes: Slopes | undefined): void {
    for (const [d, direction] of this.directions.entries()) {
      for (let i = 0; i < y.length && d < 2 * DIRECTIONS; i++) {
        const unit = d < DIRECTIONS ? this.atol[i] + this.tolerance.rtol * Math.abs(y[i]) : 1;
        direction[i] = LONG * scattered(i, d) * unit;
      }
      slopes?.complete(direction);
    }
  }

  /** Moves the unknowns by about their tolerance. */
  nudge(y: Float64Array): void {
    for (let i = 0; i < y.length; i++) y[i] += this.directions[0][i] / LONG;
  }

  /**
   * The surface of switch `k` at a `level` that it has reached. `widths` are the tolerances of the event functions.
   * A switch that only one side reaches gets a mode.
   */
  find(k: number, level: number, point: Point, widths: Float64Array): Surface | undefined {
    const { modes } = this;
    const own = this.measure(k, point);
    const offset = (this.g[k] - level) / Math.hypot(...own.slice(0, DIRECTIONS));
    if (!Number.isFinite(offset)) return undefined;
    const before = modes.values.slice();
    const sides = [-1, 1].map((side) => this.explore(own, offset, side, point));
    const [below, above] = sides;
    const shared = [...below.found.keys()].filter((i) => above.found.get(i)?.sign === below.found.get(i)?.sign);
    const leader = shared.includes(k) ? k : shared[0];
    const members = [...new Set([...below.found.keys(), ...above.found.keys()])];
    for (const i of members) modes.values[i] = before[i];
    if (leader === undefined) return undefined;
    const at = below.found.get(leader) as { level: number; sign: number };
    const modesOn = (side: number): number[] =>
      members.map((i) => {
        const seen = (side < 0 ? below : above).found.get(i) ?? below.found.get(i) ?? above.found.get(i);
        return modes.beside(i, seen?.level ?? 0, side * (seen?.sign ?? 0));
      });
    const allowed = 2 * (1 + Math.abs(offset) * LONG);
    const loose = [...widths.keys()].filter(
      (i) => Math.abs(above.g[i] - below.g[i]) > allowed * widths[i] && !members.includes(i),
    );
    return {
      leader,
      level: at.level,
      members: [...members, ...loose],
      modes: [-at.sign, at.sign, 0].map((side) => [...modesOn(side), ...loose.map(() => NaN)]),
    };
  }

  /** Holds the modes of one side. Each that changes may bring further switches into play. */
  private explore(own: readonly number[], offset: number, side: number, point: Point): Side {
    const { modes, g, rates } = this;
    const found: Side["found"] = new Map();
    const size = Math.hypot(...own.slice(0, DIRECTIONS));
    const allowed = ALIKE * Math.abs(offset) + ROUNDING / this.tolerance.rtol / LONG;
    for (let depth = 0, hasChanged = true; hasChanged && depth < DEEPEST; depth++) {
      this.measure(0, point);
      found.clear();
      hasChanged = false;
      for (let i = 0; i < modes.count; i++) {
        if (Number.isNaN(g[i])) continue;
        const level = modes.levelNear(i, g[i]);
        let ratio = 0;
        for (let d = 0; d < DIRECTIONS; d++) ratio += ((rates[d][i] / size) * own[d]) / size;
        const isMember =
          Math.abs((g[i] - level) / (ratio * size) - offset) <= allowed &&
          own.every((rate, d) => Math.abs(rates[d][i] / ratio - rate) <= ALIKE * Math.abs(rate));
        if (isMember) found.set(i, { level, sign: Math.sign(ratio) });
        else if (!Number.isNaN(modes.values[i]) || modes.isPinned(i)) continue;
        const mode = isMember ? modes.beside(i, level, side * Math.sign(ratio)) : modes.literal(i, g[i]);
        hasChanged ||= mode !== modes.values[i];
        modes.values[i] = mode;
      }
    }
    const seen = new Float64Array(g.length);
    copy(g, seen);
    return { g: seen, found };
  }

  /** Evaluates all event functions and their rates in each direction, and returns the rates of one. */
  private measure(k: number, { t, y, yp }: Point): number[] {
    const { switches, instance } = this.modes;
    switches.gauges(t, y, yp, instance.data, this.g);
    return this.rates.map(
      (out, d) => ((switches.rates as Evaluation)(t, y, this.directions[d], instance.data, out), out[k]),
    );
  }
}

/** A number in (-1, 1) with no pattern in either argument, so that no two unknowns move in proportion. */
function scattered(index: number, direction: number): number {
  return (Math.sin(1 + 2 * DIRECTIONS * index + direction) * 1e6) % 1;
}
