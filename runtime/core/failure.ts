import type { Place } from "./contract.js";

/** Why a solve failed. `free-start` is a fault in the model; the others may depend on the options too. */
export type FailureReason =
  | "free-start"
  | "no-consistent-start"
  | "unbounded"
  | "not-finite"
  | "singular"
  | "linear"
  | "step-size"
  | "stalled"
  | "storage"
  | "interrupted"
  | "requirement"
  | "sensitivity"
  | "endless-switching";

/** Ends a solve. `solve` turns it into a `SolveError`, with the time and what was reached. */
export class Failure extends Error {
  constructor(
    readonly reason: FailureReason,
    message: string,
    /** The modeller's unknowns that are involved, the likeliest first. */
    readonly unknowns: readonly string[] = [],
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** The hint for a value that is NaN or infinite. */
export const NOT_FINITE_HINT = "Look for a division by zero, or a root or logarithm of a negative number.";

/** A message names at most this many unknowns of one equation, which may hold thousands. */
export const MOST_NAMED_IN_ROW = 20;

export function located({ file, line }: Place): string {
  return `${file}:${line}`;
}

export function quoted(names: readonly string[]): string[] {
  return [...new Set(names)].map((name) => `\`${name}\``);
}
