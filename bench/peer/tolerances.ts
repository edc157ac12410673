import { mescd, type Problem } from "../references.js";
import { mean, median } from "../statistics.js";
import type { Side } from "./side.js";

const PER_DECADE = 16;
const DECADES = 12;

/** One solve of a sweep. A failure has -Infinity digits. */
export interface Run {
  readonly rtol: number;
  readonly digits: number;
  readonly steps: number;
}

/** The neighbouring tolerances at which a solver typically has the wanted digits. */
export interface Window {
  /** A run that failed or has no correct digit counts against the digits, but is left out here and so is not timed. */
  readonly rtols: readonly number[];
  /** The median. */
  readonly digits: number;
  /** The mean. */
  readonly steps: number;
}

/** Solves at every tolerance of the grid, from just under 1 downwards. */
export async function sweep(side: Side, problem: Problem): Promise<Run[]> {
  const runs: Run[] = [];
  for (let k = 1; k <= PER_DECADE * DECADES; k++) {
    const rtol = 10 ** (-k / PER_DECADE);
    const result = await side.solve(rtol);
    runs.push({ rtol, digits: result ? mescd(problem, rtol, result.values) : -Infinity, steps: result?.steps ?? 0 });
  }
  return runs;
}

/**
 * The loosest decade of tolerances whose median reaches `digits`, as does that of every tighter decade.
 * Neighbouring tolerances differ by a digit or more by luck alone, so no single run should decide.
 */
export function windowFor(runs: readonly Run[], digits: number): Window | undefined {
  let found: Window | undefined;
  for (let centre = runs.length - 1 - PER_DECADE / 2; centre >= 0; centre--) {
    // The window narrows at the loose end, so a solver that always has the digits is charged its loosest run.
    const reach = Math.min(PER_DECADE / 2, centre);
    const near = runs.slice(centre - reach, centre + reach + 1);
    const typical = median(near.map((run) => run.digits));
    if (typical < digits) break;
    const solved = near.filter((run) => run.digits > 0);
    found = { rtols: solved.map((run) => run.rtol), digits: typical, steps: mean(solved.map((run) => run.steps)) };
  }
  return found;
}

export function middleOf({ rtols }: Window): number {
  return rtols[rtols.length >> 1];
}
