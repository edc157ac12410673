import { DenseOutput } from "../../core/dense-output.js";
import { copy } from "../../core/vectors.js";
import type { Consistency } from "./consistency.js";

/** The step off the start, as a share of the interval: the longest, and the factor between `tries`. */
const STEP = { longest: 1e-6, shrinking: 1e-2, tries: 6 };
/** In roundings of the start time, the shortest step: that time's error is then a small share of it. */
const LEAST_ROUNDINGS = 1e4;
/** The step is checked against one this many times shorter. */
const CHECK = 16;
/** The share of the tolerance that the step may take up. */
const ACCURACY = 0.1;
/** A slope that is larger on the shorter step by this factor has no finite limit. 1 / √t has the factor 4. */
const MOST_GROWTH = 1.5;

/** A time so near the start that the start values hold there, though the equations are no longer 0/0. */
export function besideStart({ bound: { instance, duration } }: Consistency, direction: number): number {
  const t = instance.startTime;
  return t + direction * Math.max(STEP.longest ** 2 * duration, LEAST_ROUNDINGS * Number.EPSILON * Math.abs(t));
}

/** A divisor may be an unknown that leaves zero, such as a radius, so guesses move along the slopes that exist. */
export function finiteSlopes(yp: Float64Array): Float64Array {
  return yp.map((slope) => (Number.isFinite(slope) ? slope : 0));
}

/**
 * Leaves a start at which the equations are 0/0, as those of Lane and Emden or of Bessel are at the centre, by a short
 * step of backward Euler, which never evaluates them there. If the slopes have a limit, the model's point gets it, and
 * the step is returned. Any method can go on from its end.
 */
export function leaveSingularStart(consistency: Consistency, direction: number): DenseOutput | undefined {
  const { point, duration } = consistency.bound;
  const { t, y, yp } = point;
  const euler = consistency.backwardEuler();
  const known = finiteSlopes(yp);
  const valuesAfter = (h: number): Float64Array | undefined => {
    copy(y, euler.x);
    return euler.step(t + h, t + h - t, known) ? euler.x.slice() : undefined;
  };
  const shortest = CHECK * LEAST_ROUNDINGS * Number.EPSILON * Math.abs(t);
  for (let k = 0, length = STEP.longest * duration; k < STEP.tries; k++, length *= STEP.shrinking) {
    const [h, short] = [1, CHECK].map((part) => t + (direction * Math.max(length, shortest)) / part - t);
    const [far, near] = [valuesAfter(h), valuesAfter(short)];
    if (!far || !near) continue;
    const isSmooth = (i: number): boolean => {
      const [slope, early] = [(far[i] - y[i]) / h, (near[i] - y[i]) / short];
      const tolerance = ACCURACY * consistency.toleranceOf(i, y[i]);
      const rounding = (CHECK * Number.EPSILON * Math.abs(y[i])) / Math.abs(short);
      const isBounded = Math.abs(early) <= MOST_GROWTH * Math.abs(slope) + rounding + tolerance / duration;
      return isBounded && Math.abs(h * (slope - early)) <= tolerance;
    };
    if (consistency.unknownsWhere((i) => consistency.isState(i) && !isSmooth(i)).length > 0) continue;
    for (let i = 0; i < y.length; i++) {
      if (!consistency.isState(i)) y[i] = near[i] - (short * (far[i] - near[i])) / (h - short);
      yp[i] = (far[i] - y[i]) / h;
    }
    const step = new DenseOutput(y.length, 2);
    step.setLine(t + h, h, far, yp);
    return step;
  }
  return undefined;
}
