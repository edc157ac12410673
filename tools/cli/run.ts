import { once } from "node:events";
import { existsSync, realpathSync } from "node:fs";
import { basename, extname } from "node:path";
import { counted, rounded } from "../../common/words.js";
import { OptionError } from "../../runtime/errors.js";
import { failureMessage, integrate, prepare, type Outcome } from "../../runtime/integration.js";
import { checkStorage, type SolveOptions } from "../../runtime/options.js";
import type { Place } from "../../runtime/problem.js";
import { writeAtomically } from "../atomic.js";
import { build, link } from "../build.js";
import { csv } from "../results/csv.js";
import { json } from "../results/json.js";
import { table } from "../results/table.js";
import type { Pair } from "./arguments.js";
import { ProgressLine } from "./progress.js";
import { Exit, showDiagnostics } from "./status.js";

const FORMATS = { table, csv, json };
type Format = keyof typeof FORMATS;
const ENDINGS: Readonly<Record<string, Format>> = { ".csv": "csv", ".json": "json", ".txt": "table", "": "table" };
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
  readonly format?: Format;
  readonly output?: string;
}

export async function runCommand(path: string, flags: RunFlags): Promise<number> {
  const { set = [], print = [], points, at, samples, format: named, output, ...options } = flags;
  const format = named ?? formatOf(output);
  const { modules, diagnostics, dependencies } = build(path, { set, print });
  const status = showDiagnostics(diagnostics);
  if (!modules) return status;
  if (
    output !== undefined &&
    existsSync(output) &&
    dependencies.some((file) => existsSync(file) && realpathSync(file) === realpathSync(output))
  ) {
    throw new OptionError(`${output} is a part of the model, so the results would destroy it. Choose another file.`);
  }

  const { instance, settings } = prepare(link(modules), {
    ...options,
    points: points && Object.fromEntries(points),
    times: at,
  });
  const count = samples ?? Math.max(2, Math.min(SAMPLES[format], Math.floor(USUAL_VALUES / instance.results.end) + 1));
  checkStorage(count, instance.results.end);
  const times = (samples === undefined && settings.times) || evenTimes(instance.startTime, settings.until, count);
  const progress = process.stderr.isTTY ? new ProgressLine(instance.startTime, settings.until) : undefined;
  const outcome = integrate(instance, { ...settings, times }, progress?.update);
  progress?.clear();

  const tell = (severity: string, place: Place | undefined, message: string): void => {
    const where = place ? `${place.file === basename(path) ? path : place.file}:${place.line}` : path;
    process.stderr.write(`${where}: ${severity}: ${message}\n`);
  };
  for (const warning of outcome.warnings) tell("warning", warning, warning.message);
  if (outcome.failure && at === undefined) outcome.recording.includeEnd(outcome.reached);
  const chunks = batched(FORMATS[format](outcome));
  if (output !== undefined) writeAtomically([{ path: output, chunks }]);
  else for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
  if (!outcome.failure) {
    if (format === "table" || output !== undefined) process.stderr.write(`${summary(outcome)}\n`);
    return Exit.ok;
  }
  tell(`error[${outcome.failure.reason}]`, outcome.failure.place, failureMessage(outcome, outcome.failure));
  return outcome.failure.reason === "free-start" ? Exit.model : Exit.solve;
}

function formatOf(output = ""): Format {
  const format = ENDINGS[extname(output).toLowerCase()];
  if (format) return format;
  throw new OptionError(
    `The ending of ${output} does not say which format to write. Use .csv, .json or .txt, or add --format.`,
  );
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

function* batched(parts: Iterable<string>): Iterable<string> {
  let batch = "";
  for (const part of parts) {
    batch += part;
    if (batch.length < 2 ** 16) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}
