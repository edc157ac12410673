import { Matching, UNMATCHED } from "../../../common/matching.js";
import { subPattern, type Pattern } from "../../../common/pattern.js";
import { identity } from "../permutation.js";
import type { MatrixShape } from "../solver.js";

/** An entry this many times all others is taken for its stencil's centre. A second difference has 2, a one-sided one less. */
const CLEAR_LEAD = 1.5;

/**
 * Gives each row a column of its own, which fills the diagonal; undefined if the pattern is singular. Mass entries
 * come first. Any matching would do for solving, but only the centres of the stencils give the least band and fill,
 * so those are guessed first, with the help of sample values if there are any.
 */
export function matchDiagonal(shape: MatrixShape, dFdyp?: Float64Array, dFdy?: Float64Array): Matching | undefined {
  const { size, pattern, inMass } = shape;
  const matching = new Matching(size, size);
  if (!guessCentres(matching, { pattern, values: dFdyp, admitted: inMass }))
    matching.grow(subPattern(pattern, (k) => inMass[k] !== 0));
  return guessCentres(matching, { pattern, values: dFdy }) || matching.grow(pattern) ? matching : undefined;
}

/** The entries that rows may be matched by. */
interface Candidates {
  readonly pattern: Pattern;
  readonly values: Float64Array | undefined;
  readonly admitted?: Uint8Array;
}

/** Lets rows take free columns, those with an obvious choice first. True if each row with a candidate got one. */
function guessCentres(matching: Matching, candidates: Candidates): boolean {
  const undecided = claim(matching, candidates, identity(matching.columnOf.length), CLEAR_LEAD);
  if (undecided.every((row) => hasFreeDiagonal(matching, candidates, row))) {
    for (const row of undecided) matching.pair(row, row);
    return true;
  }
  return claim(matching, candidates, inMeshOrder(candidates.pattern, undecided), 1).length === 0;
}

/** Gives each row its first largest free entry, if that is `lead` times any other. Returns the rows that got none. */
function claim(
  matching: Matching,
  { pattern, values, admitted }: Candidates,
  rows: Int32Array,
  lead: number,
): Int32Array {
  const { rowStart, columns } = pattern;
  let left = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (matching.columnOf[row] !== UNMATCHED) continue;
    let wants = admitted === undefined;
    let best = UNMATCHED;
    let largest = -1;
    let runnerUp = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (admitted?.[k] === 0) continue;
      wants = true;
      if (matching.rowOf[columns[k]] !== UNMATCHED) continue;
      const size = values ? Math.abs(values[k]) : 1;
      runnerUp = Math.max(runnerUp, Math.min(size, largest));
      if (size <= largest) continue;
      largest = size;
      best = columns[k];
    }
    if (largest >= lead * runnerUp) matching.pair(row, best);
    else if (wants) rows[left++] = row;
  }
  return rows.subarray(0, left);
}

function hasFreeDiagonal(
  matching: Matching,
  { pattern: { rowStart, columns }, admitted }: Candidates,
  row: number,
): boolean {
  if (matching.rowOf[row] !== UNMATCHED) return false;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (columns[k] === row) return admitted?.[k] !== 0;
  return false;
}

/**
 * Sorts rows by their first column, then by their others from the last down. However the equations came, a stencil
 * then finds the points before its centre taken, and no long augmenting paths are left to find.
 */
function inMeshOrder({ rowStart, columns }: Pattern, rows: Int32Array): Int32Array {
  return rows.sort((a, b) => {
    const length = Math.min(rowStart[a + 1] - rowStart[a], rowStart[b + 1] - rowStart[b]);
    let order = length === 0 ? 0 : columns[rowStart[a]] - columns[rowStart[b]];
    for (let i = 1; order === 0 && i <= length; i++)
      order = columns[rowStart[a + 1] - i] - columns[rowStart[b + 1] - i];
    return order;
  });
}
