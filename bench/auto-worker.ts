// Times the methods on the generated module that is its argument, and prints a Comparison.
import { METHODS, type Method } from "../common/choices.js";
import type { Model, Stats } from "../runtime/index.js";
import { importRuntime } from "./product.js";

export interface Timing {
  readonly method: string;
  readonly seconds: number;
}

export interface Comparison {
  readonly own: Timing;
  /** Absent if every other method fell behind. */
  readonly best?: Timing;
  /** Present if the interval was cut short. */
  readonly until?: number;
}

/** The further rounds are for a wide gap, which is often only code that is still being optimised. */
const ROUND = { count: 3, further: 4, seconds: 0.025 };
/** The interval ends where `auto` is after this long. */
const LONGEST_SECONDS = 2;
/** Warm solves that take this long in all are timed well enough. */
const ENOUGH_SECONDS = 0.3;
/** A rival is dropped when it is this many times behind `auto`, beyond an allowance: some seconds, and a share of auto's. */
const BEHIND = { factor: 2, seconds: 0.06, share: 0.2 };
/** After a round, only rivals within this factor of the quickest go on. */
const CONTENDER = 1.5;

const { solve, OptionError, SolveError } = await importRuntime();
const { default: model } = (await import(process.argv[2])) as { default: Model<unknown, unknown> };

/** Undefined if the method cannot solve the model. It stops at the first step that is not `onTime`. */
function watched(method: Method, onTime: (t: number, seconds: number) => boolean, until?: number): Stats | undefined {
  const began = performance.now();
  const monitor = ({ t }: { t: number }): unknown => !onTime(t, (performance.now() - began) / 1000) && "stop";
  try {
    return solve(model, { method, until, times: [], monitor }).stats;
  } catch (error) {
    if (method !== "auto" && (error instanceof OptionError || error instanceof SolveError)) return undefined;
    throw error;
  }
}

/** When `auto` reached each of its steps. */
const pace: { t: number; seconds: number }[] = [];
let own = watched("auto", (t, seconds) => pace.push({ t, seconds }) === 1 || seconds < LONGEST_SECONDS) as Stats;
const last = pace[pace.length - 1];
const until = last.seconds < LONGEST_SECONDS ? undefined : last.t;

/** Its time, if it keeps pace to the end. */
function firstTime(method: Method): number | undefined {
  let [next, isOnTime] = [0, true];
  const onTime = (t: number, seconds: number): boolean => {
    while (next + 1 < pace.length && Math.abs(pace[next].t - pace[0].t) < Math.abs(t - pace[0].t)) next++;
    const allowed = Math.min(BEHIND.factor * pace[next].seconds + BEHIND.share * last.seconds, last.seconds);
    return (isOnTime = seconds < allowed + BEHIND.seconds);
  };
  const stats = watched(method, onTime, until);
  return isOnTime ? stats?.seconds : undefined;
}

let field = METHODS.flatMap((method) => {
  const seconds = method === "auto" ? Infinity : firstTime(method);
  return seconds === undefined ? [] : [{ method, seconds, spent: 0 }];
});
const quickest = (): Timing | undefined => field.slice(1).sort((a, b) => a.seconds - b.seconds)[0];
const isWide = (): boolean => field[0].seconds > CONTENDER * (quickest()?.seconds ?? Infinity);
for (let round = 0; round < ROUND.count + (isWide() ? ROUND.further : 0); round++) {
  const enough = round < ROUND.count ? ENOUGH_SECONDS : 4 * ENOUGH_SECONDS;
  // A short first solve says little: it was mostly compiling.
  const limit = Math.max(CONTENDER * (quickest()?.seconds ?? 0), round === 0 ? ENOUGH_SECONDS : 0);
  field = field.filter(({ method, seconds }) => method === "auto" || seconds <= limit);
  for (const entry of field) {
    for (const end = Math.min(entry.spent + ROUND.seconds, enough); entry.spent < end;) {
      const began = performance.now();
      const { stats } = solve(model, { method: entry.method, until, times: [] });
      if (entry.method === "auto") own = stats;
      entry.seconds = Math.min(entry.seconds, stats.seconds);
      entry.spent += (performance.now() - began) / 1000;
    }
  }
}
const route = own.changes ? [own.changes[0].from, ...own.changes.map(({ to }) => to)] : [own.method];
const method = [...new Set(route)].join(", ");
console.log(
  JSON.stringify({ own: { method, seconds: field[0].seconds }, best: quickest(), until } satisfies Comparison),
);
