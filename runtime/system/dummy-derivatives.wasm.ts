// Written by `npm run generate` from dummy-derivatives.kernel.ts. Checksum a3833e26f71457b5.
import { KernelModule, type At } from "../core/kernel-module.js";
import * as source from "./dummy-derivatives.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABEwJgBH9/f38AYAh/f39/f39/fwACEgEDZW52Bm1lbW9yeQIDAYCAAgMDAgABBhADfwBBAAt/AEEBC38AQQILB0oFCVJPV19DT1VOVAMAC1NUQVRFX0NPVU5UAwEJRklSU1RfUk9XAwIQYXNzZW1ibGVSZXNpZHVhbAABDWdhdGhlckVudHJpZXMAAArrAQI3AQF/A0AgACAESgRAIAMgBEEDdGogAiABIARBAnRqKAIAQQN0aisDADkDACAEQQFqIQQMAQsLC7ABAQR/IAAoAgAhCSAAKAIEIQsDQCAIIAlIBEAgBiAHIAhqQQN0aiABIAAgCEECakECdGooAgBBA3RqKwMAOQMAIAhBAWohCAwBCwsgCUECaiEBA0AgCiALSARAIAYgByAJaiAKakEDdGogBCAFIAAgAUECdGooAgBqQQN0aisDACACIAMgACABQQFqQQJ0aigCAGpBA3RqKwMAoTkDACAKQQFqIQogAUECaiEBDAELCws=",
);

export const assembleResidual: typeof source.assembleResidual = (layout, all, y, yAt, yp, ypAt, out, outAt) => {
  const wasm =
    (layout as At).address &&
    (all as At).address &&
    (y as At).address &&
    (yp as At).address &&
    (out as At).address &&
    KERNEL.exports();
  if (wasm)
    wasm.assembleResidual(
      (layout as At).address,
      (all as At).address,
      (y as At).address,
      yAt,
      (yp as At).address,
      ypAt,
      (out as At).address,
      outAt,
    );
  else source.assembleResidual(layout, all, y, yAt, yp, ypAt, out, outAt);
};

export const gatherEntries: typeof source.gatherEntries = (count, sources, all, out) => {
  const wasm = (sources as At).address && (all as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.gatherEntries(count, (sources as At).address, (all as At).address, (out as At).address);
  else source.gatherEntries(count, sources, all, out);
};
