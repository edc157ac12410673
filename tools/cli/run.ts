import { OptionError } from "../../runtime/core/errors.js";
import { failureMessage } from "../../runtime/analysis/outcome.js";
import type { SolveOptions } from "../../runtime/analysis/options.js";
import { cachedModel } from "../library/cache.js";
import { explained } from "../results/memory.js";
import { resultsOf, type Results } from "../results/columns.js";
import type { ResultFormat } from "../results/formats.js";
import { locationOf, Output } from "../results/output.js";
import type { Location } from "../results/writer.js";
import type { Pair } from "./arguments.js";
import { Decades } from "./decades.js";
import { standingForecasts, withoutForecasts } from "./forecasts.js";
import { Interrupts } from "./interrupts.js";
import { Job } from "./job.js";
import { ENDINGS, formatAmong, resultFile } from "./output.js";
import { checkPlotFile, solvePlot } from "./plot.js";
import { ProgressLine } from "./progress.js";
import type { SolveControl } from "./solving.js";
import { Exit, say, showDiagnostics } from "./status.js";
import { advice, remark, summary } from "./summary.js";

const RESULT_ENDINGS = { ...ENDINGS, ".npz": "npz", ".pvd": "vtk" } as const;
/** From this many unknowns or rows on, one step may take long. */
const LARGE = { unknowns: 2000, rows: 100_000 };

export interface RunFlags extends Pick<SolveOptions, "rtol" | "method" | "linear" | "until" | "maxStep" | "threads"> {
  readonly atol?: number;
  readonly set?: readonly Pair[];
  readonly points?: readonly (readonly [string, number])[];
  readonly at?: readonly number[];
  readonly samples?: number;
  readonly print?: readonly string[];
  readonly sensitivity?: readonly string[];
  readonly estimateError?: boolean;
  readonly format?: ResultFormat;
  readonly output?: string;
  readonly plot?: string;
}

export async function runCommand(path: string, flags: RunFlags): Promise<number> {
  const interrupts = new Interrupts();
  // The watchdog must be up before a file is begun, and can start while the model is compiled.
  if (flags.output !== undefined) interrupts.prepare();
  try {
    return await run(path, flags, interrupts);
  } finally {
    interrupts.close();
  }
}

async function run(path: string, flags: RunFlags, interrupts: Interrupts): Promise<number> {
  const {
    set = [],
    print = [],
    sensitivity,
    points,
    at,
    samples,
    estimateError,
    format: named,
    output,
    plot,
    ...rest
  } = flags;
  const format = named ?? formatAmong(RESULT_ENDINGS, output);
  const { model, diagnostics, dependencies } = await cachedModel(path, { set, print, sensitivity });
  if (!model) return showDiagnostics(diagnostics);
  showDiagnostics(withoutForecasts(diagnostics));
  const location = locationOf(resultFile(output, dependencies));
  checkPlotFile({ plot, output }, dependencies);
  if (format === "npz" && location.file === undefined && process.stdout.isTTY)
    throw new OptionError("An .npz archive is not text. Name a file for it, as in -o results.npz.");

  const options = { ...rest, points: points && Object.fromEntries(points) };
  const keepsRows = estimateError === true;
  const job = new Job(model, options, { format, at, samples, estimateError, keepsRows });
  const { instance, settings, times } = job;
  const isDefaultTable = format === "table" && !(samples ?? at ?? settings.times);
  const decades = isDefaultTable ? new Decades(instance.startTime, settings.until) : undefined;
  const outcome = await solveAndWrite(path, job, { ...flags, format }, location, decades, interrupts);

  showDiagnostics(standingForecasts(diagnostics, outcome, points !== undefined));
  if (outcome.estimate) say(advice(outcome.estimate, instance.model.domains.length > 0));
  const { failure } = outcome;
  if (failure && failure.reason !== "interrupted") {
    say(remark(path, `error[${failure.reason}]`, failure.place, failureMessage(outcome, failure)));
    return failure.reason === "free-start" ? Exit.model : Exit.solve;
  }
  if (format === "table" || location.file !== undefined || failure) say(summary(outcome));
  const better = outcome.status === "ok" && decades?.betterTimes(Math.abs(Number(times.at(1)) - instance.startTime));
  if (better) say(`Most steps came long before the second row. To see them: --at=${better}`);
  return interrupts.status ?? Exit.ok;
}

async function solveAndWrite(
  path: string,
  job: Job,
  { format, estimateError, print, plot }: RunFlags & { readonly format: ResultFormat },
  location: Location,
  decades: Decades | undefined,
  interrupts: Interrupts,
): Promise<Results> {
  const { instance, settings, times } = job;
  const sheet = { instance, results: resultsOf(instance, estimateError), isChosen: print !== undefined };
  // Rows that appear on the same terminal already show the progress.
  const showsRows = format === "csv" && location.file === undefined && process.stdout.isTTY;
  const progress =
    process.stderr.isTTY && !showsRows ? new ProgressLine(instance.startTime, settings.until) : undefined;
  const drawing = plot === undefined ? undefined : await solvePlot(plot, job);
  let opened: Output | undefined;
  try {
    const output = (opened = interrupts.begin(() => new Output(format, sheet, location, times.length)));
    if (instance.size >= LARGE.unknowns || times.length >= LARGE.rows) interrupts.prepare().beat();
    const control: SolveControl = {
      onStep(t) {
        progress?.update(t);
        decades?.count(t);
      },
      pause: () => interrupts.pause()?.then(() => output.flush()),
      isInterrupted: () => interrupts.status !== undefined,
    };
    const outcome = await job
      .run((frame) => output.add(frame), control, drawing?.recorder)
      .finally(() => progress?.clear());
    for (const warning of outcome.warnings) say(remark(path, `warning[${warning.code}]`, warning, warning.message));
    await output.end(outcome, interrupts.pause);
    await drawing?.write(outcome);
    return outcome;
  } catch (error) {
    throw explained(error, instance);
  } finally {
    opened?.close();
  }
}
