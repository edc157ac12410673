import type { SolveOptions } from "../../../runtime/analysis/options.js";
import type { Value } from "../../../runtime/core/contract.js";

/** A standard deviation: a number, or a share of each measured value, as in `"5%"`. */
export type Sigma = number | `${number}%`;

/** Measurements by what was measured, with the times as `t`. A value that is missing is `null` or NaN. */
export interface FitData {
  readonly t: ArrayLike<number>;
  readonly [expression: string]: ArrayLike<number | null>;
}

export interface FitOptions extends Pick<SolveOptions, "rtol" | "atol" | "method" | "linear" | "points" | "maxStep"> {
  /** The parameters to find, such as `k`, `m[2]` or all of `m`. They start from their values in the model. */
  readonly fit: readonly string[];
  /** Those of them that are positive, and are varied by factors. */
  readonly log?: readonly string[];
  readonly bounds?: Readonly<Record<string, readonly [lower: number, upper: number]>>;
  /** The columns to use, each with the expression that it measures. By default all, as their headings say. */
  readonly columns?: Readonly<Record<string, string>>;
  /** The known error of the measurements, for all or by column. Without it, the error is estimated from the scatter. */
  readonly sigma?: Sigma | Readonly<Record<string, Sigma>>;
  /** By column, a factor on its squared residuals. */
  readonly weights?: Readonly<Record<string, number>>;
  /** 200 by default. */
  readonly maxIterations?: number;
  /** The model's text, in place of the file's. */
  readonly source?: string;
  /** Values for `const`s and `param`s, and so also where the fit starts. */
  readonly set?: Readonly<Record<string, Value>>;
}

export interface FitParameter {
  readonly value: number;
  /** Infinity if the data do not determine it; NaN if no measurement is left to estimate the scatter from. */
  readonly standardError: number;
  readonly start: number;
  readonly atBound?: "lower" | "upper";
}

export interface FitWarning {
  readonly code: "no-effect" | "inseparable" | "correlated" | "uncertain" | "at-bound" | "misfit" | "scatter";
  /** The parameters or the columns that it is about. */
  readonly names: readonly string[];
  readonly message: string;
}

export interface FitResult {
  readonly model: string;
  /** `stalled`: no step lowers the sum of squares, though this is no minimum. */
  readonly status: "ok" | "stalled" | "max-iterations";
  readonly params: Readonly<Record<string, FitParameter>>;
  /** NaN for a parameter that the data do not determine. */
  readonly correlations: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** The times of the data's rows, in their order. The next three have, by column, a number for each row. */
  readonly t: readonly number[];
  readonly measured: Readonly<Record<string, readonly number[]>>;
  readonly fitted: Readonly<Record<string, readonly number[]>>;
  /** Measured less fitted, with no weight; NaN where the measurement is missing. */
  readonly residuals: Readonly<Record<string, readonly number[]>>;
  /** With the weights. If the errors are known, this is χ². */
  readonly sumOfSquares: number;
  readonly degreesOfFreedom: number;
  readonly warnings: readonly FitWarning[];
  readonly stats: {
    readonly measurements: number;
    readonly iterations: number;
    readonly solves: number;
    readonly failedSolves: number;
    readonly seconds: number;
  };
}

/** A fit that found no minimum. */
export class FitError extends Error {
  override readonly name = "FitError";

  constructor(
    message: string,
    /** The best point that was reached. */
    readonly result: FitResult,
  ) {
    super(message);
  }
}
