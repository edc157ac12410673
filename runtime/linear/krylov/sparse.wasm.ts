// Written by `npm run generate` from sparse.kernel.ts.
import { KernelModule, placeRecord } from "../../backend/kernel-module.js";
import { addressOf } from "../../core/vectors.js";
import * as source from "./sparse.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: number[]) => number>>(
  "AGFzbQEAAAABJgVgA39/fwBgBn98f39/fwBgBH98f38Bf2ACf38BfGAFf3x/f38AAhIBA2VudgZtZW1vcnkCAwGAgAIDBgUAAQIDBActBAdwcm9kdWN0AAEOYWRkTWFzc1Byb2R1Y3QABAZmYWN0b3IAAgVzb2x2ZQAACtwNBY4DAgJ8CX8gACgCACEJIAAoAgwhDCAAKAIQIQogACgCFCEIIAAoAhghDSAAKAIcIQcDQCAGIAlIBEAgDSAGQQJ0IgBqKAIAIQsgASAAIAxqKAIAQQN0aisDACEDIAAgCmooAgAhAANAIAggAEECdGooAgAiBSAGQQFrSARAIAMgByAAQQN0aisDACACIAVBA3RqKwMAoqEhAyAAQQFqIQAMAQsLIAIgBkEDdGogACALSAR8IAMgByAAQQN0aisDACAEoqEFIAMLIAcgC0EDdGorAwCiIgQ5AwAgBkEBaiEGDAELCyAJQQFrIQADQCAAQQBOBEAgAiAAQQN0aisDACEDIAogAEEBakECdGooAgBBAWshAQNAIAggAUECdGooAgAiBSAAQQFqSgRAIAMgByABQQN0aisDACACIAVBA3RqKwMAoqEhAyABQQFrIQEMAQsLIAIgAEEDdGogCCABQQJ0aigCACAASgR8IAMgByABQQN0aisDACAEoqEFIAMLIgQ5AwAgAEEBayEADAELCwv1AQIJfwF8IAAoAgAhCiAAKAIEIQsgACgCCCEJIAAoAgwhDCAAKAIQIQADQCAGIApIBEBEAAAAAAAAAAAhDyALIAZBAWpBAnRqKAIAIQ0DQCAHIA1IBEAgDyADIAdBA3RqKwMAIAQgCSAHQQJ0aigCAEEDdGorAwCioCEPIAdBAWohBwwBCwsgDCAGQQFqQQJ0aigCACENA0AgCCANSARAIA8gASACIAAgCEECdGooAgAiDkEDdGorAwCiIAQgCSAOQQJ0aigCAEEDdGorAwCioCEPIAhBAWohCAwBCwsgBSAGQQN0aiAPOQMAIAZBAWohBgwBCwsLjwQCDn8CfCAAKAIAIQggACgCBCELIAAoAgghByAAKAIMIQYgACgCECEOIAAoAhQhCiAAKAIYIQkgACgCHCEPIAAoAiwhDQNAIAggEEoEQCAOIBBBAWpBAnRqKAIAIQwgDiAQQQJ0aigCACEEA0AgBCAMSARAIA0gCiAEQQJ0aigCAEECdGogBEEBaiIFNgIAIA8gBEEDdGpEAAAAAAAAAAA5AwAgBSEEDAELC0QAAAAAAAAAACESIAsgBiAQQQJ0aigCACIFQQJ0aigCACEEIAsgBUEBakECdGooAgAhBQNAIAQgBUgEQCABIAIgBEEDdCIRaisDAKIgAyARaisDAKAhEyANIAcgBEECdGooAgBBAnRqKAIAIhFBAEoEQCAPIBFBAWtBA3RqIBM5AwALIBIgE5mgIRIgBEEBaiEEDAELC0QAAAAAAADwPyAAIBAQAyITIBIgE5lEAAAAAAAAAABkG6MhEyAOIBBBAnRqKAIAIQQDQCAEIAxIBEAgDSAKIARBAnRqKAIAQQJ0akEANgIAIARBAWohBAwBCwsgE5kgEqBEAAAAAAAA8H9jRQRAQQAPCyAPIAkgEEECdGooAgBBA3RqIBM5AwAgCSAQQQJ0aigCAEEBaiEEA0AgBCAMSARAIA8gBEEDdGoiBSAFKwMAIBOiOQMAIARBAWohBAwBCwsgEEEBaiEQDAELC0EBC6YDAgt/BHwgACgCFCEFIAAoAiAhCCAAKAIkIQcgACgCLCEJIAAoAhwiBCABQQJ0IgIgACgCGCIGaigCAEEDdGorAwAhDiACIAAoAhAiCmooAgAhAwNAIAMgBiABQQJ0aigCAEgEQCAAKAIoIAogBSADQQJ0aigCACICQQFqQQJ0aigCACILIAYgAkECdGooAgAiAmtOBEAgBCADQQN0aisDACEQIAJBAWohAgNAIAIgC0gEQCAQIAQgAkEDdGorAwCiIQ8gCSAFIAJBAnRqKAIAQQJ0aigCACIMQQBKBEAgBCAMQQFrQQN0aiIMIAwrAwAgD6E5AwAFIA0gD6AgDSAIBH8gByAFIAJBAnRqKAIAQQJ0aigCACAHIAFBAnRqKAIARgVBAAsbIQ0LIAJBAWohAgwBCwsLIANBAWohAwwBCwsgBCAGIAFBAnRqKAIAQQN0aisDACIPmSAOmUSbK6GGm4QGPaJlBEAgDkSbK6GGm4QGPaIPCyAPRAAAAAAAAPA/IA1ErkfhehSu7z+iIA+joUSamZmZmZm5P6VEAAAAAAAAAECkoguZAQEHfyAAKAIAIQcgACgCCCEIIAAoAgwhCSAAKAIQIQADQCAFIAdIBEAgCSAFQQFqQQJ0aigCACEKA0AgBiAKSARAIAQgBUEDdGoiCyALKwMAIAEgAiAAIAZBAnRqKAIAIgtBA3RqKwMAoiADIAggC0ECdGooAgBBA3RqKwMAoqA5AwAgBkEBaiEGDAELCyAFQQFqIQUMAQsLCw==",
);

export function newRows(fields: source.Rows): source.Rows {
  return placeRecord(fields, "size rowStart columns massStart massEntries");
}

export function newIncompleteFactors(fields: source.IncompleteFactors): source.IncompleteFactors {
  return placeRecord(
    fields,
    "size sourceStart sourceColumns rowOf rowStart columns diagonal values isModified fieldOf longestRow places",
  );
}

/** out = (shift dFdyp + dFdy) x */
export function product(
  rows: source.Rows,
  shift: number,
  dFdyp: Float64Array,
  dFdy: Float64Array,
  x: Float64Array,
  out: Float64Array,
): void {
  const wasm =
    addressOf(rows) && addressOf(dFdyp) && addressOf(dFdy) && addressOf(x) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.product(addressOf(rows), shift, addressOf(dFdyp), addressOf(dFdy), addressOf(x), addressOf(out));
  else source.product(rows, shift, dFdyp, dFdy, x, out);
}

/** out += factor dFdyp x */
export function addMassProduct(
  rows: source.Rows,
  factor: number,
  dFdyp: Float64Array,
  x: Float64Array,
  out: Float64Array,
): void {
  const wasm = addressOf(rows) && addressOf(dFdyp) && addressOf(x) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.addMassProduct(addressOf(rows), factor, addressOf(dFdyp), addressOf(x), addressOf(out));
  else source.addMassProduct(rows, factor, dFdyp, x, out);
}

/** Factors `shift * dFdyp + dFdy`. Returns 0 if a row is zero or not finite, and otherwise 1. */
export function factor(lu: source.IncompleteFactors, shift: number, dFdyp: Float64Array, dFdy: Float64Array): number {
  const wasm = addressOf(lu) && addressOf(dFdyp) && addressOf(dFdy) && KERNEL.exports();
  return wasm
    ? wasm.factor(addressOf(lu), shift, addressOf(dFdyp), addressOf(dFdy))
    : source.factor(lu, shift, dFdyp, dFdy);
}

/** From a right-hand side by equation to a solution by unknown, in another vector. */
export function solve(lu: source.IncompleteFactors, b: Float64Array, x: Float64Array): void {
  const wasm = addressOf(lu) && addressOf(b) && addressOf(x) && KERNEL.exports();
  if (wasm) wasm.solve(addressOf(lu), addressOf(b), addressOf(x));
  else source.solve(lu, b, x);
}
