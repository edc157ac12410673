import { BoundModel } from "../../../runtime/system/bound-model.js";
import { Initializer } from "../../../runtime/system/start/initializer.js";
import type { SolveOptions } from "../../../runtime/index.js";
import { prepare } from "../../../runtime/analysis/integration.js";
import { compiled } from "../../support.js";

/** The logistic curve y = 1 / (1 + 9 exp(-t)), in each form that the integrators treat apart, the most general last. */
export const FORMS = {
  explicit: "var y = 0.1\n y' = y * (1 - y)",
  "of regular mass": "param m = 3\n var y = 0.1, z = 0.9\n m * y' + z' = (m - 1) * y * z\n y' - z' = 2 * y * z",
  "of singular mass": "param m = 3\n var y = 0.1, z\n m * y' = m * y * z\n z + y = 1",
  "nonlinear in its derivative": "var y = 0.1\n exp(y') + y * y' = exp(y * (1 - y)) + y^2 * (1 - y)",
  "of changing mass": "var y = 0.1\n (1 + y) * y' = y * (1 - y^2)",
};
export const logistic = (t: number) => 1 / (1 + 9 * Math.exp(-t));

const models = new Map<string, ReturnType<typeof compiled>>();

/** Compiles each text once for all methods. */
export function modelOf(text: string) {
  const model = models.get(text) ?? compiled(text);
  models.set(text, model);
  return model;
}

/** A model at its consistent start, ready for an integrator. */
export function started(text: string, options: SolveOptions = {}) {
  const { instance, settings } = prepare(modelOf(text), options);
  const counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
  const bound = new BoundModel(instance, settings, counts);
  new Initializer(bound).start();
  bound.context.tolerance.weigh(bound.point.y);
  return bound;
}
