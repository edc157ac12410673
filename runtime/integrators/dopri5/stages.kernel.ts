// The passes of a step of Dormand and Prince's pair over its `n` unknowns.
import { callRhs, lanesAt, lanesWithin, minus, plus, setLanes, setLanesWithin } from "../../core/portable.js";
import { splat, sumOfLanes, times, WIDTH } from "../../core/portable.js";
import type { double, Doubles, int, Lanes } from "../../core/portable.js";
import { a21, a31, a32, a41, a42, a43, a51, a52, a53, a54, a61, a62, a63, a64, a65 } from "./table.js";
import { b1, b3, b4, b5, b6, c3, c4, c5, d1, d3, d4, d5, d6, d7, e1, e3, e4, e5, e6, e7 } from "./table.js";

/** Each vector is a whole `vector`, so it has room for a last pair of lanes. */
export interface Stages {
  readonly n: int;
  /** The stages' slopes. The second becomes the error estimate. */
  readonly k1: Doubles;
  readonly k2: Doubles;
  readonly k3: Doubles;
  readonly k4: Doubles;
  readonly k5: Doubles;
  readonly k6: Doubles;
  readonly k7: Doubles;
  /** y at stages 2 to 6 in turn. */
  readonly value: Doubles;
}

/** Writes y at a stage from 2 to 7, for a step of `h` from `y`. That of the seventh is the step's result, in `next`. */
export function formStage(stages: Stages, stage: int, h: double, y: Doubles, next: Doubles): void {
  const { value } = stages;
  if (stage === 2) combine(stages, 1, h, y, value, a21, 0, 0, 0, 0, 0);
  else if (stage === 3) combine(stages, 2, h, y, value, a31, a32, 0, 0, 0, 0);
  else if (stage === 4) combine(stages, 3, h, y, value, a41, a42, a43, 0, 0, 0);
  else if (stage === 5) combine(stages, 4, h, y, value, a51, a52, a53, a54, 0, 0);
  else if (stage === 6) combine(stages, 5, h, y, value, a61, a62, a63, a64, a65, 0);
  // The second slope has no weight, but a NaN in it must reach the result.
  else combine(stages, 6, h, y, next, b1, 0, b3, b4, b5, b6);
}

/** `end` is t + h without rounding. */
export function timeOf(stage: int, t: double, h: double, end: double): double {
  return stage > 5 ? end : t + h * (stage === 2 ? a21 : stage === 3 ? c3 : stage === 4 ? c4 : c5);
}

/** Writes the polynomial's other terms behind the step's result in `coefficients`, and the error estimate to `k2`. */
export function interpolate(stages: Stages, h: double, coefficients: Doubles): void {
  const { n, k1, k2, k3, k4, k5, k6, k7 } = stages;
  for (let i = 0; i < n; i += WIDTH) {
    const f1 = times(splat(h), lanesAt(k1, i));
    const f3 = times(splat(h), lanesAt(k3, i));
    const f4 = times(splat(h), lanesAt(k4, i));
    const f5 = times(splat(h), lanesAt(k5, i));
    const f6 = times(splat(h), lanesAt(k6, i));
    const f7 = times(splat(h), lanesAt(k7, i));
    // Not the difference of the two ends, whose rounding would spoil the slopes of a very short step.
    const chord = plus(plus(sumOf(b1, f1, b3, f3), sumOf(b4, f4, b5, f5)), times(splat(b6), f6));
    const quartic = plus(plus(sumOf(d1, f1, d3, f3), sumOf(d4, f4, d5, f5)), sumOf(d6, f6, d7, f7));
    const error = plus(plus(sumOf(e1, f1, e3, f3), sumOf(e4, f4, e5, f5)), sumOf(e6, f6, e7, f7));
    // NaN if the result has overflowed, and otherwise 0.
    const overflow = times(splat(0), lanesWithin(coefficients, i, n - i));
    setLanesWithin(coefficients, n + i, n - i, chord);
    setLanesWithin(coefficients, 2 * n + i, n - i, minus(chord, f1));
    setLanesWithin(coefficients, 3 * n + i, n - i, minus(plus(f1, f7), plus(chord, chord)));
    setLanesWithin(coefficients, 4 * n + i, n - i, quartic);
    setLanesWithin(k2, i, n - i, plus(error, overflow));
  }
}

/** All the stages with the model's `rhs` in a slot of the engine's table, and `interpolate`. 0 if it cannot be called. */
export function step(
  stages: Stages,
  slot: int,
  data: Doubles,
  t: double,
  h: double,
  end: double,
  y: Doubles,
  coefficients: Doubles,
): int {
  const { k2, k3, k4, k5, k6, k7, value } = stages;
  // @unroll 6
  for (let stage = 2; stage <= 7; stage++) {
    const slope = stage === 2 ? k2 : stage === 3 ? k3 : stage === 4 ? k4 : stage === 5 ? k5 : stage === 6 ? k6 : k7;
    formStage(stages, stage, h, y, coefficients);
    if (!callRhs(slot, timeOf(stage, t, h, end), stage < 7 ? value : coefficients, 0, data, slope, 0)) return 0;
  }
  interpolate(stages, h, coefficients);
  return 1;
}

/**
 * Makes the last slope the first of the next step, and returns an estimate of the largest |λ|. The last two stages share
 * a time, and differ most along the fastest mode (Hairer and Wanner, IV.2).
 */
export function advance(stages: Stages, next: Doubles, weights: Doubles): double {
  const { n, k1, k6, k7, value } = stages;
  let slopeSquares = splat(0);
  let valueSquares = splat(0);
  for (let i = 0; i < n; i += WIDTH) {
    const weight = lanesWithin(weights, i, n - i);
    const slopes = times(minus(lanesAt(k7, i), lanesAt(k6, i)), weight);
    const values = times(minus(lanesWithin(next, i, n - i), lanesWithin(value, i, n - i)), weight);
    slopeSquares = plus(slopeSquares, times(slopes, slopes));
    valueSquares = plus(valueSquares, times(values, values));
    setLanes(k1, i, lanesAt(k7, i));
  }
  return sumOfLanes(valueSquares) > 0 ? Math.sqrt(sumOfLanes(slopeSquares) / sumOfLanes(valueSquares)) : 0;
}

/** out = y + h Σ w k, over the first `terms` slopes. */
// @inline
function combine(
  stages: Stages,
  terms: int,
  h: double,
  y: Doubles,
  out: Doubles,
  w1: double,
  w2: double,
  w3: double,
  w4: double,
  w5: double,
  w6: double,
): void {
  const { n, k1, k2, k3, k4, k5, k6 } = stages;
  for (let i = 0; i < n; i += WIDTH) {
    let sum = times(splat(w1), lanesAt(k1, i));
    if (terms > 1) sum = plus(sum, times(splat(w2), lanesAt(k2, i)));
    if (terms > 2) sum = plus(sum, times(splat(w3), lanesAt(k3, i)));
    if (terms > 3) sum = plus(sum, times(splat(w4), lanesAt(k4, i)));
    if (terms > 4) sum = plus(sum, times(splat(w5), lanesAt(k5, i)));
    if (terms > 5) sum = plus(sum, times(splat(w6), lanesAt(k6, i)));
    // An odd last lane reads and writes the place after `y` and `out`, which nothing needs until `interpolate` fills it.
    setLanes(out, i, plus(lanesAt(y, i), times(splat(h), sum)));
  }
}

// @inline
function sumOf(a: double, x: Lanes, b: double, y: Lanes): Lanes {
  return plus(times(splat(a), x), times(splat(b), y));
}
