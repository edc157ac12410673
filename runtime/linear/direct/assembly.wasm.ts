// Written by `npm run generate` from assembly.kernel.ts. Checksum 0130f93d1d91219b.
import { KernelModule, type At } from "../../core/kernel-module.js";
import { placeRecord } from "../../core/kernel-record.js";
import * as source from "./assembly.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABCgFgBX98fH9/AX8CEgEDZW52Bm1lbW9yeQIDAYCAAgMCAQAHDAEIYXNzZW1ibGUAAAqlBgGiBgMLfwF7A3wgACgCBEEBRgRAIAAoAgAhByAAKAIIIQggACgCDCEJIAAoAhAhCiAAKAIUIQsgACgCGCEMIAAoAhwhDQJ/A0AgBiAHSARAIAggBkEBakECdGooAgAhDv0MAAAAAAAAAAAAAAAAAAAAACEQRAAAAAAAAAAAIQIgCCAGQQJ0aigCACIAIQUDQCAFIA5IBEAgECABIAMgBUEDdCIPaisDAKIgBCAPaisDAKCZIAogCSAFQQJ0aigCAEEDdGorAwCiIhH9FP33ASEQIAIgEaAhAiAFQQFqIQUMAQsLQQAgAkQAAAAAAADwf2MgAkQAAAAAAAAAAGRxRQ0CGiANIAZBA3RqQoCAgICAgIDw/wAgEP0hACAQ/SEBpb1CgICAgICAgPj/AIN9vyICOQMAA0AgACAOSARAIAwgCyAAQQJ0aigCAEEDdGogASADIABBA3QiBWorAwCiIAQgBWorAwCgIAKiOQMAIABBAWohAAwBCwsgBkEBaiEGDAELC0EBCw8LIAAoAgAhByAAKAIIIQggACgCDCEJIAAoAhAhCiAAKAIUIQsgACgCGCEMIAAoAhwhDQJ/A0AgBiAHSARAIAggBkEBakECdGooAgAhDv0MAAAAAAAAAAAAAAAAAAAAACEQRAAAAAAAAAAAIREgCCAGQQJ0aigCACIAIQUDQCAFIA5IBEAgECABIAMgBUEDdCIPaisDACISoiAEIA9qKwMAoJkgAiASopmgIAogCSAFQQJ0aigCAEEDdGorAwCiIhL9FP33ASEQIBEgEqAhESAFQQFqIQUMAQsLQQAgEUQAAAAAAADwf2MgEUQAAAAAAAAAAGRxRQ0CGiANIAZBA3RqQoCAgICAgIDw/wAgEP0hACAQ/SEBpb1CgICAgICAgPj/AIN9vyISOQMAA0AgACAOSARAIAIgAyAAQQN0IgVqKwMAIhOiIBKiIREgDCALIABBAnRqKAIAQQF0Ig9BA3RqIAEgE6IgBCAFaisDAKAgEqI5AwAgDCAPQQFqQQN0aiAROQMAIABBAWohAAwBCwsgBkEBaiEGDAELC0EBCws=",
);

export function newMatrix(fields: source.Matrix): source.Matrix {
  const { size, parts, rowStart, columns, scale, slots, values, rowScale } = fields;
  return placeRecord(fields, [size, parts, rowStart, columns, scale, slots, values, rowScale]);
}

export const assemble: typeof source.assemble = (matrix, re, im, dFdyp, dFdy) => {
  const wasm = (matrix as At).address && (dFdyp as At).address && (dFdy as At).address && KERNEL.exports();
  return wasm
    ? wasm.assemble((matrix as At).address, re, im, (dFdyp as At).address, (dFdy as At).address)
    : source.assemble(matrix, re, im, dFdyp, dFdy);
};
