import { rounded } from "../../../common/words.js";
import { aligned } from "../../results/aligned.js";
import { cell } from "../../results/csv.js";
import { VERSIONS } from "../../library/versions.js";
import { norm } from "./spectrum.js";
import type { FitResult } from "./types.js";

/** A table shows the correlations of no more parameters than this. */
const MOST_CORRELATED = 12;

export const FIT_FORMATS = {
  /** A list of numbers stands on one line. What is not finite is `null`. */
  json(result: FitResult): string {
    const text = JSON.stringify({ format: VERSIONS.fit, ...result }, undefined, 2);
    return `${text.replace(/\[\n[-+\d\s.,enul]*\]/g, (list) => list.replace(/\s/g, "").replaceAll(",", ", "))}\n`;
  },

  csv({ params }: FitResult): string {
    const rows = Object.entries(params).map(([name, { value, standardError }]) => [
      cell(name),
      value,
      Number.isFinite(standardError) ? standardError : "",
    ]);
    return `${[["parameter", "value", "standardError"], ...rows].join("\n")}\n`;
  },

  table(result: FitResult): string {
    const { params, sumOfSquares, degreesOfFreedom } = result;
    const count = Object.keys(params).length;
    const blocks = [
      estimates(result),
      ...(count > 1 && count <= MOST_CORRELATED ? [correlations(result)] : []),
      misses(result),
    ];
    return `${blocks.map(aligned).join("\n")}\nsum of squares ${rounded(sumOfSquares, 6)}, degrees of freedom ${degreesOfFreedom}\n`;
  },
};

/** One row for each measurement. */
export function* residualsCsv({ t, measured, fitted, residuals }: FitResult): Iterable<string> {
  yield "t,column,measured,fitted,residual\n";
  for (const [name, values] of Object.entries(measured))
    for (const [row, value] of values.entries())
      if (!Number.isNaN(value)) yield `${[t[row], cell(name), value, fitted[name][row], residuals[name][row]]}\n`;
}

function estimates({ params }: FitResult): string[][] {
  const rows = Object.entries(params).map(([name, { value, standardError, start, atBound }]) => {
    const share = (100 * standardError) / Math.abs(value);
    const error =
      standardError === Infinity ? "undetermined" : Number.isNaN(standardError) ? "-" : rounded(standardError, 3);
    const note = atBound ? `at its ${atBound} bound` : "";
    return [
      name,
      rounded(value, 7),
      error,
      Number.isFinite(share) ? `${rounded(share, 2)}%` : "-",
      rounded(start, 7),
      note,
    ];
  });
  return [["parameter", "estimate", "standard error", "relative", "start"], ...rows];
}

function correlations(result: FitResult): string[][] {
  const names = Object.keys(result.params);
  const shown = (value: number): string => (Number.isNaN(value) ? "-" : value.toFixed(3));
  const rows = names.map((name, k) => [
    name,
    ...names.slice(0, k).map((other) => shown(result.correlations[name][other])),
  ]);
  return [["correlation", ...names.slice(0, -1)], ...rows.slice(1)];
}

function misses({ t, residuals }: FitResult): string[][] {
  const rows = Object.entries(residuals).map(([name, all]) => {
    const present = all.filter((value) => !Number.isNaN(value));
    if (present.length === 0) return [name, "0"];
    const worst = present.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const rms = norm(present) / Math.sqrt(present.length);
    return [name, String(present.length), rounded(rms, 3), rounded(worst, 3), rounded(t[all.indexOf(worst)])];
  });
  return [["residuals", "count", "rms", "largest", "at t"], ...rows];
}
