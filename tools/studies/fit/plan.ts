import { LIMITS } from "../../../common/limits.js";
import { counted } from "../../../common/words.js";
import type { Requests } from "../../../compiler/frontend/check.js";
import { CALLER_SOURCES } from "../../../compiler/diagnostics/caller.js";
import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { Source } from "../../../grammar/source.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { prepare } from "../../../runtime/analysis/integration.js";
import type { Instance } from "../../../runtime/system/instance.js";
import { link } from "../../library/build.js";
import { SourceReader } from "../../library/sources.js";
import { buildMeasuring } from "./headings.js";
import { measurementsIn, measurementsOf, type Column, type Measurements } from "./measurements.js";
import type { Study } from "./objective.js";
import { fittedIn } from "./parameters.js";
import { seriesOf } from "./series.js";
import type { FitData, FitOptions } from "./types.js";

/** Tighter than for one solve, so that the solver's errors do not roughen the sum of squares. */
const TOLERANCES = { rtol: 1e-8, atol: 1e-11 };

interface Plan {
  /** Absent if there is an error among the diagnostics. */
  readonly study?: Study;
  readonly diagnostics: readonly Diagnostic[];
  readonly dependencies: readonly string[];
}

/** Reads the model and the data, and checks that they can be fitted. `data` is a path, or the lists themselves. */
export function planFit(path: string, data: string | FitData, set: Requests["set"], options: FitOptions): Plan {
  const [reader, report] = [new SourceReader(), new Reporter()];
  const measurements = typeof data === "string" ? read(data, reader, report) : measurementsOf(data);
  const times = measurements?.time.values();
  const series = measurements && seriesOf(measurements.others, options);
  if (!times || !series) return { diagnostics: report.diagnostics, dependencies: [...reader.paths] };

  const built = buildMeasuring(path, { set, print: [], sensitivity: options.fit }, options.source, series);
  const plan = (study?: Study): Plan => ({
    study,
    diagnostics: [...built.diagnostics.map(aboutFit), ...report.diagnostics],
    dependencies: [...built.dependencies, ...reader.paths],
  });
  if (!built.modules) return plan();
  const model = link(built.modules);
  const { atol, method, linear, points, maxStep } = options;
  const rtol = options.rtol ?? model.defaults.rtol ?? TOLERANCES.rtol;
  const shared = { rtol, atol, method, linear, points, maxStep };
  const { instance } = prepare(model, shared);
  const until = endFor(instance, times, measurements.time);
  if (until === undefined) return plan();

  const fitted = fittedIn(instance, options);
  const count = series.reduce((sum, { factors }) => sum + factors.filter(Boolean).length, 0);
  if (fitted.length === 0) throw new OptionError("There is no parameter to fit.");
  if (count < fitted.length) {
    const have = `${counted(count, "measurement")} cannot determine ${counted(fitted.length, "parameter")}`;
    throw new OptionError(`${have}. Fit fewer, or add data.`);
  }
  return plan({
    ...{
      model,
      fitted,
      times,
      startTime: instance.startTime,
      options: { ...shared, until },
      usualAtol: TOLERANCES.atol,
    },
    series: series.map((item, k) => ({ ...item, expression: built.expressions[k] })),
  });
}

function read(path: string, reader: SourceReader, report: Reporter): Measurements | undefined {
  const source = reader.read(path, LIMITS.dataBytes);
  if (source instanceof Source) return measurementsIn(source, report);
  const span = { source: new Source(path, ""), start: 0, end: 0 };
  return void report.error("unreadable", span, `Cannot read the data: ${source.problem}.`, "Check the path.");
}

/** The parameters are compiled as sensitivities, but the user named them to be fitted. */
function aboutFit(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.file !== CALLER_SOURCES.sensitivity) return diagnostic;
  return { ...diagnostic, file: CALLER_SOURCES.fit, mend: diagnostic.mend.replace("To differentiate by", "To fit") };
}

/** The solve goes as far as the data do, wherever the model's own interval ends. */
function endFor({ startTime, endTime }: Instance, times: readonly number[], column: Column): number | undefined {
  const direction = endTime < startTime ? -1 : 1;
  const early = times.findIndex((t) => direction * (t - startTime) < 0);
  if (early >= 0) {
    const hint = "Remove the row, or let the model's `time` start earlier. The first column must be the time.";
    return void column.complain(early, `The model starts at t = ${startTime}, after this time.`, hint);
  }
  const last = times.reduce((a, b) => (direction * (b - a) > 0 ? b : a));
  // At the very end, a jump would give the value from before it.
  const beyond = last + 1e-9 * (last - startTime);
  return direction * (endTime - beyond) > 0 ? beyond : last;
}
