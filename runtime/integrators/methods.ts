import type { Method } from "../../common/choices.js";
import { listed } from "../../common/words.js";
import { OptionError } from "../core/errors.js";
import type { System } from "../nonlinear/system.js";
import { Adams } from "./multistep/adams.js";
import { BDF } from "./multistep/bdf.js";
import { SaturatingBDF, saturates } from "./multistep/saturating-bdf.js";
import { Dopri5 } from "./dopri5/dopri5.js";
import { Blend } from "./multistep/blend.js";
import { objectionToForm, type Form } from "./forms.js";
import type { Integrator } from "./integrator.js";
import type { SolverContext } from "../nonlinear/context.js";
import { Radau } from "./radau/radau.js";
import { RKC } from "./rkc/rkc.js";
import { Rosenbrock } from "./rosenbrock/rosenbrock.js";
import { ThetaSwitch } from "./theta/theta-switch.js";
import { Theta } from "./theta/theta.js";

export type MethodName = Exclude<Method, "auto">;

export interface MethodEntry {
  readonly Integrator: new (context: SolverContext) => Integrator;
  /** The most general form of equations that it solves. */
  readonly takes: Form;
}

export const INTEGRATORS: Readonly<Record<MethodName, MethodEntry>> = {
  radau: { Integrator: Radau, takes: "implicit" },
  bdf: { Integrator: BDF, takes: "implicit" },
  rosenbrock: { Integrator: Rosenbrock, takes: "constant-mass" },
  dopri5: { Integrator: Dopri5, takes: "explicit" },
  theta: { Integrator: Theta, takes: "implicit" },
  "theta-switch": { Integrator: ThetaSwitch, takes: "implicit" },
  rkc: { Integrator: RKC, takes: "explicit" },
  adams: { Integrator: Adams, takes: "explicit" },
  blend: { Integrator: Blend, takes: "implicit" },
};

/** Why a method cannot take a system, in the modeller's terms; undefined if it can. */
export function objection(method: MethodName, system: System): string | undefined {
  return objectionToForm(INTEGRATORS[method].takes, system);
}

export function methodsFor(system: System): MethodName[] {
  return (Object.keys(INTEGRATORS) as MethodName[]).filter((method) => objection(method, system) === undefined);
}

/** Throws an `OptionError` if the method cannot take the context's system. */
export function integratorFor(method: MethodName, context: SolverContext): Integrator {
  const reason = objection(method, context.system);
  if (method === "bdf" && saturates(context.system)) return new SaturatingBDF(context);
  if (reason === undefined) return new INTEGRATORS[method].Integrator(context);
  const others = listed(methodsFor(context.system), "or", 20);
  throw new OptionError(`The method \`${method}\` cannot solve this model: ${reason}. Choose ${others}.`);
}
