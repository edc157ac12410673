import { resolve } from "node:path";
import { Option } from "commander";
import { OptionError } from "../../runtime/core/errors.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";
import type { Recorder } from "../../runtime/driver/output/recorder.js";
import { plotFormatOf, writePlot } from "../plots/render.js";
import { parsePath } from "./arguments.js";
import type { Job } from "./job.js";
import { resultFile } from "./output.js";

export function plotOption(what = "the results"): Option {
  return new Option("--plot <file>", `also draw ${what}, as .html or .svg`).argParser(parsePath);
}

/** Refuses a `--plot` that cannot be written, before the solve starts. */
export function checkPlotFile({ plot, output }: { plot?: string; output?: string }, inputs: readonly string[]): void {
  if (plot === undefined) return;
  plotFormatOf(plot);
  resultFile(plot, inputs);
  if (output !== undefined && resolve(output) === resolve(plot))
    throw new OptionError("The plot and the results would go to the same file. Give --plot a file of its own.");
}

/** The `--plot` of one solve. */
interface SolvePlot {
  /** To be passed to the solve, whose steps it records. */
  readonly recorder: Recorder;
  write(outcome: Outcome): Promise<void>;
}

export async function solvePlot(file: string, job: Job): Promise<SolvePlot> {
  const { Sketch, solveFigure } = await import("../plots/solve/figure.js");
  const sketch = new Sketch(job.instance, job.settings, job.namedTimes);
  const isStill = plotFormatOf(file) === "svg";
  return { recorder: sketch, write: (outcome) => writePlot(solveFigure(sketch, outcome, { isStill }), file) };
}
