import { Matrix, SingularValueDecomposition } from "ml-matrix";

export type Columns = readonly (readonly number[])[];

/** One term of a singular value decomposition. */
interface Direction {
  readonly size: number;
  /** With an element for each column. */
  readonly right: readonly number[];
  /** With an element for each row. */
  readonly left: readonly number[];
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, k) => sum + value * b[k], 0);
}

export function norm(a: readonly number[]): number {
  const largest = a.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest && largest * Math.sqrt(a.reduce((sum, value) => sum + (value / largest) ** 2, 0));
}

/** The directions of a matrix whose columns are divided by `scales`, the largest first. It is no wider than high. */
export function directionsOf(columns: Columns, scales: readonly number[]): Direction[] {
  if (columns.length === 0) return [];
  const matrix = new Matrix(columns.map((column, k) => column.map((value) => value / scales[k]))).transpose();
  const { diagonal, leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(matrix);
  return columns.map((_, k) => ({
    size: diagonal[k],
    right: rightSingularVectors.getColumn(k),
    left: leftSingularVectors.getColumn(k),
  }));
}
