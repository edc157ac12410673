import type { Method } from "../../common/choices.js";
import { BDF } from "./bdf.js";
import type { Equipment, Integrator } from "./integrator.js";
import { Radau } from "./radau.js";

export const INTEGRATORS: Readonly<Record<Exclude<Method, "auto">, new (equipment: Equipment) => Integrator>> = {
  radau: Radau,
  bdf: BDF,
};
