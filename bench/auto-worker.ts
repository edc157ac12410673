// Times the methods on the generated module that is its argument, and prints the Timings of `auto` and the quickest other.
import { METHODS, type Method } from "../common/choices.js";
import type { Model, Stats } from "../runtime/index.js";
import { importRuntime } from "./product.js";

export interface Timing {
  readonly method: string;
  readonly seconds: number;
}

const ROUND = { count: 3, seconds: 0.04 };
/** Solves that take this long in all are timed well enough. */
const ENOUGH_SECONDS = 1;
/** A rival is dropped when it is this many times behind `auto`, beyond an allowance: some seconds, and a share of auto's. */
const BEHIND = { factor: 2, seconds: 0.08, share: 0.2 };
/** After a round, only rivals within this factor of the quickest go on. */
const CONTENDER = 1.5;

const { solve, OptionError, SolveError } = await importRuntime();
const { default: model } = (await import(process.argv[2])) as { default: Model<unknown, unknown> };

/** Undefined if the method cannot solve the model, or if it is not `onTime` at some step. */
function watched(method: Method, onTime: (t: number, seconds: number) => boolean): Stats | undefined {
  const began = performance.now();
  let isLate = false;
  const monitor = ({ t }: { t: number }): unknown =>
    (isLate = !onTime(t, (performance.now() - began) / 1000)) && "stop";
  try {
    const { stats } = solve(model, { method, times: [], monitor });
    return isLate ? undefined : stats;
  } catch (error) {
    if (method !== "auto" && (error instanceof OptionError || error instanceof SolveError)) return undefined;
    throw error;
  }
}

/** When `auto` reached each of its steps. */
const pace: { t: number; seconds: number }[] = [];
const own = watched("auto", (t, seconds) => pace.push({ t, seconds }) > 0) as Stats;

function keepingPace(): (t: number, seconds: number) => boolean {
  let next = 0;
  return (t, seconds) => {
    while (next + 1 < pace.length && Math.abs(pace[next].t - pace[0].t) < Math.abs(t - pace[0].t)) next++;
    const allowed = Math.min(BEHIND.factor * pace[next].seconds + BEHIND.share * own.seconds, own.seconds);
    return seconds < allowed + BEHIND.seconds;
  };
}

let field = METHODS.flatMap((method) => {
  const seconds = (method === "auto" ? own : watched(method, keepingPace()))?.seconds;
  return seconds === undefined ? [] : [{ method, seconds, spent: seconds }];
});
const quickest = (): Timing | undefined => field.slice(1).sort((a, b) => a.seconds - b.seconds)[0];
for (let round = 0; round < ROUND.count; round++) {
  for (const entry of field) {
    for (const end = entry.spent + ROUND.seconds; entry.spent < Math.min(end, ENOUGH_SECONDS);) {
      const began = performance.now();
      entry.seconds = Math.min(entry.seconds, solve(model, { method: entry.method, times: [] }).stats.seconds);
      entry.spent += (performance.now() - began) / 1000;
    }
  }
  const limit = CONTENDER * (quickest()?.seconds ?? 0);
  field = field.filter(({ method, seconds }) => method === "auto" || seconds <= limit);
}
const route = own.changes ? [own.changes[0].from, ...own.changes.map(({ to }) => to)] : [own.method];
console.log(JSON.stringify([{ method: [...new Set(route)].join(", "), seconds: field[0].seconds }, quickest()]));
