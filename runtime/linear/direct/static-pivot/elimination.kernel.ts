// The arithmetic of static-pivot LU, for one real matrix and any complex ones of the same pattern.
//
// `program` lists the operations (see program.ts). They work on the slots of `lu`: one for each entry of the factors,
// and then one for each equation, in which a solve turns the right-hand side into the solution. A slot holds that
// number for every matrix, so that one pass over the program serves them all:
//
//     real, spare, re₀, re₁, im₀, im₁, re₂, unused, im₂, unused
//
// `count` is 1 for the real matrix, plus 2 for each complex one. Shifts and right-hand sides come in that order.
import { gather, lanesPast, magnitude, minus, over, plus, scatter, setLanesPast } from "../../../core/portable.js";
import { lanesAt, setLanes, splat, splatAt, sumOfLanes, times, WIDTH } from "../../../core/portable.js";
import type { double, Doubles, int, Ints, Lanes } from "../../../core/portable.js";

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
  if (count === 3) solvePass(program, lu, 3, 0, 1, x, stride);
  else if (count === 5) solvePass(program, lu, 5, 0, 2, x, stride);
  else solvePass(program, lu, 7, 0, 3, x, stride);
  if (count === 7 && WIDTH === 1) solvePass(program, lu, 7, 2, 3, x, stride);
}

/** Solves the real system alone, in place. */
export function solveReal(program: Ints, lu: Doubles, count: int, x: Doubles): void {
  if (count === 1) solvePass(program, lu, 1, 0, 0, x, 0);
  else solvePass(program, lu, count, 0, 0, x, 0);
}

/** The same for two vectors, one in each lane, if `count` is 3 or more. They lie `stride` apart in `x`. */
export function solveRealTwice(program: Ints, lu: Doubles, count: int, x: Doubles, stride: int): void {
  const width = widthFor(count);
  const size = program[SIZE];
  const start = program[ENTRIES] * width;
  const end = program[SOLVE_END];
  // @unroll 1
  for (let vector = 0; vector < 2; vector += WIDTH) {
    const from = vector * stride;
    for (let row = 0; row < size; row++) setLanes(lu, start + row * width, gather(x, from + row, stride + row));
    for (let at = program[SOLVE_START]; at < end;) {
      const target = program[at] * width;
      const ending = program[at + 1];
      const next = program[at + 2];
      let sum = lanesAt(lu, target);
      for (at += 3; at < next; at += 2)
        sum = minus(sum, times(splatAt(lu, program[at] * width), lanesAt(lu, program[at + 1] * width)));
      setLanes(lu, target, ending === KEEP ? sum : times(sum, splatAt(lu, ending * width)));
    }
    for (let row = 0; row < size; row++) {
      const column = program[PIVOT_COLUMNS + row];
      scatter(x, from + column, stride + column, lanesAt(lu, start + row * width));
    }
  }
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
  const hasLower = first < end;
  const hasUpper = first + WIDTH < end;
  const lower = offsetOf(first);
  const upper = offsetOf(first + WIDTH);
  const shift = shifts[0];
  const lowerRe = hasLower ? partOf(shifts, first, end, 0) : splat(0);
  const lowerIm = hasLower ? partOf(shifts, first, end, 1) : splat(0);
  const upperRe = hasUpper ? partOf(shifts, first + WIDTH, end, 0) : splat(0);
  const upperIm = hasUpper ? partOf(shifts, first + WIDTH, end, 1) : splat(0);
  for (let k = 0, slot = 0; k < nonzeros; k++, slot += width) {
    const mass = splatAt(dFdyp, k);
    const slope = splatAt(dFdy, k);
    if (first === 0) lu[slot] = shift * dFdyp[k] + dFdy[k];
    if (hasLower) store(lu, slot, lower, plus(times(lowerRe, mass), slope), times(lowerIm, mass));
    if (hasUpper) store(lu, slot, upper, plus(times(upperRe, mass), slope), times(upperIm, mass));
  }
  for (let slot = nonzeros * width; slot < entries * width; slot += width) {
    if (first === 0) lu[slot] = 0;
    if (hasLower) store(lu, slot, lower, splat(0), splat(0));
    if (hasUpper) store(lu, slot, upper, splat(0), splat(0));
  }
  return run(program, PIVOT_COLUMNS + program[SIZE], program[SOLVE_START], lu, width, first, end, true);
}

// @inline
function solvePass(program: Ints, lu: Doubles, count: int, first: int, end: int, x: Doubles, stride: int): void {
  const width = widthFor(count);
  const size = program[SIZE];
  const start = program[ENTRIES] * width;
  for (let row = 0, slot = start; row < size; row++, slot += width) {
    if (first === 0) lu[slot] = x[row];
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
    if (first === 0) x[column] = lu[slot];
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

/** The real (0) or imaginary (1) parts of the shifts for the complex matrices from `j` on. */
// @inline
function partOf(shifts: Doubles, j: int, end: int, part: int): Lanes {
  return gather(shifts, 2 * j + 1 + part, 2 * neighbour(j, end) + 1 + part);
}

/** The complex matrix in the lane beside `j`. If there is none, both lanes do the same work. */
// @inline
function neighbour(j: int, end: int): int {
  return j + 1 < end ? j + 1 : j;
}
