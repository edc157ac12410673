// Written by `npm run generate` from blas.kernel.ts.
import { KernelModule } from "./kernel-module.js";
import { addressOf } from "../core/vectors.js";
import * as source from "./blas.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: number[]) => number>>(
  "AGFzbQEAAAABDwJgA39/fwF8YAR/fH9/AAISAQNlbnYGbWVtb3J5AgMBgIACAwMCAAEHDgIEYXhweQABA2RvdAAACucBAnMCAn8BewNAIARBAmoiAyAATARAIAUgASAEQQN0IgRq/QAEACACIARq/QAEAP3yAf3wASEFIAMhBAwBCwsgACAESgR8IAX9IQAgBf0hAaAgASAEQQN0IgBqKwMAIAAgAmorAwCioAUgBf0hACAF/SEBoAsLcQIDfwF7IAH9FCEHA0AgBEECaiIFIABMBEAgAyAEQQN0IgZqIgQgBP0ABAAgByACIAZq/QAEAP3yAf3wAf0LBAAgBSEEDAELCyAAIARKBEAgAyAEQQN0IgNqIgAgACsDACABIAIgA2orAwCioDkDAAsL",
);

/** y += a x */
export function axpy(n: number, a: number, x: Float64Array, y: Float64Array): void {
  const wasm = addressOf(x) && addressOf(y) && KERNEL.exports();
  if (wasm) wasm.axpy(n, a, addressOf(x), addressOf(y));
  else source.axpy(n, a, x, y);
}

export function dot(n: number, x: Float64Array, y: Float64Array): number {
  const wasm = addressOf(x) && addressOf(y) && KERNEL.exports();
  return wasm ? wasm.dot(n, addressOf(x), addressOf(y)) : source.dot(n, x, y);
}
