import type { Setup } from "../driver/setup.js";
import type { Equipment } from "../integrators/integrator.js";
import { objection, type MethodName } from "../integrators/methods.js";
import type { NewtonMatrix } from "../integrators/newton-matrix.js";
import { Differencer } from "../model/differencer.js";
import { LARGE } from "../model/survey.js";
import type { Settings } from "../options.js";
import { vector } from "../vectors.js";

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
  // BDF factors the least, and solves the fewest systems.
  if (isLinearAlgebraDear(linear, matrix)) return "bdf";
  return system.size >= LARGE && rtol > TIGHT && !instance.model.switches && matrix.analyse().name !== "band"
    ? "bdf"
    : "radau";
}

export function isLinearAlgebraDear(linear: Settings["linear"], { survey }: NewtonMatrix): boolean {
  return (typeof linear === "string" && linear.startsWith("gmres")) || survey.isGrid || !survey.fits;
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
export function fastestDecay({ equipment }: Setup, t: number, y: Float64Array, direction: number): number {
  const { system, matrix } = equipment;
  if (system.rhs && (matrix.survey.isGrid || !matrix.survey.fits)) return probedDecay(equipment, t, y, direction);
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

/** The same from differences of f, which need no pattern. */
function probedDecay(
  { system, tolerance, counts, matrix }: Equipment,
  t: number,
  y: Float64Array,
  direction: number,
): number {
  const differencer = new Differencer(system, tolerance, counts);
  let fastest = 0;
  differencer.moveTo(t, y);
  differencer.probe(matrix.survey.sites.colourOf, (unknown, step, change) => {
    fastest = Math.max(fastest, (-direction * change[unknown]) / step);
  });
  return fastest >= 0 ? fastest : Infinity;
}
