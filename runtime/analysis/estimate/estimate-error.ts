import { integrate, prepare } from "../integration.js";
import type { SolveOptions } from "../options.js";
import type { Row } from "../../driver/output/recorder.js";
import type { Model } from "../../core/contract.js";
import { solutionOf, stateOf, type Solution } from "../solution.js";
import { concluded } from "../solve.js";
import { checksFor, estimate, type Shares } from "./estimate.js";

export interface ErrorEstimate<State> extends Shares {
  readonly solution: Solution<State>;
  /** The estimated size of each result's error: at the end, and at any of the `times`. */
  readonly final: State;
  at(t: number): State;
}

/** Solves, and estimates the global error in space and time together, at the `times` and at the end. */
export function estimateError<Params, State>(
  model: Model<Params, State>,
  options: SolveOptions<NoInfer<Params>, NoInfer<State>> = {},
): ErrorEstimate<State> {
  const { instance, settings: asked } = prepare(model, options);
  const settings = { ...asked, times: asked.times ?? [] };
  const outcome = integrate(instance, settings);
  const solution = concluded(outcome, solutionOf<State>(outcome));
  const checks = checksFor(outcome, () => prepare(model, options).instance, options.params, settings);
  const outcomes = Array.from(checks, (check) => integrate(...check));
  const { errors, time, space, advice } = estimate(outcome, outcomes, settings);
  const { recording } = outcome;
  const errorsIn = (row: Row): State =>
    stateOf({ instance: row.instance, values: errors.get(row) as Float64Array }) as State;
  const at = (t: number): State => {
    // This throws if the time was not kept.
    solution.at(t);
    return errorsIn(recording.rowAt(t) ?? (recording.lastRow as Row));
  };
  return { time, space, advice, solution, final: errorsIn(recording.lastRow as Row), at };
}
