import type { Counts } from "../core/counts.js";
import type { Tolerance } from "../core/tolerance.js";
import type { NewtonMatrix } from "./newton-matrix.js";
import type { System } from "./system.js";

/** What the driver gives each integrator. */
export interface SolverContext {
  readonly system: System;
  readonly matrix: NewtonMatrix;
  readonly tolerance: Tolerance;
  readonly counts: Counts;
}
