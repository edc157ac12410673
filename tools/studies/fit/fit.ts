import { counted } from "../../../common/words.js";
import { failureMessage } from "../../../runtime/analysis/outcome.js";
import { minimise } from "./levenberg-marquardt.js";
import type { Resolution } from "./neighbourhood.js";
import { Objective, type Comparison, type Setback, type Study } from "./objective.js";
import { dot, norm } from "./spectrum.js";
import type { FitParameter, FitResult } from "./types.js";
import { uncertaintyOf } from "./uncertainty.js";
import { aboutParameters, aboutResiduals } from "./warnings.js";

const MAX_ITERATIONS = 200;

interface Fit {
  readonly result: FitResult;
  /** The solve at the estimates. */
  readonly outcome: Comparison["outcome"];
  /** Why this is no minimum, and what to try. */
  readonly complaint?: string;
}

/** Fits a study's parameters, unless the model cannot be compared with the data even where they start. */
export function runFit(
  study: Study,
  maxIterations = MAX_ITERATIONS,
  onIteration: (iteration: number, sumOfSquares: number) => void = () => undefined,
): Fit | Setback {
  const began = performance.now();
  const { fitted, series, times } = study;
  const [objective, resolution] = [new Objective(study), resolutionOf(study)];
  const first = objective.compare(fitted.map(({ start }) => start));
  if (!first) return objective.lastSetback as Setback;
  const evaluate = objective.compare.bind(objective);
  const progress = (iteration: number, sumOfSquares: number): void => {
    if (iteration < maxIterations) objective.lastSetback = undefined;
    onIteration(iteration, sumOfSquares);
  };
  const { values, point, status, iterations } = minimise(fitted, first, evaluate, resolution, maxIterations, progress);

  const errorsAreKnown = series.some(({ hasSigma }) => hasSigma);
  const uncertainty = uncertaintyOf(fitted, values, point, resolution, errorsAreKnown);
  const params = byName(fitted, ({ start, lower, upper }, k): FitParameter => {
    const atBound = values[k] === lower ? "lower" : values[k] === upper ? "upper" : undefined;
    return { value: values[k], standardError: uncertainty.standardErrors[k], start, ...(atBound && { atBound }) };
  });
  const seconds = (performance.now() - began) / 1000;
  const { solves, failures: failedSolves } = objective;
  const facts = {
    ...{ model: study.model.name, status, params },
    correlations: byName(fitted, (_, j) => byName(fitted, (_, k) => uncertainty.correlations[j][k])),
    t: times,
    measured: byName(series, (item) => item.values),
    fitted: byName(series, (_, k) => point.predicted[k]),
    residuals: byName(series, (item, k) => item.values.map((value, row) => value - point.predicted[k][row])),
    sumOfSquares: dot(point.residuals, point.residuals),
    degreesOfFreedom: uncertainty.degreesOfFreedom,
    stats: { measurements: point.residuals.length, iterations, solves, failedSolves, seconds },
  };
  const warnings = [...aboutParameters(params, uncertainty), ...aboutResiduals(study, facts, resolution.noise)];
  return {
    result: { ...facts, warnings },
    outcome: point.outcome,
    complaint: complaintAbout(facts, objective.lastSetback),
  };
}

export function wordsFor({ message, outcome }: Setback): string {
  return outcome?.failure ? failureMessage(outcome, outcome.failure) : message;
}

function byName<Item extends { readonly name: string }, Value>(
  items: readonly Item[],
  valueOf: (item: Item, k: number) => Value,
): Record<string, Value> {
  return Object.fromEntries(items.map((item, k) => [item.name, valueOf(item, k)]));
}

function resolutionOf({ series, options: { rtol } }: Study): Resolution {
  const size = norm(
    series.flatMap(({ values, factors }) => factors.map((factor, row) => factor && factor * values[row])),
  );
  // The derivatives share their steps, so an exact dependence among them holds far more closely than `rtol`.
  return { noise: rtol * size, effect: 1e-12 * size, singular: Math.min(Math.max(100 * rtol, 1e-8), 1e-4) };
}

function complaintAbout(
  { status, stats, params }: Pick<FitResult, "status" | "stats" | "params">,
  setback: Setback | undefined,
): string | undefined {
  if (status === "ok") return undefined;
  if (status === "max-iterations")
    return `The fit found no minimum in ${counted(stats.iterations, "iteration")}. Start nearer to it, make parameters logarithmic, or allow more iterations.`;
  if (Object.values(params).every(({ standardError }) => standardError === Infinity) && stats.solves === 1)
    return "The fit cannot move, since the parameters have no effect where they start. Start from other values.";
  const cause = setback
    ? `Every better point is one where the model fails. ${wordsFor(setback)} Set bounds that keep the parameters where it works.`
    : "The sum of squares is rough here: tighten rtol and atol, or look for a jump that a parameter moves across a measurement.";
  return `The fit has stalled short of a minimum. ${cause}`;
}
