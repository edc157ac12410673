import { denseSolver } from "./dense.js";
import type { LinearSolver, MatrixShape } from "./solver.js";

export function pivotingSolver(shape: MatrixShape, choice: "auto" | LinearSolver["name"]): LinearSolver {
  void choice;
  return denseSolver(shape);
}
