// Written by `npm run generate` from blas.kernel.ts.
import { KernelModule } from "./kernel-module.js";
import { addressOf } from "../core/vectors.js";
import * as source from "./blas.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: number[]) => number>>(
  "AGFzbQEAAAABMwdgBH98f38AYAR/f39/AGAGf3x/fH9/AGACf38BfGADf39/AXxgAn9/AGAFf3x/f38BfAISAQNlbnYGbWVtb3J5AgMBgIACAwoJAgABAwQBBQYAB08JBWNsZWFyAAYFc2NhbGUAAQRheHB5AAgGd2F4cGJ5AAAIbXVsdGlwbHkAAgZkaXZpZGUABQNkb3QABAdheHB5RG90AAcHbWF4Tm9ybQADCo0JCXcBAn8DQCAGQQJqIgcgAEwEQCAFIAZBA3QiBmogAf0UIAIgBmr9AAQA/fIBIAP9FCAEIAZq/QAEAP3yAf3wAf0LBAAgByEGDAELCyAAIAZKBEAgBSAGQQN0IgBqIAEgACACaisDAKIgAyAAIARqKwMAoqA5AwALC1gBAn8DQCAEQQJqIgUgAEwEQCADIARBA3QiBGogAf0UIAIgBGr9AAQA/fIB/QsEACAFIQQMAQsLIAAgBEoEQCADIARBA3QiAGogASAAIAJqKwMAojkDAAsLYwECfwNAIARBAmoiBSAATARAIAMgBEEDdCIEaiABIARq/QAEACACIARq/QAEAP3yAf0LBAAgBSEEDAELCyAAIARKBEAgAyAEQQN0IgBqIAAgAWorAwAgACACaisDAKI5AwALC44BAgJ/A3sgAEEASgR8IAEgAEEBa0EDdGorAwCZBUQAAAAAAAAAAAv9FCIGIQUDQCADQQJqIgIgAEwEQCAGIAEgA0EDdGr9AAQA/ewBIgT99wEhBiAFIAT98AEhBSACIQMMAQsLIAb9IQAgBv0hAaVEAAAAAAAA+H8gBf0hACAF/SEBoEQAAAAAAAAAAGYbC3MCAn8BewNAIARBAmoiAyAATARAIAUgASAEQQN0IgRq/QAEACACIARq/QAEAP3yAf3wASEFIAMhBAwBCwsgACAESgR8IAX9IQAgBf0hAaAgASAEQQN0IgBqKwMAIAAgAmorAwCioAUgBf0hACAF/SEBoAsLYwECfwNAIARBAmoiBSAATARAIAMgBEEDdCIEaiABIARq/QAEACACIARq/QAEAP3zAf0LBAAgBSEEDAELCyAAIARKBEAgAyAEQQN0IgBqIAAgAWorAwAgACACaisDAKM5AwALC1cBAn8DQCACQQJqIgMgAEwEQCABIAJBA3Rq/QwAAAAAAAAAAAAAAAAAAAAA/QsEACADIQIMAQsLIABBAEoEQCABIABBAWtBA3RqRAAAAAAAAAAAOQMACwuFAgMFfwR7AXwDQCAFQQRqIgYgAEwEQCADIAVBAmpBA3QiB2oiCP0ABAAgAf0UIg0gAiAHav0ABAD98gH98AEhCiADIAVBA3QiBWoiCf0ABAAgDSACIAVq/QAEAP3yAf3wASENIAkgDf0LBAAgCCAK/QsEACAMIA0gBCAFav0ABAD98gH98AEhDCALIAogBCAHav0ABAD98gH98AEhCyAGIQUMAQsLIAwgC/3wASIK/SEAIAr9IQGgIQ4DQCAAIAVKBEAgAyAFQQN0IgZqIgcgBysDACABIAIgBmorAwCioDkDACAOIAMgBmorAwAgBCAGaisDAKKgIQ4gBUEBaiEFDAELCyAOC44BAQJ/IAAhBCACIQVBACEAA0AgAEECaiICIARMBEAgAyAAQQN0IgBqIAH9FCAAIAVq/QAEAP3yAf0MAAAAAAAA8D8AAAAAAADwPyAAIANq/QAEAP3yAf3wAf0LBAAgAiEADAELCyAAIARIBEAgAyAAQQN0IgBqIAEgACAFaisDAKIgACADaisDAKA5AwALCw==",
);

/** x = 0, which is far quicker than `fill` on shared memory. */
export function clear(n: number, x: Float64Array): void {
  const wasm = addressOf(x) && KERNEL.exports();
  if (wasm) wasm.clear(n, addressOf(x));
  else source.clear(n, x);
}

/** out = a x */
export function scale(n: number, a: number, x: Float64Array, out: Float64Array): void {
  const wasm = addressOf(x) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.scale(n, a, addressOf(x), addressOf(out));
  else source.scale(n, a, x, out);
}

/** y += a x */
export function axpy(n: number, a: number, x: Float64Array, y: Float64Array): void {
  const wasm = addressOf(x) && addressOf(y) && KERNEL.exports();
  if (wasm) wasm.axpy(n, a, addressOf(x), addressOf(y));
  else source.axpy(n, a, x, y);
}

/** out = a x + b y */
export function waxpby(n: number, a: number, x: Float64Array, b: number, y: Float64Array, out: Float64Array): void {
  const wasm = addressOf(x) && addressOf(y) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.waxpby(n, a, addressOf(x), b, addressOf(y), addressOf(out));
  else source.waxpby(n, a, x, b, y, out);
}

/** out[i] = x[i] y[i] */
export function multiply(n: number, x: Float64Array, y: Float64Array, out: Float64Array): void {
  const wasm = addressOf(x) && addressOf(y) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.multiply(n, addressOf(x), addressOf(y), addressOf(out));
  else source.multiply(n, x, y, out);
}

/** out[i] = x[i] / y[i] */
export function divide(n: number, x: Float64Array, y: Float64Array, out: Float64Array): void {
  const wasm = addressOf(x) && addressOf(y) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.divide(n, addressOf(x), addressOf(y), addressOf(out));
  else source.divide(n, x, y, out);
}

export function dot(n: number, x: Float64Array, y: Float64Array): number {
  const wasm = addressOf(x) && addressOf(y) && KERNEL.exports();
  return wasm ? wasm.dot(n, addressOf(x), addressOf(y)) : source.dot(n, x, y);
}

/** y += a x, and then the dot product of y and z, in one pass: a step of modified Gram-Schmidt. */
export function axpyDot(n: number, a: number, x: Float64Array, y: Float64Array, z: Float64Array): number {
  const wasm = addressOf(x) && addressOf(y) && addressOf(z) && KERNEL.exports();
  return wasm ? wasm.axpyDot(n, a, addressOf(x), addressOf(y), addressOf(z)) : source.axpyDot(n, a, x, y, z);
}

/** The largest |x[i]|, or NaN if any is. */
export function maxNorm(n: number, x: Float64Array): number {
  const wasm = addressOf(x) && KERNEL.exports();
  return wasm ? wasm.maxNorm(n, addressOf(x)) : source.maxNorm(n, x);
}
