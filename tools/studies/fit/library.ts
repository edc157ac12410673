import type { Requests } from "../../../compiler/frontend/check.js";
import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { shown } from "../../../runtime/system/instance.js";
import { checkNames } from "../../../runtime/analysis/options.js";
import { solutionOf } from "../../../runtime/analysis/solution.js";
import { concluded } from "../../../runtime/analysis/solve.js";
import { isPlain, isText, isTexts } from "../../library/guards.js";
import { runFit } from "./fit.js";
import { planFit } from "./plan.js";
import { FitError, type FitData, type FitOptions, type FitResult } from "./types.js";

/** The options that are checked here. Their values, and the other options, are checked where they are used. */
const FORMS: Readonly<Record<string, readonly [fits: (value: unknown) => boolean, wanted: string]>> = {
  fit: [(value) => isTexts(value) && String(value) !== "", 'a list of the parameters to fit, such as ["k1", "k2"]'],
  log: [isTexts, "a list of the names of parameters"],
  bounds: [isPlain, "a plain object such as { k: [0, Infinity] }"],
  columns: [(value) => isPlain(value) && Object.values(value).every(isText), 'a plain object such as { A: "u(0.5)" }'],
  sigma: [(value) => typeof value !== "object" || isPlain(value), "a number, or a plain object of columns and numbers"],
  weights: [isPlain, "a plain object of columns and numbers"],
  maxIterations: [(value) => Number.isInteger(value) && Number(value) >= 0, "a whole number, 0 or more"],
};

export function checkFitOptions(options: FitOptions): void {
  checkNames(options, [
    ...Object.keys(FORMS),
    "source",
    "set",
    "rtol",
    "atol",
    "method",
    "linear",
    "points",
    "maxStep",
  ]);
  for (const [name, [fits, wanted]] of Object.entries(FORMS)) {
    const value = options[name as keyof FitOptions];
    if ((value !== undefined || name === "fit") && !fits(value))
      throw new OptionError(`\`${name}\` must be ${wanted}, not ${shown(value)}.`);
  }
}

/** The library's `fit`, for options that have been checked. */
export function fitResult(
  path: string,
  data: string | FitData,
  { set }: Requests,
  options: FitOptions,
  compileError: (diagnostics: readonly Diagnostic[]) => Error,
): FitResult {
  const { study, diagnostics } = planFit(path, data, set, options);
  if (!study) throw compileError(diagnostics);
  const fit = runFit(study, options.maxIterations);
  if ("result" in fit) {
    if (fit.complaint !== undefined) throw new FitError(fit.complaint, fit.result);
    return fit.result;
  }
  if (fit.outcome) concluded(fit.outcome, solutionOf(fit.outcome));
  throw new OptionError(`The fit cannot start. ${fit.message} Set other start values.`);
}
