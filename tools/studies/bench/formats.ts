import { rounded } from "../../../common/words.js";
import { aligned } from "../../results/aligned.js";
import { VERSIONS } from "../../library/versions.js";
import type { Measurement } from "./measure.js";

const FIELDS = [
  "method",
  "rtol",
  "atol",
  "status",
  "scd",
  "mescd",
  "steps",
  "rejected",
  "residuals",
  "jacobians",
  "factorizations",
  "seconds",
] as const;

export interface Report {
  readonly model: string;
  /** The digits of the reference, if the command computed that itself. */
  readonly referenceDigits?: number;
  readonly runs: readonly Measurement[];
}

export const BENCH_FORMATS = {
  json: (report: Report): string => `${JSON.stringify({ format: VERSIONS.bench, ...report }, undefined, 2)}\n`,
  csv: ({ runs }: Report): string =>
    `${[FIELDS, ...runs.map((run) => FIELDS.map((field) => run[field] ?? ""))].join("\n")}\n`,
  table({ runs }: Report): string {
    const heading = ["method", "rtol", "scd", "mescd", "steps", "rejected", "residuals", "jacobians", "LUs", "ms"];
    return aligned([heading, ...runs.map(cellsOf)]);
  },
};

function cellsOf({ method, rtol, status, scd = NaN, mescd = NaN, seconds = NaN, ...counts }: Measurement): string[] {
  const start = [method, rtol.toExponential()];
  if (status !== "ok") return [...start, status];
  const work = [counts.steps, counts.rejected, counts.residuals, counts.jacobians, counts.factorizations].map(String);
  return [...start, scd.toFixed(2), mescd.toFixed(2), ...work, rounded(1000 * seconds, 3)];
}
