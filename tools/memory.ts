import { freemem, totalmem } from "node:os";
import type { Method } from "../common/choices.js";
import { counted } from "../common/words.js";
import { OptionError } from "../runtime/errors.js";
import type { Instance } from "../runtime/model/instance.js";
import type { Settings } from "../runtime/options.js";
import { inBytes } from "./bytes.js";

/** What Node and the compiler take. */
const BASE = 60e6;
/** Bytes for each unknown, a little under the peaks that were measured on large grids. */
const FOR_EACH_UNKNOWN: Readonly<Record<Exclude<Method, "auto">, number>> = {
  rkc: 130,
  dopri5: 200,
  adams: 200,
  theta: 200,
  "theta-switch": 200,
  bdf: 200,
  blend: 200,
  rosenbrock: 200,
  radau: 200,
};

export interface Extras {
  /** How many rows of results stay in memory. */
  readonly rows: number;
  readonly estimatesError?: boolean;
}

/** The least that a solve takes, in bytes. It leaves out the factors of a matrix, which the linear solvers limit themselves. */
export function leastMemory(instance: Instance, method: Settings["method"], { rows, estimatesError }: Extras): number {
  const name = typeof method === "object" || method === "auto" ? (instance.model.rhs ? "rkc" : "theta") : method;
  const solve = FOR_EACH_UNKNOWN[name] * instance.size + 8 * instance.data.length;
  const kept = 8 * (rows + 1) * instance.results.end;
  if (!estimatesError) return BASE + solve + kept;
  // The finest of its solves halves each interval, and the rows of all three stay, with their errors.
  const axes = instance.unknowns.runs.map(({ length, extents }) => ({
    length,
    factor: 2 ** extents.filter(({ domain }) => domain !== undefined).length,
  }));
  const finer = axes.reduce((sum, { length, factor }) => sum + length * factor, 0) / instance.size;
  return BASE + finer * solve + 3 * kept;
}

/** Refuses a solve that cannot fit, which the system would otherwise end without a word. */
export function checkMemory(instance: Instance, { method }: Settings, extras: Extras): void {
  const [needed, available] = [leastMemory(instance, method, extras), availableMemory()];
  if (needed <= available) return;
  const fits = (other: Settings["method"], changes: Partial<Extras>): boolean =>
    leastMemory(instance, other, { ...extras, ...changes }) <= available;
  const most = Math.floor((instance.size * (available - BASE)) / (needed - BASE));
  const smaller = instance.model.domains.length > 0 ? "use fewer --points" : "make the arrays smaller";
  const mends = [
    most > 0
      ? `${smaller}, for at most ${counted(most - (most % 10 ** Math.max(String(most).length - 2, 0)), "unknown")}`
      : smaller,
    ...(instance.model.rhs && fits("rkc", {}) ? ["try --method rkc, which takes the least"] : []),
    ...(fits(method, { rows: 1 }) ? ["ask for fewer --samples"] : []),
    ...(fits(method, { estimatesError: false }) ? ["leave out --estimate-error"] : []),
  ];
  throw new OptionError(
    `Solving ${counted(instance.size, "unknown")} needs at least ${inBytes(needed)} of memory, and ${inBytes(available)} ` +
      `is available. You could ${mends.join("; or ")}. If there is more, such as swap, say so with MODELC_MEMORY=${Math.ceil(needed / 1e9) + 1}GB.`,
  );
}

/** An error as it is, unless it says that the system has refused memory, as it does under `ulimit -v`. */
export function explained(error: unknown, { size }: Instance): unknown {
  if (!(error instanceof RangeError && /allocation failed|could not allocate/i.test(error.message))) return error;
  return new OptionError(
    `The system has no more memory for this solve of ${counted(size, "unknown")}. Make the model smaller, or try --method rkc or --linear gmres.`,
  );
}

function availableMemory(): number {
  const stated = process.env.MODELC_MEMORY;
  if (stated) {
    const [, number, unit] = /^\s*(\d+\.?\d*)\s*([MGT])B?\s*$/i.exec(stated) ?? [];
    if (unit) return Number(number) * 1000 ** (2 + "MGT".indexOf(unit.toUpperCase()));
    throw new OptionError(`MODELC_MEMORY is "${stated}". Write it like 8GB or 500MB.`);
  }
  // Only on Linux does the free memory count the caches that the system would give up.
  const machine = process.platform === "linux" ? freemem() + process.memoryUsage.rss() : totalmem();
  return Math.min(machine, process.constrainedMemory() || Infinity);
}
