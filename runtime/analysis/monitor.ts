/** A solve as it stands after a step. */
export interface Step<State> {
  readonly t: number;
  /** The unknowns, as the solver lays them out, and their derivatives. A change to `y` counts only with a restart. */
  readonly y: Float64Array;
  readonly yp: Float64Array;
  /** The results at `t`. */
  readonly state: State;
  /** Where in `y` an unknown such as `"v"` or `"c[2,1]"` is. */
  indexOf(name: string): number;
}

/** Called at the start and after each step. Returning "stop" ends the solve, and "restart" goes on from a changed `y`. */
export type Monitor<State> = (step: Step<State>) => unknown;
