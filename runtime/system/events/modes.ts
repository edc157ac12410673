import type { Instance } from "../instance.js";
import type { Place, Switches } from "../../core/contract.js";
import { vector } from "../../core/vectors.js";

const [LESS, AT_MOST, FLOOR] = [0, 1, 2];
const TESTS = { "<": LESS, "<=": AT_MOST, floor: FLOOR };
/** Hysteresis must not hold a `floor` past the next whole number, even if that is within the tolerance. */
const WIDEST_FLOOR_BAND = 0.1;

/** The modes in which a model's switches are held, and how far each is from having to change. */
export class Modes {
  readonly count: number;
  readonly values: Float64Array;
  readonly timed: Uint8Array;
  readonly triggers: Uint8Array;
  readonly jumps: Uint8Array;
  /** While the solution slides, it adds the event functions of the switches that only one side reaches. */
  complete: Modes["evaluate"] | undefined = undefined;
  /** The hysteresis of each switch: its mode stands until its margin falls below this, which is never positive. */
  readonly slack: Float64Array;
  private readonly tests: Uint8Array;

  constructor(
    readonly switches: Switches,
    readonly instance: Instance,
  ) {
    const layout = instance.switches;
    this.count = layout.end;
    this.values = instance.modes as Float64Array;
    this.tests = layout.spread(({ test }) => TESTS[test]);
    this.timed = layout.spread(({ timed }) => Number(timed ?? false));
    this.triggers = layout.spread(({ triggers }) => Number(triggers ?? false));
    this.jumps = layout.spread(({ jumps }) => Number(jumps ?? false));
    this.slack = vector(this.count);
  }

  /** Writes each switch's event function g. */
  evaluate(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.switches.gauges(t, y, yp, this.instance.data, out);
    this.complete?.(t, y, yp, out);
  }

  /** The mode that the model as written has where the event function is `g`. NaN for a switch that is idle. */
  literal(k: number, g: number): number {
    if (this.tests[k] === FLOOR || Number.isNaN(g)) return Math.floor(g);
    return g < 0 || (g === 0 && this.tests[k] === AT_MOST) ? 1 : 0;
  }

  /** Negative once `g` has left the held mode's side. NaN for a switch that is idle. */
  margin(k: number, g: number): number {
    const mode = this.values[k];
    if (this.tests[k] === FLOOR) return Math.min(g - mode, mode + 1 - g);
    return (1 - 2 * mode) * g;
  }

  /** The value nearest to `g` at which the mode changes. */
  levelNear(k: number, g: number): number {
    return this.tests[k] === FLOOR ? Math.round(g) : 0;
  }

  /** The mode just below such a level, on it, or just above it, for a `side` of -1, 0 or 1. */
  beside(k: number, level: number, side: number): number {
    return this.literal(k, level + side / 2);
  }

  /** A switch that the solution slides along does not follow its event function, until it is given another slack. */
  pin(k: number): void {
    this.slack[k] = -Infinity;
  }

  isPinned(k: number): boolean {
    return this.slack[k] === -Infinity;
  }

  widestBand(k: number): number {
    return this.tests[k] === FLOOR ? WIDEST_FLOOR_BAND : Infinity;
  }

  /** Does some work with no mode held but those of the timed switches. */
  asWritten<Result>(work: () => Result): Result {
    const held = this.values.slice();
    for (let k = 0; k < this.count; k++) if (!this.timed[k]) this.values[k] = NaN;
    try {
      return work();
    } finally {
      this.values.set(held);
    }
  }

  /** Turns each comparison of unknowns to its other outcome. */
  invert(): void {
    const { values, timed, tests } = this;
    for (let k = 0; k < this.count; k++) if (!timed[k] && tests[k] !== FLOOR) values[k] = 1 - values[k];
  }

  placeOf(k: number): Place {
    return this.instance.switches.runAt(k).item;
  }
}
