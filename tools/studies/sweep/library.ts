import { counted } from "../../../common/words.js";
import type { Requests } from "../../../compiler/frontend/check.js";
import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { shown } from "../../../runtime/system/instance.js";
import { checkNames } from "../../../runtime/analysis/options.js";
import { isPlain, isText, isTexts } from "../../library/guards.js";
import { SweepGrid, listAxis, rangeAxis, type Axis, type SweepRange } from "./grid.js";
import { SHARED_OPTIONS, sharedAmong } from "./job.js";
import { parseMember, type SweepMember } from "./parse.js";
import { planSweep } from "./plan.js";
import { inOrder } from "./schedule.js";
import { openSolvers } from "./solvers.js";
import type { SweepOptions } from "./sweep-options.js";

const OWN_OPTIONS = ["vary", "sets", "print", "samples", "estimateError", "timeLimit", "threads", "queue", "wait"];

/** The library's `sweep`, for options that have been checked. */
export async function* sweepMembers(
  path: string,
  { set, sensitivity = [] }: Requests,
  options: SweepOptions,
  compileError: (diagnostics: readonly Diagnostic[]) => Error,
): AsyncGenerator<SweepMember, void, undefined> {
  const { source, print = [], samples, estimateError = false, timeLimit } = options;
  const grid = gridOf(options);
  const shared = sharedAmong(options);
  const request = { path, source, grid, set, print, sensitivity, options: shared, samples, estimateError, timeLimit };
  const { job, script, diagnostics } = planSweep({ ...request, format: "json" });
  if (!job) throw compileError(diagnostics);
  const solvers = await openSolvers(options, grid.size, () => undefined);
  try {
    if (script) solvers.useScript?.(script);
    for await (const { text } of inOrder(job, grid.roster(0), solvers))
      for (const line of text.toString().split("\n").slice(0, -1)) yield parseMember(line);
  } finally {
    await solvers.close();
  }
}

export function checkSweepOptions(options: SweepOptions): void {
  checkNames(options, ["source", "set", "sensitivity", ...SHARED_OPTIONS, ...OWN_OPTIONS]);
  const demand = (name: keyof SweepOptions, fits: (value: never) => boolean, wanted: string): void => {
    const value = options[name];
    if (value !== undefined && !fits(value as never))
      throw new OptionError(`\`${name}\` must be ${wanted}, not ${shown(value)}.`);
  };
  for (const name of ["samples", "threads"] as const)
    demand(name, (count: number) => Number.isInteger(count) && count >= 1, "a whole number, at least 1");
  for (const name of ["timeLimit", "wait"] as const)
    demand(name, (seconds: number) => typeof seconds === "number" && seconds > 0, "a positive number of seconds");
  for (const name of ["method", "linear"] as const) demand(name, isText, "a name, since no code is sent to a thread");
  demand("print", isTexts, "a list of expressions");
  demand("queue", isText, "the address of a Redis server");
  demand("estimateError", (value: unknown) => typeof value === "boolean", "true or false");
  demand("vary", isPlain, "a plain object of names and values");
  demand("sets", (list: unknown) => Array.isArray(list) && list.every(isPlain), "a list of plain objects");
  if (options.samples !== undefined && options.times !== undefined)
    throw new OptionError("`samples` and `times` both give the output times. Leave one out.");
}

function gridOf({ vary = {}, sets }: SweepOptions): SweepGrid {
  const axes = Object.entries(vary).map(([name, values]) => {
    if (Array.isArray(values) || ArrayBuffer.isView(values))
      return listAxis(
        name,
        Array.from(values as ArrayLike<unknown>, (value) => finite(name, value)),
      );
    if (!isPlain(values))
      throw new OptionError(`To vary \`${name}\`, give a list or { from, to, count }, not ${shown(values)}.`);
    checkNames(values, ["from", "to", "count", "log"]);
    return rangeAxis(name, values as SweepRange);
  });
  if (sets) axes.unshift(axisOfSets(sets));
  if (axes.length === 0)
    throw new OptionError("There is nothing to vary. Pass `vary`, as in { k: [1, 2, 5] }, or `sets`.");
  return new SweepGrid(axes);
}

function axisOfSets(sets: NonNullable<SweepOptions["sets"]>): Axis {
  if (sets.length === 0) throw new OptionError("`sets` is empty. Give at least one.");
  const names = Object.keys(sets[0]);
  const rows = sets.map((set, k) => {
    if (Object.keys(set).length === names.length) return names.map((name) => finite(name, set[name]));
    throw new OptionError(`\`sets[${k}]\` must have the same ${counted(names.length, "name")} as the first set.`);
  });
  return { names, rows };
}

function finite(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw new OptionError(`The values of \`${name}\` must be finite numbers, not ${shown(value)}.`);
}
