// Written by `npm run generate` from sparse.kernel.ts. Checksum 7491fa57513369db.
import { KernelModule, type At } from "../../core/kernel-module.js";
import { placeRecord } from "../../core/kernel-record.js";
import * as source from "./sparse.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABJgVgA39/fwBgBn98f39/fwBgBH98f38Bf2ACf38BfGAFf3x/f38AAhIBA2VudgZtZW1vcnkCAwGAgAIDBgUAAQIDBActBAdwcm9kdWN0AAEOYWRkTWFzc1Byb2R1Y3QABAZmYWN0b3IAAgVzb2x2ZQAACtwNBY4DAgJ8CX8gACgCACEJIAAoAgwhDCAAKAIQIQogACgCFCEIIAAoAhghDSAAKAIcIQcDQCAGIAlIBEAgDSAGQQJ0IgBqKAIAIQsgASAAIAxqKAIAQQN0aisDACEDIAAgCmooAgAhAANAIAggAEECdGooAgAiBSAGQQFrSARAIAMgByAAQQN0aisDACACIAVBA3RqKwMAoqEhAyAAQQFqIQAMAQsLIAIgBkEDdGogACALSAR8IAMgByAAQQN0aisDACAEoqEFIAMLIAcgC0EDdGorAwCiIgQ5AwAgBkEBaiEGDAELCyAJQQFrIQADQCAAQQBOBEAgAiAAQQN0aisDACEDIAogAEEBakECdGooAgBBAWshAQNAIAggAUECdGooAgAiBSAAQQFqSgRAIAMgByABQQN0aisDACACIAVBA3RqKwMAoqEhAyABQQFrIQEMAQsLIAIgAEEDdGogCCABQQJ0aigCACAASgR8IAMgByABQQN0aisDACAEoqEFIAMLIgQ5AwAgAEEBayEADAELCwv1AQIJfwF8IAAoAgAhCiAAKAIEIQsgACgCCCEJIAAoAgwhDCAAKAIQIQADQCAGIApIBEBEAAAAAAAAAAAhDyALIAZBAWpBAnRqKAIAIQ0DQCAHIA1IBEAgDyADIAdBA3RqKwMAIAQgCSAHQQJ0aigCAEEDdGorAwCioCEPIAdBAWohBwwBCwsgDCAGQQFqQQJ0aigCACENA0AgCCANSARAIA8gASACIAAgCEECdGooAgAiDkEDdGorAwCiIAQgCSAOQQJ0aigCAEEDdGorAwCioCEPIAhBAWohCAwBCwsgBSAGQQN0aiAPOQMAIAZBAWohBgwBCwsLjwQCDn8CfCAAKAIAIQggACgCBCELIAAoAgghByAAKAIMIQYgACgCECEOIAAoAhQhCiAAKAIYIQkgACgCHCEPIAAoAiwhDQNAIAggEEoEQCAOIBBBAWpBAnRqKAIAIQwgDiAQQQJ0aigCACEEA0AgBCAMSARAIA0gCiAEQQJ0aigCAEECdGogBEEBaiIFNgIAIA8gBEEDdGpEAAAAAAAAAAA5AwAgBSEEDAELC0QAAAAAAAAAACESIAsgBiAQQQJ0aigCACIFQQJ0aigCACEEIAsgBUEBakECdGooAgAhBQNAIAQgBUgEQCABIAIgBEEDdCIRaisDAKIgAyARaisDAKAhEyANIAcgBEECdGooAgBBAnRqKAIAIhFBAEoEQCAPIBFBAWtBA3RqIBM5AwALIBIgE5mgIRIgBEEBaiEEDAELC0QAAAAAAADwPyAAIBAQAyITIBIgE5lEAAAAAAAAAABkG6MhEyAOIBBBAnRqKAIAIQQDQCAEIAxIBEAgDSAKIARBAnRqKAIAQQJ0akEANgIAIARBAWohBAwBCwsgE5kgEqBEAAAAAAAA8H9jRQRAQQAPCyAPIAkgEEECdGooAgBBA3RqIBM5AwAgCSAQQQJ0aigCAEEBaiEEA0AgBCAMSARAIA8gBEEDdGoiBSAFKwMAIBOiOQMAIARBAWohBAwBCwsgEEEBaiEQDAELC0EBC6YDAgt/BHwgACgCFCEFIAAoAiAhCCAAKAIkIQcgACgCLCEJIAAoAhwiBCABQQJ0IgIgACgCGCIGaigCAEEDdGorAwAhDiACIAAoAhAiCmooAgAhAwNAIAMgBiABQQJ0aigCAEgEQCAAKAIoIAogBSADQQJ0aigCACICQQFqQQJ0aigCACILIAYgAkECdGooAgAiAmtOBEAgBCADQQN0aisDACEQIAJBAWohAgNAIAIgC0gEQCAQIAQgAkEDdGorAwCiIQ8gCSAFIAJBAnRqKAIAQQJ0aigCACIMQQBKBEAgBCAMQQFrQQN0aiIMIAwrAwAgD6E5AwAFIA0gD6AgDSAIBH8gByAFIAJBAnRqKAIAQQJ0aigCACAHIAFBAnRqKAIARgVBAAsbIQ0LIAJBAWohAgwBCwsLIANBAWohAwwBCwsgBCAGIAFBAnRqKAIAQQN0aisDACIPmSAOmUSbK6GGm4QGPaJlBEAgDkSbK6GGm4QGPaIPCyAPRAAAAAAAAPA/IA1ErkfhehSu7z+iIA+joUSamZmZmZm5P6VEAAAAAAAAAECkoguZAQEHfyAAKAIAIQcgACgCCCEIIAAoAgwhCSAAKAIQIQADQCAFIAdIBEAgCSAFQQFqQQJ0aigCACEKA0AgBiAKSARAIAQgBUEDdGoiCyALKwMAIAEgAiAAIAZBAnRqKAIAIgtBA3RqKwMAoiADIAggC0ECdGooAgBBA3RqKwMAoqA5AwAgBkEBaiEGDAELCyAFQQFqIQUMAQsLCw==",
);

export function newRows(fields: source.Rows): source.Rows {
  const { size, rowStart, columns, massStart, massEntries } = fields;
  return placeRecord(fields, [size, rowStart, columns, massStart, massEntries]);
}

export function newIncompleteFactors(fields: source.IncompleteFactors): source.IncompleteFactors {
  const {
    size,
    sourceStart,
    sourceColumns,
    rowOf,
    rowStart,
    columns,
    diagonal,
    values,
    isModified,
    fieldOf,
    longestRow,
    places,
  } = fields;
  return placeRecord(fields, [
    size,
    sourceStart,
    sourceColumns,
    rowOf,
    rowStart,
    columns,
    diagonal,
    values,
    isModified,
    fieldOf,
    longestRow,
    places,
  ]);
}

export const product: typeof source.product = (rows, shift, dFdyp, dFdy, x, out) => {
  const wasm =
    (rows as At).address &&
    (dFdyp as At).address &&
    (dFdy as At).address &&
    (x as At).address &&
    (out as At).address &&
    KERNEL.exports();
  if (wasm)
    wasm.product(
      (rows as At).address,
      shift,
      (dFdyp as At).address,
      (dFdy as At).address,
      (x as At).address,
      (out as At).address,
    );
  else source.product(rows, shift, dFdyp, dFdy, x, out);
};

export const addMassProduct: typeof source.addMassProduct = (rows, factor, dFdyp, x, out) => {
  const wasm =
    (rows as At).address && (dFdyp as At).address && (x as At).address && (out as At).address && KERNEL.exports();
  if (wasm)
    wasm.addMassProduct((rows as At).address, factor, (dFdyp as At).address, (x as At).address, (out as At).address);
  else source.addMassProduct(rows, factor, dFdyp, x, out);
};

export const factor: typeof source.factor = (lu, shift, dFdyp, dFdy) => {
  const wasm = (lu as At).address && (dFdyp as At).address && (dFdy as At).address && KERNEL.exports();
  return wasm
    ? wasm.factor((lu as At).address, shift, (dFdyp as At).address, (dFdy as At).address)
    : source.factor(lu, shift, dFdyp, dFdy);
};

export const solve: typeof source.solve = (lu, b, x) => {
  const wasm = (lu as At).address && (b as At).address && (x as At).address && KERNEL.exports();
  if (wasm) wasm.solve((lu as At).address, (b as At).address, (x as At).address);
  else source.solve(lu, b, x);
};
