import type { Linear } from "../../common/choices.js";
import { allocatingFrom } from "../core/allocation.js";
import { OptionError } from "../core/errors.js";
import { currentAllocator } from "../core/vectors.js";
import { AdaptiveSolver } from "./adaptive.js";
import { customSolver, type CustomLinear } from "./custom.js";
import { bandLayout, longestRow, rowLength } from "./direct/band-layout.js";
import { bandSolver, denseSolver } from "./direct/band.js";
import { sparseSolver } from "./direct/sparse/solver.js";
import { StaticPivotLU, type PivotHints } from "./direct/static-pivot/lu.js";
import { MOST_ENTRIES } from "./direct/static-pivot/markowitz.js";
import { StoredOperator, type Operator } from "./krylov/operator.js";
import { KrylovSolver, type KrylovContext } from "./krylov/solver.js";
import type { LinearSolver, MatrixShape } from "./solver.js";

/** From this many unknowns on, factoring a matrix that is not banded outweighs all else in a step. */
export const LARGE_SYSTEM = 1000;
/** Up to this many unknowns, one pass of static pivots over all of Radau's matrices beats a band LU of each. */
export const LARGEST_STATIC_BAND = 4000;
/** Dense LU is quickest up to this many unknowns whatever the pattern, and from this share of entries whatever the size. */
const ALWAYS_DENSE = 8;
const DENSE_SHARE = 0.25;
/** Band LU is quickest while it stores no more than this many numbers for each entry of the matrix. */
const BAND_WASTE = 9;
/** Up to this many unknowns, sparse LU does not earn back its indexing. */
const NEVER_SPARSE = 20;
/** The most doubles in one real factorisation, which is 2 GiB. */
const STORAGE_LIMIT = 2 ** 28;

/** A matrix, and the kinds of solver beside the pivoting LUs that its owner can supply. */
export interface LinearProblem {
  /** A function is called only if the matrix is to be stored, so it may assemble a very large pattern. */
  readonly shape: MatrixShape | (() => MatrixShape);
  /** Needed for any solver that iterates. */
  readonly krylov?: () => KrylovContext;
  /** Present if the equations can give products with the matrix, so that it need not be stored. */
  readonly matrixFree?: { fitsInMemory(): boolean; operator(): Operator };
  /** Present if the pattern will be factored often enough to repay a search for static pivots. */
  readonly pivotHints?: PivotHints;
}

export interface SelectedSolver extends LinearSolver {
  /** To be tried first. The solver's own factors then take only the matrices that it turns down. */
  readonly staticPivot?: StaticPivotLU;
  /** Set if a real matrix by itself is quicker in the solver's own factors. */
  readonly isStaticOnlyWithComplex?: true;
}

/** The solver asked for, or with "auto" the one likely to be fastest. docs/linear-algebra.md has the rules as a table. */
export function selectSolver(choice: Linear | CustomLinear, problem: LinearProblem): SelectedSolver {
  const { krylov, matrixFree, pivotHints } = problem;
  const mayIterate = krylov && typeof choice === "string" && (choice === "auto" || choice.startsWith("gmres"));
  if (mayIterate && matrixFree && (choice === "gmres-matrix-free" || !matrixFree.fitsInMemory()))
    return new KrylovSolver(matrixFree.operator(), krylov());

  const shape = typeof problem.shape === "function" ? problem.shape() : problem.shape;
  const { size, pattern } = shape;
  if (typeof choice === "object") return customSolver(shape, choice);
  if (krylov && (choice === "gmres" || choice === "gmres-jacobi")) {
    const context = krylov();
    const preconditioner = choice === "gmres" ? "ilu" : "jacobi";
    return new KrylovSolver(new StoredOperator(shape, preconditioner, context.gridLayout()), context);
  }
  if (choice === "sparse") return sparseSolver(shape);
  if (choice === "dense") {
    checkStorage(choice, size, size);
    return denseSolver(shape);
  }
  if (choice === "band") {
    const layout = bandLayout(shape);
    checkStorage(choice, size, rowLength(layout));
    return bandSolver(shape, layout);
  }

  const entries = pattern.rowStart[size];
  if (pivotHints && suitsStaticPivots(shape)) return staticPivotSolver(shape, pivotHints);
  if (size <= ALWAYS_DENSE || size * size <= Math.min(entries / DENSE_SHARE, STORAGE_LIMIT)) return denseSolver(shape);
  const widest = Math.min(BAND_WASTE * entries, STORAGE_LIMIT, size * size) / size;
  const layout = longestRow(pattern) <= widest ? bandLayout(shape) : undefined;
  if (layout && rowLength(layout) <= widest) {
    const band = bandSolver(shape, layout);
    if (!pivotHints || size > LARGEST_STATIC_BAND || entries > MOST_ENTRIES) return band;
    const staticPivot = new StaticPivotLU(shape, pivotHints);
    return {
      name: band.name,
      staticPivot,
      isStaticOnlyWithComplex: true,
      real: () => band.real(),
      complex: () => band.complex(),
    };
  }
  if (size <= NEVER_SPARSE) return denseSolver(shape);
  return krylov && size >= LARGE_SYSTEM ? new AdaptiveSolver(shape, krylov()) : sparseSolver(shape);
}

/** Whether "auto" takes static pivots for this shape, given `pivotHints`. */
export function suitsStaticPivots({ size, inMass }: MatrixShape): boolean {
  return size > 0 && size < LARGE_SYSTEM && inMass.length <= MOST_ENTRIES;
}

/** The pivoting solver behind it is seldom needed, and analyses nothing until then. */
function staticPivotSolver(shape: MatrixShape, hints: PivotHints): SelectedSolver {
  const allocator = currentAllocator();
  let pivoting: LinearSolver | undefined;
  const fallback = (): LinearSolver => (pivoting ??= allocatingFrom(allocator, () => selectSolver("auto", { shape })));
  return {
    name: "sparse",
    staticPivot: new StaticPivotLU(shape, hints),
    real: () => fallback().real(),
    complex: () => fallback().complex(),
  };
}

function checkStorage(name: Linear, size: number, width: number): void {
  if (size * width <= STORAGE_LIMIT) return;
  const gibibytes = (doubles: number): string => `${(doubles / 2 ** 27).toFixed(1)} GiB`;
  throw new OptionError(
    `The ${name} linear solver would store ${size} rows of ${width} numbers for this model, which is ` +
      `${gibibytes(size * width)}; the limit is ${gibibytes(STORAGE_LIMIT)}. Use "sparse" or "gmres" instead.`,
  );
}
