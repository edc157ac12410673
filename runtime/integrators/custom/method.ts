/** The solution at one end of a step. */
export interface StepEnd {
  readonly t: number;
  readonly y: Float64Array;
  readonly yp: Float64Array;
}

/** A method of the caller's own, for the option `method`. */
export interface CustomMethod {
  readonly name: string;
  /** Its error estimate goes as this power of the step. */
  readonly errorOrder: number;
  /** Whether it needs the equations as y′ = f(t, y). Other models are then refused. */
  readonly explicit?: boolean;
  create(tools: MethodTools): CustomIntegrator;
}

/** The equations, of index at most one, and their linear algebra. */
export interface MethodTools {
  readonly size: number;
  residual(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void;
  /** For an explicit method, writes f. */
  slope(t: number, y: Float64Array, out: Float64Array): void;
  /** Evaluates the Jacobians and factors `shift * ∂F/∂y′ + ∂F/∂y`. False if that is singular. */
  factor(at: StepEnd, shift: number): boolean;
  /** Replaces a right-hand side, by equation, with the solution, by unknown. */
  solve(x: Float64Array): void;
}

export interface CustomIntegrator {
  /** Writes `to.y`, `to.yp` and the local `error` of each unknown. Returns false if the step could not be made. */
  attempt(from: StepEnd, to: StepEnd, error: Float64Array): boolean;
  /** The last attempt stands. */
  accept?(): void;
  /** The next attempt does not go on from the steps before. */
  restart?(): void;
}
