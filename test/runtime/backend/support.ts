import { Backend } from "../../../runtime/backend/backend.js";
import { GridKernel } from "../../../runtime/backend/grid-kernel.js";
import { vector } from "../../../runtime/core/vectors.js";
import { Instance } from "../../../runtime/system/instance.js";
import type { compiled } from "../../support.js";

/** A model's slopes from TypeScript and from its grid kernel, whatever its size. */
export function backEnds(model: ReturnType<typeof compiled>, points?: Record<string, number>) {
  const { wasm: code, rhs } = model;
  if (!code?.grid || !rhs) throw new Error("The model has no kernel.");
  const instance = new Instance(model, undefined, points);
  const slopes = (t: number, y: Float64Array) => {
    const [typescript, wasm] = [new Float64Array(y.length), new Float64Array(y.length)];
    rhs(t, y, instance.data, typescript);
    const backend = new Backend();
    backend.run(() => {
      if (!backend.engine) throw new Error("There is no WebAssembly.");
      const [state, slope, data] = [y, y, instance.data].map(({ length }) => vector(length));
      data.set(instance.data);
      state.set(y);
      new GridKernel(backend.engine, { model, data, size: instance.size, slots: instance.slots }, 1).rhs(
        t,
        state,
        slope,
      );
      wasm.set(slope);
    });
    backend.close();
    return { typescript, wasm };
  };
  return { size: instance.size, slopes };
}

/** Uniform in [0, 1), by Park and Miller's generator. */
export function seeded(seed: number) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}
