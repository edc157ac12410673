import { magnitude } from "../arithmetic.js";
import type { Factors } from "./factors.js";

/** The diagonal keeps the fill low, so it is the pivot while no multiplier exceeds this. */
export const MULTIPLIER_LIMIT = 1000;

/** Old pivots are judged more kindly than new ones, or values near a limit would start a search every time. */
const LENIENCY = 10;

/** How large entries may become, against 1 in the scaled matrix. A border adds up `size` terms in the normal course. */
export function growthLimit(size: number): number {
  return 1e4 + 10 * size;
}

/** Adds a step's column of U, outside the border, to `factors.growth`. Modest multipliers can still compound. */
export function watchGrowth(factors: Factors, step: number): void {
  const { analysis, start, pivot, indices, values, parts } = factors;
  const scale = analysis.shape.scale[analysis.unknowns[factors.columnAt[step]]];
  for (let k = start[step]; k < pivot[step]; k++) {
    const size = magnitude(values, k, parts) * scale;
    if (size <= factors.growth) continue;
    if (indices[k] < analysis.corner && !analysis.inBorder[factors.rowAt[indices[k]]]) factors.growth = size;
  }
}

/** Adds a step's column of L to the factors' largest multipliers. */
export function watchMultipliers(factors: Factors, step: number): void {
  const { start, pivot, indices, values, parts } = factors;
  for (let k = pivot[step] + 1; k < start[step + 1]; k++) {
    const size = magnitude(values, k, parts);
    if (size <= factors.multiplier) continue;
    if (factors.analysis.inBorder[indices[k]]) factors.borderMultiplier = Math.max(factors.borderMultiplier, size);
    else factors.multiplier = size;
  }
}

/** Factors new values on the old pivots and fill. False, and to be searched afresh, if those pivots have gone bad. */
export function refactor(factors: Factors): boolean {
  const mostGrowth = LENIENCY * growthLimit(factors.size);
  factors.resetWatch();
  for (let step = 0; step < factors.size; step++) {
    factors.eliminate(step);
    if (!factors.divide(step)) return false;
    watchGrowth(factors, step);
    watchMultipliers(factors, step);
    if (!(factors.growth < mostGrowth && factors.multiplier < LENIENCY * MULTIPLIER_LIMIT)) return false;
  }
  return factors.borderMultiplier < LENIENCY * factors.borderLimit;
}
