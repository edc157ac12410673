import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { BenchError } from "./errors.js";
import { count, duration, table } from "./format.js";
import { CLI, modelPath } from "./product.js";
import { median } from "./statistics.js";

const ROUNDS = 3;
/** Loaded before the command, it has the main thread say what the whole process has used. */
const METER = `data:text/javascript,import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())));`;

interface Usage {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number;
}

/** `modelc sweep` of hires to a CSV file, as a whole process: the gain from a second thread, and memory against size. */
export async function sweep(scratch: string): Promise<void> {
  const file = join(scratch, "sweep.csv");
  const cases = [
    { members: 10_000, samples: 101, threads: [1, 2] },
    { members: 2_500, samples: 101, threads: [2] },
    { members: 10_000, samples: 1, threads: [1, 2] },
  ];
  const rows = cases.flatMap(({ members, samples, threads }) => {
    // The rounds alternate, so that a drift in the machine's speed falls on both alike.
    const rounds = Array.from({ length: ROUNDS }, () => threads.map((n) => measure(members, samples, n, file)));
    const middle = (k: number, key: keyof Usage): number => median(rounds.map((round) => round[k][key]));
    return threads.map((n, k) => [
      ...[members, samples, n].map(count),
      duration(middle(k, "seconds")),
      k > 0 ? (middle(0, "seconds") / middle(k, "seconds")).toFixed(2) : "",
      duration(middle(k, "cpuSeconds")),
      ...[middle(k, "peakBytes"), statSync(file).size].map((bytes) => `${count(bytes / 2 ** 20)} MiB`),
    ]);
  });
  console.log(`\nSweeps of hires, the median of ${ROUNDS} whole processes.\n`);
  console.log(table(["members", "times", "threads", "time", "speed-up", "CPU time", "peak memory", "output"], rows));
}

function measure(members: number, samples: number, threads: number, file: string): Usage {
  const vary = [`--vary=k1=1:3:${members / 100}`, "--vary=kplus=100:1000:100:log"];
  const options = [`--samples=${samples}`, `--threads=${threads}`, "-o", file, "--overwrite"];
  const args = ["--import", METER, CLI, "sweep", modelPath("testset", "hires"), ...vary, ...options];
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new BenchError(stderr.trim());
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout) as NodeJS.ResourceUsage;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: 1024 * maxRSS };
}
