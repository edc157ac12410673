import { located } from "../core/failure.js";
import { integrate, prepare } from "./integration.js";
import { failureMessage, type Outcome } from "./outcome.js";
import type { SolveOptions } from "./options.js";
import type { Model } from "../core/contract.js";
import { solutionOf, SolveError, type Solution } from "./solution.js";

/** Solves a compiled model. Throws an `OptionError` for a wrong call, and a `SolveError` with the partial solution if it fails. */
export function solve<Params, State>(
  model: Model<Params, State>,
  options: SolveOptions<NoInfer<Params>, NoInfer<State>> = {},
): Solution<State> {
  const { instance, settings } = prepare(model, options);
  const outcome = integrate(instance, settings);
  return concluded(outcome, solutionOf<State>(outcome));
}

/** The solution, unless the solve failed: then it is thrown, within a `SolveError`. */
export function concluded<State>(outcome: Outcome, solution: Solution<State>): Solution<State> {
  const { instance, failure, reached } = outcome;
  if (!failure) return solution;
  const place = failure.place && { file: failure.place.file, line: failure.place.line };
  throw new SolveError(
    (place ? `${located(place)}: ` : "") + failureMessage(outcome, failure),
    failure.reason,
    Number.isNaN(reached) ? instance.startTime : reached,
    failure.unknowns,
    place,
    solution,
  );
}
