import type { Linear } from "../../common/choices.js";
import { AdaptiveSolver } from "./adaptive.js";
import { customSolver, type CustomLinear } from "./custom.js";
import { pivotingSolver } from "./direct/pivoting.js";
import { StaticPivotLU, type PivotHints } from "./direct/static-pivot/lu.js";
import { MOST_ENTRIES } from "./direct/static-pivot/markowitz.js";
import { StoredOperator, type Operator } from "./krylov/operator.js";
import { KrylovSolver, type KrylovContext } from "./krylov/solver.js";
import { allocatingFrom } from "../core/allocation.js";
import { currentAllocator } from "../core/vectors.js";
import type { LinearSolver, MatrixShape } from "./solver.js";

/** From this many unknowns on, factoring a matrix that is not banded outweighs all else in a step. */
export const LARGE_SYSTEM = 1000;

/** What the choice of a linear solver rests on. */
export interface LinearProblem {
  readonly size: number;
  /** Called only if the matrix is to be stored, since it may assemble a very large pattern. */
  shape(): MatrixShape;
  krylov(): KrylovContext;
  /** Present if the pattern will be factored often enough to repay a search for static pivots. */
  readonly pivotHints?: PivotHints;
  /** Present if the equations can give products with the matrix, so that it need not be stored. */
  readonly matrixFree?: { fitsInMemory(): boolean; operator(): Operator };
}

export interface SelectedSolver extends LinearSolver {
  /** To be tried first. The solver's own factors then take only the matrices that it turns down. */
  readonly staticPivot?: StaticPivotLU;
}

/** The solver asked for, or with "auto" the one likely to be fastest. docs/linear-algebra.md has the rules as a table. */
export function selectSolver(choice: Linear | CustomLinear, problem: LinearProblem): SelectedSolver {
  if (typeof choice === "object") return customSolver(problem.shape(), choice);
  if (choice === "dense" || choice === "band" || choice === "sparse") return pivotingSolver(problem.shape(), choice);
  const { matrixFree, pivotHints } = problem;
  if (matrixFree && (choice === "gmres-matrix-free" || !matrixFree.fitsInMemory()))
    return new KrylovSolver(matrixFree.operator(), problem.krylov());
  const shape = problem.shape();
  if (choice !== "auto") {
    const context = problem.krylov();
    return new KrylovSolver(
      new StoredOperator(shape, choice === "gmres" ? "ilu" : "jacobi", context.gridLayout()),
      context,
    );
  }
  if (pivotHints && suitsStaticPivots(choice, problem)) return staticPivotSolver(shape, pivotHints);
  const direct = pivotingSolver(shape, choice);
  return direct.name === "sparse" && shape.size >= LARGE_SYSTEM ? new AdaptiveSolver(shape, problem.krylov()) : direct;
}

/** Whether `selectSolver` will give a solver with static pivots. */
export function suitsStaticPivots(choice: Linear | CustomLinear, problem: LinearProblem): boolean {
  const { size, pivotHints } = problem;
  if (choice !== "auto" || !pivotHints || size === 0 || size >= LARGE_SYSTEM) return false;
  return problem.shape().inMass.length <= MOST_ENTRIES;
}

/** The pivoting solver behind it is seldom needed, and analyses nothing until then. */
function staticPivotSolver(shape: MatrixShape, hints: PivotHints): SelectedSolver {
  const allocator = currentAllocator();
  let pivoting: LinearSolver | undefined;
  const fallback = (): LinearSolver => (pivoting ??= allocatingFrom(allocator, () => pivotingSolver(shape, "auto")));
  return {
    name: "sparse",
    staticPivot: new StaticPivotLU(shape, hints),
    real: () => fallback().real(),
    complex: () => fallback().complex(),
  };
}

/** For a matrix that is stored, and factored a few times. */
export function solverFor(shape: MatrixShape, choice: Linear, context: KrylovContext): LinearSolver {
  return selectSolver(choice, { size: shape.size, shape: () => shape, krylov: () => context });
}
