import { resolve } from "node:path";
import { counted, rounded } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";
import type { Place } from "../../runtime/core/contract.js";
import { writePlot } from "../plots/render.js";
import { writeWhole } from "../results/outlet.js";
import { fitFigure } from "../studies/fit/figure.js";
import { runFit, wordsFor } from "../studies/fit/fit.js";
import { FIT_FORMATS, residualsCsv } from "../studies/fit/formats.js";
import { planFit } from "../studies/fit/plan.js";
import type { FitOptions, FitResult, Sigma } from "../studies/fit/types.js";
import type { Named, Pair } from "./arguments.js";
import { standingForecasts, withoutForecasts } from "./forecasts.js";
import { formatOf, resultFile, type Format } from "./output.js";
import { checkPlotFile } from "./plot.js";
import { Exit, say, showDiagnostics } from "./status.js";
import { remark } from "./summary.js";

export interface FitFlags extends Pick<
  FitOptions,
  "fit" | "log" | "maxIterations" | "rtol" | "method" | "linear" | "maxStep"
> {
  readonly atol?: number;
  readonly set?: readonly Pair[];
  readonly bounds?: Named<readonly [number, number]>;
  readonly sigma?: Named<Sigma>;
  readonly weight?: Named<number>;
  readonly column?: Named<string>;
  readonly points?: Named<number>;
  readonly format?: Format;
  readonly output?: string;
  readonly residuals?: string;
  readonly plot?: string;
}

export async function fitCommand(path: string, data: string, flags: FitFlags): Promise<number> {
  if (/\.mol$/i.test(data) && !/\.mol$/i.test(path))
    throw new OptionError(`The model comes first: modelc fit ${data} ${path}`);
  const format = flags.format ?? formatOf(flags.output);
  const { study, diagnostics, dependencies } = planFit(path, data, flags.set ?? [], optionsOf(flags));
  if (!study) return showDiagnostics(diagnostics);
  showDiagnostics(withoutForecasts(diagnostics));
  const [file, residualsFile] = [flags.output, flags.residuals].map((name) => resultFile(name, dependencies));
  checkPlotFile(flags, dependencies);
  const taken = [file, flags.plot].map((name) => name && resolve(name));
  if (
    flags.residuals !== undefined &&
    (residualsFile === file || (residualsFile && taken.includes(resolve(residualsFile))))
  )
    throw new OptionError(
      "The residuals would go to the same place as another result. Give --residuals a file of its own.",
    );

  const show = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r${text}\x1b[K`));
  const fit = runFit(study, flags.maxIterations, (iteration, sumOfSquares) =>
    show(`iteration ${iteration}: sum of squares ${rounded(sumOfSquares, 6)}`),
  );
  show("");
  const tell = (severity: string, place: Place | undefined, message: string): void =>
    say(remark(path, severity, place, message));
  if (!("result" in fit)) {
    const failure = fit.outcome?.failure;
    tell(
      failure ? `error[${failure.reason}]` : "error",
      failure?.place,
      `The fit cannot start. ${wordsFor(fit)} To start from other values, use --set.`,
    );
    return failure?.reason === "free-start" ? Exit.model : Exit.solve;
  }

  const { result, outcome, complaint } = fit;
  writeWhole([FIT_FORMATS[format](result)], file);
  if (flags.residuals !== undefined) writeWhole(residualsCsv(result), residualsFile);
  if (flags.plot !== undefined) await writePlot(fitFigure(study, result), flags.plot);
  showDiagnostics(standingForecasts(diagnostics, outcome, flags.points !== undefined));
  for (const warning of outcome.warnings) tell(`warning[${warning.code}]`, warning, warning.message);
  for (const { code, message } of result.warnings) tell(`warning[${code}]`, undefined, message);
  if (complaint !== undefined) tell(`error[${result.status}]`, undefined, complaint);
  else if (format === "table" || file !== undefined) say(summary(result));
  return complaint === undefined ? Exit.ok : Exit.solve;
}

function optionsOf({ fit, log, rtol, atol, method, linear, maxStep, ...flags }: FitFlags): FitOptions {
  const object = <Value>(pairs?: Named<Value>): Record<string, Value> | undefined => pairs && Object.fromEntries(pairs);
  return {
    ...{ fit, log, rtol, atol, method, linear, maxStep },
    bounds: object(flags.bounds),
    sigma: flags.sigma?.[0][0] === "" ? flags.sigma[0][1] : object(flags.sigma),
    weights: object(flags.weight),
    columns: object(flags.column),
    points: object(flags.points),
  };
}

function summary({ model, stats }: FitResult): string {
  const failed = stats.failedSolves > 0 ? ` (${stats.failedSolves} failed)` : "";
  const work = `${counted(stats.iterations, "iteration")}, ${counted(stats.solves, "solve")}${failed}`;
  return `${model} fitted to ${counted(stats.measurements, "measurement")}: ${work}, ${rounded(stats.seconds, 2)} s`;
}
