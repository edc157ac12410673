// Written by `npm run generate` from vectors.kernel.ts. Checksum 80ba248c631017da.
import { KernelModule, type At } from "./kernel-module.js";
import * as source from "./vectors.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABJARgAn9/AXxgBX98f39/AGAGf3x/f39/AXxgCH9/f398fH9/AAISAQNlbnYGbWVtb3J5AgMBgIACAwUEAAECAwYGAX8AQQYLB0YFDFdPUlRIX0FfQ0FMTAMADHplcm9JZkZpbml0ZQAABXdlaWdoAAEHbWVhc3VyZQACEmV2YWx1YXRlTmV3dG9uRm9ybQADCsMGBFoCAXsCfwNAIAAgA0oEQCAC/QwAAAAAAAAAAAAAAAAAAAAAIAEgAyAAQQJrIgQgAyAESBtBA3Rq/QAEAP3yAf3wASECIANBAmohAwwBCwsgAv0hACAC/SEBoAtnAQJ/A0AgACAFSgRAIAQgBSAAQQJrIgYgBSAGSBtBA3QiBmr9DAAAAAAAAPA/AAAAAAAA8D8gAiAGav0ABAAgAf0UIAMgBmr9AAQA/ewB/fIB/fAB/fMB/QsEACAFQQJqIQUMAQsLC8UBAgR7An8DQCAAIApKBEAgBiAFIAogAEECayILIAogC0gbQQN0Igtq/QAEAP3sASIGIAQgC2r9AAQA/fIBIgggBiACIAtq/QAEACAB/RQgAyALav0ABAD97AEiCf3yAf3wAf3zAf32Af33ASEGIAcgCP0MAAAAAAAAAAAAAAAAAAAAACAJ/fIB/fAB/fABIQcgCkECaiEKDAELCyAG/SEAIAb9IQGlRAAAAAAAAPh/IAf9IQAgB/0hAaBEAAAAAAAAAABmGwu2AwIDfwN7A0AgACAJSgRAIAMgCSAAQQJrIgggCCAJShsiCiAAIAFsakEDdGr9AAQAIQv9DAAAAAAAAAAAAAAAAAAAAAAhDCABQQFrIghBAE4EQCALIAQgAiAIQQN0aisDAKH9FCIN/QwAAAAAAAAAAAAAAAAAAAAA/fIB/fABIQwgAyAAIAhsIApqQQN0av0ABAAgDSAL/fIB/fABIQsgCEEBayIIQQBOBEAgCyAEIAIgCEEDdGorAwCh/RQiDSAM/fIB/fABIQwgAyAAIAhsIApqQQN0av0ABAAgDSAL/fIB/fABIQsgCEEBayIIQQBOBEAgCyAEIAIgCEEDdGorAwCh/RQiDSAM/fIB/fABIQwgAyAAIAhsIApqQQN0av0ABAAgDSAL/fIB/fABIQsgCEEBayIIQQBOBEADQCALIAQgAiAIQQN0aisDAKH9FCINIAz98gH98AEhDCADIAAgCGwgCmpBA3Rq/QAEACANIAv98gH98AEhCyAIQQFrIghBAE4NAAsLCwsLIAYgCkEDdCIIaiAL/QsEACAHIAhqIAwgBf0U/fIB/QsEACAJQQJqIQkMAQsLCw==",
);

export const zeroIfFinite: typeof source.zeroIfFinite = (n, x) => {
  const wasm = (x as At).address && KERNEL.exports();
  return wasm ? wasm.zeroIfFinite(n, (x as At).address) : source.zeroIfFinite(n, x);
};

export const weigh: typeof source.weigh = (n, rtol, atol, y, weights) => {
  const wasm = (atol as At).address && (y as At).address && (weights as At).address && KERNEL.exports();
  if (wasm) wasm.weigh(n, rtol, (atol as At).address, (y as At).address, (weights as At).address);
  else source.weigh(n, rtol, atol, y, weights);
};

export const measure: typeof source.measure = (n, rtol, atol, y, weights, error) => {
  const wasm =
    (atol as At).address && (y as At).address && (weights as At).address && (error as At).address && KERNEL.exports();
  return wasm
    ? wasm.measure(n, rtol, (atol as At).address, (y as At).address, (weights as At).address, (error as At).address)
    : source.measure(n, rtol, atol, y, weights, error);
};

export const evaluateNewtonForm: typeof source.evaluateNewtonForm = (
  n,
  degree,
  nodes,
  coefficients,
  s,
  perH,
  y,
  yp,
) => {
  const wasm =
    (nodes as At).address &&
    (coefficients as At).address &&
    (y as At).address &&
    (yp as At).address &&
    KERNEL.exports();
  if (wasm)
    wasm.evaluateNewtonForm(
      n,
      degree,
      (nodes as At).address,
      (coefficients as At).address,
      s,
      perH,
      (y as At).address,
      (yp as At).address,
    );
  else source.evaluateNewtonForm(n, degree, nodes, coefficients, s, perH, y, yp);
};
