import type { Method } from "../../common/choices.js";
import type { CustomMethod } from "../integrators/custom/method.js";
import type { SystemSettings } from "../system/bound-model.js";

export interface DriverSettings extends SystemSettings {
  readonly method: Method | CustomMethod;
  readonly maxStep: number | undefined;
}
