// Written by `npm run generate` from blas.kernel.ts. Checksum 7ad191c007487b0e.
import { KernelModule, type At } from "../core/kernel-module.js";
import * as source from "./blas.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABMwdgBH98f38AYAR/f39/AGAGf3x/fH9/AGACf38BfGADf39/AXxgAn9/AGAFf3x/f38BfAISAQNlbnYGbWVtb3J5AgMBgIACAwoJAgABAwQBBQYAB08JBWNsZWFyAAYFc2NhbGUAAQRheHB5AAgGd2F4cGJ5AAAIbXVsdGlwbHkAAgZkaXZpZGUABQNkb3QABAdheHB5RG90AAcHbWF4Tm9ybQADCo0JCXcBAn8DQCAGQQJqIgcgAEwEQCAFIAZBA3QiBmogAf0UIAIgBmr9AAQA/fIBIAP9FCAEIAZq/QAEAP3yAf3wAf0LBAAgByEGDAELCyAAIAZKBEAgBSAGQQN0IgBqIAEgACACaisDAKIgAyAAIARqKwMAoqA5AwALC1gBAn8DQCAEQQJqIgUgAEwEQCADIARBA3QiBGogAf0UIAIgBGr9AAQA/fIB/QsEACAFIQQMAQsLIAAgBEoEQCADIARBA3QiAGogASAAIAJqKwMAojkDAAsLYwECfwNAIARBAmoiBSAATARAIAMgBEEDdCIEaiABIARq/QAEACACIARq/QAEAP3yAf0LBAAgBSEEDAELCyAAIARKBEAgAyAEQQN0IgBqIAAgAWorAwAgACACaisDAKI5AwALC44BAgJ/A3sgAEEASgR8IAEgAEEBa0EDdGorAwCZBUQAAAAAAAAAAAv9FCIGIQUDQCADQQJqIgIgAEwEQCAGIAEgA0EDdGr9AAQA/ewBIgT99wEhBiAFIAT98AEhBSACIQMMAQsLIAb9IQAgBv0hAaVEAAAAAAAA+H8gBf0hACAF/SEBoEQAAAAAAAAAAGYbC3MCAn8BewNAIARBAmoiAyAATARAIAUgASAEQQN0IgRq/QAEACACIARq/QAEAP3yAf3wASEFIAMhBAwBCwsgACAESgR8IAX9IQAgBf0hAaAgASAEQQN0IgBqKwMAIAAgAmorAwCioAUgBf0hACAF/SEBoAsLYwECfwNAIARBAmoiBSAATARAIAMgBEEDdCIEaiABIARq/QAEACACIARq/QAEAP3zAf0LBAAgBSEEDAELCyAAIARKBEAgAyAEQQN0IgBqIAAgAWorAwAgACACaisDAKM5AwALC1cBAn8DQCACQQJqIgMgAEwEQCABIAJBA3Rq/QwAAAAAAAAAAAAAAAAAAAAA/QsEACADIQIMAQsLIABBAEoEQCABIABBAWtBA3RqRAAAAAAAAAAAOQMACwuFAgMFfwR7AXwDQCAFQQRqIgYgAEwEQCADIAVBAmpBA3QiB2oiCP0ABAAgAf0UIg0gAiAHav0ABAD98gH98AEhCiADIAVBA3QiBWoiCf0ABAAgDSACIAVq/QAEAP3yAf3wASENIAkgDf0LBAAgCCAK/QsEACAMIA0gBCAFav0ABAD98gH98AEhDCALIAogBCAHav0ABAD98gH98AEhCyAGIQUMAQsLIAwgC/3wASIK/SEAIAr9IQGgIQ4DQCAAIAVKBEAgAyAFQQN0IgZqIgcgBysDACABIAIgBmorAwCioDkDACAOIAMgBmorAwAgBCAGaisDAKKgIQ4gBUEBaiEFDAELCyAOC44BAQJ/IAAhBCACIQVBACEAA0AgAEECaiICIARMBEAgAyAAQQN0IgBqIAH9FCAAIAVq/QAEAP3yAf0MAAAAAAAA8D8AAAAAAADwPyAAIANq/QAEAP3yAf3wAf0LBAAgAiEADAELCyAAIARIBEAgAyAAQQN0IgBqIAEgACAFaisDAKIgACADaisDAKA5AwALCw==",
);

export const clear: typeof source.clear = (n, x) => {
  const wasm = (x as At).address && KERNEL.exports();
  if (wasm) wasm.clear(n, (x as At).address);
  else source.clear(n, x);
};

export const scale: typeof source.scale = (n, a, x, out) => {
  const wasm = (x as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.scale(n, a, (x as At).address, (out as At).address);
  else source.scale(n, a, x, out);
};

export const axpy: typeof source.axpy = (n, a, x, y) => {
  const wasm = (x as At).address && (y as At).address && KERNEL.exports();
  if (wasm) wasm.axpy(n, a, (x as At).address, (y as At).address);
  else source.axpy(n, a, x, y);
};

export const waxpby: typeof source.waxpby = (n, a, x, b, y, out) => {
  const wasm = (x as At).address && (y as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.waxpby(n, a, (x as At).address, b, (y as At).address, (out as At).address);
  else source.waxpby(n, a, x, b, y, out);
};

export const multiply: typeof source.multiply = (n, x, y, out) => {
  const wasm = (x as At).address && (y as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.multiply(n, (x as At).address, (y as At).address, (out as At).address);
  else source.multiply(n, x, y, out);
};

export const divide: typeof source.divide = (n, x, y, out) => {
  const wasm = (x as At).address && (y as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.divide(n, (x as At).address, (y as At).address, (out as At).address);
  else source.divide(n, x, y, out);
};

export const dot: typeof source.dot = (n, x, y) => {
  const wasm = (x as At).address && (y as At).address && KERNEL.exports();
  return wasm ? wasm.dot(n, (x as At).address, (y as At).address) : source.dot(n, x, y);
};

export const axpyDot: typeof source.axpyDot = (n, a, x, y, z) => {
  const wasm = (x as At).address && (y as At).address && (z as At).address && KERNEL.exports();
  return wasm
    ? wasm.axpyDot(n, a, (x as At).address, (y as At).address, (z as At).address)
    : source.axpyDot(n, a, x, y, z);
};

export const maxNorm: typeof source.maxNorm = (n, x) => {
  const wasm = (x as At).address && KERNEL.exports();
  return wasm ? wasm.maxNorm(n, (x as At).address) : source.maxNorm(n, x);
};
