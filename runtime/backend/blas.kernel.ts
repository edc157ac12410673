// Operations on whole vectors of `n` numbers, under their names in the BLAS where they have one. Any may work in place.
import { lanesAt, larger, largestLane, magnitude, over, plus, setLanes, splat } from "../core/portable.js";
import { sumOfLanes, times, WIDTH } from "../core/portable.js";
import type { double, Doubles, int } from "../core/portable.js";

/** x = 0, which is far quicker than `fill` on shared memory. */
export function clear(n: int, x: Doubles): void {
  for (let i = 0; i + WIDTH <= n; i += WIDTH) setLanes(x, i, splat(0));
  if (n > 0) x[n - 1] = 0;
}

/** out = a x */
export function scale(n: int, a: double, x: Doubles, out: Doubles): void {
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) setLanes(out, i, times(splat(a), lanesAt(x, i)));
  if (i < n) out[i] = a * x[i];
}

/** y += a x */
export function axpy(n: int, a: double, x: Doubles, y: Doubles): void {
  waxpby(n, a, x, 1, y, y);
}

/** out = a x + b y */
export function waxpby(n: int, a: double, x: Doubles, b: double, y: Doubles, out: Doubles): void {
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH)
    setLanes(out, i, plus(times(splat(a), lanesAt(x, i)), times(splat(b), lanesAt(y, i))));
  if (i < n) out[i] = a * x[i] + b * y[i];
}

/** out[i] = x[i] y[i] */
export function multiply(n: int, x: Doubles, y: Doubles, out: Doubles): void {
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) setLanes(out, i, times(lanesAt(x, i), lanesAt(y, i)));
  if (i < n) out[i] = x[i] * y[i];
}

/** out[i] = x[i] / y[i] */
export function divide(n: int, x: Doubles, y: Doubles, out: Doubles): void {
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) setLanes(out, i, over(lanesAt(x, i), lanesAt(y, i)));
  if (i < n) out[i] = x[i] / y[i];
}

export function dot(n: int, x: Doubles, y: Doubles): double {
  let sum = splat(0);
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) sum = plus(sum, times(lanesAt(x, i), lanesAt(y, i)));
  return i < n ? sumOfLanes(sum) + x[i] * y[i] : sumOfLanes(sum);
}

/** y += a x, and then the dot product of y and z, in one pass: a step of modified Gram-Schmidt. */
export function axpyDot(n: int, a: double, x: Doubles, y: Doubles, z: Doubles): double {
  // Two sums, so that an addition need not wait for the one before.
  let sum = splat(0);
  let other = splat(0);
  let i = 0;
  for (; i + 2 * WIDTH <= n; i += 2 * WIDTH) {
    const first = plus(lanesAt(y, i), times(splat(a), lanesAt(x, i)));
    const second = plus(lanesAt(y, i + WIDTH), times(splat(a), lanesAt(x, i + WIDTH)));
    setLanes(y, i, first);
    setLanes(y, i + WIDTH, second);
    sum = plus(sum, times(first, lanesAt(z, i)));
    other = plus(other, times(second, lanesAt(z, i + WIDTH)));
  }
  let total = sumOfLanes(plus(sum, other));
  for (; i < n; i++) {
    y[i] += a * x[i];
    total += y[i] * z[i];
  }
  return total;
}

/** The largest |x[i]|, or NaN if any is. */
export function maxNorm(n: int, x: Doubles): double {
  let largest = splat(n > 0 ? Math.abs(x[n - 1]) : 0);
  // `larger` skips NaN, and the sum keeps it.
  let sum = largest;
  for (let i = 0; i + WIDTH <= n; i += WIDTH) {
    const size = magnitude(lanesAt(x, i));
    largest = larger(largest, size);
    sum = plus(sum, size);
  }
  return sumOfLanes(sum) >= 0 ? largestLane(largest) : NaN;
}
