import { lasting, vector } from "../../core/vectors.js";
import type { Modes } from "./modes.js";

/** After this many intervals that neither held a switch nor could be cleared, the search settles for twice the width. */
const UNDECIDED_BEFORE_COARSENING = 200;
/** More than it takes to get from the whole interval down to the finest resolution of time. */
const MOST_HALVINGS = 200;

/**
 * Finds the next switch that depends on time alone, before any step is taken toward it. It bisects with interval
 * bounds on the event functions, so a pulse is found however short it is.
 */
export class Breakpoints {
  private readonly low: Float64Array;
  private readonly high: Float64Array;
  private readonly watched: Int32Array;
  /** The far ends of the intervals that are yet to be searched, the nearest last. */
  private readonly pending = lasting(MOST_HALVINGS);

  constructor(private readonly modes: Modes) {
    [this.low, this.high] = [vector(modes.count), vector(modes.count)];
    this.watched = Int32Array.from(modes.timed.keys()).filter((k) => modes.timed[k] === 1);
  }

  /** The last time from `from` toward `to` at which all modes still hold, or `to` if they do throughout. */
  next(from: number, to: number, finest: number): number {
    const { pending } = this;
    let [start, depth, coarsest, undecided] = [from, 0, finest, 0];
    pending[0] = to;
    while (depth >= 0) {
      const end = pending[depth];
      if (this.maySwitch(start, end)) {
        const middle = start + (end - start) / 2;
        const isIndivisible = middle === start || middle === end || Math.abs(end - start) <= finest;
        const hasSwitched = (isIndivisible || Math.abs(end - start) <= coarsest) && this.maySwitch(end, end);
        if (hasSwitched && isIndivisible) return start;
        if (hasSwitched || (!isIndivisible && Math.abs(end - start) > coarsest)) {
          pending[++depth] = middle;
          continue;
        }
        // Bounds are loose where a function holds t twice, and near a tangent would never clear an interval.
        if (++undecided % UNDECIDED_BEFORE_COARSENING === 0) coarsest = 2 * Math.max(coarsest, Math.abs(end - start));
      }
      start = end;
      depth--;
    }
    return to;
  }

  private maySwitch(a: number, b: number): boolean {
    const { modes, low, high, watched } = this;
    modes.switches.bounds?.(Math.min(a, b), Math.max(a, b), modes.instance.data, low, high);
    for (let at = 0; at < watched.length; at++) {
      const k = watched[at];
      const least = Math.min(modes.margin(k, low[k]), modes.margin(k, high[k]));
      if (least >= 0 || Number.isNaN(modes.values[k]) || (a === b && Number.isNaN(least))) continue;
      return true;
    }
    return false;
  }
}
