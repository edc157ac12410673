import { Accelerator } from "../../../runtime/backend/grid-kernel.js";
import { Instance } from "../../../runtime/system/instance.js";
import type { compiled } from "../../support.js";

/** A model's slopes from each back end. Kernels are used whatever the size. */
export function backEnds(model: ReturnType<typeof compiled>, points?: Record<string, number>) {
  const { kernels, rhs } = model;
  if (!kernels || !rhs) throw new Error("The model has no kernel.");
  const instance = new Instance(model, undefined, points);
  const accelerator = new Accelerator(instance, kernels, 1);
  const slopes = (t: number, y: Float64Array) => {
    const [typescript, wasm] = [new Float64Array(y.length), new Float64Array(y.length)];
    rhs(t, y, instance.data, typescript);
    accelerator.rhs(t, y, wasm);
    return { typescript, wasm };
  };
  return { size: instance.size, slopes };
}

/** Uniform in [0, 1), by Park and Miller's generator. */
export function seeded(seed: number) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}
