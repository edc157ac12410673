import type { Linear } from "../../../common/choices.js";
import { OptionError } from "../../core/errors.js";
import { bandLayout, longestRow, rowLength } from "./band-layout.js";
import { bandSolver, denseSolver } from "./band.js";
import type { LinearSolver, MatrixShape } from "../solver.js";
import { sparseSolver } from "./sparse/solver.js";

/** In doubles, for one real factorisation. */
const STORAGE_LIMIT = 2 ** 28;

/** Dense LU wins up to this size whatever the pattern, and from this share of entries whatever the size. */
const SMALL = 8;
const DENSE_SHARE = 0.25;

/** The band wins while it stores no more than this many numbers for each entry. */
const BAND_WASTE = 9;

/** Up to this size, sparse LU does not earn back its indexing. */
const MODEST = 20;

export type Direct = Exclude<Linear, `gmres${string}`>;

/** The solver asked for, or with "auto" the one likely to be fastest. */
export function pivotingSolver(shape: MatrixShape, choice: Direct): LinearSolver {
  switch (choice) {
    case "auto":
      return fastestSolver(shape);
    case "dense":
      checkStorage(choice, shape.size, shape.size);
      return denseSolver(shape);
    case "band": {
      const layout = bandLayout(shape);
      checkStorage(choice, shape.size, rowLength(layout));
      return bandSolver(shape, layout);
    }
    case "sparse":
      return sparseSolver(shape);
  }
}

function fastestSolver(shape: MatrixShape): LinearSolver {
  const { size, pattern } = shape;
  const entries = pattern.rowStart[size];
  if (size <= SMALL || size * size <= Math.min(entries / DENSE_SHARE, STORAGE_LIMIT)) return denseSolver(shape);
  const widest = Math.min(BAND_WASTE * entries, STORAGE_LIMIT, size * size) / size;
  if (longestRow(pattern) <= widest) {
    const layout = bandLayout(shape);
    if (rowLength(layout) <= widest) return bandSolver(shape, layout);
  }
  return size <= MODEST ? denseSolver(shape) : sparseSolver(shape);
}

function checkStorage(name: Linear, size: number, width: number): void {
  if (size * width <= STORAGE_LIMIT) return;
  const gibibytes = (doubles: number): string => `${(doubles / 2 ** 27).toFixed(1)} GiB`;
  throw new OptionError(
    `The ${name} linear solver would store ${size} rows of ${width} numbers for this model, which is ` +
      `${gibibytes(size * width)}; the limit is ${gibibytes(STORAGE_LIMIT)}. Use "sparse" or "gmres" instead.`,
  );
}
