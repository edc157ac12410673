// LU with partial pivoting within a band, stored by columns. A dense matrix is the band that holds every diagonal.
import { lanesAt, minInt, minus, setLanes, splat, times, WIDTH } from "../../core/portable.js";
import type { double, Doubles, int, Ints } from "../../core/portable.js";
import { COMPLEX, divideByPivot, imaginaryAt, productIm, productRe, REAL, setNumber } from "./arithmetic.js";
import { loadRow, sizeAt, subtractProduct, swapNumbers } from "./arithmetic.js";

/** SIMD pays from this length on. In a shorter run, a load of two numbers waits for the separate stores of each. */
const SHORTEST_SIMD_RUN: int = 8;

export interface Band {
  readonly size: int;
  readonly parts: int;
  /** How many diagonals lie below and above the main one, before any rows are exchanged. */
  readonly lower: int;
  readonly upper: int;
  /**
   * Entry (i, j) is number `offset + i + j * stride`. Elimination leaves U above the diagonal, the reciprocals of the
   * pivots on it, and below it each column of L as it was at its own step.
   */
  readonly values: Doubles;
  readonly offset: int;
  readonly stride: int;
  /** The equation in each row, the unknown in each column, and the factor on each equation. */
  readonly equations: Ints;
  readonly unknowns: Ints;
  readonly rowScale: Doubles;
  /** Step `k` exchanged row `k` with row `k + exchanges[k]`. */
  readonly exchanges: Ints;
  /** How many entries each column of U has above the diagonal. Only exchanges make that more than `upper`. */
  readonly heights: Ints;
  readonly work: Doubles;
}

/** Returns 0 if the matrix is singular, and otherwise 1. */
export function factor(band: Band): int {
  return band.parts === REAL ? eliminate(band, REAL) : eliminate(band, COMPLEX);
}

/** Replaces a right-hand side, by equation, with the solution, by unknown. */
export function solve(band: Band, re: Doubles, im: Doubles): void {
  if (band.parts === REAL) {
    forward(band, re, im, REAL);
    backward(band, re, im, REAL);
  } else {
    forward(band, re, im, COMPLEX);
    backward(band, re, im, COMPLEX);
  }
}

// @inline
function eliminate(band: Band, parts: int): int {
  const { size, lower, upper, values, stride, exchanges, heights } = band;
  // The pivot rows so far have entries only in the columns before `end`.
  for (let k = 0, end = 0, pivot = band.offset; k < size; k++, pivot += stride + 1) {
    const below = minInt(lower, size - 1 - k);
    let exchange = 0;
    for (let i = 1; i <= below; i++)
      if (sizeAt(values, pivot + i, parts) > sizeAt(values, pivot + exchange, parts)) exchange = i;
    exchanges[k] = exchange;
    for (; end < size && end <= k + exchange + upper; end++) heights[end] = end - k;
    const rowEnd = pivot + (end - k) * stride;
    if (exchange > 0) for (let at = pivot; at < rowEnd; at += stride) swapNumbers(values, at, at + exchange, parts);
    if (!divideByPivot(values, pivot, below, parts)) return 0;
    for (let at = pivot + stride; at < rowEnd; at += stride) {
      const re = values[parts * at];
      const im = imaginaryAt(values, at, parts);
      if (re !== 0 || im !== 0) subtractRun(values, at + 1, values, pivot + 1, below, re, im, parts);
    }
  }
  return 1;
}

/**
 * Solves with L, into `work`. Each row waits for the one before, so both sweeps carry that row in local variables,
 * which is quicker than through memory.
 */
// @inline
function forward(band: Band, bRe: Doubles, bIm: Doubles, parts: int): void {
  const { size, lower, values, stride, equations, rowScale, exchanges, work } = band;
  for (let row = 0; row <= minInt(lower, size - 1); row++)
    loadRow(work, row, equations[row], rowScale, bRe, bIm, parts);
  let re = work[0];
  let im = imaginaryAt(work, 0, parts);
  for (let k = 0, pivot = band.offset; k < size - 1; k++, pivot += stride + 1) {
    const ahead = k + lower + 1;
    if (ahead < size) loadRow(work, ahead, equations[ahead], rowScale, bRe, bIm, parts);
    if (exchanges[k] > 0) {
      swapNumbers(work, k, k + exchanges[k], parts);
      re = work[parts * k];
      im = imaginaryAt(work, k, parts);
    }
    subtractRun(work, k + 2, values, pivot + 2, minInt(lower, size - 1 - k) - 1, re, im, parts);
    let nextRe = work[parts * (k + 1)];
    let nextIm = imaginaryAt(work, k + 1, parts);
    if (lower > 0) {
      nextRe -= productRe(values, pivot + 1, re, im, parts);
      nextIm -= productIm(values, pivot + 1, re, im, parts);
    }
    re = nextRe;
    im = nextIm;
    setNumber(work, k + 1, re, im, parts);
  }
}

/** Solves with U, from `work`. */
// @inline
function backward(band: Band, xRe: Doubles, xIm: Doubles, parts: int): void {
  const { size, values, stride, unknowns, heights, work } = band;
  let sumRe = work[parts * (size - 1)];
  let sumIm = imaginaryAt(work, size - 1, parts);
  for (let k = size - 1, pivot = band.offset + k * (stride + 1); ; k--, pivot -= stride + 1) {
    const re = productRe(values, pivot, sumRe, sumIm, parts);
    const im = productIm(values, pivot, sumRe, sumIm, parts);
    xRe[unknowns[k]] = re;
    if (parts === COMPLEX) xIm[unknowns[k]] = im;
    if (k === 0) break;
    const height = heights[k];
    subtractRun(work, k - height, values, pivot - height, height - 1, re, im, parts);
    sumRe = work[parts * (k - 1)];
    sumIm = imaginaryAt(work, k - 1, parts);
    if (height > 0) {
      sumRe -= productRe(values, pivot - 1, re, im, parts);
      sumIm -= productIm(values, pivot - 1, re, im, parts);
    }
  }
}

/** y[to + k] -= x[from + k] (re + i im), for `count` numbers. */
// @inline
function subtractRun(y: Doubles, to: int, x: Doubles, from: int, count: int, re: double, im: double, parts: int): void {
  let k = 0;
  if (parts === REAL && count >= SHORTEST_SIMD_RUN)
    for (const factor = splat(re); k + WIDTH <= count; k += WIDTH)
      setLanes(y, to + k, minus(lanesAt(y, to + k), times(lanesAt(x, from + k), factor)));
  for (; k < count; k++) subtractProduct(y, to + k, x, from + k, re, im, parts);
}
