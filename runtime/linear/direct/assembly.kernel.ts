// Forms `shift * dFdyp + dFdy` in a direct solver's own storage, with its rows equilibrated.
import { larger, largestLane, normaliser, splat } from "../../core/portable.js";
import type { double, Doubles, int, Ints } from "../../core/portable.js";
import { COMPLEX, REAL, setNumber } from "./arithmetic.js";

export interface Matrix {
  readonly size: int;
  readonly parts: int;
  /** The pattern of the Jacobians, and the typical size of each unknown. */
  readonly rowStart: Ints;
  readonly columns: Ints;
  readonly scale: Doubles;
  /** Where each entry of the pattern goes in `values`. */
  readonly slots: Ints;
  readonly values: Doubles;
  /** What each equation was multiplied by, to bring its largest |entry| * scale between 1 and 2. */
  readonly rowScale: Doubles;
}

/** Returns 0 if a row is zero or not finite, and otherwise 1. */
export function assemble(matrix: Matrix, re: double, im: double, dFdyp: Doubles, dFdy: Doubles): int {
  if (matrix.parts === REAL) return assembleRows(matrix, re, im, dFdyp, dFdy, REAL);
  return assembleRows(matrix, re, im, dFdyp, dFdy, COMPLEX);
}

// @inline
function assembleRows(matrix: Matrix, re: double, im: double, dFdyp: Doubles, dFdy: Doubles, parts: int): int {
  const { size, rowStart, columns, scale, slots, values, rowScale } = matrix;
  for (let row = 0; row < size; row++) {
    const first = rowStart[row];
    const end = rowStart[row + 1];
    // Lanes give a maximum with no branch. It skips NaN, which the sum keeps.
    let largest = splat(0);
    let sum: double = 0;
    for (let k = first; k < end; k++) {
      let entry = Math.abs(re * dFdyp[k] + dFdy[k]);
      if (parts === COMPLEX) entry += Math.abs(im * dFdyp[k]);
      entry *= scale[columns[k]];
      largest = larger(largest, splat(entry));
      sum += entry;
    }
    if (!(sum > 0 && sum < Infinity)) return 0;
    const factor = normaliser(largestLane(largest));
    rowScale[row] = factor;
    for (let k = first; k < end; k++)
      setNumber(values, slots[k], (re * dFdyp[k] + dFdy[k]) * factor, im * dFdyp[k] * factor, parts);
  }
  return 1;
}
