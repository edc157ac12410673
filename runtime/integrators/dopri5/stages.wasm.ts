// Written by `npm run generate` from stages.kernel.ts. Checksum 5cae99395e18c864.
import { KernelModule, type At } from "../../core/kernel-module.js";
import { placeRecord } from "../../core/kernel-record.js";
import * as source from "./stages.kernel.js";

export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>(
  "AGFzbQEAAAABMQZgBHx/f38AYAV/f3x/fwBgA398fwBgBH98fHwBfGAIf39/fHx8f38Bf2ADf39/AXwCIAIDZW52Bm1lbW9yeQIDAYCAAgNlbnYFdGFibGUBcAABAwYFAQIDBAUHNQUJZm9ybVN0YWdlAAAGdGltZU9mAAILaW50ZXJwb2xhdGUAAQRzdGVwAAMHYWR2YW5jZQAECv0WBbAKAQd/IAAoAiAhBiABQQJGBEAgACgCACEBIAAoAgQhBCAAKAIIGiAAKAIMGiAAKAIQGiAAKAIUGiAAKAIYGgNAIAEgBUoEQCAGIAVBA3QiAGogACADav0ABAAgAv0U/QyamZmZmZnJP5qZmZmZmck/IAAgBGr9AAQA/fIB/fIB/fAB/QsEACAFQQJqIQUMAQsLBSABQQNGBEAgACgCACEBIAAoAgQhBCAAKAIIIQcgACgCDBogACgCEBogACgCFBogACgCGBoDQCABIAVKBEAgBiAFQQN0IgBqIAAgA2r9AAQAIAL9FP0MMzMzMzMzsz8zMzMzMzOzPyAAIARq/QAEAP3yAf0MzczMzMzMzD/NzMzMzMzMPyAAIAdq/QAEAP3yAf3wAf3yAf3wAf0LBAAgBUECaiEFDAELCwUgAUEERgRAIAAoAgAhASAAKAIEIQQgACgCCCEHIAAoAgwhCCAAKAIQGiAAKAIUGiAAKAIYGgNAIAEgBUoEQCAGIAVBA3QiAGogACADav0ABAAgAv0U/Qyf9Emf9EnvP5/0SZ/0Se8/IAAgBGr9AAQA/fIB/Qze3d3d3d0NwN7d3d3d3Q3AIAAgB2r9AAQA/fIB/fAB/Qwcx3Ecx3EMQBzHcRzHcQxAIAAgCGr9AAQA/fIB/fAB/fIB/fAB/QsEACAFQQJqIQUMAQsLBSABQQVGBEAgACgCACEBIAAoAgQhBCAAKAIIIQcgACgCDCEIIAAoAhAhCSAAKAIUGiAAKAIYGgNAIAEgBUoEQCAGIAVBA3QiAGogACADav0ABAAgAv0U/QyBccMP7J4HQIFxww/sngdAIAAgBGr9AAQA/fIB/QzkIJXSCzEnwOQgldILMSfAIAAgB2r9AAQA/fIB/fAB/QyQUjw2UqUjQJBSPDZSpSNAIAAgCGr9AAQA/fIB/fAB/QxFMx66npzSv0UzHrqenNK/IAAgCWr9AAQA/fIB/fAB/fIB/fAB/QsEACAFQQJqIQUMAQsLBSABQQZGBEAgACgCACEBIAAoAgQhBCAAKAIIIQcgACgCDCEIIAAoAhAhCSAAKAIUIQogACgCGBoDQCABIAVKBEAgBiAFQQN0IgBqIAAgA2r9AAQAIAL9FP0MsBSo9SvFBkCwFKj1K8UGQCAAIARq/QAEAP3yAf0MhA8++OCDJcCEDz744IMlwCAAIAdq/QAEAP3yAf3wAf0Mix5yoxbQIUCLHnKjFtAhQCAAIAhq/QAEAP3yAf3wAf0M0UUXXXTR0T/RRRdddNHRPyAAIAlq/QAEAP3yAf3wAf0ML8zZcImB0b8vzNlwiYHRvyAAIApq/QAEAP3yAf3wAf3yAf3wAf0LBAAgBUECaiEFDAELCwUgACgCACEBIAAoAgQhBiAAKAIIIQcgACgCDCEIIAAoAhAhCSAAKAIUIQogACgCGCELA0AgASAFSgRAIAQgBUEDdCIAaiAAIANq/QAEACAC/RT9DFVVVVVVVbc/VVVVVVVVtz8gACAGav0ABAD98gH9DAAAAAAAAAAAAAAAAAAAAAAgACAHav0ABAD98gH98AH9DPsFVppJwNw/+wVWmknA3D8gACAIav0ABAD98gH98AH9DFVVVVVV1eQ/VVVVVVXV5D8gACAJav0ABAD98gH98AH9DBOMt7LPodS/E4y3ss+h1L8gACAKav0ABAD98gH98AH9DDEMwzAMw8A/MQzDMAzDwD8gACALav0ABAD98gH98AH98gH98AH9CwQAIAVBAmohBQwBCwsLCwsLCwu2BwIJfwp7IAAoAgAhBCAAKAIEIQYgACgCCCEFIAAoAgwhByAAKAIQIQggACgCFCEJIAAoAhghCiAAKAIcIQADQCADIARIBED9DFVVVVVVVbc/VVVVVVVVtz8gAf0UIhAgBiADQQN0Igtq/QAEAP3yASIT/fIB/Qz7BVaaScDcP/sFVppJwNw/IBAgByALav0ABAD98gEiDP3yAf3wAf0MVVVVVVXV5D9VVVVVVdXkPyAQIAggC2r9AAQA/fIBIg398gH9DBOMt7LPodS/E4y3ss+h1L8gECAJIAtq/QAEAP3yASIO/fIB/fAB/fAB/QwxDMMwDMPAPzEMwzAMw8A/IBAgCiALav0ABAD98gEiD/3yAf3wASEU/QxGoBWSQwjyv0agFZJDCPK/IBP98gH9DIepufNEZwVAh6m580RnBUAgDP3yAf3wAf0MDDKix/q9FsAMMqLH+r0WwCAN/fIB/QySjJfg6iwMQJKMl+DqLAxAIA798gH98AH98AH9DOWVH7bIRvy/5ZUftshG/L8gD/3yAf0MFMkN30sPA0AUyQ3fSw8DQCAQIAAgC2r9AAQA/fIBIhX98gH98AH98AEhEP0MAAAAAAAAAAAAAAAAAAAAACAEIANrQQFKBHsgAiALav0ABAAFIAIgA0EDdGr9XQMAC/3yASERIAMgBGohCyAEIANrQQFKBEAgAiALQQN0aiAU/QsEAAUgAiALQQN0aiAU/SEAOQMACyAEQQF0IANqIQsgFCAT/fEBIRIgBCADa0EBSgRAIAIgC0EDdGogEv0LBAAFIAIgC0EDdGogEv0hADkDAAsgBEEDbCADaiELIBMgFf3wASAUIBT98AH98QEhEiAEIANrQQFKBEAgAiALQQN0aiAS/QsEAAUgAiALQQN0aiAS/SEAOQMACyAEQQJ0IANqIQsgBCADa0EBSgRAIAIgC0EDdGogEP0LBAAFIAIgC0EDdGogEP0hADkDAAv9DIepy+0PMlQ/h6nL7Q8yVD8gE/3yAf0MxL8KVVprcb/EvwpVWmtxvyAM/fIB/fAB/Qzv7u7u7u6iP+/u7u7u7qI/IA398gH9DFgYytLRCqq/WBjK0tEKqr8gDv3yAf3wAf3wAf0M4vDae4p0pT/i8Np7inSlPyAP/fIB/QyamZmZmZmZv5qZmZmZmZm/IBX98gH98AH98AEgEf3wASEMIAQgA2tBAUoEQCAFIANBA3RqIAz9CwQABSAFIANBA3RqIAz9IQA5AwALIANBAmohAwwBCwsLTwAgAEEFTAR8IAEgAiAAQQJGBHxEmpmZmZmZyT8FIABBA0YEfEQzMzMzMzPTPwVEmpmZmZmZ6T9EHMdxHMdx7D8gAEEERhsLC6KgBSADCwuJAgEHfyAAKAIMIQkgACgCECEKIAAoAhQhCyAAKAIYIQwgACgCHCENIAAoAiAhCCAAKAIIIQ4gAEECIAQgBiAHEAAgAyAERJqZmZmZmck/oqAgCCACIA4gAREAACAAQQMgBCAGIAcQACADIAREMzMzMzMz0z+ioCAIIAIgCSABEQAAIABBBCAEIAYgBxAAIAMgBESamZmZmZnpP6KgIAggAiAKIAERAAAgAEEFIAQgBiAHEAAgAyAERBzHcRzHcew/oqAgCCACIAsgAREAACAAQQYgBCAGIAcQACAFIAggAiAMIAERAAAgAEEHIAQgBiAHEAAgBSAHIAIgDSABEQAAIAAgBCAHEAFBAQu1AgMGfwN7AXwgACgCACEEIAAoAgQhBiAAKAIYIQcgACgCHCEFIAAoAiAhAANAIAMgBEgEQCAJIAUgA0EDdCIIav0ABAAgByAIav0ABAD98QEgBCADa0EBSgR7IAIgCGr9AAQABSACIANBA3Rq/V0DAAsiC/3yASIJIAn98gH98AEhCSAKIAQgA2tBAUoEeyABIANBA3Rq/QAEAAUgASADQQN0av1dAwALIAQgA2tBAUoEeyAAIANBA3Rq/QAEAAUgACADQQN0av1dAwAL/fEBIAv98gEiCiAK/fIB/fABIQogBiADQQN0IghqIAUgCGr9AAQA/QsEACADQQJqIQMMAQsLIAr9IQAgCv0hAaAiDEQAAAAAAAAAAGQEfCAJ/SEAIAn9IQGgIAyjnwVEAAAAAAAAAAALCw==",
);

export function newStages(fields: source.Stages): source.Stages {
  const { n, k1, k2, k3, k4, k5, k6, k7, value } = fields;
  return placeRecord(fields, [n, k1, k2, k3, k4, k5, k6, k7, value]);
}

export const formStage: typeof source.formStage = (stages, stage, h, y, next) => {
  const wasm = (stages as At).address && (y as At).address && (next as At).address && KERNEL.exports();
  if (wasm) wasm.formStage((stages as At).address, stage, h, (y as At).address, (next as At).address);
  else source.formStage(stages, stage, h, y, next);
};

export const timeOf: typeof source.timeOf = (stage, t, h, end) => {
  const wasm = KERNEL.exports();
  return wasm ? wasm.timeOf(stage, t, h, end) : source.timeOf(stage, t, h, end);
};

export const interpolate: typeof source.interpolate = (stages, h, coefficients) => {
  const wasm = (stages as At).address && (coefficients as At).address && KERNEL.exports();
  if (wasm) wasm.interpolate((stages as At).address, h, (coefficients as At).address);
  else source.interpolate(stages, h, coefficients);
};

export const step: typeof source.step = (stages, slot, data, t, h, end, y, coefficients) => {
  const wasm =
    (stages as At).address &&
    (data as At).address &&
    (y as At).address &&
    (coefficients as At).address &&
    KERNEL.exports();
  return wasm
    ? wasm.step(
        (stages as At).address,
        slot,
        (data as At).address,
        t,
        h,
        end,
        (y as At).address,
        (coefficients as At).address,
      )
    : source.step(stages, slot, data, t, h, end, y, coefficients);
};

export const advance: typeof source.advance = (stages, next, weights) => {
  const wasm = (stages as At).address && (next as At).address && (weights as At).address && KERNEL.exports();
  return wasm
    ? wasm.advance((stages as At).address, (next as At).address, (weights as At).address)
    : source.advance(stages, next, weights);
};
