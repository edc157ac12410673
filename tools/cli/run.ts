import { basename } from "node:path";
import { counted, rounded } from "../../common/words.js";
import { estimate, type Shares } from "../../runtime/estimate/estimate.js";
import { failureMessage, integrate, prepare, type Outcome } from "../../runtime/integration.js";
import { checkStorage, type SolveOptions } from "../../runtime/options.js";
import type { Place } from "../../runtime/problem.js";
import { build, link } from "../build.js";
import { csv } from "../results/csv.js";
import { json } from "../results/json.js";
import { table } from "../results/table.js";
import type { Pair } from "./arguments.js";
import { Decades } from "./decades.js";
import { formatOf, resultFile, writeResults, type Format } from "./output.js";
import { ProgressLine } from "./progress.js";
import { Exit, showDiagnostics } from "./status.js";

const FORMATS = { table, csv, json };
const SAMPLES = { table: 11, csv: 101, json: 101 };
/** The default number of samples shrinks to keep the results within about this many numbers. */
const USUAL_VALUES = 1e7;

export interface RunFlags extends Pick<SolveOptions, "rtol" | "method" | "linear" | "until" | "maxStep"> {
  readonly atol?: number;
  readonly set?: readonly Pair[];
  readonly points?: readonly (readonly [string, number])[];
  readonly at?: readonly number[];
  readonly samples?: number;
  readonly print?: readonly string[];
  readonly sensitivity?: readonly string[];
  readonly estimateError?: boolean;
  readonly format?: Format;
  readonly output?: string;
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
    ...options
  } = flags;
  const format = named ?? formatOf(output);
  const { modules, diagnostics, dependencies } = build(path, { set, print, sensitivity });
  const status = showDiagnostics(diagnostics);
  if (!modules) return status;
  const file = resultFile(output, dependencies);

  const model = link(modules);
  const prepared = (): ReturnType<typeof prepare> =>
    prepare(model, { ...options, points: points && Object.fromEntries(points), times: at });
  const { instance, settings } = prepared();
  const count = samples ?? Math.max(2, Math.min(SAMPLES[format], Math.floor(USUAL_VALUES / instance.results.end) + 1));
  checkStorage(count, instance.results.end);
  const times = (samples === undefined && settings.times) || evenTimes(instance.startTime, settings.until, count);
  const progress = process.stderr.isTTY ? new ProgressLine(instance.startTime, settings.until) : undefined;
  const isDefaultTable = format === "table" && samples === undefined && !settings.times;
  const decades = isDefaultTable ? new Decades(instance.startTime, settings.until) : undefined;
  const outcome = integrate(instance, { ...settings, times }, (t) => {
    progress?.update(t);
    decades?.count(t);
  });
  progress?.clear();

  const tell = (severity: string, place: Place | undefined, message: string): void => {
    const where = place ? `${place.file === basename(path) ? path : place.file}:${place.line}` : path;
    process.stderr.write(`${where}: ${severity}: ${message}\n`);
  };
  for (const warning of outcome.warnings) tell("warning", warning, warning.message);
  if (outcome.failure && at === undefined) outcome.recording.includeEnd(outcome.reached);
  const errors =
    estimateError && !outcome.failure
      ? estimate(outcome, () => prepared().instance, undefined, { ...settings, times })
      : undefined;
  await writeResults(FORMATS[format]({ ...outcome, estimate: errors }), file);
  if (errors) process.stderr.write(`${advice(errors, model.domains.length > 0)}\n`);
  if (!outcome.failure) {
    if (format === "table" || file !== undefined) process.stderr.write(`${summary(outcome)}\n`);
    const better = outcome.status === "ok" && decades?.betterTimes(Math.abs(times[1] - times[0]));
    if (better) process.stderr.write(`Most steps came long before the second row. To see them: --at=${better}\n`);
    return Exit.ok;
  }
  tell(`error[${outcome.failure.reason}]`, outcome.failure.place, failureMessage(outcome, outcome.failure));
  return outcome.failure.reason === "free-start" ? Exit.model : Exit.solve;
}

/** Rounded where that is safe, so that a tenth of 1 prints as 0.3 and not 0.30000000000000004. */
function evenTimes(from: number, to: number, count: number): number[] {
  const times = Array.from({ length: count }, (_, k) => {
    const t = from + ((to - from) * k) / (count - 1);
    return k === count - 1
      ? to
      : k === 0 || Math.abs(to - from) < 1e-12 * count * Math.abs(t)
        ? t
        : Number(t.toPrecision(15));
  });
  return [...new Set(times)];
}

function summary({ instance, status, reached, stats, events }: Outcome): string {
  const ending = status === "stopped" ? `stopped at t = ${rounded(reached, 10)}` : "solved";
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

function advice(shares: Shares, hasMesh: boolean): string {
  const inSpace = hasMesh ? ` and ${rounded(shares.space, 2)} from the mesh` : "";
  return `Estimated error, relative to each result's size: up to ${rounded(shares.time, 2)} from the steps in time${inSpace}. ${ADVICE[shares.advice]}`;
}
