// Arithmetic for the LU kernels, in their subset of TypeScript. It serves real and complex numbers alike: `parts` says
// how many doubles make one, and indices count numbers. A kernel that passes a constant gets code for that case alone.
import { normaliser } from "../../core/portable.js";
import type { double, Doubles, int } from "../../core/portable.js";

export const REAL: int = 1;
/** The real part, and then the imaginary part. */
export const COMPLEX: int = 2;

// @inline
export function imaginaryAt(x: Doubles, k: int, parts: int): double {
  return parts === REAL ? 0 : x[2 * k + 1];
}

// @inline
export function setNumber(x: Doubles, k: int, re: double, im: double, parts: int): void {
  x[parts * k] = re;
  if (parts === COMPLEX) x[2 * k + 1] = im;
}

/** The real part of x[k] (re + i im). */
// @inline
export function productRe(x: Doubles, k: int, re: double, im: double, parts: int): double {
  return parts === REAL ? x[k] * re : x[2 * k] * re - x[2 * k + 1] * im;
}

// @inline
export function productIm(x: Doubles, k: int, re: double, im: double, parts: int): double {
  return parts === REAL ? 0 : x[2 * k] * im + x[2 * k + 1] * re;
}

/** y[i] -= x[k] (re + i im) */
// @inline
export function subtractProduct(y: Doubles, i: int, x: Doubles, k: int, re: double, im: double, parts: int): void {
  const differenceRe = y[parts * i] - productRe(x, k, re, im, parts);
  setNumber(y, i, differenceRe, imaginaryAt(y, i, parts) - productIm(x, k, re, im, parts), parts);
}

/** Sets a row of `y` to an equation's right-hand side, scaled as that equation was. */
// @inline
export function loadRow(
  y: Doubles,
  row: int,
  equation: int,
  scale: Doubles,
  re: Doubles,
  im: Doubles,
  parts: int,
): void {
  setNumber(y, row, re[equation] * scale[equation], parts === REAL ? 0 : im[equation] * scale[equation], parts);
}

/** |re| + |im|, which is close enough to the modulus for comparing pivots. */
// @inline
export function sizeAt(x: Doubles, k: int, parts: int): double {
  return parts === REAL ? Math.abs(x[k]) : Math.abs(x[2 * k]) + Math.abs(x[2 * k + 1]);
}

// @inline
export function swapNumbers(x: Doubles, i: int, k: int, parts: int): void {
  const re = x[parts * i];
  const im = imaginaryAt(x, i, parts);
  setNumber(x, i, x[parts * k], imaginaryAt(x, k, parts), parts);
  setNumber(x, k, re, im, parts);
}

/**
 * Divides the `count` numbers after a pivot by it, and replaces the pivot by its reciprocal. False if it has none.
 * True division makes the multiplier of a repeated equation exactly 1, so that the equation cancels.
 */
// @inline
export function divideByPivot(x: Doubles, pivot: int, count: int, parts: int): boolean {
  // A complex pivot's conjugate is normalised, so that no square can overflow or vanish.
  const scale = parts === REAL ? 1.0 : normaliser(sizeAt(x, pivot, parts));
  const re = parts === REAL ? 1.0 : x[2 * pivot] * scale;
  const im = -imaginaryAt(x, pivot, parts) * scale;
  const divisor = productRe(x, pivot, re, im, parts);
  for (let k = pivot + 1; k <= pivot + count; k++)
    setNumber(x, k, productRe(x, k, re, im, parts) / divisor, productIm(x, k, re, im, parts) / divisor, parts);
  setNumber(x, pivot, re / divisor, im / divisor, parts);
  const size = sizeAt(x, pivot, parts);
  return size > 0 && size < Infinity;
}
