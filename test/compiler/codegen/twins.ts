import { expect } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";
import { tableSlotOf, withWebAssembly } from "../../../runtime/backend/model-functions.js";
import { vector } from "../../../runtime/core/vectors.js";
import { Instance } from "../../../runtime/system/instance.js";
import { seeded } from "../../runtime/backend/support.js";
import type { compiled } from "../../support.js";

type Model = ReturnType<typeof compiled>;

const evaluationsOf = (model: Model) => ({
  residual: model.equations.residual,
  jacobian: model.equations.jacobian,
  mass: model.equations.mass,
  timePartial: model.timePartial,
  initialResidual: model.initial?.residual,
  initialJacobian: model.initial?.jacobian,
  initialMass: model.initial?.mass,
  gauges: model.switches?.gauges,
  conditions: model.events?.conditions,
  excess: model.requirements?.excess,
  worst: model.requirements?.worst,
  tangents: model.sensitivities?.gauges,
});

/** Calls each function of a model in TypeScript and in WebAssembly, near its start, and expects the same bits. */
export function expectSameInWebAssembly(model: Model, seed: number, note = "") {
  const instance = new Instance(model, undefined, undefined);
  const { size, startTime, endTime, slots } = instance;
  const random = seeded(seed + 1000);
  let room = 10 + 2 * size + 10 * instance.data.length;
  for (const equations of [model.equations, model.initial]) equations?.pattern(instance.data, () => room++);
  const fast = withWebAssembly(model) as Model;
  const backend = new Backend();
  const compare = (name: string, outputs: number, run: (own: Model, ...outs: Float64Array[]) => void) => {
    const [plain, native] = [model, fast].map((own) => {
      const outs = Array.from({ length: outputs }, () => vector(room));
      run(own, ...outs);
      return outs.flatMap((out) => [...out]);
    });
    const k = plain.findIndex((value, at) => !Object.is(value + 0, native[at] + 0));
    expect(k, `${name} gives ${native[k]} for ${plain[k]} in\n${note}`).toBe(-1);
  };
  try {
    backend.run(() => {
      const [y, yp, data] = [vector(size), vector(size), vector(instance.data.length)];
      data.set(instance.data);
      model.start(startTime, data, y, new Float64Array(size));
      for (const isHeld of [false, true]) {
        const t = startTime + (endTime - startTime) * random();
        for (let i = 0; i < size; i++) [y[i], yp[i]] = [y[i] * (1 + 0.01 * random()) + 1e-3 * random(), random()];
        for (let k = slots.end; isHeld && k < data.length; k++) data[k] = Math.floor(2 * random());
        for (const [name, own] of Object.entries(evaluationsOf(fast))) {
          if (!own) continue;
          expect(tableSlotOf(own), `${name} runs in WebAssembly`).toBeGreaterThanOrEqual(0);
          compare(name, 1, (which, out) => evaluationsOf(which)[name](t, y, yp, data, out));
        }
        compare("rhs", 1, ({ rhs }, out) => rhs?.(t, y, data, out));
        compare("bounds", 2, ({ switches }, low, high) => switches?.bounds?.(t, endTime, data, low, high));
        const fired = vector(model.events?.list.length ?? 0).fill(1);
        compare("fire", 3, ({ events }, a, b, c) => events?.fire(t, y, yp, data, fired, a, b, c));
      }
    });
  } finally {
    backend.close();
  }
}
