import type { Pattern } from "../../../../common/pattern.js";
import { matchDiagonal } from "../diagonal.js";
import { symmetricGraph } from "../../graph.js";
import { compose, inverse } from "../../permutation.js";
import type { MatrixShape } from "../../solver.js";
import { bestOrdering, type Cost } from "./ordering.js";

/** The most entries in the factors. Each takes 12 bytes, or 20 if complex. */
export const MOST_ENTRIES = 100_000_000;

/** The rows that are far longer than the rest, such as that of an integral over a mesh. */
interface Border {
  readonly inBorder: Uint8Array;
  readonly borderRows: number;
  /** The first of the last few steps, where the border meets its columns. So few are left that they may fill up. */
  readonly corner: number;
}

/** A pattern with a full diagonal, in an order of little fill, stored by columns. */
export interface Analysis extends Border, Cost {
  readonly shape: MatrixShape;
  /** The equation in each row, and the unknown in each column. */
  readonly equations: Int32Array;
  readonly unknowns: Int32Array;
  readonly columnStart: Int32Array;
  readonly rows: Int32Array;
  /** Where each entry of the shape's pattern is in `rows`. */
  readonly slots: Int32Array;
}

/** Undefined if the pattern is singular. The values only guide the choice of a diagonal. */
export function analyse(shape: MatrixShape, dFdyp: Float64Array, dFdy: Float64Array): Analysis | undefined {
  const { pattern } = shape;
  const matching = matchDiagonal(shape, dFdyp, dFdy);
  if (!matching) return undefined;
  const { order: unknowns, ...cost } = bestOrdering(symmetricGraph(pattern, matching.columnOf), MOST_ENTRIES);
  const equations = compose(matching.rowOf, unknowns);
  return {
    shape,
    equations,
    unknowns,
    ...cost,
    ...byColumns(pattern, equations, unknowns),
    ...findBorder(pattern, equations),
  };
}

function byColumns(
  { rowStart, columns }: Pattern,
  equations: Int32Array,
  unknowns: Int32Array,
): Pick<Analysis, "columnStart" | "rows" | "slots"> {
  const size = unknowns.length;
  const position = inverse(unknowns);
  const columnStart = new Int32Array(size + 1);
  const rows = new Int32Array(rowStart[size]);
  const slots = new Int32Array(rowStart[size]);
  for (let k = 0; k < slots.length; k++) columnStart[position[columns[k]]]++;
  for (let column = 0; column < size; column++) columnStart[column + 1] += columnStart[column];
  for (let row = size - 1; row >= 0; row--) {
    for (let k = rowStart[equations[row]]; k < rowStart[equations[row] + 1]; k++) {
      slots[k] = --columnStart[position[columns[k]]];
      rows[slots[k]] = row;
    }
  }
  return { columnStart, rows, slots };
}

function findBorder({ rowStart }: Pattern, equations: Int32Array): Border {
  const size = equations.length;
  const longRow = (10 * rowStart[size]) / size;
  const inBorder = new Uint8Array(size);
  let borderRows = 0;
  for (let row = 0; row < size; row++) {
    if (rowStart[equations[row] + 1] - rowStart[equations[row]] <= longRow) continue;
    inBorder[row] = 1;
    borderRows++;
  }
  // Each border row can bring its own column, a dense column matched elsewhere, and two delayed columns.
  return { inBorder, borderRows, corner: size - Math.min(4 * borderRows, Math.ceil(Math.sqrt(size))) };
}
