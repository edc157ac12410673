import { withScratch, WORTH_AN_ARENA } from "../../backend/scratch.js";
import type { Setup } from "../setup.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { objection, type MethodName } from "../../integrators/methods.js";
import type { NewtonMatrix } from "../../nonlinear/newton-matrix.js";
import { Differencer } from "../../nonlinear/differencer.js";
import { LARGE } from "../../system/jacobian-structure.js";
import type { Settings } from "../../analysis/options.js";
import { vector } from "../../core/vectors.js";

/** Below this size, solving for y′ at each stage costs about as much as an implicit step. */
const SMALL = 20;
/** From this tolerance down, the high orders of Radau make up for its dearer steps. */
const TIGHT = 1e-8;

/** Why `auto` begins as it does, for `modelc explain`. */
export interface Grounds {
  /** The fastest rate of decay times the interval, if that was looked at. */
  readonly reach?: number;
  readonly reasons: readonly string[];
}

/** The method for equations that are stiff or implicit. */
export function implicitMethod({ linear, rtol }: Settings, { instance, context }: Setup): [MethodName, reason: string] {
  const { system, matrix } = context;
  if (typeof linear === "object" && !linear.complex) return ["bdf", "The linear solver takes no complex matrix."];
  if (instance.model.domains.some(({ remesh }) => remesh) && !objection("rosenbrock", system))
    return ["rosenbrock", "Each move of a mesh spoils the Jacobian and the prediction, and Rosenbrock keeps neither."];
  if (isLinearAlgebraDear(linear, matrix))
    return ["bdf", "Linear systems are dear on a grid or by iteration, and BDF solves the fewest."];
  return system.size >= LARGE && rtol > TIGHT && !instance.model.switches && matrix.analyse().name !== "band"
    ? ["bdf", "The matrix is large and has no band, and BDF factors it the least."]
    : ["radau", "Of the implicit methods, Radau is the sturdiest and has the highest order."];
}

export function isLinearAlgebraDear(linear: Settings["linear"], matrix: NewtonMatrix): boolean {
  return (typeof linear === "string" && linear.startsWith("gmres")) || isVast(matrix);
}

/** Why an explicit method is not worth considering; undefined if it is. */
export function againstExplicit(
  { linear, rtol }: Settings,
  { instance, context: { system } }: Setup,
): string | undefined {
  if (linear !== "auto") return "Asking for a linear solver is asking for a method that uses one.";
  if (instance.model.domains.some(({ degree = 1 }) => degree > 1))
    return "Collocation has spurious modes, which an implicit method damps.";
  if (system.rhs === undefined && system.size < SMALL && (rtol <= TIGHT || system.constantJacobian))
    return "The equations do not give each derivative by itself, and for so small a model, if it is linear or the tolerance tight, an implicit method is the cheaper.";
  return objection("dopri5", system) && "An explicit method cannot take equations of this form.";
}

/** The factor on the bounds of stiffness for `dopri5`. Its steps are at their cheapest for y′ = f of a modest size. */
export function leeway({ context: { system, matrix } }: Setup): number {
  return system.rhs && !isVast(matrix) ? 2 : 1;
}

function isVast({ structure }: NewtonMatrix): boolean {
  return structure.isGrid || !structure.fits;
}

/**
 * The largest rate at which an unknown decays by itself, from the Jacobian's diagonal. Unlike a norm it does not depend
 * on units, nor mistake an oscillation for stiffness. Infinite if the Jacobian is not finite.
 */
export function fastestDecay({ context }: Setup, t: number, y: Float64Array, direction: number): number {
  const decay = context.system.rhs && isVast(context.matrix) ? probedDecay : diagonalDecay;
  // A solve asks ever more rarely, so a small model's vectors do not add up.
  if (y.length < WORTH_AN_ARENA) return decay(context, t, y, direction);
  return withScratch(() => decay(context, t, y, direction));
}

function diagonalDecay({ system }: SolverContext, t: number, y: Float64Array, direction: number): number {
  const { inMass } = system.shape;
  const [zeros, jacobian] = [vector(y.length), vector(inMass.length)];
  const mass = system.rhs ? inMass : vector(inMass.length);
  if (mass instanceof Float64Array) system.mass(t, y, zeros, mass);
  system.jacobian(t, y, zeros, jacobian);
  let fastest = 0;
  for (let k = 0; k < mass.length; k++)
    if (mass[k] !== 0) fastest = Math.max(fastest, (direction * jacobian[k]) / (system.rhs ? 1 : mass[k]));
  return fastest >= 0 ? fastest : Infinity;
}

/** The same from differences of f, which need no pattern. */
function probedDecay(
  { system, tolerance, counts, matrix }: SolverContext,
  t: number,
  y: Float64Array,
  direction: number,
): number {
  const differencer = new Differencer(system, tolerance, counts);
  let fastest = 0;
  differencer.moveTo(t, y);
  differencer.probe(matrix.structure.gridLayout.colourOf, (unknown, step, change) => {
    fastest = Math.max(fastest, (-direction * change[unknown]) / step);
  });
  return fastest >= 0 ? fastest : Infinity;
}
