import { magnitude } from "../arithmetic.js";
import type { Factors } from "./factors.js";

/** The diagonal keeps the fill low, so it is the pivot while no multiplier exceeds this. */
export const MULTIPLIER_LIMIT = 100;

/** Old pivots are judged more kindly than new ones, or values near a limit would start a search every time. */
const LENIENCY = 10;

/** How large entries may become, against 1 in the scaled matrix. A border adds up `size` terms in the normal course. */
export function growthLimit(size: number): number {
  return 1e4 + 10 * size;
}

/** Whether a step's column of U is below `limit`, outside the border. Modest multipliers can still compound. */
export function growthIsBelow(factors: Factors, step: number, limit: number): boolean {
  const { analysis, start, pivot, indices, values, parts } = factors;
  const scale = analysis.shape.scale[analysis.unknowns[factors.columnAt[step]]];
  for (let k = start[step]; k < pivot[step]; k++) {
    if (!(magnitude(values, k, parts) * scale < limit) && !analysis.inBorder[factors.rowAt[indices[k]]]) return false;
  }
  return true;
}

/** Factors new values on the old pivots and fill. False, and to be searched afresh, if those pivots have gone bad. */
export function refactor(factors: Factors, borderLimit: number): boolean {
  const { size, start, pivot, indices, values, parts } = factors;
  const { inBorder } = factors.analysis;
  const growth = LENIENCY * growthLimit(size);
  for (let step = 0; step < size; step++) {
    factors.eliminate(step);
    if (!factors.divide(step) || !growthIsBelow(factors, step, growth)) return false;
    for (let k = pivot[step] + 1; k < start[step + 1]; k++) {
      const multiplier = magnitude(values, k, parts) / LENIENCY;
      if (!(multiplier < MULTIPLIER_LIMIT || (inBorder[indices[k]] && multiplier < borderLimit))) return false;
    }
  }
  return true;
}
