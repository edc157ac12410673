import { derivativeName, rounded } from "../../../common/words.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { Failure } from "../../../runtime/core/failure.js";
import { integrate, prepare } from "../../../runtime/analysis/integration.js";
import type { Outcome } from "../../../runtime/analysis/outcome.js";
import type { SolveOptions } from "../../../runtime/analysis/options.js";
import type { Row } from "../../../runtime/driver/output/recorder.js";
import type { Model } from "../../../runtime/core/contract.js";
import type { Linearisation } from "./neighbourhood.js";
import type { Fitted } from "./parameters.js";
import type { Series } from "./series.js";

/**
 * A wild trial may make the model oscillate without end, so its steps are limited to `spare` plus a `multiple` of the
 * last solve's.
 */
const STEPS = { spare: 20_000, multiple: 20 };

/** All that a fit is made of. */
export interface Study {
  readonly model: Model;
  /** With an `until` that reaches the last measurement. */
  readonly options: SolveOptions & { readonly rtol: number; readonly until: number };
  /** In place of the default, where neither the options nor the model give one. */
  readonly usualAtol: number;
  readonly startTime: number;
  readonly fitted: readonly Fitted[];
  readonly times: readonly number[];
  readonly series: readonly (Series & { readonly expression: string })[];
}

/** The model against the data. The Jacobian is that of the weighted model, by the parameters themselves. */
export interface Comparison extends Linearisation {
  /** For each series and row. */
  readonly predicted: readonly (readonly number[])[];
  /** Without its rows, which take far more memory than all the rest. */
  readonly outcome: Pick<Outcome, "stats" | "warnings">;
}

/** Why there is nothing to compare. */
export interface Setback {
  readonly message: string;
  /** If the solve itself failed. */
  readonly outcome?: Outcome;
}

/** Solves the model for given values of the fitted parameters. */
export class Objective {
  solves = 0;
  failures = 0;
  lastSetback: Setback | undefined;
  private values: readonly number[] = [];
  private mostSteps = Infinity;
  private readonly model: Model;

  constructor(private readonly study: Study) {
    // `params` sets whole arrays. This way the elements that are not fitted still follow their formulas.
    const withValues = (data: Float64Array): void => {
      for (const [k, { offset }] of study.fitted.entries()) data[offset] = this.values[k];
      study.model.prepare(data);
    };
    this.model = { ...study.model, prepare: withValues };
  }

  /** Undefined if the solve fails or gives no numbers; `lastSetback` then says why. */
  compare(values: readonly number[]): Comparison | undefined {
    const result = this.attempt(values);
    this.solves++;
    if ("predicted" in result) {
      this.mostSteps = STEPS.spare + STEPS.multiple * result.outcome.stats.steps;
      return result;
    }
    this.failures++;
    this.lastSetback = result;
    return undefined;
  }

  /** Each series' expression at some times, as far as the solve gets. */
  curves(values: readonly number[], times: readonly number[]): { t: readonly number[]; y: number[] }[] {
    const outcome = this.solve(values, times, Infinity);
    const t = outcome.recording.times;
    return this.study.series.map(({ expression }) => ({ t, y: t.map(readerOf(outcome, expression)) }));
  }

  private solve(values: readonly number[], times: readonly number[], mostSteps: number): Outcome {
    this.values = values;
    const { instance, settings } = prepare(this.model, { ...this.study.options, times }, this.study.usualAtol);
    let steps = 0;
    return integrate(instance, settings, () => {
      if (++steps > mostSteps) throw new Failure("stalled", "It takes far more steps than at the last values.");
    });
  }

  private attempt(values: readonly number[]): Comparison | Setback {
    const { times, series, fitted } = this.study;
    let outcome: Outcome;
    try {
      outcome = this.solve(values, times, this.mostSteps);
    } catch (error) {
      // The options were good at the start, so it is these values that break a limit or move the interval.
      if (error instanceof OptionError && this.solves > 0) return { message: error.message };
      throw error;
    }
    if (outcome.failure) return { message: outcome.failure.message, outcome };
    const residuals: number[] = [];
    const jacobian = fitted.map((): number[] => []);
    const predicted = series.map(({ expression }) => times.map(readerOf(outcome, expression)));
    for (const [k, { expression, values: measured, factors }] of series.entries()) {
      const slopes = fitted.map(({ name }) => readerOf(outcome, derivativeName(expression, name)));
      for (const [row, t] of times.entries()) {
        if (factors[row] === 0) continue;
        const numbers = [measured[row] - predicted[k][row], ...slopes.map((slope) => slope(t))];
        const bad = numbers.findIndex((number) => !Number.isFinite(number));
        if (bad >= 0)
          return {
            message: gapAt(outcome, t, bad > 0 ? derivativeName(expression, fitted[bad - 1].name) : expression),
          };
        for (const [at, number] of numbers.entries())
          (at === 0 ? residuals : jacobian[at - 1]).push(factors[row] * number);
      }
    }
    return { residuals, jacobian, predicted, outcome: { stats: outcome.stats, warnings: outcome.warnings } };
  }
}

function readerOf({ instance, recording }: Outcome, name: string): (t: number) => number {
  const k = instance.model.results.findIndex((result) => result.name === name);
  return (t) => {
    const row: Row | undefined = recording.rowAt(t);
    return row ? row.values[row.instance.results.runs[k].start] : NaN;
  };
}

function gapAt({ recording, reached }: Outcome, t: number, name: string): string {
  return recording.rowAt(t)
    ? `\`${name}\` is not finite at t = ${t}.`
    : `The model stops at t = ${rounded(reached)}, before the measurement at t = ${t}.`;
}
