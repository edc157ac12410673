import { mescd, type Problem } from "../references.js";
import { mean, median } from "../statistics.js";
import type { Side } from "./side.js";

/** rtol runs down to 1e-13, near the tightest that doubles allow. */
const DECADES = 13;
/** Tolerances in each decade, by the seconds that a solve takes in the middle of the range. */
const DENSITIES = [
  { seconds: 0.002, perDecade: 16, loosest: 0 },
  { seconds: 0.03, perDecade: 4, loosest: 1 },
  { seconds: Infinity, perDecade: 2, loosest: 2 },
];

/** One solve of a sweep. A failure has -Infinity digits. */
interface Run {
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

/**
 * For each number of digits, the loosest decade of tolerances whose median reaches it, as does the median of the next
 * decade. Neighbouring tolerances differ by a digit or more by luck alone, so no single run should decide.
 */
export async function windowsFor(
  side: Side,
  problem: Problem,
  targets: readonly number[],
  seconds: number,
): Promise<(Window | undefined)[]> {
  const { perDecade, loosest } = DENSITIES.find((density) => seconds < density.seconds) ?? DENSITIES[0];
  const runs: Run[] = [];
  const windowAt = async (centre: number): Promise<Window> => {
    // The window narrows at the loose end, so a solver that always has the digits is charged its loosest run.
    const reach = Math.min(perDecade / 2, centre);
    while (runs.length <= centre + reach) {
      const rtol = Math.max(10 ** -(loosest + (runs.length + 1) / perDecade), 1e-14);
      const result = await side.solve(rtol);
      runs.push({ rtol, digits: result ? mescd(problem, rtol, result.values) : -Infinity, steps: result?.steps ?? 0 });
    }
    const near = runs.slice(centre - reach, centre + reach + 1);
    const solved = near.filter((run) => run.digits > 0);
    return {
      rtols: solved.map((run) => run.rtol),
      digits: median(near.map((run) => run.digits)),
      steps: mean(solved.map((run) => run.steps)),
    };
  };
  const windows: (Window | undefined)[] = [];
  const last = perDecade * (DECADES - loosest) - perDecade / 2;
  for (const digits of targets) {
    let [first, centre] = [0, 0];
    for (; centre <= last && centre <= first + perDecade; centre++)
      if (!((await windowAt(centre)).digits >= digits)) first = centre + 1;
    windows.push(first <= last ? await windowAt(first) : undefined);
  }
  return windows;
}

export function middleOf({ rtols }: Window): number {
  return rtols[rtols.length >> 1];
}
