import { estimate } from "../../runtime/estimate/estimate.js";
import { OptionError } from "../../runtime/errors.js";
import { failureMessage, prepare } from "../../runtime/integration.js";
import type { Instance } from "../../runtime/model/instance.js";
import { checkStorage, outputTimes, type Settings, type SolveOptions } from "../../runtime/options.js";
import { evenTimes } from "../../runtime/output/even-times.js";
import { Stream, type Schedule } from "../../runtime/output/samples.js";
import { build, link } from "../build.js";
import { resultsOf, type Results } from "../results/columns.js";
import { FORMATS, usualSamples, type ResultFormat } from "../results/formats.js";
import { Frame, framesOf } from "../results/frame.js";
import { locationOf, Output } from "../results/output.js";
import type { Pair } from "./arguments.js";
import { Decades } from "./decades.js";
import { Abandoned, Interrupts } from "./interrupts.js";
import { ENDINGS, formatAmong, resultFile } from "./output.js";
import { ProgressLine } from "./progress.js";
import { solveInTurns, type Attendant } from "./solving.js";
import { Exit, showDiagnostics } from "./status.js";
import { advice, remark, summary } from "./summary.js";

const RESULT_ENDINGS = { ...ENDINGS, ".npz": "npz", ".pvd": "vtk" } as const;
const MOST_SAMPLES = 1e8;
/** The default number of samples keeps rows that stay in memory within so many numbers. */
const USUALLY_KEPT = 1e7;

export interface RunFlags extends Pick<SolveOptions, "rtol" | "method" | "linear" | "until" | "maxStep"> {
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
}

/** A solve that has been checked, and not yet begun. */
interface Job {
  readonly flags: RunFlags;
  readonly instance: Instance;
  readonly settings: Settings;
  readonly times: Schedule;
  /** Whether the rows stay in memory, for what needs them all at once. Else each is written as it is found. */
  readonly keepsRows: boolean;
  /** The instance again, as it is before the solve. */
  fresh(): Instance;
}

export async function runCommand(path: string, flags: RunFlags): Promise<number> {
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
    ...rest
  } = flags;
  const format = named ?? formatAmong(RESULT_ENDINGS, output);
  const { modules, diagnostics, dependencies } = build(path, { set, print, sensitivity });
  const status = showDiagnostics(diagnostics);
  if (!modules) return status;
  const location = locationOf(resultFile(output, dependencies));
  if (format === "npz" && location.file === undefined && process.stdout.isTTY)
    throw new OptionError("An .npz archive is not text. Name a file for it, as in -o results.npz.");

  const model = link(modules);
  const options = { ...rest, points: points && Object.fromEntries(points) };
  const { instance, settings } = prepare(model, options);
  const keepsRows = estimateError === true;
  const usual = keepsRows ? { ...FORMATS[format], numbers: USUALLY_KEPT } : FORMATS[format];
  const times = at ? outputTimes(at, instance, settings.until, 0) : timesFor(instance, settings, samples, usual);
  const job = { flags, instance, settings, times, keepsRows, fresh: () => prepare(model, options).instance };
  const sheet = { instance, results: resultsOf(instance, estimateError), isChosen: print.length > 0 };

  const isDefaultTable = format === "table" && !(samples ?? at ?? settings.times);
  const decades = isDefaultTable ? new Decades(instance.startTime, settings.until) : undefined;
  const progress = process.stderr.isTTY ? new ProgressLine(instance.startTime, settings.until) : undefined;
  const interrupts = new Interrupts(() => {
    progress?.clear();
    say("Interrupted. Writing what was reached; Ctrl-C again gives that up.");
  });
  let results: Output | undefined;
  try {
    const sink = (results = new Output(format, sheet, location));
    const attendant: Attendant = {
      onStep(t) {
        // Rows on the same terminal are progress enough.
        if (format !== "csv" || location.file !== undefined || !process.stdout.isTTY) progress?.update(t);
        decades?.count(t);
      },
      pause: () => interrupts.pause()?.then(() => sink.flush()),
      isInterrupted: () => interrupts.status !== undefined,
    };
    const outcome = await solveInto(sink, job, attendant).finally(() => progress?.clear());
    for (const warning of outcome.warnings) say(remark(path, "warning", warning, warning.message));
    await sink.end(outcome, interrupts.pause);

    if (outcome.estimate) say(advice(outcome.estimate, model.domains.length > 0));
    const { failure } = outcome;
    if (failure && failure.reason !== "interrupted") {
      say(remark(path, `error[${failure.reason}]`, failure.place, failureMessage(outcome, failure)));
      return failure.reason === "free-start" ? Exit.model : Exit.solve;
    }
    if (format === "table" || location.file !== undefined || failure) say(summary(outcome));
    const better = outcome.status === "ok" && decades?.betterTimes(Math.abs(Number(times.at(1)) - instance.startTime));
    if (better) say(`Most steps came long before the second row. To see them: --at=${better}`);
    return interrupts.status ?? Exit.ok;
  } catch (error) {
    if (error instanceof Abandoned) return interrupts.status as number;
    throw error;
  } finally {
    results?.close();
    interrupts.close();
  }
}

function timesFor(
  { startTime, results }: Instance,
  { times, until }: Settings,
  samples: number | undefined,
  usual: Parameters<typeof usualSamples>[0],
): Schedule {
  if (samples === undefined) return times ?? evenTimes(startTime, until, usualSamples(usual, results.end));
  if (samples <= MOST_SAMPLES) return evenTimes(startTime, until, samples);
  throw new OptionError(`The limit for --samples is ${MOST_SAMPLES.toLocaleString("en-US")}. Ask for fewer.`);
}

/** Solves, and gives the output each row. */
async function solveInto(output: Output, job: Job, attendant: Attendant): Promise<Results> {
  const { flags, instance, times, keepsRows } = job;
  const direction = job.settings.until < instance.startTime ? -1 : 1;
  const stream = keepsRows
    ? undefined
    : new Stream(instance, times, direction, (t, row) => output.add(Frame.of(t, row)));
  const settings = keepsRows ? { ...job.settings, times: listOf(times, instance) } : job.settings;
  const outcome = await solveInTurns(instance, settings, attendant, stream);
  if (outcome.failure && flags.at === undefined) outcome.recording.includeEnd(outcome.reached);
  if (!keepsRows) return outcome;
  const errors =
    flags.estimateError && !outcome.failure ? estimate(outcome, job.fresh, undefined, settings) : undefined;
  const results = { ...outcome, estimate: errors };
  for (const frame of framesOf(results)) output.add(frame);
  return results;
}

function listOf(times: Schedule, { results }: Instance): number[] {
  checkStorage(times.length, results.end);
  return Array.from({ length: times.length }, (_, k) => times.at(k) as number);
}

function say(line: string): void {
  process.stderr.write(`${line}\n`);
}
