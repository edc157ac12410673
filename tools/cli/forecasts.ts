import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { fieldNamedIn, isForecast } from "../../compiler/passes/space/forecasts.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";

/** What a command that solves shows before it does. */
export function withoutForecasts(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.filter((diagnostic) => !isForecast(diagnostic));
}

/**
 * The compiler's forecasts that still say something after a solve: all if it has failed, and else those of a jump,
 * unless the solve had other points than they assume. None is about a field of which the solve itself has warned.
 */
export function standingForecasts(
  diagnostics: readonly Diagnostic[],
  { warnings, failure }: Pick<Outcome, "warnings"> & Partial<Pick<Outcome, "failure">>,
  hasOtherPoints: boolean,
): Diagnostic[] {
  const judged = warnings.filter(({ code }) => code === "unresolved" || code === "ringing").map(fieldNamedIn);
  const hasFailed = failure !== undefined && failure.reason !== "interrupted";
  return diagnostics.filter(
    (diagnostic) =>
      isForecast(diagnostic) &&
      !judged.includes(fieldNamedIn(diagnostic)) &&
      (hasFailed || (diagnostic.code === "jump" && !hasOtherPoints)),
  );
}
