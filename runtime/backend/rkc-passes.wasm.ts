// Written by `npm run generate` from rkc-passes.kernel.ts.
import { KernelModule } from "./kernel-module.js";
import { addressOf } from "../core/vectors.js";
import * as source from "./rkc-passes.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: number[]) => number>>(
  "AGFzbQEAAAABKANgB39/f3x/f38AYAt/f39/fHx/f39/fwF8YAt/fHx8fH9/f39/fwACEgEDZW52Bm1lbW9yeQIDAYCAAgMEAwABAgcrAwlldWxlclN0ZXAAAAxjb21iaW5lU3RhZ2UAAgxlcnJvclNxdWFyZXMAAQr2BAOQAQECfCACtyIHIABBAWq3oiABtyIIo/wCIQIgByAAt6IgCKP8AiEAA0AgAEECaiIBIAJMBEAgBiAAQQN0IgBqIAAgBGr9AAQAIAP9FCAAIAVq/QAEAP3yAf3wAf0LBAAgASEADAELCyAAIAJIBEAgBiAAQQN0IgBqIAAgBGorAwAgAyAAIAVqKwMAoqA5AwALC/cCAgJ7AnwgAiADIAJrtyINIABBAWq3oiABtyIOo/wCaiEDIAIgDSAAt6IgDqP8AmohAANAIABBAmoiASADTARAIAsgByAAQQN0IgBq/QAEACELIAT9FCAAIAlq/QAEACAAIApq/QAEAP3wAf3yAf0MAAAAAAAAAEAAAAAAAAAAQCAAIAhq/QAEACIMIAv98QH98gH98QEgACAGav0ABAAgBf0UIAv97AEgDP3sAf33Af3yAf3wAf3zASILIAv98gH98AEhCyABIQAMAQsLIAAgA0YEQCAL/SEAIAv9IQGgDwsgByAAQQN0IgBqKwMA/RQhDCAL/SEAIAv9IQGgIAT9FCAAIAlqKwMAIAAgCmorAwCg/RT98gH9DAAAAAAAAABAAAAAAAAAAEAgACAIaisDAP0UIgsgDP3xAf3yAf3xASAAIAZqKwMA/RQgBf0UIAz97AEgC/3sAf33Af3yAf3wAf3zASILIAv98gEiC/0hACAL/SEBpaALaQICfwF8A0AgACAMSgRAIAUgDEEDdCILaisDACENIAogC2ogDSABIAYgC2orAwAgDaGiIAIgByALaisDACANoaKgIAQgCSALaisDAKKgIAMgCCALaisDAKKgoDkDACAMQQFqIQwMAQsLCw==",
);

/** out = start + h slope */
export function eulerStep(
  part: number,
  parts: number,
  n: number,
  h: number,
  start: Float64Array,
  slope: Float64Array,
  out: Float64Array,
): void {
  const wasm = addressOf(start) && addressOf(slope) && addressOf(out) && KERNEL.exports();
  if (wasm) wasm.eulerStep(part, parts, n, h, addressOf(start), addressOf(slope), addressOf(out));
  else source.eulerStep(part, parts, n, h, start, slope, out);
}

/** out = start + mu (newer - start) + nu (older - start) + a slope + b first. `out` may be `older`. */
export function combineStage(
  n: number,
  mu: number,
  nu: number,
  a: number,
  b: number,
  start: Float64Array,
  newer: Float64Array,
  older: Float64Array,
  slope: Float64Array,
  first: Float64Array,
  out: Float64Array,
): void {
  const wasm =
    addressOf(start) &&
    addressOf(newer) &&
    addressOf(older) &&
    addressOf(slope) &&
    addressOf(first) &&
    addressOf(out) &&
    KERNEL.exports();
  if (wasm)
    wasm.combineStage(
      n,
      mu,
      nu,
      a,
      b,
      addressOf(start),
      addressOf(newer),
      addressOf(older),
      addressOf(slope),
      addressOf(first),
      addressOf(out),
    );
  else source.combineStage(n, mu, nu, a, b, start, newer, older, slope, first, out);
}

/** The sum of (h (f0 + f1) - 2 (y1 - y0))² / (atol + rtol max(|y0|, |y1|))² over the unknowns from `from` to `to`. */
export function errorSquares(
  part: number,
  parts: number,
  from: number,
  to: number,
  h: number,
  rtol: number,
  atol: Float64Array,
  y0: Float64Array,
  y1: Float64Array,
  f0: Float64Array,
  f1: Float64Array,
): number {
  const wasm = addressOf(atol) && addressOf(y0) && addressOf(y1) && addressOf(f0) && addressOf(f1) && KERNEL.exports();
  return wasm
    ? wasm.errorSquares(
        part,
        parts,
        from,
        to,
        h,
        rtol,
        addressOf(atol),
        addressOf(y0),
        addressOf(y1),
        addressOf(f0),
        addressOf(f1),
      )
    : source.errorSquares(part, parts, from, to, h, rtol, atol, y0, y1, f0, f1);
}
