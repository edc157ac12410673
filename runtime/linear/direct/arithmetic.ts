/** How many doubles make one number. A complex number is stored as its real part, then its imaginary part. */
export type Parts = typeof REAL | typeof COMPLEX;
export const REAL = 1;
export const COMPLEX = 2;

const bits = new DataView(new ArrayBuffer(8));
const INVERSE_POWERS = new Float64Array(2048);
for (let exponent = 0, power = 2 ** 1023; exponent < 2047; exponent++, power /= 2) INVERSE_POWERS[exponent] = power;

/** The power of two that brings a positive `size` between 1 and 2. Scaling by it rounds nothing. */
export function normaliser(size: number): number {
  bits.setFloat64(0, size, true);
  return INVERSE_POWERS[(bits.getUint16(6, true) >> 4) & 2047];
}

/** |re| + |im| of the number at `index`, which is close enough to the modulus for comparing pivots. */
export function magnitude(values: Float64Array, index: number, parts: Parts): number {
  return parts === REAL ? Math.abs(values[index]) : Math.abs(values[2 * index]) + Math.abs(values[2 * index + 1]);
}

/** Which of `count` numbers, `stride` apart from the one at `first`, is the largest. The earliest wins a tie. */
export function largestOf(values: Float64Array, first: number, count: number, stride: number, parts: Parts): number {
  let best = 0;
  let largest = magnitude(values, first, parts);
  for (let i = 1; i < count; i++) {
    const size = magnitude(values, first + i * stride, parts);
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  return best;
}

/** Exchanges two runs of `length` elements. */
export function swapRuns(values: Float64Array, first: number, second: number, length: number): void {
  for (let i = 0; i < length; i++) {
    const held = values[first + i];
    values[first + i] = values[second + i];
    values[second + i] = held;
  }
}

/**
 * Divides the `count` numbers that follow the pivot, `stride` apart, by it, and leaves its reciprocal in its place.
 * False if it has none. True division makes the multiplier of a repeated equation exactly 1, so that it cancels.
 */
export function divideReal(values: Float64Array, pivot: number, count: number, stride: number): boolean {
  const divisor = values[pivot];
  for (let i = 1; i <= count; i++) values[pivot + i * stride] /= divisor;
  const reciprocal = 1 / divisor;
  values[pivot] = reciprocal;
  return reciprocal !== 0 && Number.isFinite(reciprocal);
}

/** As `divideReal`. The conjugate is normalised first, so no square of the pivot can overflow or vanish. */
export function divideComplex(values: Float64Array, pivot: number, count: number, stride: number): boolean {
  const pivotRe = values[2 * pivot];
  const pivotIm = values[2 * pivot + 1];
  const scale = normaliser(Math.abs(pivotRe) + Math.abs(pivotIm));
  const re = pivotRe * scale;
  const im = -pivotIm * scale;
  const divisor = pivotRe * re - pivotIm * im;
  for (let i = 1; i <= count; i++) {
    const at = 2 * (pivot + i * stride);
    const entryRe = values[at];
    const entryIm = values[at + 1];
    values[at] = (entryRe * re - entryIm * im) / divisor;
    values[at + 1] = (entryRe * im + entryIm * re) / divisor;
  }
  values[2 * pivot] = re / divisor;
  values[2 * pivot + 1] = im / divisor;
  return Number.isFinite(values[2 * pivot] + values[2 * pivot + 1]);
}
