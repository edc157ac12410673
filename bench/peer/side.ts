/** A solve's results at the end time, in the order of the problem's columns, and what it took. */
export interface Result {
  readonly values: readonly number[];
  readonly steps: number;
  readonly seconds: number;
}

/** One solver on one problem. Each sets atol from rtol by the test set's rule. */
export interface Side {
  /** Undefined if the solver gave up. */
  solve(rtol: number): Promise<Result | undefined>;
  /** The seconds it takes to solve at each tolerance in turn, `passes` times over. */
  time(rtols: readonly number[], passes: number): Promise<number>;
  /** The seconds of the first solve in a new process. */
  timeCold(rtol: number): Promise<number>;
}
