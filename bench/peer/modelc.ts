import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { script } from "../../compiler/emit/javascript.js";
import type { ModuleCode } from "../../compiler/emit/module.js";
import type { Model, SolveOptions } from "../../runtime/index.js";
import { solveFresh } from "../fresh.js";
import { importRuntime } from "../product.js";
import { atolFor, type Problem } from "../references.js";
import type { Side } from "./side.js";

/** The whole public call is timed, with the default method, on one thread. */
export async function modelcSide(scratch: string, modules: readonly ModuleCode[], problem: Problem): Promise<Side> {
  const { solve, SolveError } = await importRuntime();
  const path = join(scratch, `${problem.name}.mjs`);
  writeFileSync(path, `export default (() => {\n${script(modules)}\n})();`);
  const module = pathToFileURL(path).href;
  const { default: model } = (await import(module)) as { default: Model<unknown, Record<string, number | number[]>> };
  const optionsAt = (rtol: number): SolveOptions => ({
    rtol,
    atol: atolFor(problem, rtol),
    times: [problem.endTime],
    threads: 1,
  });
  return {
    async solve(rtol) {
      try {
        const { final, stats } = solve(model, optionsAt(rtol));
        return { ...stats, values: model.results.flatMap(({ name }) => final[name]) };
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
