// The process that `solveFresh` starts: it takes a Request as its argument, and prints a Measurement.
import type { Model, Stats } from "../runtime/index.js";
import type { Measurement, Request } from "./fresh.js";
import { peakBytes } from "./memory.js";
import { importRuntime } from "./product.js";

const { solve, SolveError } = await importRuntime();

function measure(model: Model<unknown, unknown>, { options, repeatSeconds = 0 }: Request): Measurement {
  const seconds: number[] = [];
  const timedSolve = (): Stats => {
    const began = performance.now();
    const { stats } = solve(model, options);
    seconds.push((performance.now() - began) / 1000);
    return stats;
  };
  const stats = timedSolve();
  const deadline = performance.now() + 1000 * repeatSeconds;
  while (performance.now() < deadline) timedSolve();
  return { stats, seconds, peakBytes: peakBytes() };
}

const request = JSON.parse(process.argv[2]) as Request;
const { default: model } = (await import(request.module)) as { default: Model<unknown, unknown> };
try {
  console.log(JSON.stringify(measure(model, request)));
} catch (error) {
  if (!(error instanceof SolveError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
