import { formatOf, resultFile, type Format } from "./output.js";
import { checkPlotFile } from "./plot.js";
import { Exit } from "./status.js";
import type { RunFlags } from "./run.js";
import { plotFormatOf } from "../plots/render.js";
import { watchModels } from "../live/watch.js";
import type { Plan } from "../live/answer.js";
import { serve } from "../live/server.js";
import { Session } from "../live/session.js";
import { Terminal, type Destinations } from "../live/terminal.js";

export interface WatchFlags extends Omit<RunFlags, "format"> {
  readonly format?: Format;
  readonly serve?: boolean;
  readonly port?: number;
}

/** Resolves once it is watching, which then keeps the process alive. */
export async function watchCommand(path: string, flags: WatchFlags): Promise<number> {
  const { set = [], print = [], sensitivity, points, at, samples, format, output, plot, ...others } = flags;
  const { port, serve: isServed = port !== undefined, estimateError, ...options } = others;
  const destinations = (inputs: readonly string[]): Destinations => {
    checkPlotFile(flags, inputs);
    return { results: resultFile(output, inputs), plot };
  };
  destinations([path]);
  const plan: Plan = {
    options: { ...options, points: points && Object.fromEntries(points) },
    at,
    samples,
    estimateError,
    isChosen: print.length > 0,
    results: isServed && output === undefined ? format : (format ?? formatOf(output)),
    plot: plot === undefined ? undefined : plotFormatOf(plot),
    figure: isServed || undefined,
  };
  const session = new Session(path, { set, print, sensitivity }, plan);
  try {
    const where = isServed ? ` The live page is at ${(await serve(session, port)).url}\n` : " ";
    new Terminal(session, () => destinations(session.files), `Watching ${path}.${where}Press Ctrl-C to stop.`);
  } catch (error) {
    await session.close();
    throw error;
  }
  await watchModels([path], async (_, hasRead) => {
    session.rebuild();
    hasRead(session.files);
  });
  return Exit.ok;
}
