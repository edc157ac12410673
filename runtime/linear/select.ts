import type { Linear } from "../../common/choices.js";
import { LARGE } from "../system/jacobian-structure.js";
import { AdaptiveSolver } from "./adaptive.js";
import { StoredOperator } from "./krylov/operator.js";
import { KrylovSolver, type KrylovContext } from "./krylov/solver.js";
import { pivotingSolver, type Direct } from "./direct/pivoting.js";
import type { LinearSolver, MatrixShape } from "./solver.js";

/** The solver asked for, or the one likely to be fastest, for a matrix that is stored. */
export function solverFor(shape: MatrixShape, choice: Linear, context: KrylovContext): LinearSolver {
  if (isIterative(choice))
    return new KrylovSolver(new StoredOperator(shape, choice === "gmres" ? "ilu" : "jacobi", context.sites()), context);
  const direct = pivotingSolver(shape, choice);
  return choice === "auto" && direct.name === "sparse" && shape.size >= LARGE
    ? new AdaptiveSolver(shape, context)
    : direct;
}

function isIterative(choice: Linear): choice is Exclude<Linear, Direct> {
  return choice.startsWith("gmres");
}
