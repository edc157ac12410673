import { LINEAR_SOLVERS, METHODS, NUMERIC_OPTIONS, type Linear, type Method } from "../../common/choices.js";
import { LIMITS } from "../../common/limits.js";
import { listed, suggestion } from "../../common/words.js";
import { OptionError } from "../core/errors.js";
import type { CustomMethod } from "../integrators/custom/method.js";
import type { CustomLinear } from "../linear/custom.js";
import type { Monitor } from "./monitor.js";
import { ROW_OVERHEAD } from "../driver/output/recorder.js";
import type { DriverSettings } from "../driver/settings.js";
import { byName, shown, type AnyModel, type Instance } from "../system/instance.js";

export interface SolveOptions<Params = unknown, State = unknown> {
  /** Parameters to set. An array takes nested lists, or one number for all its elements. */
  readonly params?: Params;
  /** The relative tolerance; 1e-6 unless the model says otherwise. */
  readonly rtol?: number;
  /** The absolute tolerance, which each unknown's `scale` multiplies; unless the model says otherwise, 1e-9, and less for an unknown that proves small. By name, it is taken as it stands. */
  readonly atol?: number | { readonly [Name in keyof State]?: number };
  readonly method?: Method | CustomMethod;
  readonly linear?: Linear | CustomLinear;
  /** Replaces the end of the interval. */
  readonly until?: number;
  /** The number of mesh points, by domain. */
  readonly points?: Readonly<Record<string, number>>;
  /** Keep results at these times only, so that memory does not grow with the steps. */
  readonly times?: ArrayLike<number>;
  /** The longest step allowed. */
  readonly maxStep?: number;
  /** The most threads that a large grid may use; by default, one for each core. The results do not depend on it. */
  readonly threads?: number;
  readonly monitor?: Monitor<State>;
}

/** The options of any model. */
export type AnyOptions = Omit<SolveOptions, "monitor"> & { readonly monitor?: Monitor<never> };

/** Options that have been checked, with the defaults filled in. */
export interface Settings extends DriverSettings {
  /** Distinct, and in the direction of integration. */
  readonly times: readonly number[] | undefined;
  readonly monitor: Monitor<unknown> | undefined;
  /** Whether `atol` is a default, so that the solve is to find the size of each unknown that has no `scale`. */
  readonly findsSizes: boolean;
}

/** Beyond this, rejections cost what longer steps save, and a concentration may go negative and run away. */
const LOOSEST_AUTOMATIC_RTOL = 0.01;
const DEFAULT = { rtol: 1e-6, atol: 1e-9 };
/** An output time that was meant to be an end of the interval may miss it by this share, through rounding. */
const END_ROUNDING = 1e-14;

const NAMES = "params rtol atol method linear until points times maxStep threads monitor".split(" ");

export function checkNames(options: unknown, names: readonly string[] = NAMES): void {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new OptionError(`The options must be an object, not ${shown(options)}.`);
  for (const name in options) {
    if (!names.includes(name))
      throw new OptionError(
        `There is no option \`${name}\`. ${suggestion(name, names, `The options are ${listed(names, "and", 20)}.`)}`,
      );
  }
}

export function settingsFor(instance: Instance, options: AnyOptions, usualAtol = DEFAULT.atol): Settings {
  const { model } = instance;
  const { defaults } = model;
  const byUnknown = typeof options.atol === "object" ? namedTolerances(model, options.atol) : undefined;
  const method = options.method ?? defaults.method ?? "auto";
  const linear = options.linear ?? defaults.linear ?? "auto";
  const maxStep = options.maxStep ?? defaults.maxStep;
  const threads = options.threads ?? defaults.threads;
  const monitor = options.monitor as Monitor<unknown> | undefined;
  if (monitor !== undefined && typeof monitor !== "function")
    throw new OptionError(`\`monitor\` must be a function, not ${shown(monitor)}.`);
  const until = numeric("until", options.until ?? defaults.until ?? instance.endTime);
  const times = options.times ?? defaults.times?.filter((t) => (t - instance.startTime) * (t - until) <= 0);
  const rtol = numeric("rtol", options.rtol ?? defaults.rtol ?? DEFAULT.rtol);
  const atol = (byUnknown ? undefined : options.atol) ?? defaults.atol;
  const tightening = method === "auto" ? Math.min(LOOSEST_AUTOMATIC_RTOL / rtol, 1) : 1;
  return {
    rtol: tightening * rtol,
    atol: tightening * numeric("atol", atol ?? usualAtol),
    findsSizes: atol === undefined,
    atolOf: (name) => byUnknown?.get(name) ?? byUnknown?.get(name.replace(/\[.*\]/, "")),
    method: typeof method === "object" ? customMethod(method) : word("method", method, METHODS),
    linear: typeof linear === "object" ? customLinear(linear) : word("linear", linear, LINEAR_SOLVERS),
    until,
    times: times === undefined ? undefined : outputTimes(times, instance, until),
    maxStep: maxStep === undefined ? undefined : numeric("maxStep", maxStep),
    threads: threads === undefined ? undefined : numeric("threads", threads),
    monitor,
  };
}

function numeric(name: keyof typeof NUMERIC_OPTIONS, value: unknown): number {
  const [fits, wanted] = NUMERIC_OPTIONS[name];
  if (typeof value === "number" && fits(value)) return value;
  throw new OptionError(`\`${name}\` must be ${wanted}, not ${shown(value)}.`);
}

function word<Word extends string>(name: string, value: unknown, words: readonly Word[]): Word {
  if (words.includes(value as Word)) return value as Word;
  throw new OptionError(
    `\`${name}\` cannot be ${shown(value)}. ${suggestion(String(value), words, `Choose ${listed(words, "or", 20)}.`)}`,
  );
}

function customMethod(method: CustomMethod): CustomMethod {
  if (typeof method.name === "string" && method.errorOrder >= 1 && typeof method.create === "function") return method;
  throw new OptionError(
    "A `method` of your own needs a `name`, an `errorOrder` of at least 1, and a function `create`.",
  );
}

function customLinear(linear: CustomLinear): CustomLinear {
  if (typeof linear.name === "string" && typeof linear.real === "function") return linear;
  throw new OptionError("A `linear` solver of your own needs a `name`, and a function `real`.");
}

function namedTolerances(model: AnyModel, atol: unknown): Map<string, number> {
  return new Map(
    byName(atol, "atol", "unknown", model.unknowns, ({ name }) => name).map(([{ name }, value]) => [
      name,
      numeric("atol", value),
    ]),
  );
}

/** `kept` is how many numbers stay in memory for each time. */
export function outputTimes(
  given: unknown,
  { startTime, results }: Instance,
  until: number,
  kept = results.end,
): number[] {
  if (!Array.isArray(given) && !ArrayBuffer.isView(given))
    throw new OptionError(`\`times\` must be a list of numbers, not ${shown(given)}.`);
  const list = given as ArrayLike<unknown>;
  checkStorage(list.length, kept);
  const [low, high] = [Math.min(startTime, until), Math.max(startTime, until)];
  const slack = END_ROUNDING * Math.max(-low, high);
  const times: number[] = [];
  for (let k = 0; k < list.length; k++) {
    const t = list[k];
    if (typeof t !== "number" || !(t >= low - slack && t <= high + slack)) {
      throw new OptionError(
        `The output time ${shown(t)} is not in the interval ${startTime} .. ${until}. To go further, set \`until\`.`,
      );
    }
    times.push(Math.min(Math.max(t, low), high));
  }
  return times.length < 2 ? times : [...new Set(times)].sort((a, b) => (until < startTime ? b - a : a - b));
}

export function checkStorage(times: number, width: number): void {
  if (times * (width + ROW_OVERHEAD) <= LIMITS.storedValues) return;
  const most = Math.floor(LIMITS.storedValues / (width + ROW_OVERHEAD)).toLocaleString("en-US");
  throw new OptionError(
    `For this model the limit is ${most} output times, not ${times.toLocaleString("en-US")}. Ask for fewer times, or fewer results.`,
  );
}
