import type { DenseOutput } from "../../core/dense-output.js";
import type { Instance } from "../../system/instance.js";
import type { Warnings } from "../../core/warnings.js";
import type { Point } from "../../core/point.js";

/** Each stored row costs about this many numbers beside its own. */
export const ROW_OVERHEAD = 50;

/** Takes the solution as the driver finds it. */
export interface Recorder {
  /** What the points and steps belong to. It changes when a mesh gains or loses points. */
  instance: Instance;
  /** The output times, if they were given as a list. */
  readonly listedTimes?: readonly number[];
  /** The solution at one instant. Of two for the same instant, the first counts. */
  point(point: Point): void;
  /** The solution from the last time given up to `until`, but not at it. */
  span(step: DenseOutput, until: number): void;
  /** The solution at the end. Results there are the limit from inside, which is taken `inward` before it. */
  finish(point: Point, inward: number): void;
}

/** The results at one time, in the layout of an instance. */
export interface Row {
  readonly instance: Instance;
  readonly values: Float64Array;
}

/** What a recorder has kept. */
export interface Recording extends Recorder {
  readonly times: readonly number[];
  /** About the results themselves. */
  readonly warnings: Warnings;
  /** The results at a time. Undefined if they were not kept. */
  rowAt(t: number): Row | undefined;
  /** Adds the end to the `times`, if it is not among them. */
  includeEnd(t: number): void;
  /** The results at the end, once there is one. */
  readonly lastRow: Row | undefined;
}

/** The first index at which `times`, which run in the given direction, have reached `t`. */
export function search(times: readonly number[], t: number, direction: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (direction * (times[middle] - t) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
