const SLAB_LENGTH = 2048;

let slab = new ArrayBuffer(0);
let used = SLAB_LENGTH;

/** A zeroed work vector. Short ones are views on a shared buffer, which cost an eighth of a buffer of their own. */
export function vector(length: number): Float64Array {
  if (length > SLAB_LENGTH / 4) return new Float64Array(length);
  if (used + length >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    used = 0;
  }
  const view = new Float64Array(slab, 8 * used, length);
  used += length;
  return view;
}

/** For short vectors this loop beats `set`, which leaves compiled code. */
export function copy(from: Float64Array, to: Float64Array): void {
  for (let i = 0; i < from.length; i++) to[i] = from[i];
}

export function allFinite(x: Float64Array): boolean {
  let zero = 0;
  for (let i = 0; i < x.length; i++) zero += 0 * x[i];
  return zero === 0;
}

/** The largest of |x[i]| * weights[i], or NaN if any is. A mean would let a large mesh hide one bad unknown. */
export function weightedNorm(x: Float64Array, weights: Float64Array): number {
  let largest = 0;
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]) * weights[i];
    if (size > largest) largest = size;
    sum += size;
  }
  return sum >= 0 ? largest : NaN;
}

/** The component that decides `weightedNorm`. */
export function worstComponent(x: Float64Array, weights: Float64Array): number {
  let worst = 0;
  for (let i = 0; i < x.length; i++) {
    if (Number.isNaN(x[i])) return i;
    if (Math.abs(x[i]) * weights[i] > Math.abs(x[worst]) * weights[worst]) worst = i;
  }
  return worst;
}
