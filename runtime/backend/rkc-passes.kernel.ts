// RKC's passes over whole vectors. They lie beside the thread pool, which loads them when it starts.
// One that takes `part` and `parts` does that share of the work, as a model's grid kernel does.
import { lanesAt, larger, largestLane, magnitude, minus, over, plus, setLanes, splat } from "../core/portable.js";
import { sumOfLanes, times, toDouble, toInt, WIDTH } from "../core/portable.js";
import type { double, Doubles, int, Lanes } from "../core/portable.js";

/** Where a share of the range from `from` to `to` starts. */
function shareStart(part: int, parts: int, from: int, to: int): int {
  return from + toInt((toDouble(to - from) * toDouble(part)) / toDouble(parts));
}

/** out = start + h slope */
export function eulerStep(
  part: int,
  parts: int,
  n: int,
  h: double,
  start: Doubles,
  slope: Doubles,
  out: Doubles,
): void {
  const end = shareStart(part + 1, parts, 0, n);
  let i = shareStart(part, parts, 0, n);
  for (; i + WIDTH <= end; i += WIDTH) setLanes(out, i, plus(lanesAt(start, i), times(splat(h), lanesAt(slope, i))));
  if (i < end) out[i] = start[i] + h * slope[i];
}

/** out = start + mu (newer - start) + nu (older - start) + a slope + b first. `out` may be `older`. */
export function combineStage(
  n: int,
  mu: double,
  nu: double,
  a: double,
  b: double,
  start: Doubles,
  newer: Doubles,
  older: Doubles,
  slope: Doubles,
  first: Doubles,
  out: Doubles,
): void {
  for (let i = 0; i < n; i++) {
    const y = start[i];
    out[i] = y + (mu * (newer[i] - y) + nu * (older[i] - y) + b * first[i] + a * slope[i]);
  }
}

/** The square of the leading coefficient of Hermite's cubic, in units of the tolerance at the step's larger end. */
function square(y0: Lanes, y1: Lanes, slopes: Lanes, atol: Lanes, rtol: double, h: double): Lanes {
  const cubic = minus(times(splat(h), slopes), times(splat(2.0), minus(y1, y0)));
  const scaled = over(cubic, plus(atol, times(splat(rtol), larger(magnitude(y0), magnitude(y1)))));
  return times(scaled, scaled);
}

/** The sum of (h (f0 + f1) - 2 (y1 - y0))² / (atol + rtol max(|y0|, |y1|))² over the unknowns from `from` to `to`. */
export function errorSquares(
  part: int,
  parts: int,
  from: int,
  to: int,
  h: double,
  rtol: double,
  atol: Doubles,
  y0: Doubles,
  y1: Doubles,
  f0: Doubles,
  f1: Doubles,
): double {
  const end = shareStart(part + 1, parts, from, to);
  let i = shareStart(part, parts, from, to);
  let sum = splat(0.0);
  for (; i + WIDTH <= end; i += WIDTH) {
    const slopes = plus(lanesAt(f0, i), lanesAt(f1, i));
    sum = plus(sum, square(lanesAt(y0, i), lanesAt(y1, i), slopes, lanesAt(atol, i), rtol, h));
  }
  if (i === end) return sumOfLanes(sum);
  const last = square(splat(y0[i]), splat(y1[i]), splat(f0[i] + f1[i]), splat(atol[i]), rtol, h);
  return sumOfLanes(sum) + largestLane(last);
}
