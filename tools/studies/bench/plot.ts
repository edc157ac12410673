import type { Figure, Panel } from "../../plots/figure.js";
import type { Report } from "./formats.js";

/** The work-precision diagrams: time, and calls of the residual, against mescd, with a line for each method. */
export function workPrecisionFigure({ model, runs, referenceDigits }: Report): Figure {
  const good = runs.filter(({ status }) => status === "ok");
  const methods = [...new Set(good.map(({ method }) => method))];
  const panel = (work: "seconds" | "residuals"): Panel => ({
    x: { label: "correct digits (mescd)", scale: "linear" },
    y: { label: work, scale: "log" },
    traces: methods.map((name) => {
      const own = good.filter(({ method }) => method === name);
      return { name, x: own.map(({ mescd = NaN }) => mescd), y: own.map((run) => run[work] ?? NaN), style: "both" };
    }),
  });
  const notes = [
    "Lower and further right is better.",
    referenceDigits === undefined ? "" : `The reference is good to about ${referenceDigits.toFixed(1)} digits.`,
    good.length === runs.length
      ? ""
      : `Left out as failed or too slow: ${runs.length - good.length} of ${runs.length} runs.`,
  ];
  return {
    title: `${model}: work against precision`,
    note: notes.filter(Boolean).join(" "),
    panels: [panel("seconds"), panel("residuals")],
  };
}
