import { METHODS, TIGHTEST_RTOL, type Method } from "../../common/choices.js";
import { failureMessage, type Outcome } from "../../runtime/analysis/outcome.js";
import type { SolveOptions } from "../../runtime/analysis/options.js";
import type { Model } from "../../runtime/core/contract.js";
import { BENCH_FORMATS } from "../studies/bench/formats.js";
import {
  digits,
  finalValues,
  measure,
  scalesOf,
  solveWithin,
  takes,
  type Measurement,
} from "../studies/bench/measure.js";
import { workPrecisionFigure } from "../studies/bench/plot.js";
import { readReference } from "../studies/bench/reference.js";
import { build, link } from "../library/build.js";
import { writePlot } from "../plots/render.js";
import { writeWhole } from "../results/outlet.js";
import { formatOf, resultFile, type Format } from "./output.js";
import { checkPlotFile } from "./plot.js";
import type { RunFlags } from "./run.js";
import { complain, Exit, say, showDiagnostics } from "./status.js";

/** Those at which the test set's report tabulates most problems. */
const TOLERANCES = [1e-4, 1e-7, 1e-10];
/** The ratio of atol to rtol, unless the model or the caller says otherwise. */
const USUAL_RATIO = 1e-3;
/** A computed reference is this much tighter than the tightest run or the default. One ten times looser checks it. */
const TIGHTER = 1e-3;

export interface BenchFlags extends Pick<
  RunFlags,
  "set" | "points" | "print" | "output" | "linear" | "until" | "maxStep" | "threads" | "atol"
> {
  readonly format?: Format;
  readonly method?: readonly Method[];
  readonly rtol?: readonly number[];
  readonly atolRatio?: number;
  readonly reference?: string;
  readonly plot?: string;
  readonly timeLimit: number;
}

type Tolerances = (rtol: number) => { rtol: number; atol: number };

export async function benchCommand(path: string, flags: BenchFlags): Promise<number> {
  const { set = [], print = [], points, linear, until, maxStep, threads, timeLimit } = flags;
  const format = flags.format ?? formatOf(flags.output);
  const { modules, diagnostics, dependencies } = build(path, { set, print });
  const status = showDiagnostics(diagnostics);
  if (!modules) return status;
  const inputs = flags.reference === undefined ? dependencies : [...dependencies, flags.reference];
  const file = resultFile(flags.output, inputs);
  checkPlotFile(flags, inputs);
  const model = link(modules);
  const common: SolveOptions = { points: points && Object.fromEntries(points), linear, until, maxStep, threads };
  const { rtol: ownRtol, atol: ownAtol } = model.defaults;
  const ratio = flags.atolRatio ?? (ownAtol ? ownAtol / (ownRtol ?? 1e-6) : USUAL_RATIO);
  const tolerances: Tolerances = (rtol) => ({ rtol, atol: flags.atol ?? ratio * rtol });
  const rtols = (flags.rtol ?? TOLERANCES).toSorted((a, b) => b - a);

  const reference =
    flags.reference === undefined
      ? ownReference(model, common, tolerances, rtols[rtols.length - 1])
      : givenReference(model, common, flags.reference);
  if (!reference) return Exit.solve;
  const runs: Measurement[] = [];
  for (const method of flags.method ?? METHODS.filter((name) => takes(model, { ...common, method: name }))) {
    for (const rtol of rtols) {
      // A method that is too slow is no quicker at a tighter tolerance.
      const isHopeless = runs.at(-1)?.method === method && runs.at(-1)?.status === "too slow";
      const options = { method, ...tolerances(rtol) };
      runs.push(
        isHopeless
          ? { ...options, status: "too slow" }
          : measure(model, { ...common, ...options }, reference.values, timeLimit),
      );
    }
  }
  const report = { model: model.name, referenceDigits: reference.digits, runs };
  writeWhole([BENCH_FORMATS[format](report)], file);
  if (flags.plot !== undefined) await writePlot(workPrecisionFigure(report), flags.plot);
  if (reference.digits !== undefined)
    say(`The reference is a tight solve of its own, good to about ${reference.digits.toFixed(1)} digits of mescd.`);
  return Exit.ok;
}

interface Reference {
  readonly values: ReadonlyMap<string, number>;
  readonly digits?: number;
}

function givenReference(model: Model, options: SolveOptions, path: string): Reference | undefined {
  const rough = solvedBy(model, { ...options, rtol: 1e-4 });
  return rough && { values: readReference(path, [...finalValues(rough).keys()], rough.reached) };
}

function ownReference(
  model: Model,
  options: SolveOptions,
  tolerances: Tolerances,
  tightest: number,
): Reference | undefined {
  const rtol = Math.max(TIGHTER * Math.min(tightest, 1e-6), 10 * TIGHTEST_RTOL);
  const best = solvedBy(model, { ...options, ...tolerances(rtol), method: "radau" });
  const check = best && solvedBy(model, { ...options, ...tolerances(10 * rtol), method: "radau" });
  if (!best || !check) return undefined;
  const [values, scales] = [finalValues(best), scalesOf(best)];
  const floorOf = (column: string): number => (tolerances(tightest).atol / tightest) * (scales.get(column) ?? 1);
  return { values, digits: digits(finalValues(check), values, floorOf).mescd };
}

function solvedBy(model: Model, options: SolveOptions): Outcome | undefined {
  const outcome = solveWithin(model, options, Infinity) as Outcome;
  if (!outcome.failure) return outcome;
  complain(`There is nothing to compare with, at rtol ${options.rtol}. ${failureMessage(outcome, outcome.failure)}`);
  return undefined;
}
