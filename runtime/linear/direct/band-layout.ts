import type { Pattern } from "../../../common/pattern.js";
import { reverseCuthillMcKee } from "./cuthill-mckee.js";
import { matchDiagonal } from "./diagonal.js";
import { symmetricGraph } from "../graph.js";
import { compose, identity, inverse } from "../permutation.js";
import type { MatrixShape } from "../solver.js";

/** An order of equations and unknowns that gathers the entries around a full diagonal. */
export interface BandLayout {
  /** How many diagonals lie below and above the main one. */
  readonly lower: number;
  readonly upper: number;
  /** The equation in each row of the band, and the unknown in each column. Empty if the pattern is singular. */
  readonly equations: Int32Array;
  readonly unknowns: Int32Array;
}

export function bandLayout(shape: MatrixShape): BandLayout {
  const { size, pattern } = shape;
  const matching = matchDiagonal(shape);
  if (!matching) return { lower: 0, upper: 0, equations: identity(0), unknowns: identity(0) };
  const natural = measure(pattern, matching.rowOf, identity(size));
  // No band is narrower than the longest row.
  if (natural.lower + natural.upper < longestRow(pattern)) return natural;
  const unknowns = reverseCuthillMcKee(symmetricGraph(pattern, matching.columnOf));
  const reordered = measure(pattern, compose(matching.rowOf, unknowns), unknowns);
  return rowLength(reordered) < rowLength(natural) ? reordered : natural;
}

/** The numbers stored for each unknown. Pivoting can widen the upper band by the lower one. */
export function rowLength({ lower, upper }: BandLayout): number {
  return 2 * lower + upper + 1;
}

export function longestRow({ rowStart }: Pattern): number {
  let longest = 0;
  for (let row = 1; row < rowStart.length; row++) longest = Math.max(longest, rowStart[row] - rowStart[row - 1]);
  return longest;
}

function measure({ rowStart, columns }: Pattern, equations: Int32Array, unknowns: Int32Array): BandLayout {
  const position = inverse(unknowns);
  let lower = 0;
  let upper = 0;
  for (let row = 0; row < equations.length; row++) {
    for (let k = rowStart[equations[row]]; k < rowStart[equations[row] + 1]; k++) {
      lower = Math.max(lower, row - position[columns[k]]);
      upper = Math.max(upper, position[columns[k]] - row);
    }
  }
  return { lower, upper, equations, unknowns };
}
