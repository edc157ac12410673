// The passes over vectors that every method makes in every step.
//
// In WebAssembly `n` must be at least 2: an odd last number is done together with its neighbour, which is done twice.
import { lanesAt, larger, largestLane, magnitude, minInt, over, plus, setLanes, smaller } from "./portable.js";
import { splat, sumOfLanes, times, WIDTH } from "./portable.js";
import type { double, Doubles, int, Ints } from "./portable.js";

/** For fewer numbers than this, a call into WebAssembly costs more than it saves. */
export const WORTH_A_CALL: int = 6;

export function copyNumbers(n: int, from: Doubles, to: Doubles): void {
  for (let k = 0; k < n; k += WIDTH) setLanes(to, minInt(k, n - WIDTH), lanesAt(from, minInt(k, n - WIDTH)));
}

/** `out` becomes, for each of its `n` places, the sum of the `count` values whose target is that place. */
export function sumByTarget(n: int, count: int, targets: Ints, values: Doubles, out: Doubles): void {
  for (let i = 0; i < n; i++) out[i] = 0;
  for (let k = 0; k < count; k++) out[targets[k]] += values[k];
}

/** The largest of |x| * weights, or NaN if any is. */
export function largestWeighted(n: int, x: Doubles, weights: Doubles): double {
  let largest = splat(0);
  let sum = splat(0);
  for (let k = 0; k < n; k += WIDTH) {
    const i = minInt(k, n - WIDTH);
    const size = times(magnitude(lanesAt(x, i)), lanesAt(weights, i));
    largest = larger(largest, size);
    sum = plus(sum, size);
  }
  return sumOfLanes(sum) >= 0 ? largestLane(largest) : NaN;
}

/** 0 if all of `x` is finite, and NaN otherwise. */
export function zeroIfFinite(n: int, x: Doubles): double {
  let zero = splat(0);
  for (let k = 0; k < n; k += WIDTH) zero = plus(zero, times(splat(0), lanesAt(x, minInt(k, n - WIDTH))));
  return sumOfLanes(zero);
}

/** weights = 1 / (atol + rtol |y|) */
export function weigh(n: int, rtol: double, atol: Doubles, y: Doubles, weights: Doubles): void {
  for (let k = 0; k < n; k += WIDTH) {
    const i = minInt(k, n - WIDTH);
    setLanes(weights, i, over(splat(1), plus(lanesAt(atol, i), times(splat(rtol), magnitude(lanesAt(y, i))))));
  }
}

/**
 * The largest error in units of the looser of two tolerances: that of `weights`, and that at `y`.
 * NaN if any error is, or if `y` is not finite.
 */
export function measure(n: int, rtol: double, atol: Doubles, y: Doubles, weights: Doubles, error: Doubles): double {
  let largest = splat(0);
  let sum = splat(0);
  for (let k = 0; k < n; k += WIDTH) {
    const i = minInt(k, n - WIDTH);
    const size = magnitude(lanesAt(error, i));
    const before = times(size, lanesAt(weights, i));
    const value = magnitude(lanesAt(y, i));
    const after = over(size, plus(lanesAt(atol, i), times(splat(rtol), value)));
    largest = larger(largest, smaller(before, after));
    sum = plus(sum, plus(before, times(splat(0), value)));
  }
  return sumOfLanes(sum) >= 0 ? largestLane(largest) : NaN;
}

/** A polynomial in Newton's form at `s`, by Horner's rule, and its slope times `perH`. See dense-output.ts. */
export function evaluateNewtonForm(
  n: int,
  degree: int,
  nodes: Doubles,
  coefficients: Doubles,
  s: double,
  perH: double,
  y: Doubles,
  yp: Doubles,
): void {
  for (let k = 0; k < n; k += WIDTH) {
    const i = minInt(k, n - WIDTH);
    let value = lanesAt(coefficients, degree * n + i);
    let slope = splat(0);
    // @unroll 3
    for (let j = degree - 1; j >= 0; j--) {
      const distance = splat(s - nodes[j]);
      slope = plus(value, times(distance, slope));
      value = plus(lanesAt(coefficients, j * n + i), times(distance, value));
    }
    setLanes(y, i, value);
    setLanes(yp, i, times(slope, splat(perH)));
  }
}
