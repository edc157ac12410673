// The arithmetic of static-pivot LU, for one real matrix and any complex ones of the same pattern.
//
// `program` lists the operations (see program.ts). They work on the slots of `lu`: one for each entry of the factors,
// and then one for each equation, in which a solve turns the right-hand side into the solution. A slot holds that
// number for every matrix, so that one pass over the program serves them all:
//
//     real, unused, re₀, re₁, im₀, im₁, re₂, unused, im₂, unused
//
// `count` is 1 for the real matrix, plus 2 for each complex one. Shifts and right-hand sides come in that order.
import { gather, lanesPast, magnitude, minus, over, plus, scatter, setLanesPast } from "../../../backend/portable.js";
import { splat, splatAt, sumOfLanes, times, WIDTH } from "../../../backend/portable.js";
import type { double, Doubles, int, Ints, Lanes } from "../../../backend/portable.js";

/** The program's header: three counts, where two lists of operations start, and then each equation's pivot column. */
export const SIZE: int = 0;
export const NONZEROS: int = 1;
export const ENTRIES: int = 2;
export const SOLVE_START: int = 3;
export const SOLVE_END: int = 4;
export const PIVOT_COLUMNS: int = 5;

/** How an operation ends, if not by multiplying with the reciprocal of a pivot, whose slot it would name instead. */
export const KEEP: int = -1;
export const INVERT: int = -2;

/** From a real part to its imaginary part, within a slot. */
const IM: int = 2;

/** The doubles in a slot. */
export function slotWidth(count: int): int {
  return widthFor(count);
}

/** Factors `shift * dFdyp + dFdy` for each shift. Returns the summed sizes of the multipliers: not finite if a pivot is 0. */
export function factor(program: Ints, lu: Doubles, count: int, shifts: Doubles, dFdyp: Doubles, dFdy: Doubles): double {
  if (count === 1) return factorPass(program, lu, 1, 0, 0, shifts, dFdyp, dFdy);
  if (count === 3) return factorPass(program, lu, 3, 0, 1, shifts, dFdyp, dFdy);
  if (count === 5) return factorPass(program, lu, 5, 0, 2, shifts, dFdyp, dFdy);
  const rest = WIDTH === 1 ? factorPass(program, lu, 7, 2, 3, shifts, dFdyp, dFdy) : 0;
  return rest + factorPass(program, lu, 7, 0, 3, shifts, dFdyp, dFdy);
}

/** Solves all the systems in place, for a `count` of 3 or more. Their vectors lie `stride` apart in `x`. */
export function solve(program: Ints, lu: Doubles, count: int, x: Doubles, stride: int): void {
  if (count === 3) solvePass(program, lu, 3, 0, 1, x, 0, stride);
  else if (count === 5) solvePass(program, lu, 5, 0, 2, x, 0, stride);
  else solvePass(program, lu, 7, 0, 3, x, 0, stride);
  if (count === 7 && WIDTH === 1) solvePass(program, lu, 7, 2, 3, x, 0, stride);
}

/** Solves the real system alone, for the vector that starts at `x[from]`. */
export function solveReal(program: Ints, lu: Doubles, count: int, x: Doubles, from: int): void {
  if (count === 1) solvePass(program, lu, 1, 0, 0, x, from, 0);
  else solvePass(program, lu, count, 0, 0, x, from, 0);
}

// A pass takes up to two sets of lanes of complex matrices, from number `first` up to `end`. If `first` is 0 it takes the
// real matrix too. Passes are expanded for each `count`, so that all tests of these numbers fold away.

// @inline
function factorPass(
  program: Ints,
  lu: Doubles,
  count: int,
  first: int,
  end: int,
  shifts: Doubles,
  dFdyp: Doubles,
  dFdy: Doubles,
): double {
  const width = widthFor(count);
  const nonzeros = program[NONZEROS];
  const entries = program[ENTRIES];
  for (let k = 0; k < nonzeros; k++) {
    const mass = splatAt(dFdyp, k);
    const slope = splatAt(dFdy, k);
    if (first === 0) lu[k * width] = shifts[0] * dFdyp[k] + dFdy[k];
    // @unroll 2
    for (let j = first; j < end && j <= first + WIDTH; j += WIDTH) {
      const re = 2 * j + 1;
      const nextRe = 2 * neighbour(j, end) + 1;
      setLanesPast(lu, k * width, offsetOf(j), plus(times(gather(shifts, re, nextRe), mass), slope));
      setLanesPast(lu, k * width, offsetOf(j) + IM, times(gather(shifts, re + 1, nextRe + 1), mass));
    }
  }
  for (let fill = nonzeros; fill < entries; fill++) {
    if (first === 0) lu[fill * width] = 0;
    // @unroll 2
    for (let j = first; j < end && j <= first + WIDTH; j += WIDTH) {
      setLanesPast(lu, fill * width, offsetOf(j), splat(0));
      setLanesPast(lu, fill * width, offsetOf(j) + IM, splat(0));
    }
  }
  return run(program, PIVOT_COLUMNS + program[SIZE], program[SOLVE_START], lu, width, first, end, true);
}

// @inline
function solvePass(
  program: Ints,
  lu: Doubles,
  count: int,
  first: int,
  end: int,
  x: Doubles,
  from: int,
  stride: int,
): void {
  const width = widthFor(count);
  const size = program[SIZE];
  const start = program[ENTRIES] * width;
  for (let row = 0, slot = start; row < size; row++, slot += width) {
    if (first === 0) lu[slot] = x[from + row];
    // @unroll 2
    for (let j = first; j < end && j <= first + WIDTH; j += WIDTH) {
      const re = (2 * j + 1) * stride + row;
      const nextRe = (2 * neighbour(j, end) + 1) * stride + row;
      setLanesPast(lu, slot, offsetOf(j), gather(x, re, nextRe));
      setLanesPast(lu, slot, offsetOf(j) + IM, gather(x, re + stride, nextRe + stride));
    }
  }
  run(program, program[SOLVE_START], program[SOLVE_END], lu, width, first, end, false);
  for (let row = 0, slot = start; row < size; row++, slot += width) {
    const column = program[PIVOT_COLUMNS + row];
    if (first === 0) x[from + column] = lu[slot];
    // @unroll 2
    for (let j = first; j < end && j <= first + WIDTH; j += WIDTH) {
      const re = (2 * j + 1) * stride + column;
      const nextRe = (2 * neighbour(j, end) + 1) * stride + column;
      scatter(x, re, nextRe, lanesPast(lu, slot, offsetOf(j)));
      scatter(x, re + stride, nextRe + stride, lanesPast(lu, slot, offsetOf(j) + IM));
    }
  }
}

/** Carries out the operations between two places in the program. While factoring, returns the growth as `factor` does. */
// @inline
function run(
  program: Ints,
  from: int,
  to: int,
  lu: Doubles,
  width: int,
  first: int,
  end: int,
  isFactoring: boolean,
): double {
  const hasReal = first === 0;
  const hasLower = first < end;
  const hasUpper = first + WIDTH < end;
  const lower = offsetOf(first);
  const upper = offsetOf(first + WIDTH);
  let growth: double = 0;
  let complexGrowth = splat(0);
  for (let at = from; at < to;) {
    const target = program[at] * width;
    const ending = program[at + 1];
    const next = program[at + 2];
    let real: double = hasReal ? lu[target] : 0;
    let lowerRe = hasLower ? lanesPast(lu, target, lower) : splat(0);
    let lowerIm = hasLower ? lanesPast(lu, target, lower + IM) : splat(0);
    let upperRe = hasUpper ? lanesPast(lu, target, upper) : splat(0);
    let upperIm = hasUpper ? lanesPast(lu, target, upper + IM) : splat(0);
    for (at += 3; at < next; at += 2) {
      const a = program[at] * width;
      const b = program[at + 1] * width;
      if (hasReal) real -= lu[a] * lu[b];
      if (hasLower) {
        const re = lanesPast(lu, b, lower);
        const im = lanesPast(lu, b, lower + IM);
        lowerRe = minus(lowerRe, productRe(lu, a, lower, re, im));
        lowerIm = minus(lowerIm, productIm(lu, a, lower, re, im));
      }
      if (hasUpper) {
        const re = lanesPast(lu, b, upper);
        const im = lanesPast(lu, b, upper + IM);
        upperRe = minus(upperRe, productRe(lu, a, upper, re, im));
        upperIm = minus(upperIm, productIm(lu, a, upper, re, im));
      }
    }
    if (ending >= 0) {
      const pivot = ending * width;
      if (hasReal) lu[target] = real *= lu[pivot];
      if (hasLower) complexGrowth = plus(complexGrowth, storeProduct(lu, target, pivot, lower, lowerRe, lowerIm));
      if (hasUpper) complexGrowth = plus(complexGrowth, storeProduct(lu, target, pivot, upper, upperRe, upperIm));
      growth += Math.abs(real);
    } else if (isFactoring && ending === INVERT) {
      if (hasReal) growth += storeRealInverse(lu, target, real);
      if (hasLower) complexGrowth = plus(complexGrowth, storeInverse(lu, target, lower, lowerRe, lowerIm));
      if (hasUpper) complexGrowth = plus(complexGrowth, storeInverse(lu, target, upper, upperRe, upperIm));
    } else {
      if (hasReal) lu[target] = real;
      if (hasLower) store(lu, target, lower, lowerRe, lowerIm);
      if (hasUpper) store(lu, target, upper, upperRe, upperIm);
    }
  }
  return isFactoring ? growth + sumOfLanes(complexGrowth) : 0;
}

/** The real part of the number in a slot times re + i im. */
// @inline
function productRe(lu: Doubles, slot: int, offset: int, re: Lanes, im: Lanes): Lanes {
  return minus(times(lanesPast(lu, slot, offset), re), times(lanesPast(lu, slot, offset + IM), im));
}

// @inline
function productIm(lu: Doubles, slot: int, offset: int, re: Lanes, im: Lanes): Lanes {
  return plus(times(lanesPast(lu, slot, offset), im), times(lanesPast(lu, slot, offset + IM), re));
}

// @inline
function store(lu: Doubles, target: int, offset: int, re: Lanes, im: Lanes): void {
  setLanesPast(lu, target, offset, re);
  setLanesPast(lu, target, offset + IM, im);
}

/** Returns the product's size. */
// @inline
function storeProduct(lu: Doubles, target: int, slot: int, offset: int, re: Lanes, im: Lanes): Lanes {
  const resultRe = productRe(lu, slot, offset, re, im);
  const resultIm = productIm(lu, slot, offset, re, im);
  store(lu, target, offset, resultRe, resultIm);
  return plus(magnitude(resultRe), magnitude(resultIm));
}

/** Returns 0, or NaN if the pivot or its inverse is not finite. */
// @inline
function storeRealInverse(lu: Doubles, target: int, pivot: double): double {
  const inverse = 1.0 / pivot;
  lu[target] = inverse;
  return 0.0 * (pivot * inverse);
}

/** Returns as `storeRealInverse` does. */
// @inline
function storeInverse(lu: Doubles, target: int, offset: int, re: Lanes, im: Lanes): Lanes {
  const square = plus(times(re, re), times(im, im));
  const perSquare = over(splat(1), square);
  store(lu, target, offset, times(re, perSquare), times(minus(splat(0), im), perSquare));
  return times(splat(0), times(square, perSquare));
}

// @inline
function widthFor(count: int): int {
  return count === 1 ? 1 : count <= 5 ? 6 : 10;
}

/** Where a slot holds the real part for complex matrix `j`. */
// @inline
function offsetOf(j: int): int {
  return j < 2 ? 2 + j : 6;
}

/** The complex matrix in the lane beside `j`. If there is none, both lanes do the same work. */
// @inline
function neighbour(j: int, end: int): int {
  return j + 1 < end ? j + 1 : j;
}
