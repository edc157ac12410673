// Times the methods on the generated module that is its argument, and prints a Timing for each that finishes, `auto` first.
import { METHODS, type Method } from "../common/choices.js";
import type { Model } from "../runtime/index.js";
import { importRuntime } from "./product.js";

export interface Timing {
  readonly method: string;
  readonly seconds: number;
}

const ROUNDS = 3;
const ROUND_SECONDS = 0.04;
/** A solve this long is warm the first time. */
const LONG_SECONDS = 2;

const { solve, OptionError, SolveError } = await importRuntime();
const { default: model } = (await import(process.argv[2])) as { default: Model<unknown, unknown> };

function finishes(method: Method, seconds: number): boolean {
  const deadline = performance.now() + 1000 * seconds;
  const monitor = (): unknown => performance.now() > deadline && "stop";
  try {
    solve(model, { method, times: [], monitor });
  } catch (error) {
    if (error instanceof OptionError || error instanceof SolveError) return false;
    throw error;
  }
  return performance.now() <= deadline;
}

function shortest(method: Method): number {
  let seconds = Infinity;
  for (const end = performance.now() + 1000 * ROUND_SECONDS; performance.now() < end;)
    seconds = Math.min(seconds, solve(model, { method, times: [] }).stats.seconds);
  return seconds;
}

const cold = solve(model, { times: [] }).stats;
const rivals = METHODS.filter((method) => method === "auto" || finishes(method, 0.15 + 1.5 * cold.seconds));
const times = rivals.map(() => Infinity);
for (let round = 0; round < (cold.seconds > LONG_SECONDS ? 1 : ROUNDS); round++)
  for (const [k, method] of rivals.entries()) times[k] = Math.min(times[k], shortest(method));
const timings = rivals.map((method, k): Timing => ({ method: k === 0 ? cold.method : method, seconds: times[k] }));
console.log(JSON.stringify(timings));
