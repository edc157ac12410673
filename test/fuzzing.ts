import { runInNewContext } from "node:vm";
import { expect } from "vitest";
import type { Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { formatDiagnostic } from "../tools/library/index.js";

export type Pick = <Item>(items: readonly Item[]) => Item;

export const LEAKS = /undefined|\[object /;
const HANG_MS = 60_000;

/** The first seed and their number. For a longer search, set `MODELC_FUZZ` to both, such as `1000,20000`. */
export function seeds(usualCount: number): number[] {
  return process.env.MODELC_FUZZ?.split(",").map(Number) ?? [0, usualCount];
}

/** Marsaglia's xorshift, started from a multiplicative hash of the seed. */
export function picker(seed: number): Pick {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (items) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return items[Math.floor(((state >>> 0) / 2 ** 32) * items.length)];
  };
}

/** A test's own timeout cannot end a loop that never yields. */
export function withoutHanging<Result>(run: () => Result): Result {
  return runInNewContext("run()", { run }, { timeout: HANG_MS });
}

export function expectSound(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) {
    expect(formatDiagnostic(diagnostic)).not.toMatch(LEAKS);
    expect(diagnostic.column + diagnostic.length).toBeLessThanOrEqual(diagnostic.source.length + 1);
    expect(diagnostic.mend).not.toBe("");
  }
}
