import { readFileSync } from "node:fs";
import type { Model, Solution, SolveOptions } from "../runtime/index.js";
import { count, duration, table } from "./format.js";
import { importLibrary, modelPath } from "./product.js";
import { median } from "./statistics.js";

const POINTS = [21, 41, 81, 161];
const REFERENCE_POINTS = 3201;
const OPTIONS = { rtol: 1e-4, atol: 1e-4, times: [0.3, 1, 2, 3.08] } as const;
const PROBES = "output fuel[k in 0..100] = V(k / 10), heat[k in 0..100] = W(k / 10)";
const BATCHES = 21;
const BATCH_MILLISECONDS = 40;

/** The flame on a moving mesh beside a fixed one with as many points: error, steps and time. */
export async function remesh(): Promise<void> {
  const { load, solve } = await importLibrary();
  const path = modelPath("examples", "flame-remeshed");
  const moving = `${readFileSync(path, "utf8")}\n${PROBES}`;
  const models = await Promise.all(
    [moving.replace(/^remesh .*$/m, ""), moving].map((source) => load(path, { source })),
  );
  const run = (model: Model, x: number, more: SolveOptions<never> = {}): Solution =>
    solve(model, { ...OPTIONS, points: { x }, ...more });
  const probes = (solution: Solution): number[] =>
    OPTIONS.times.flatMap((t) => [solution.at(t).fuel, solution.at(t).heat].flat() as number[]);
  const reference = probes(run(models[0], REFERENCE_POINTS, { rtol: 1e-7, atol: 1e-7 }));

  const rows = POINTS.map((points) => {
    const seconds = interleaved(models.map((model) => () => run(model, points)));
    const cells = models.flatMap((model, k) => {
      const solution = run(model, points);
      const error = Math.max(...probes(solution).map((value, at) => Math.abs(value - reference[at])));
      return [error.toExponential(1), count(solution.stats.steps), duration(seconds[k])];
    });
    return [String(points), ...cells, (seconds[1] / seconds[0]).toFixed(2)];
  });
  console.log(
    `\n${table(["points", "fixed: error", "steps", "time", "moving: error", "steps", "time", "time ratio"], rows)}`,
  );
  console.log(`
The error is the largest in V and W at 101 positions and ${OPTIONS.times.length} times, against ${REFERENCE_POINTS} fixed points.
The default method at rtol = atol = ${OPTIONS.rtol}; warm times, as the median of ${BATCHES} interleaved batches.`);
}

/** The seconds that each job takes. */
function interleaved(jobs: readonly (() => unknown)[]): number[] {
  const samples = jobs.map((): number[] => []);
  for (let batch = 0; batch < BATCHES; batch++) {
    for (const [k, job] of jobs.entries()) {
      const began = performance.now();
      let runs = 0;
      for (; performance.now() - began < BATCH_MILLISECONDS; runs++) job();
      samples[k].push((performance.now() - began) / 1000 / runs);
    }
  }
  return samples.map(median);
}
