import { clear } from "../../backend/blas.wasm.js";
import { indexVector, placed, vector } from "../../core/vectors.js";
import { identity, inverse } from "../permutation.js";
import type { LinearSolver, MatrixShape } from "../solver.js";
import { assemble } from "./assembly.wasm.js";
import { rowLength, type BandLayout } from "./band-layout.js";
import { factor, newBand, solve } from "./band.wasm.js";
import { directSolver, matrixMaker, trivialSolver } from "./decomposition.js";
import { matchDiagonal } from "./diagonal.js";

/** LU with partial pivoting within the band. */
export function bandSolver(shape: MatrixShape, layout: BandLayout): LinearSolver {
  if (layout.unknowns.length === 0) return trivialSolver("band", shape);
  return solverOn("band", shape, layout, layout.lower + layout.upper, rowLength(layout) - 1);
}

/** LU with partial pivoting, as a band of all the diagonals with no room outside the matrix. */
export function denseSolver(shape: MatrixShape): LinearSolver {
  const { size } = shape;
  if (size === 0 || !matchDiagonal(shape)) return trivialSolver("dense", shape);
  const order = placed(identity(size));
  return solverOn("dense", shape, { lower: size - 1, upper: size - 1, equations: order, unknowns: order }, 0, size);
}

/** `offset` and `stride` place the entries, as in `Band`. */
function solverOn(name: string, shape: MatrixShape, layout: BandLayout, offset: number, stride: number): LinearSolver {
  const { size } = shape;
  const { rowStart, columns } = shape.pattern;
  const { lower, upper } = layout;
  const [equations, unknowns] = [placed(layout.equations), placed(layout.unknowns)];
  const position = inverse(unknowns);
  const slots = indexVector(rowStart[size]);
  for (let row = 0; row < size; row++)
    for (let k = rowStart[equations[row]]; k < rowStart[equations[row] + 1]; k++)
      slots[k] = offset + row + position[columns[k]] * stride;
  const newMatrix = matrixMaker(shape, slots, offset + (size - 1) * (stride + 1) + 1);

  return directSolver(name, (parts) => {
    const matrix = newMatrix(parts);
    const { values, rowScale } = matrix;
    const storage = { exchanges: indexVector(size), heights: indexVector(size), work: vector(parts * size) };
    const band = newBand({
      size,
      parts,
      lower,
      upper,
      values,
      offset,
      stride,
      equations,
      unknowns,
      rowScale,
      ...storage,
    });
    return {
      factor(re, im, dFdyp, dFdy) {
        clear(values.length, values);
        return assemble(matrix, re, im, dFdyp, dFdy) !== 0 && factor(band) !== 0;
      },
      solve: (re, im) => solve(band, re, im),
    };
  });
}
