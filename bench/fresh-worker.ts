// The process that `solveFresh` starts: it takes a Request as its argument, and prints a Measurement.
import { existsSync, readFileSync } from "node:fs";
import type { Model, Stats } from "../runtime/index.js";
import type { Measurement, Request } from "./fresh.js";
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

/** On Linux `maxRSS` starts from the size of the parent process, which would hide a small solve; VmHWM does not. */
function peakBytes(): number {
  const status = "/proc/self/status";
  const peak = existsSync(status) ? /^VmHWM:\s*(\d+) kB/m.exec(readFileSync(status, "utf8")) : null;
  return 1024 * (peak ? Number(peak[1]) : process.resourceUsage().maxRSS);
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
