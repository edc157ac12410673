// A buffer of its own costs a short vector ten times what a view does, and a small solve needs dozens.
const SLAB_LENGTH = 512;
const ARENA_LENGTH = 16_384;

let slab = new ArrayBuffer(0);
let slabUsed = SLAB_LENGTH;
let arena: { readonly buffer: ArrayBuffer; readonly all: Float64Array } | undefined;
let arenaUsed = ARENA_LENGTH;
let isInScope = false;

/** A zeroed vector that may be kept for as long as it is wanted. */
export function lasting(length: number): Float64Array {
  if (length > SLAB_LENGTH / 4) return new Float64Array(length);
  if (slabUsed + length >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    slabUsed = 0;
  }
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}

/** A zeroed work vector. One made within `withScratch` must not outlive it. */
export function vector(length: number): Float64Array {
  if (!arena || arenaUsed + length >= ARENA_LENGTH) return lasting(length);
  arenaUsed += length;
  return new Float64Array(arena.buffer, 8 * (arenaUsed - length), length);
}

/** Runs `work` with its short vectors in memory that the next such run uses again. */
export function withScratch<Result>(work: () => Result): Result {
  if (isInScope) return work();
  if (!arena) {
    const all = new Float64Array(ARENA_LENGTH);
    arena = { all, buffer: all.buffer };
  }
  [isInScope, arenaUsed] = [true, 0];
  try {
    return work();
  } finally {
    arena.all.fill(0, 0, arenaUsed);
    [isInScope, arenaUsed] = [false, ARENA_LENGTH];
  }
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
