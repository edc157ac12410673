import { hasEffect, type Linearisation, type Resolution } from "./neighbourhood.js";
import type { Fitted } from "./parameters.js";
import { directionsOf, dot, norm } from "./spectrum.js";

/** Two columns of length 1 have a singular value below this if their correlation is over 0.999. */
const WEAK = 0.03;

/** What the data say about the parameters, to first order. Parameters go by their places. */
export interface Uncertainty {
  readonly standardErrors: readonly number[];
  readonly correlations: readonly (readonly number[])[];
  readonly degreesOfFreedom: number;
  readonly idle: readonly number[];
  /** Groups of parameters in which the others can compensate for a change in one, exactly or nearly. */
  readonly inseparable: readonly (readonly number[])[];
  readonly correlated: readonly (readonly number[])[];
}

/** From the covariance s² (JᵀJ)⁻¹, where s² is 1 if the errors are known, and else the scatter of the residuals. */
export function uncertaintyOf(
  parameters: readonly Fitted[],
  values: readonly number[],
  { residuals, jacobian }: Linearisation,
  resolution: Resolution,
  errorsAreKnown: boolean,
): Uncertainty {
  const all = [...parameters.keys()];
  const live = all.filter((k) => hasEffect(parameters[k], values[k], jacobian[k], resolution));
  const lengths = jacobian.map(norm);
  const directions = directionsOf(
    live.map((k) => jacobian[k]),
    live.map((k) => lengths[k]),
  ).map(({ size, right }) => ({
    size,
    right: all.map((k) => right[live.indexOf(k)] ?? 0),
  }));
  const seen = directions.filter(({ size }) => size > resolution.singular);
  const groupsOf = (chosen: typeof directions, least: number): number[][] =>
    chosen.map(({ right }) => all.filter((k) => Math.abs(right[k]) > least)).reduce(merged, []);
  const inseparable = groupsOf(directions.slice(seen.length), Math.sqrt(resolution.singular));
  const isDetermined = (k: number): boolean => live.includes(k) && !inseparable.flat().includes(k);

  const degreesOfFreedom = residuals.length - seen.length;
  const scatter = errorsAreKnown ? 1 : degreesOfFreedom > 0 ? norm(residuals) / Math.sqrt(degreesOfFreedom) : NaN;
  const spreads = all.map((k) => seen.map(({ size, right }) => right[k] / size));
  const correlation = (j: number, k: number): number =>
    j === k ? 1 : dot(spreads[j], spreads[k]) / (norm(spreads[j]) * norm(spreads[k]));
  return {
    standardErrors: all.map((k) => (isDetermined(k) ? (scatter * norm(spreads[k])) / lengths[k] : Infinity)),
    correlations: all.map((j) => all.map((k) => (isDetermined(j) && isDetermined(k) ? correlation(j, k) : NaN))),
    degreesOfFreedom,
    idle: all.filter((k) => !live.includes(k)),
    inseparable,
    correlated: groupsOf(
      seen.filter(({ size }) => size < WEAK),
      0.1,
    ),
  };
}

/** Adds a group, joining those that it shares a member with. */
function merged(groups: readonly number[][], group: readonly number[]): number[][] {
  const touches = (other: readonly number[]): boolean => other.some((k) => group.includes(k));
  const joined = new Set([...groups.filter(touches).flat(), ...group]);
  return [...groups.filter((other) => !touches(other)), [...joined].sort((a, b) => a - b)];
}
