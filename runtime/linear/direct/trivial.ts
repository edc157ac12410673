import type { ComplexFactors, LinearSolver, RealFactors } from "../solver.js";

/** For a shape without unknowns. */
export function emptySolver(name: LinearSolver["name"]): LinearSolver {
  return answering(name, true);
}

/** For a pattern that no values can make regular. Elimination alone could mistake a rounding error for a pivot. */
export function singularSolver(name: LinearSolver["name"]): LinearSolver {
  return answering(name, false);
}

function answering(name: LinearSolver["name"], regular: boolean): LinearSolver {
  const factors: RealFactors & ComplexFactors = { factor: () => regular, solve: () => undefined };
  return { name, real: () => factors, complex: () => factors };
}
