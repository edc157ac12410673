import { Matching, UNMATCHED } from "../../common/matching.js";
import type { Pattern } from "../../common/pattern.js";
import type { MatrixShape } from "./solver.js";

/** The centre of a second difference is twice its neighbours; no weight of a one-sided difference stands out so. */
const CLEAR_LEAD = 1.5;

/**
 * Gives each row a column of its own, which fills the diagonal; undefined if the pattern is singular. Mass entries
 * come first. Sample values, if given, find the centre of a stencil where the pattern leaves a choice.
 */
export function matchDiagonal(shape: MatrixShape, dFdyp?: Float64Array, dFdy?: Float64Array): Matching | undefined {
  const { size, pattern, inMass } = shape;
  const matching = new Matching(size, size);
  if (!claimColumns(matching, pattern, dFdyp, inMass)) matching.grow(restrict(pattern, inMass));
  return claimColumns(matching, pattern, dFdy) || matching.grow(pattern) ? matching : undefined;
}

/** Lets rows take free columns, those with an obvious choice first. True if no row that wants one goes without. */
function claimColumns(matching: Matching, pattern: Pattern, values?: Float64Array, admitted?: Uint8Array): boolean {
  const { rowStart, columns } = pattern;
  const { columnOf, rowOf } = matching;
  const sweep = (lead: number): boolean => {
    let satisfied = true;
    for (let row = 0; row < columnOf.length; row++) {
      if (columnOf[row] !== UNMATCHED) continue;
      let wants = admitted === undefined;
      let best = UNMATCHED;
      let largest = -1;
      let runnerUp = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        if (admitted?.[k] === 0) continue;
        wants = true;
        if (rowOf[columns[k]] !== UNMATCHED) continue;
        const size = values ? Math.abs(values[k]) : 1;
        runnerUp = Math.max(runnerUp, Math.min(size, largest));
        if (size <= largest) continue;
        largest = size;
        best = columns[k];
      }
      if (largest >= lead * runnerUp) matching.pair(row, best);
      else if (wants) satisfied = false;
    }
    return satisfied;
  };
  return sweep(CLEAR_LEAD) || sweep(1);
}

function restrict({ rowStart, columns }: Pattern, admitted: Uint8Array): Pattern {
  const kept = { rowStart: new Int32Array(rowStart.length), columns: new Int32Array(columns.length) };
  let count = 0;
  for (let row = 0; row + 1 < rowStart.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (admitted[k]) kept.columns[count++] = columns[k];
    kept.rowStart[row + 1] = count;
  }
  return { rowStart: kept.rowStart, columns: kept.columns.subarray(0, count) };
}
