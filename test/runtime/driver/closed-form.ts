import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { solve, SolveError, type Solution } from "../../../runtime/index.js";
import { compiled } from "../../support.js";

const RUNS = (["radau", "bdf"] as const).flatMap((method) =>
  [1e-4, 1e-8].map((rtol) => ({ method, rtol, atol: rtol / 100 })),
);

/** vitest cannot interrupt a loop that never yields; this can. */
function promptly<T>(work: () => T): T {
  return runInNewContext("work()", { work }, { timeout: 30_000, displayErrors: false });
}

interface Expected {
  /** The error allowed, in units of rtol * (1 + |exact|). */
  within?: number;
  /** Times to compare at, beside the two ends and a spread between. */
  at?: number[];
  /** Compares at `at` and the end alone. */
  sparse?: boolean;
  events?: number[];
  /** The unknowns whose start is overruled. */
  warns?: string[];
  status?: string;
  mostSteps?: number;
  options?: object;
}

/** Holds each expression to its exact value, for both methods at a loose and a tight tolerance. */
export function solves(
  name: string,
  text: string,
  exact: Record<string, number | ((t: number) => number)>,
  { within = 50, at = [], sparse, events, warns = [], status = "ok", mostSteps = Infinity, options }: Expected = {},
) {
  test(name, { timeout: 60_000 }, () => {
    const model = compiled(text, Object.keys(exact));
    for (const run of RUNS) {
      const label = `${run.method} at ${run.rtol}`;
      const solution: Solution = promptly(() => solve(model, { ...run, ...options }));
      const [first, last] = [solution.t[0], solution.t[solution.t.length - 1]];
      const spread = sparse ? [] : Array.from({ length: 30 }, (_, k) => first + ((k * 0.618034) % 1) * (last - first));
      for (const t of [...spread, ...at, last]) {
        const results = solution.at(t);
        for (const [expression, value] of Object.entries(exact)) {
          const wanted = typeof value === "number" ? value : value(t);
          const miss = Math.abs(Number(results[expression]) - wanted) / run.rtol / (1 + Math.abs(wanted));
          const message = `${label}: ${expression} is ${results[expression]} at ${t}, not ${wanted}`;
          expect(miss, message).toBeLessThanOrEqual(within);
        }
      }
      expect(solution.status, label).toBe(status);
      expect(solution.stats.steps, label).toBeLessThanOrEqual(mostSteps);
      expect(solution.warnings.map(({ message }) => message.split("`")[1])).toEqual(warns);
      if (!events) continue;
      expect(solution.events.length, `${label}: events`).toBe(events.length);
      for (const [k, { t }] of solution.events.entries())
        expect(Math.abs(t - events[k]), `${label}: event at ${t}`).toBeLessThanOrEqual(
          within * run.rtol * (1 + Math.abs(t)),
        );
    }
  });
}

interface Ending {
  reason: string | string[];
  t?: number;
  within?: number;
  line?: number;
  unknown?: string;
  mentions?: string[];
  options?: object;
}

/** Expects a failure that says when, where and why, and keeps the solution up to there. */
export function fails(
  name: string,
  text: string,
  { reason, t, within = 0.01, line, unknown, mentions = [], options }: Ending,
) {
  test(name, { timeout: 60_000 }, () => {
    const model = compiled(text);
    for (const run of RUNS) {
      const error = promptly(() => {
        try {
          return solve(model, { ...run, ...options }).final;
        } catch (thrown) {
          return thrown;
        }
      });
      const label = `${run.method} at ${run.rtol}: ${error instanceof Error ? error.message : JSON.stringify(error).slice(0, 200)}`;
      if (!(error instanceof SolveError)) expect.fail(label);
      expect([reason].flat(), label).toContain(error.reason);
      if (line !== undefined) expect(error.place?.line, label).toBe(line);
      if (unknown !== undefined) expect(error.unknowns[0], label).toBe(unknown);
      for (const words of mentions) expect(error.message, label).toContain(words);
      if (t === undefined) continue;
      expect(Math.abs(error.t - t), label).toBeLessThanOrEqual(within);
      expect(error.solution.t.at(-1), label).toBe(error.t);
    }
  });
}
