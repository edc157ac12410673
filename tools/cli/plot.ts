import { resolve } from "node:path";
import { Option } from "commander";
import { OptionError } from "../../runtime/errors.js";
import { plotFormatOf } from "../plots/render.js";
import { parsePath } from "./arguments.js";
import { resultFile } from "./output.js";

export function plotOption(what = "the results"): Option {
  return new Option("--plot <file>", `also draw ${what}, as .html or .svg`).argParser(parsePath);
}

/** Refuses a hopeless `--plot` before a solve is spent on it. */
export function checkPlotFile({ plot, output }: { plot?: string; output?: string }, inputs: readonly string[]): void {
  if (plot === undefined) return;
  plotFormatOf(plot);
  resultFile(plot, inputs);
  if (output !== undefined && resolve(output) === resolve(plot))
    throw new OptionError("The plot and the results would go to the same file. Give --plot a file of its own.");
}
