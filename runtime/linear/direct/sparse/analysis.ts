import type { Pattern } from "../../../../common/pattern.js";
import { indexVector, placed } from "../../../core/vectors.js";
import { matchDiagonal } from "../diagonal.js";
import { symmetricGraph } from "../../graph.js";
import { compose, inverse } from "../../permutation.js";
import type { MatrixShape } from "../../solver.js";
import { bestOrdering, type Cost } from "./ordering.js";

/** The most entries in the factors. Each takes 12 bytes, or 20 if complex. */
export const MOST_FACTOR_ENTRIES = 100_000_000;

/** A row with this many times the mean number of entries, as that of an integral over a mesh has, is in the border. */
const BORDER_ROW_RATIO = 10;
/** The columns that a border row can bring: its own, a dense one that is matched elsewhere, and two delayed ones. */
const CORNER_PER_ROW = 4;

/** An order of equations and unknowns that gives a full diagonal and little fill. */
export interface Analysis extends Cost {
  /** The equation in each row, and the unknown in each column. */
  readonly equations: Int32Array;
  readonly unknowns: Int32Array;
}

/** The rows that are far longer than the rest. */
interface Border {
  readonly inBorder: Int32Array;
  readonly borderRows: number;
  /** The first of the last few steps, where the border meets its columns. So few are left that they may fill up. */
  readonly corner: number;
}

/** A pattern in the order of its analysis, stored by columns in the solve's memory. */
export interface OrderedPattern extends Border, Pick<Analysis, "equations" | "unknowns"> {
  readonly columnStart: Int32Array;
  readonly rows: Int32Array;
  /** Where each entry of the shape's pattern is in `rows`. */
  readonly slots: Int32Array;
}

/** Undefined if the pattern is singular. The values only guide the choice of a diagonal. */
export function analyse(shape: MatrixShape, dFdyp: Float64Array, dFdy: Float64Array): Analysis | undefined {
  const matching = matchDiagonal(shape, dFdyp, dFdy);
  if (!matching) return undefined;
  const { order: unknowns, ...cost } = bestOrdering(
    symmetricGraph(shape.pattern, matching.columnOf),
    MOST_FACTOR_ENTRIES,
  );
  return { equations: compose(matching.rowOf, unknowns), unknowns, ...cost };
}

export function orderedPattern({ rowStart, columns }: Pattern, analysis: Analysis): OrderedPattern {
  const [equations, unknowns] = [placed(analysis.equations), placed(analysis.unknowns)];
  const size = unknowns.length;
  const position = inverse(unknowns);
  const columnStart = indexVector(size + 1);
  const rows = indexVector(rowStart[size]);
  const slots = indexVector(rowStart[size]);
  for (let k = 0; k < slots.length; k++) columnStart[position[columns[k]]]++;
  for (let column = 0; column < size; column++) columnStart[column + 1] += columnStart[column];
  for (let row = size - 1; row >= 0; row--) {
    for (let k = rowStart[equations[row]]; k < rowStart[equations[row] + 1]; k++) {
      slots[k] = --columnStart[position[columns[k]]];
      rows[slots[k]] = row;
    }
  }
  return { equations, unknowns, columnStart, rows, slots, ...findBorder(rowStart, equations) };
}

function findBorder(rowStart: Int32Array, equations: Int32Array): Border {
  const size = equations.length;
  const longRow = (BORDER_ROW_RATIO * rowStart[size]) / size;
  const inBorder = indexVector(size);
  let borderRows = 0;
  for (let row = 0; row < size; row++) {
    if (rowStart[equations[row] + 1] - rowStart[equations[row]] <= longRow) continue;
    inBorder[row] = 1;
    borderRows++;
  }
  return { inBorder, borderRows, corner: size - Math.min(CORNER_PER_ROW * borderRows, Math.ceil(Math.sqrt(size))) };
}
