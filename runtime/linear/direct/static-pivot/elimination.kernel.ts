// The arithmetic of static-pivot LU, for one real matrix and any complex ones of the same pattern.
//
// `program` lists the operations (see program.ts). They work on the slots of `lu`: one for each entry of the factors,
// and then one for each equation, in which a solve turns the right-hand side into the solution. A slot holds that
// number for every matrix, so that one pass over the program serves them all:
//
//     real, unused, re₀, re₁, im₀, im₁, re₂, unused, im₂, unused
//
// `count` is 1 for the real matrix, plus 2 for each complex one. Shifts and right-hand sides come in that order.
import { gather, lanesAt, magnitude, minus, over, plus, scatter, setLanes, splat } from "../../../backend/portable.js";
import { splatAt, sumOfLanes, times, WIDTH } from "../../../backend/portable.js";
import type { double, Doubles, int, Ints } from "../../../backend/portable.js";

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
/** In place of the number of a complex matrix. */
const NO_COMPLEX: int = -1;

/** The doubles in a slot. */
export function slotWidth(count: int): int {
  return count === 1 ? 1 : count <= 5 ? 6 : 10;
}

/** Factors `shift * dFdyp + dFdy` for each shift. Returns the summed sizes of the multipliers: not finite if a pivot is 0. */
export function factor(program: Ints, lu: Doubles, count: int, shifts: Doubles, dFdyp: Doubles, dFdy: Doubles): double {
  if (count === 1) return factorPass(program, lu, 1, true, NO_COMPLEX, shifts, dFdyp, dFdy);
  let growth = factorPass(program, lu, count, true, 0, shifts, dFdyp, dFdy);
  for (let pair = WIDTH; 2 * pair + 1 < count; pair += WIDTH)
    growth += factorPass(program, lu, count, false, pair, shifts, dFdyp, dFdy);
  return growth;
}

/** Solves all the systems in place. Their `count` vectors lie `stride` apart in `x`. */
export function solve(program: Ints, lu: Doubles, count: int, x: Doubles, stride: int): void {
  solvePass(program, lu, count, true, 0, x, 0, stride);
  for (let pair = WIDTH; 2 * pair + 1 < count; pair += WIDTH) solvePass(program, lu, count, false, pair, x, 0, stride);
}

/** Solves the real system alone, for the vector that starts at `x[from]`. */
export function solveReal(program: Ints, lu: Doubles, count: int, x: Doubles, from: int): void {
  if (count === 1) solvePass(program, lu, 1, true, NO_COMPLEX, x, from, 0);
  else solvePass(program, lu, count, true, NO_COMPLEX, x, from, 0);
}

/** A pass takes the real matrix if `hasReal`, and as many complex ones as there are lanes, from number `pair` on. */
// @inline
function factorPass(
  program: Ints,
  lu: Doubles,
  count: int,
  hasReal: boolean,
  pair: int,
  shifts: Doubles,
  dFdyp: Doubles,
  dFdy: Doubles,
): double {
  const width = slotWidth(count);
  const re = offsetInSlot(pair);
  const nonzeros = program[NONZEROS];
  const entries = program[ENTRIES];
  const shift = shifts[0];
  const first = 2 * pair + 1;
  const second = secondLane(first, count);
  const shiftRe = pair === NO_COMPLEX ? splat(0) : gather(shifts, first, second);
  const shiftIm = pair === NO_COMPLEX ? splat(0) : gather(shifts, first + 1, second + 1);
  for (let k = 0; k < nonzeros; k++) {
    if (hasReal) lu[k * width] = shift * dFdyp[k] + dFdy[k];
    if (pair === NO_COMPLEX) continue;
    setLanes(lu, k * width + re, plus(times(shiftRe, splatAt(dFdyp, k)), splatAt(dFdy, k)));
    setLanes(lu, k * width + re + IM, times(shiftIm, splatAt(dFdyp, k)));
  }
  for (let fill = nonzeros; fill < entries; fill++) {
    if (hasReal) lu[fill * width] = 0;
    if (pair === NO_COMPLEX) continue;
    setLanes(lu, fill * width + re, splat(0));
    setLanes(lu, fill * width + re + IM, splat(0));
  }
  return run(program, PIVOT_COLUMNS + program[SIZE], program[SOLVE_START], lu, width, hasReal, pair, true);
}

// @inline
function solvePass(
  program: Ints,
  lu: Doubles,
  count: int,
  hasReal: boolean,
  pair: int,
  x: Doubles,
  from: int,
  stride: int,
): void {
  const width = slotWidth(count);
  const re = offsetInSlot(pair);
  const size = program[SIZE];
  const start = program[ENTRIES] * width;
  const first = from + (2 * pair + 1) * stride;
  const second = from + secondLane(2 * pair + 1, count) * stride;
  for (let row = 0, at = start; row < size; row++, at += width) {
    if (hasReal) lu[at] = x[from + row];
    if (pair === NO_COMPLEX) continue;
    setLanes(lu, at + re, gather(x, first + row, second + row));
    setLanes(lu, at + re + IM, gather(x, first + stride + row, second + stride + row));
  }
  run(program, program[SOLVE_START], program[SOLVE_END], lu, width, hasReal, pair, false);
  for (let row = 0, at = start; row < size; row++, at += width) {
    const column = program[PIVOT_COLUMNS + row];
    if (hasReal) x[from + column] = lu[at];
    if (pair === NO_COMPLEX) continue;
    scatter(x, first + column, second + column, lanesAt(lu, at + re));
    scatter(x, first + stride + column, second + stride + column, lanesAt(lu, at + re + IM));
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
  hasReal: boolean,
  pair: int,
  isFactoring: boolean,
): double {
  const hasComplex = pair !== NO_COMPLEX;
  const offset = offsetInSlot(pair);
  let growth: double = 0;
  let complexGrowth = splat(0);
  for (let at = from; at < to;) {
    const target = program[at] * width;
    const ending = program[at + 1];
    const next = program[at + 2];
    let real: double = hasReal ? lu[target] : 0;
    let re = hasComplex ? lanesAt(lu, target + offset) : splat(0);
    let im = hasComplex ? lanesAt(lu, target + offset + IM) : splat(0);
    for (at += 3; at < next; at += 2) {
      const a = program[at] * width;
      const b = program[at + 1] * width;
      if (hasReal) real -= lu[a] * lu[b];
      if (!hasComplex) continue;
      const aRe = lanesAt(lu, a + offset);
      const aIm = lanesAt(lu, a + offset + IM);
      const bRe = lanesAt(lu, b + offset);
      const bIm = lanesAt(lu, b + offset + IM);
      re = minus(re, minus(times(aRe, bRe), times(aIm, bIm)));
      im = minus(im, plus(times(aRe, bIm), times(aIm, bRe)));
    }
    if (ending >= 0) {
      if (hasReal) real *= lu[ending * width];
      if (hasComplex) {
        const pivotRe = lanesAt(lu, ending * width + offset);
        const pivotIm = lanesAt(lu, ending * width + offset + IM);
        const productRe = minus(times(re, pivotRe), times(im, pivotIm));
        im = plus(times(re, pivotIm), times(im, pivotRe));
        re = productRe;
      }
      if (isFactoring && hasReal) growth += Math.abs(real);
      if (isFactoring && hasComplex) complexGrowth = plus(complexGrowth, plus(magnitude(re), magnitude(im)));
    } else if (isFactoring && ending === INVERT) {
      // x - x is 0 for a finite x, and NaN otherwise. That reports a pivot that is 0 or not finite.
      if (hasReal) {
        const reciprocal = 1.0 / real;
        growth += reciprocal - reciprocal + (real - real);
        real = reciprocal;
      }
      if (hasComplex) {
        const square = plus(times(re, re), times(im, im));
        const perSquare = over(splat(1), square);
        complexGrowth = plus(complexGrowth, plus(minus(perSquare, perSquare), minus(square, square)));
        re = times(re, perSquare);
        im = times(minus(splat(0), im), perSquare);
      }
    }
    if (hasReal) lu[target] = real;
    if (hasComplex) setLanes(lu, target + offset, re);
    if (hasComplex) setLanes(lu, target + offset + IM, im);
  }
  return growth + sumOfLanes(complexGrowth);
}

/** Where a slot holds the real part for a complex matrix. */
// @inline
function offsetInSlot(pair: int): int {
  return pair < 2 ? 2 + pair : 6;
}

/** The real part for the complex matrix after the one at `first`. If there is none, both lanes do the same work. */
// @inline
function secondLane(first: int, count: int): int {
  return first + 2 < count ? first + 2 : first;
}
