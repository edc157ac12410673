import type { Model, SolveOptions } from "../../runtime/index.js";
import { solveFresh, writeModule } from "../fresh.js";
import { importRuntime, modelPath } from "../product.js";
import { atolFor, type Problem } from "../references.js";
import type { Side } from "./side.js";

/** The whole public call is timed, with the default method. */
export async function modelcSide(scratch: string, problem: Problem): Promise<Side> {
  const { solve, SolveError } = await importRuntime();
  const module = await writeModule(scratch, modelPath("testset", problem.name));
  const { default: model } = (await import(module)) as { default: Model<unknown, Record<string, number>> };
  const optionsAt = (rtol: number): SolveOptions => ({ rtol, atol: atolFor(problem, rtol), times: [problem.endTime] });
  return {
    solver: "modelc",
    async solve(rtol) {
      try {
        const { final, stats } = solve(model, optionsAt(rtol));
        return { values: problem.columns.map((column) => final[column]), steps: stats.steps };
      } catch (error) {
        if (error instanceof SolveError) return undefined;
        throw error;
      }
    },
    async time(rtols, passes) {
      const began = performance.now();
      for (let pass = 0; pass < passes; pass++) for (const rtol of rtols) solve(model, optionsAt(rtol));
      return (performance.now() - began) / 1000;
    },
    async timeCold(rtol) {
      return solveFresh({ module, options: optionsAt(rtol) }).seconds[0];
    },
  };
}
