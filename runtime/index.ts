export { equationsOf, type ImplicitEquations } from "./equations-of.js";
export { OptionError } from "./errors.js";
export type { FailureReason } from "./failure.js";
export type { Stats } from "./integration.js";
export type { SolveOptions } from "./options.js";
export type { Model, Value } from "./problem.js";
export { SolveError, type Solution } from "./solution.js";
export { solve } from "./solve.js";
