import type { Linear } from "../../../common/choices.js";
import { selectSolver } from "../select.js";
import type { LinearSolver, MatrixShape } from "../solver.js";

export function pivotingSolver(shape: MatrixShape, choice: Linear): LinearSolver {
  return selectSolver(choice, { shape });
}
