import type { Setup } from "../driver/setup.js";
import { objection, type MethodName } from "../integrators/methods.js";
import type { Settings } from "../options.js";
import { vector } from "../vectors.js";

/** From this size on, factoring a matrix that is not banded outweighs all else, and BDF factors the least. */
const LARGE = 1000;
/** Below this size, solving for y′ at each stage costs about as much as an implicit step. */
const SMALL = 20;
/** From this tolerance down, the high orders of Radau make up for its dearer steps. */
const TIGHT = 1e-8;

/** The method for equations that are stiff or implicit. */
export function implicitMethod({ linear, rtol }: Settings, { instance, equipment }: Setup): MethodName {
  const { system, matrix } = equipment;
  if (typeof linear === "object" && !linear.complex) return "bdf";
  // Each move of a mesh spoils the Jacobian and the prediction, and Rosenbrock keeps neither.
  if (instance.model.domains.some(({ remesh }) => remesh) && !objection("rosenbrock", system)) return "rosenbrock";
  return system.size >= LARGE && rtol > TIGHT && !instance.model.switches && matrix.analyse().name !== "band"
    ? "bdf"
    : "radau";
}

/** Whether an explicit method is worth considering. */
export function mayBeExplicit({ linear, rtol }: Settings, { instance, equipment: { system } }: Setup): boolean {
  // Asking for a linear solver is asking for a method that uses one. Collocation has spurious modes that need damping.
  if (linear !== "auto" || instance.model.domains.some(({ degree = 1 }) => degree > 1)) return false;
  return (system.rhs !== undefined || system.size >= SMALL || rtol > TIGHT) && !objection("dopri5", system);
}

/**
 * The largest rate at which an unknown decays by itself, from the Jacobian's diagonal. Unlike a norm it does not depend
 * on units, nor mistake an oscillation for stiffness. Infinite if the Jacobian is not finite.
 */
export function fastestDecay({ equipment: { system } }: Setup, t: number, y: Float64Array, direction: number): number {
  const { inMass } = system.shape;
  const [zeros, jacobian] = [vector(y.length), vector(inMass.length)];
  const mass = system.rhs ? inMass : vector(inMass.length);
  if (mass instanceof Float64Array) system.mass(t, y, zeros, mass);
  system.jacobian(t, y, zeros, jacobian);
  let fastest = 0;
  for (let k = 0; k < mass.length; k++)
    if (mass[k] !== 0) fastest = Math.max(fastest, (direction * jacobian[k]) / mass[k]);
  return fastest >= 0 ? fastest : Infinity;
}
