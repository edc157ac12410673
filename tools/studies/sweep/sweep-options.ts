import type { Linear, Method } from "../../../common/choices.js";
import type { SolveOptions } from "../../../runtime/analysis/options.js";
import type { LoadOptions } from "../../library/load-options.js";
import type { SweepRange } from "./grid.js";

export interface SweepOptions
  extends
    LoadOptions,
    Pick<SolveOptions<unknown, Record<string, unknown>>, "rtol" | "atol" | "until" | "points" | "times" | "maxStep"> {
  /** The values of `param`s, `const`s or their elements. Every combination is solved, the last name fastest. */
  readonly vary?: Readonly<Record<string, ArrayLike<number> | SweepRange>>;
  /** Values that go together. Each set is combined with all of `vary`. */
  readonly sets?: readonly Readonly<Record<string, number>>[];
  readonly method?: Method;
  readonly linear?: Linear;
  /** Scalar expressions to report, in place of the unknowns and outputs. */
  readonly print?: readonly string[];
  /** This many evenly spaced times, in place of `times`. 1 is the end alone; the default is 101. */
  readonly samples?: number;
  /** Adds a result `error(y)` for each result `y`. */
  readonly estimateError?: boolean;
  /** The seconds after which a member is given up; 300 by default. */
  readonly timeLimit?: number;
  /** By default, one for each core. */
  readonly threads?: number;
  /** The address of a Redis server, whose workers then solve the members. */
  readonly queue?: string;
  /** The seconds to wait for a worker, or for a server that has gone away; 60 by default. */
  readonly wait?: number;
}
