// Written by `npm run generate` from assembly.kernel.ts.
import { KernelModule, placeRecord } from "../../backend/kernel-module.js";
import { addressOf } from "../../core/vectors.js";
import * as source from "./assembly.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: number[]) => number>>(
  "AGFzbQEAAAABCgFgBX98fH9/AX8CEgEDZW52Bm1lbW9yeQIDAYCAAgMCAQAHDAEIYXNzZW1ibGUAAAqlBgGiBgMLfwF7A3wgACgCBEEBRgRAIAAoAgAhByAAKAIIIQggACgCDCEJIAAoAhAhCiAAKAIUIQsgACgCGCEMIAAoAhwhDQJ/A0AgBiAHSARAIAggBkEBakECdGooAgAhDv0MAAAAAAAAAAAAAAAAAAAAACEQRAAAAAAAAAAAIQIgCCAGQQJ0aigCACIAIQUDQCAFIA5IBEAgECABIAMgBUEDdCIPaisDAKIgBCAPaisDAKCZIAogCSAFQQJ0aigCAEEDdGorAwCiIhH9FP33ASEQIAIgEaAhAiAFQQFqIQUMAQsLQQAgAkQAAAAAAADwf2MgAkQAAAAAAAAAAGRxRQ0CGiANIAZBA3RqQoCAgICAgIDw/wAgEP0hACAQ/SEBpb1CgICAgICAgPj/AIN9vyICOQMAA0AgACAOSARAIAwgCyAAQQJ0aigCAEEDdGogASADIABBA3QiBWorAwCiIAQgBWorAwCgIAKiOQMAIABBAWohAAwBCwsgBkEBaiEGDAELC0EBCw8LIAAoAgAhByAAKAIIIQggACgCDCEJIAAoAhAhCiAAKAIUIQsgACgCGCEMIAAoAhwhDQJ/A0AgBiAHSARAIAggBkEBakECdGooAgAhDv0MAAAAAAAAAAAAAAAAAAAAACEQRAAAAAAAAAAAIREgCCAGQQJ0aigCACIAIQUDQCAFIA5IBEAgECABIAMgBUEDdCIPaisDACISoiAEIA9qKwMAoJkgAiASopmgIAogCSAFQQJ0aigCAEEDdGorAwCiIhL9FP33ASEQIBEgEqAhESAFQQFqIQUMAQsLQQAgEUQAAAAAAADwf2MgEUQAAAAAAAAAAGRxRQ0CGiANIAZBA3RqQoCAgICAgIDw/wAgEP0hACAQ/SEBpb1CgICAgICAgPj/AIN9vyISOQMAA0AgACAOSARAIAIgAyAAQQN0IgVqKwMAIhOiIBKiIREgDCALIABBAnRqKAIAQQF0Ig9BA3RqIAEgE6IgBCAFaisDAKAgEqI5AwAgDCAPQQFqQQN0aiAROQMAIABBAWohAAwBCwsgBkEBaiEGDAELC0EBCws=",
);

export function newMatrix(fields: source.Matrix): source.Matrix {
  return placeRecord(fields, "size parts rowStart columns scale slots values rowScale");
}

/** Returns 0 if a row is zero or not finite, and otherwise 1. */
export function assemble(
  matrix: source.Matrix,
  re: number,
  im: number,
  dFdyp: Float64Array,
  dFdy: Float64Array,
): number {
  const wasm = addressOf(matrix) && addressOf(dFdyp) && addressOf(dFdy) && KERNEL.exports();
  return wasm
    ? wasm.assemble(addressOf(matrix), re, im, addressOf(dFdyp), addressOf(dFdy))
    : source.assemble(matrix, re, im, dFdyp, dFdy);
}
