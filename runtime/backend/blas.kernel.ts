// Operations on whole vectors, under their names in the BLAS.
import { lanesAt, plus, setLanes, splat, sumOfLanes, times, WIDTH } from "./portable.js";
import type { double, Doubles, int } from "./portable.js";

/** y += a x */
export function axpy(n: int, a: double, x: Doubles, y: Doubles): void {
  const factor = splat(a);
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) setLanes(y, i, plus(lanesAt(y, i), times(factor, lanesAt(x, i))));
  if (i < n) y[i] += a * x[i];
}

export function dot(n: int, x: Doubles, y: Doubles): double {
  let sum = splat(0);
  let i = 0;
  for (; i + WIDTH <= n; i += WIDTH) sum = plus(sum, times(lanesAt(x, i), lanesAt(y, i)));
  return i < n ? sumOfLanes(sum) + x[i] * y[i] : sumOfLanes(sum);
}
