import type { Pattern } from "../../../common/pattern.js";
import { withScratch, WORTH_AN_ARENA } from "../../backend/scratch.js";
import type { BoundModel } from "../../system/bound-model.js";
import { objection, type MethodName } from "../../integrators/methods.js";
import { saturates } from "../../integrators/multistep/saturating-bdf.js";
import { Differencer } from "../../nonlinear/differencer.js";
import { LARGE_SYSTEM } from "../../linear/select.js";
import type { DriverSettings } from "../settings.js";
import { vector } from "../../core/vectors.js";

/** Below this size, solving for y′ at each stage costs about as much as an implicit step. */
const SMALL = 20;
/** From this tolerance down, the high orders of Radau make up for its costlier steps. */
const TIGHT = 1e-8;
/** The steps of `dopri5` are at their cheapest for y′ = f of a modest size, so there it may be this much stiffer. */
const CHEAP_STEP_MARGIN = 2;

/** Why `auto` begins as it does, for `modelc explain`. */
export interface Grounds {
  /** The fastest rate of decay times the interval, if that was looked at. */
  readonly reach?: number;
  readonly reasons: readonly string[];
}

/** The method for equations that are stiff or implicit. If they `oscillate` fast, it is stable on the imaginary axis. */
export function implicitMethod(
  { linear, rtol }: DriverSettings,
  bound: BoundModel,
  oscillate = false,
): [MethodName, reason: string] {
  const { instance, context } = bound;
  const { system, matrix } = context;
  if (saturates(system)) return ["bdf", "A field jumps as its content saturates, and only BDF steps over that."];
  if (typeof linear === "object" && !linear.complex) return ["bdf", "The linear solver takes no complex matrix."];
  if (instance.model.domains.some(({ remesh }) => remesh) && !objection("rosenbrock", system))
    return ["rosenbrock", "Each move of a mesh spoils the Jacobian and the prediction, and Rosenbrock keeps neither."];
  if (isLinearAlgebraExpensive(linear, bound))
    return ["bdf", "Linear systems are expensive on a grid or by iteration, and BDF solves the fewest."];
  return !oscillate &&
    system.size >= LARGE_SYSTEM &&
    rtol > TIGHT &&
    !instance.model.switches &&
    matrix.analyse().name !== "band"
    ? ["bdf", "The matrix is large and has no band, and BDF factors it the least."]
    : ["radau", "Of the implicit methods, Radau is the sturdiest and has the highest order."];
}

export function isLinearAlgebraExpensive(linear: DriverSettings["linear"], bound: BoundModel): boolean {
  return (typeof linear === "string" && linear.startsWith("gmres")) || isTooLargeToFactor(bound);
}

/** Why an explicit method is not worth considering; undefined if it is. */
export function againstExplicit(
  { linear, rtol }: DriverSettings,
  { instance, context: { system } }: BoundModel,
): string | undefined {
  if (linear !== "auto") return "Asking for a linear solver is asking for a method that uses one.";
  if (instance.model.domains.some(({ degree = 1 }) => degree > 1))
    return "Collocation has spurious modes, which an implicit method damps.";
  if (system.rhs === undefined && system.size < SMALL && (rtol <= TIGHT || system.constantJacobian))
    return "The equations do not give each derivative by itself, and for so small a model, if it is linear or the tolerance tight, an implicit method is the cheaper.";
  return objection("dopri5", system) && "An explicit method cannot take equations of this form.";
}

/** The factor on the stiffness that `dopri5` is allowed. */
export function stiffnessMargin(bound: BoundModel): number {
  return bound.context.system.rhs && !isTooLargeToFactor(bound) ? CHEAP_STEP_MARGIN : 1;
}

function isTooLargeToFactor({ structure }: BoundModel): boolean {
  return structure.isGrid || !structure.fits;
}

/** Estimates of the largest real and imaginary parts of eigenvalues. Unlike a norm, they do not depend on units. */
export interface Rates {
  /** The largest rate at which an unknown decays by itself. Infinite if the Jacobian is not finite. */
  readonly decay: number;
  /** The highest frequency at which two unknowns swing against each other. On a large grid it is not looked for. */
  readonly frequency: number;
}

export function fastestRates(bound: BoundModel, t: number, y: Float64Array, direction: number): Rates {
  const measure = bound.context.system.rhs && isTooLargeToFactor(bound) ? probedRates : jacobianRates;
  const work = (): Rates => measure(bound, t, y, direction);
  // A solve asks ever more rarely, so a small model's vectors do not add up.
  const rates = y.length < WORTH_AN_ARENA ? work() : withScratch(work);
  return rates.decay >= 0 ? rates : { decay: Infinity, frequency: 0 };
}

function jacobianRates({ context: { system } }: BoundModel, t: number, y: Float64Array, direction: number): Rates {
  const { inMass, pattern } = system.shape;
  const [zeros, jacobian] = [vector(y.length), vector(inMass.length)];
  const mass = system.rhs ? inMass : vector(inMass.length);
  if (mass instanceof Float64Array) system.mass(t, y, zeros, mass);
  system.jacobian(t, y, zeros, jacobian);
  let decay = 0;
  for (let k = 0; k < mass.length; k++)
    if (mass[k] !== 0) decay = Math.max(decay, (direction * jacobian[k]) / (system.rhs ? 1 : mass[k]));
  return { decay, frequency: system.rhs ? pairFrequency(pattern, jacobian) : 0 };
}

/** The largest √(-J[i,j] J[j,i]). */
function pairFrequency({ rowStart, columns }: Pattern, jacobian: Float64Array): number {
  // The columns of a row ascend, and so does the row that is looked for in it.
  const next = rowStart.slice();
  let square = 0;
  for (let i = 0; i + 1 < rowStart.length; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1] && columns[k] < i; k++) {
      const j = columns[k];
      while (next[j] < rowStart[j + 1] && columns[next[j]] < i) next[j]++;
      const isPair = next[j] < rowStart[j + 1] && columns[next[j]] === i;
      if (isPair && -jacobian[k] * jacobian[next[j]] > square) square = -jacobian[k] * jacobian[next[j]];
    }
  return Math.sqrt(square);
}

/** The decay from differences of f, which need no pattern. */
function probedRates({ context, structure }: BoundModel, t: number, y: Float64Array, direction: number): Rates {
  const differencer = new Differencer(context.system, context.tolerance, context.counts);
  let fastest = 0;
  differencer.moveTo(t, y);
  differencer.probe(structure.gridLayout.colourOf, (unknown, step, change) => {
    fastest = Math.max(fastest, (-direction * change[unknown]) / step);
  });
  return { decay: fastest, frequency: 0 };
}
