// Written by `npm run generate` from rkc-passes.kernel.ts. Checksum cd99cc9a13e75f0e.
import { KernelModule, type At } from "../core/kernel-module.js";
import * as source from "./rkc-passes.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABKANgB39/f3x/f38AYAt/f39/fHx/f39/fwF8YAt/fHx8fH9/f39/fwACEgEDZW52Bm1lbW9yeQIDAYCAAgMEAwABAgcrAwlldWxlclN0ZXAAAAxjb21iaW5lU3RhZ2UAAgxlcnJvclNxdWFyZXMAAQr2BAOQAQECfCACtyIHIABBAWq3oiABtyIIo/wCIQIgByAAt6IgCKP8AiEAA0AgAEECaiIBIAJMBEAgBiAAQQN0IgBqIAAgBGr9AAQAIAP9FCAAIAVq/QAEAP3yAf3wAf0LBAAgASEADAELCyAAIAJIBEAgBiAAQQN0IgBqIAAgBGorAwAgAyAAIAVqKwMAoqA5AwALC/cCAgJ7AnwgAiADIAJrtyINIABBAWq3oiABtyIOo/wCaiEDIAIgDSAAt6IgDqP8AmohAANAIABBAmoiASADTARAIAsgByAAQQN0IgBq/QAEACELIAT9FCAAIAlq/QAEACAAIApq/QAEAP3wAf3yAf0MAAAAAAAAAEAAAAAAAAAAQCAAIAhq/QAEACIMIAv98QH98gH98QEgACAGav0ABAAgBf0UIAv97AEgDP3sAf33Af3yAf3wAf3zASILIAv98gH98AEhCyABIQAMAQsLIAAgA0YEQCAL/SEAIAv9IQGgDwsgByAAQQN0IgBqKwMA/RQhDCAL/SEAIAv9IQGgIAT9FCAAIAlqKwMAIAAgCmorAwCg/RT98gH9DAAAAAAAAABAAAAAAAAAAEAgACAIaisDAP0UIgsgDP3xAf3yAf3xASAAIAZqKwMA/RQgBf0UIAz97AEgC/3sAf33Af3yAf3wAf3zASILIAv98gEiC/0hACAL/SEBpaALaQICfwF8A0AgACAMSgRAIAUgDEEDdCILaisDACENIAogC2ogDSABIAYgC2orAwAgDaGiIAIgByALaisDACANoaKgIAQgCSALaisDAKKgIAMgCCALaisDAKKgoDkDACAMQQFqIQwMAQsLCw==",
);

export const eulerStep: typeof source.eulerStep = (part, parts, n, h, start, slope, out) => {
  const wasm = (start as At).address && (slope as At).address && (out as At).address && KERNEL.exports();
  if (wasm) wasm.eulerStep(part, parts, n, h, (start as At).address, (slope as At).address, (out as At).address);
  else source.eulerStep(part, parts, n, h, start, slope, out);
};

export const combineStage: typeof source.combineStage = (n, mu, nu, a, b, start, newer, older, slope, first, out) => {
  const wasm =
    (start as At).address &&
    (newer as At).address &&
    (older as At).address &&
    (slope as At).address &&
    (first as At).address &&
    (out as At).address &&
    KERNEL.exports();
  if (wasm)
    wasm.combineStage(
      n,
      mu,
      nu,
      a,
      b,
      (start as At).address,
      (newer as At).address,
      (older as At).address,
      (slope as At).address,
      (first as At).address,
      (out as At).address,
    );
  else source.combineStage(n, mu, nu, a, b, start, newer, older, slope, first, out);
};

export const errorSquares: typeof source.errorSquares = (part, parts, from, to, h, rtol, atol, y0, y1, f0, f1) => {
  const wasm =
    (atol as At).address &&
    (y0 as At).address &&
    (y1 as At).address &&
    (f0 as At).address &&
    (f1 as At).address &&
    KERNEL.exports();
  return wasm
    ? wasm.errorSquares(
        part,
        parts,
        from,
        to,
        h,
        rtol,
        (atol as At).address,
        (y0 as At).address,
        (y1 as At).address,
        (f0 as At).address,
        (f1 as At).address,
      )
    : source.errorSquares(part, parts, from, to, h, rtol, atol, y0, y1, f0, f1);
};
