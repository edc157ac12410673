import { Neighbourhood, type Linearisation, type Resolution, type Step } from "./neighbourhood.js";
import type { Fitted } from "./parameters.js";
import { dot, norm } from "./spectrum.js";
import type { FitResult } from "./types.js";

interface Trial<Point> {
  readonly values: readonly number[];
  readonly point: Point;
  /** The gain ratio: the actual fall in the sum of squares over the one that the linear model predicted. */
  readonly gain: number;
}

interface Minimum<Point> {
  readonly values: readonly number[];
  readonly point: Point;
  readonly status: FitResult["status"];
  readonly iterations: number;
}

/** Distances from the minimum, in standard errors: the target, and what is accepted once steps no longer help. */
const NEAR = { aim: 1e-5, enough: 0.05 };
/** A cautious start, since first guesses are often far off. It is relative to columns of length 1. */
const FIRST_DAMPING = 0.1;
/** Beyond this the step is lost in rounding, and the fit has stalled. */
const MOST_DAMPING = 1e15;

/**
 * Minimises a sum of squares within bounds. The damping is Marquardt's (1963), with Moré's scaling by each column's
 * largest norm so far (1978), and is adjusted by Nielsen's rule (1999). It rises where `evaluate` fails.
 */
export function minimise<Point extends Linearisation>(
  parameters: readonly Fitted[],
  first: Point,
  evaluate: (values: readonly number[]) => Point | undefined,
  resolution: Resolution,
  maxIterations: number,
  onIteration: (iteration: number, sumOfSquares: number) => void,
): Minimum<Point> {
  let values: readonly number[] = parameters.map(({ start }) => start);
  let [point, damping] = [first, FIRST_DAMPING];
  const scales = parameters.map(() => 0);
  for (let iterations = 0; ; iterations++) {
    const local = new Neighbourhood(parameters, values, point, resolution);
    const end = (status: FitResult["status"]): Minimum<Point> => ({ values, point, status, iterations });
    onIteration(iterations, local.cost);
    if (local.isWithin(NEAR.aim, 0.001)) return end(local.isPlateau ? "stalled" : "ok");
    if (iterations >= maxIterations) return end(local.isWithin(NEAR.enough, 1) ? "ok" : "max-iterations");
    for (const [k, column] of local.columns.entries()) scales[k] = Math.max(scales[k], norm(column));
    for (let growth = 2; ; damping *= growth, growth *= 2) {
      if (damping > MOST_DAMPING) return end(local.isWithin(NEAR.enough, 100) ? "ok" : "stalled");
      const next = attempt(local, damping, scales, evaluate);
      if (next && next.gain > 1e-4) {
        damping = Math.max(damping * Math.max(0.1, 1 - (2 * next.gain - 1) ** 3), Number.EPSILON ** 2);
        ({ values, point } = next);
        break;
      }
      // So near to the minimum, it is the solver's own errors that spoil a step.
      if (next && local.isWithin(NEAR.enough / 10, 1)) return end("ok");
    }
  }
}

/**
 * Tries a step. One that gains less than predicted has left a curved valley, and is corrected for the curvature that it
 * met: the geodesic acceleration of Transtrum and Sethna (2012), with the whole step as the finite difference.
 */
function attempt<Point extends Linearisation>(
  local: Neighbourhood,
  damping: number,
  scales: readonly number[],
  evaluate: (values: readonly number[]) => Point | undefined,
): Trial<Point> | undefined {
  const straight = local.step(damping, scales);
  const promised = local.cost - dot(straight.rest, straight.rest);
  const tried = ({ values }: Step): Trial<Point> | undefined => {
    const point = evaluate(values);
    return point && { values, point, gain: (local.cost - dot(point.residuals, point.residuals)) / promised };
  };
  const first = promised > 0 ? tried(straight) : undefined;
  if (!first || first.gain > 0.75 || local.isWithin(NEAR.enough / 10, 1)) return first;
  const bent = local.step(
    damping,
    scales,
    first.point.residuals.map((residual, row) => residual - straight.rest[row]),
  );
  const correction = norm(bent.changes.map((change, k) => change - straight.changes[k]));
  const second = correction < 0.5 * norm(straight.changes) ? tried(bent) : undefined;
  return second && second.gain > first.gain ? second : first;
}
