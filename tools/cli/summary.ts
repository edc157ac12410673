import { basename } from "node:path";
import { counted, rounded } from "../../common/words.js";
import type { Estimate } from "../../runtime/analysis/estimate/estimate.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";
import type { Place } from "../../runtime/core/contract.js";

/** A warning or error of the solve of the model at `path`, as a line for standard error. */
export function remark(path: string, severity: string, place: Place | undefined, message: string): string {
  const where = place ? `${place.file === basename(path) ? path : place.file}:${place.line}` : path;
  return `${where}: ${severity}: ${message}`;
}

export function summary({ instance, status, reached, stats, events, failure }: Outcome): string {
  const how = failure?.reason === "interrupted" ? "interrupted" : status;
  const ending = how === "ok" ? "solved" : `${how} at t = ${rounded(reached, 10)}`;
  const time = stats.seconds < 1 ? `${rounded(1000 * stats.seconds, 2)} ms` : `${rounded(stats.seconds, 3)} s`;
  const parts = [
    counted(stats.unknowns, "unknown"),
    `${counted(stats.steps, "step")} of ${stats.method}`,
    ...(events.length > 0 ? [counted(events.length, "event")] : []),
    time,
  ];
  return `${instance.model.name} ${ending}: ${parts.join(", ")}`;
}

const ADVICE = {
  "tighten-tolerances": "For a better answer, tighten --rtol and --atol.",
  "add-points": "For a better answer, add --points; tighter tolerances would gain little.",
  both: "For a better answer, both add --points and tighten the tolerances.",
  none: "A solve behind the estimate failed, so it is missing from there on. Do not trust those results.",
};

export function advice(estimate: Estimate, hasMesh: boolean): string {
  const { errors, worst } = estimate;
  if ([...errors.values()].every((row) => row.every(Number.isNaN)))
    return "The error could not be estimated: the solves behind the estimate failed, or cannot be trusted either. Do not trust the results.";
  const share = (source: "time" | "space", origin: string): string =>
    `${rounded(estimate[source], 2)} from ${origin}${worst[source] ? ` (in \`${worst[source]}\`)` : ""}`;
  const inSpace = hasMesh ? ` and ${share("space", "the mesh")}` : "";
  return `Estimated error, relative to each result's size: up to ${share("time", "the steps in time")}${inSpace}. ${ADVICE[estimate.advice]}`;
}
