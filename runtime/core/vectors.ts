import * as source from "./vectors.kernel.js";
import { copyNumbers, largestWeighted, zeroIfFinite } from "./vectors.wasm.js";

/**
 * A typed array that knows its byte address in the solve's WebAssembly memory; 0 or absent if it lies elsewhere.
 * The address is a property of its own because `byteOffset` costs 10 ns, as much as a small model's equations.
 */
export type Addressed<Array> = Array & { address?: number };

/** Hands out zeroed blocks of WebAssembly memory. */
export interface Allocator {
  /** The block's address, a multiple of 16; 0 if there is no room. */
  allocate(bytes: number): number;
  readonly buffer: ArrayBufferLike;
}

/**
 * The first value of a field that will hold reals. It is never read. A whole number would make V8 lay the field out as
 * an integer, and discard its compiled code at the first real.
 */
export const UNSET = 0.5;

/** Short vectors share a buffer of this many numbers, since one of their own costs ten times what a view does. */
const SLAB_LENGTH = 512;

let slab = new ArrayBuffer(0);
let slabUsed = SLAB_LENGTH;
let allocator: Allocator | undefined;

function at<Array extends object>(array: Addressed<Array>, address: number): Array {
  array.address = address;
  return array;
}

/** A zeroed vector in ordinary memory, which may outlive the solve. */
export function lasting(length: number): Float64Array {
  if (length > SLAB_LENGTH / 4) return at(new Float64Array(length), 0);
  if (slabUsed + length >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    slabUsed = 0;
  }
  slabUsed += length;
  return at(new Float64Array(slab, 8 * (slabUsed - length), length), 0);
}

/** A zeroed work vector, in the solve's WebAssembly memory if it has one. It must not be used after the solve. */
export function vector(length: number): Float64Array {
  const address = allocator?.allocate(8 * length);
  return allocator && address ? at(new Float64Array(allocator.buffer, address, length), address) : lasting(length);
}

/** As `vector`, for indices. */
export function indexVector(length: number): Int32Array {
  const address = allocator?.allocate(4 * length);
  return allocator && address
    ? at(new Int32Array(allocator.buffer, address, length), address)
    : at(new Int32Array(length), 0);
}

/** The array itself if it lies in the solve's WebAssembly memory, or the solve has none; otherwise a copy that does. */
export function placed<Array extends Float64Array | Int32Array>(array: Array): Array {
  const address = addressOf(array) ? 0 : allocator?.allocate(array.byteLength);
  if (!allocator || !address) return array;
  const copy = new (array.constructor as Float64ArrayConstructor)(allocator.buffer, address, array.length);
  copy.set(array);
  return at(copy as Array, address);
}

/** Like `subarray`, but the part keeps its address, so WebAssembly can work on it. */
export function part<Array extends Float64Array | Int32Array>(whole: Array, start: number, length: number): Array {
  const address = addressOf(whole);
  return at(whole.subarray(start, start + length) as Array, address && address + start * whole.BYTES_PER_ELEMENT);
}

/** 0 unless the array lies in the solve's WebAssembly memory. */
export function addressOf(array: Addressed<object>): number {
  return array.address ?? 0;
}

export function currentAllocator(): Allocator | undefined {
  return allocator;
}

/** Makes `vector` and `indexVector` draw on an allocator, and returns the one that they used before. */
export function useAllocator(next: Allocator | undefined): Allocator | undefined {
  const previous = allocator;
  allocator = next;
  return previous;
}

/** Quicker than `set` on short vectors and on the solve's memory. It copies no more than `to` has room for. */
export function copy(from: Float64Array, to: Float64Array): void {
  const n = Math.min(from.length, to.length);
  if (n < source.WORTH_A_CALL) source.copyNumbers(n, from, to);
  else copyNumbers(n, from, to);
}

export function allFinite(x: Float64Array): boolean {
  const n = x.length;
  return (n < source.WORTH_A_CALL ? source.zeroIfFinite(n, x) : zeroIfFinite(n, x)) === 0;
}

/** The largest of |x[i]| * weights[i], or NaN if any is. A mean would let a large mesh hide one bad unknown. */
export function weightedNorm(x: Float64Array, weights: Float64Array): number {
  const n = x.length;
  return n < source.WORTH_A_CALL ? source.largestWeighted(n, x, weights) : largestWeighted(n, x, weights);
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
