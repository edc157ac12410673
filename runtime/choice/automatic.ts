import type { Setup } from "../driver/setup.js";
import type { Integrator } from "../integrators/integrator.js";
import type { MethodName } from "../integrators/methods.js";
import type { Piece } from "../integrators/piece.js";
import type { Settings } from "../options.js";

export class Automatic {
  method: MethodName = "radau";
  constructor(settings: Settings, _setup: Setup) {
    if (typeof settings.linear === "object" && !settings.linear.complex) this.method = "bdf";
  }
  review(_setup: Setup, _integrator: Integrator, _step: Piece): MethodName {
    return this.method;
  }
  fallBack(): MethodName {
    return this.method;
  }
}
