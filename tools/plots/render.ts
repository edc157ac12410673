import { extname } from "node:path";
import { OptionError } from "../../runtime/core/errors.js";
import { writeAtomically } from "../files/atomic.js";
import type { Figure } from "./figure.js";

export type PlotFormat = "html" | "svg";

const ENDINGS: Readonly<Record<string, PlotFormat>> = { ".html": "html", ".htm": "html", ".svg": "svg" };

export function plotFormatOf(file: string): PlotFormat {
  const format = ENDINGS[extname(file).toLowerCase()];
  if (format) return format;
  throw new OptionError(
    `The ending of ${file} does not say how to draw it. Use .html for a page or .svg for a picture.`,
  );
}

/** The libraries that draw are loaded only now. */
export async function rendered(figure: Figure, format: PlotFormat): Promise<string> {
  return format === "svg" ? (await import("./svg.js")).svg(figure) : (await import("./html.js")).html(figure);
}

export async function writePlot(figure: Figure, file: string): Promise<void> {
  writeAtomically([{ path: file, chunks: [await rendered(figure, plotFormatOf(file))] }]);
}
