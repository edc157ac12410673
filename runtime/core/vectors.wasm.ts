// Written by `npm run generate` from vectors.kernel.ts. Checksum fb15b0dcc94f5767.
import { KernelModule, type At } from "./kernel-module.js";
import * as source from "./vectors.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABOQdgAn9/AXxgBX98f39/AGAFf39/f38AYAZ/fH9/f38BfGADf39/AXxgCH9/f398fH9/AGADf39/AAISAQNlbnYGbWVtb3J5AgMBgIACAwgHAAECAwQFBgYGAX8AQQYLB3QIDFdPUlRIX0FfQ0FMTAMAC2NvcHlOdW1iZXJzAAYLc3VtQnlUYXJnZXQAAg9sYXJnZXN0V2VpZ2h0ZWQABAx6ZXJvSWZGaW5pdGUAAAV3ZWlnaAABB21lYXN1cmUAAxJldmFsdWF0ZU5ld3RvbkZvcm0ABQryCAdaAgF7An8DQCAAIANKBEAgAv0MAAAAAAAAAAAAAAAAAAAAACABIAMgAEECayIEIAMgBEgbQQN0av0ABAD98gH98AEhAiADQQJqIQMMAQsLIAL9IQAgAv0hAaALZwECfwNAIAAgBUoEQCAEIAUgAEECayIGIAUgBkgbQQN0IgZq/QwAAAAAAADwPwAAAAAAAPA/IAIgBmr9AAQAIAH9FCADIAZq/QAEAP3sAf3yAf3wAf3zAf0LBAAgBUECaiEFDAELCwtnAQJ/A0AgACAGSgRAIAQgBkEDdGpEAAAAAAAAAAA5AwAgBkEBaiEGDAELCwNAIAEgBUoEQCAEIAIgBUECdGooAgBBA3RqIgAgACsDACADIAVBA3RqKwMAoDkDACAFQQFqIQUMAQsLC8UBAgR7An8DQCAAIApKBEAgBiAFIAogAEECayILIAogC0gbQQN0Igtq/QAEAP3sASIGIAQgC2r9AAQA/fIBIgggBiACIAtq/QAEACAB/RQgAyALav0ABAD97AEiCf3yAf3wAf3zAf32Af33ASEGIAcgCP0MAAAAAAAAAAAAAAAAAAAAACAJ/fIB/fAB/fABIQcgCkECaiEKDAELCyAG/SEAIAb9IQGlRAAAAAAAAPh/IAf9IQAgB/0hAaBEAAAAAAAAAABmGwuAAQIDewJ/A0AgACAGSgRAIAMgASAGIABBAmsiByAGIAdIG0EDdCIHav0ABAD97AEgAiAHav0ABAD98gEiBf33ASEDIAQgBf3wASEEIAZBAmohBgwBCwsgA/0hACAD/SEBpUQAAAAAAAD4fyAE/SEAIAT9IQGgRAAAAAAAAAAAZhsLtgMCA38DewNAIAAgCUoEQCADIAkgAEECayIIIAggCUobIgogACABbGpBA3Rq/QAEACEL/QwAAAAAAAAAAAAAAAAAAAAAIQwgAUEBayIIQQBOBEAgCyAEIAIgCEEDdGorAwCh/RQiDf0MAAAAAAAAAAAAAAAAAAAAAP3yAf3wASEMIAMgACAIbCAKakEDdGr9AAQAIA0gC/3yAf3wASELIAhBAWsiCEEATgRAIAsgBCACIAhBA3RqKwMAof0UIg0gDP3yAf3wASEMIAMgACAIbCAKakEDdGr9AAQAIA0gC/3yAf3wASELIAhBAWsiCEEATgRAIAsgBCACIAhBA3RqKwMAof0UIg0gDP3yAf3wASEMIAMgACAIbCAKakEDdGr9AAQAIA0gC/3yAf3wASELIAhBAWsiCEEATgRAA0AgCyAEIAIgCEEDdGorAwCh/RQiDSAM/fIB/fABIQwgAyAAIAhsIApqQQN0av0ABAAgDSAL/fIB/fABIQsgCEEBayIIQQBODQALCwsLCyAGIApBA3QiCGogC/0LBAAgByAIaiAMIAX9FP3yAf0LBAAgCUECaiEJDAELCwtEAQN/A0AgACADSgRAIAIgAyAAQQJrIgQgAyAESCIFG0EDdGogASADIAQgBRtBA3Rq/QAEAP0LBAAgA0ECaiEDDAELCws=",
);

export const copyNumbers: typeof source.copyNumbers = (n, from, to) => {
  const wasm = (from as At).address && (to as At).address && KERNEL.exports();
  if (wasm) wasm.copyNumbers(n, (from as At).address, (to as At).address);
  else source.copyNumbers(n, from, to);
};

export const sumByTarget: typeof source.sumByTarget = (n, count, targets, values, out) => {
  const wasm = (targets as At).address && (values as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.sumByTarget(n, count, (targets as At).address, (values as At).address, (out as At).address);
  else source.sumByTarget(n, count, targets, values, out);
};

export const largestWeighted: typeof source.largestWeighted = (n, x, weights) => {
  const wasm = (x as At).address && (weights as At).address && KERNEL.exports();
  return wasm
    ? wasm.largestWeighted(n, (x as At).address, (weights as At).address)
    : source.largestWeighted(n, x, weights);
};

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
