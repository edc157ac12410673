import { freemem, totalmem } from "node:os";
import { LIMITS } from "../../common/limits.js";
import { counted } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";
import type { MethodName } from "../../runtime/integrators/methods.js";
import type { Instance } from "../../runtime/system/instance.js";
import type { Settings } from "../../runtime/analysis/options.js";
import { inBytes } from "./bytes.js";

/** The bytes that Node and the compiler take by themselves. */
const BASE = 60e6;
/** Bytes for each unknown, and for each entry of a Jacobian that is stored: a little under the peaks measured on large grids. */
const FOR_EACH_UNKNOWN: Readonly<Record<MethodName, number>> = {
  rkc: 80,
  "theta-switch": 140,
  adams: 150,
  bdf: 150,
  theta: 160,
  dopri5: 170,
  blend: 200,
  rosenbrock: 240,
  radau: 240,
};
const FOR_EACH_ENTRY = 45;
/** These may do without the Jacobian of an explicit model. */
const WITHOUT_MATRIX: readonly MethodName[] = ["rkc", "theta-switch", "adams", "dopri5"];
const DIRECT: readonly unknown[] = ["dense", "band", "sparse"];

type Choices = Pick<Settings, "method" | "linear">;

interface Extras {
  /** How many rows of results stay in memory. */
  readonly rows: number;
  readonly estimatesError?: boolean;
}

/** The least that a solve takes, in bytes. It leaves out the factors of a matrix, which the linear solvers limit themselves. */
function leastMemory(instance: Instance, { method, linear }: Choices, extras: Extras, entries: number): number {
  const { rows, estimatesError } = extras;
  const { rhs } = instance.model;
  const name = typeof method === "object" || method === "auto" ? (rhs ? "rkc" : "bdf") : method;
  // With any other linear solver, a Jacobian that is too large is not stored.
  const isStored = !rhs || (!WITHOUT_MATRIX.includes(name) && DIRECT.includes(linear));
  const solve =
    FOR_EACH_UNKNOWN[name] * instance.size + (isStored ? FOR_EACH_ENTRY * entries : 0) + 8 * instance.data.length;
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

/** Refuses a solve that cannot fit in memory, which the system would otherwise kill with no message. */
export function checkMemory(instance: Instance, choices: Choices, extras: Extras): void {
  const available = availableMemory();
  // Counting takes a while, so it waits until the count could matter.
  const mostEntries = Math.min(instance.size ** 2, LIMITS.entries);
  if (leastMemory(instance, choices, extras, mostEntries) <= available) return;
  const entries = entriesOf(instance);
  const needed = leastMemory(instance, choices, extras, entries);
  if (needed <= available) return;
  const fits = (others: Partial<Choices>, changes: Partial<Extras>): boolean =>
    leastMemory(instance, { ...choices, ...others }, { ...extras, ...changes }, entries) <= available;
  const most = Math.floor((instance.size * (available - BASE)) / (needed - BASE));
  const smaller = instance.model.domains.length > 0 ? "use fewer --points" : "make the arrays smaller";
  const hints = [
    most > 0
      ? `${smaller}, for at most ${counted(most - (most % 10 ** Math.max(String(most).length - 2, 0)), "unknown")}`
      : smaller,
    ...(instance.model.rhs && fits({ method: "rkc" }, {}) ? ["try --method rkc, which takes the least"] : []),
    ...(fits({}, { rows: 1 }) ? ["ask for fewer --samples"] : []),
    ...(fits({}, { estimatesError: false }) ? ["leave out --estimate-error"] : []),
  ];
  throw new OptionError(
    `Solving ${counted(instance.size, "unknown")} needs at least ${inBytes(needed)} of memory, and ${inBytes(available)} ` +
      `is available. You could ${hints.join("; or ")}. If there is more, such as swap, say so with MODELC_MEMORY=${Math.ceil(needed / 1e9) + 1}GB.`,
  );
}

/**
 * Rewords an error that says the system has refused memory, as it does under `ulimit -v`. Others are returned as they
 * are.
 */
export function explained(error: unknown, { size }: Instance): unknown {
  if (!(error instanceof RangeError && /allocation failed|could not allocate/i.test(error.message))) return error;
  return new OptionError(
    `The system has no more memory for this solve of ${counted(size, "unknown")}. Make the model smaller, or try --method rkc or --linear gmres.`,
  );
}

/** The number of entries that the Jacobian lists, counted up to their limit. */
function entriesOf({ model, data }: Instance): number {
  const enough = new Error("The count has reached the limit.");
  let entries = 0;
  try {
    model.equations.pattern(data, () => {
      if (++entries >= LIMITS.entries) throw enough;
    });
  } catch (error) {
    if (error !== enough) throw error;
  }
  return entries;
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
