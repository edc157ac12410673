// Our counterpart of c/driver.c, with the results in place of the state. Its arguments are the URLs of the runtime and
// of a module, and the end time. The whole public call is timed, with the default method, on one thread.
import { createInterface } from "node:readline";
import type { Model, Solution } from "../../runtime/index.js";

const [runtime, module, endTime] = process.argv.slice(2);
const { solve, SolveError } = (await import(runtime)) as typeof import("../../runtime/index.js");
const { default: model } = (await import(module)) as { default: Model };

function attempt(rtol: number, atol: number): Solution | undefined {
  try {
    return solve(model, { rtol, atol, times: [Number(endTime)], threads: 1 });
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}

for await (const line of createInterface(process.stdin)) {
  const [, passes, count, ...tolerances] = line.split(" ").map(Number);
  let [failures, last]: [number, Solution?] = [0];
  const began = performance.now();
  for (let pass = 0; pass < passes; pass++)
    for (let k = 0; k < count; k++) if (!(last = attempt(tolerances[2 * k], tolerances[2 * k + 1]))) failures++;
  const seconds = (performance.now() - began) / 1000;
  const results = model.results.flatMap(({ name }) => last?.final[name]);
  console.log([seconds, failures, last?.stats.steps, ...results].join(" "));
}
