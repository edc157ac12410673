import type { Pattern } from "../../../common/pattern.js";
import { indexVector, placed, vector } from "../../core/vectors.js";
import { factor, newIncompleteFactors, solve } from "./sparse.wasm.js";

/** A row of U this many times the mean, as that of an integral, is left out of the elimination, which it would slow. */
const LONG_ROW_OF_U = 20;

export interface Preconditioner {
  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean;
  /** From a right-hand side by equation to a solution by unknown, in another vector. */
  solve(b: Float64Array, x: Float64Array): void;
}

/** The pattern with both its arrays in the solve's memory. */
export function placedPattern({ rowStart, columns }: Pattern): Pattern {
  return { rowStart: placed(rowStart), columns: placed(columns) };
}

/**
 * Makes LU factorisations that drop all entries outside a pattern (Meijerink and van der Vorst, Math. Comp. 31, 1977).
 * On the blocks of the grid points that is block Jacobi.
 *
 * @param source The pattern of the Jacobians.
 * @param rowOf The row of `source` that stands on the diagonal at each unknown.
 * @param kept The pattern of the factors, by unknown, with every diagonal entry.
 * @param fieldOf If given, fill that is dropped within a field is made up for on the diagonal, by the relaxed
 *   modification of Axelsson and Lindskog (Numer. Math. 48, 1986).
 */
export function incompleteLU(
  source: Pattern,
  rowOf: Int32Array,
  kept: Pattern,
  fieldOf?: Int32Array,
): () => Preconditioner {
  const size = rowOf.length;
  const { rowStart: sourceStart, columns: sourceColumns } = placedPattern(source);
  const diagonal = indexVector(size);
  for (let row = 0; row < size; row++) diagonal[row] = kept.columns.indexOf(row, kept.rowStart[row]);
  const shared = {
    ...{ size, sourceStart, sourceColumns, diagonal, ...placedPattern(kept) },
    rowOf: placed(rowOf),
    isModified: fieldOf ? 1 : 0,
    fieldOf: fieldOf ? placed(fieldOf) : indexVector(1),
    longestRow: Math.floor((LONG_ROW_OF_U * kept.columns.length) / size),
    places: indexVector(size),
  };
  return () => {
    const lu = newIncompleteFactors({ ...shared, values: vector(kept.columns.length) });
    return { factor: (shift, dFdyp, dFdy) => factor(lu, shift, dFdyp, dFdy) !== 0, solve: (b, x) => solve(lu, b, x) };
  };
}
