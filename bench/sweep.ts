import { spawnSync } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { BenchError } from "./errors.js";
import { count, duration, table } from "./format.js";
import { CLI, modelPath } from "./product.js";

/** Loaded before the command, it has the main thread say what the whole process has used. */
const METER = `data:text/javascript,import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())));`;

interface Usage {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number;
}

interface Venue {
  readonly label: string;
  readonly threads: number;
  /** A command that runs the rest of its line. */
  readonly prefix?: readonly string[];
}

const TWO: Venue = { label: "2 threads", threads: 2 };
/** Beside one thread that solves, V8's compiler, its collector and the writing of the file still use another core. */
const ONE: Venue = { label: "1 thread", threads: 1 };
const ONE_CORE: Venue = { label: "1 thread, held to 1 core", threads: 1, prefix: ["taskset", "--cpu-list", "0"] };

/** `modelc sweep` of hires to a CSV file, as a whole process: the gain from a second core, and memory against size. */
export async function sweep(scratch: string): Promise<void> {
  const file = join(scratch, "sweep.csv");
  const canPin = spawnSync("taskset", ["--cpu-list", "0", "true"]).status === 0;
  const all = [TWO, ONE, ...(canPin ? [ONE_CORE] : [])];
  const cases = [
    { members: 10_000, samples: 101, venues: all, rounds: 2 },
    { members: 2_500, samples: 101, venues: [TWO], rounds: 1 },
    { members: 10_000, samples: 1, venues: all, rounds: 2 },
    { members: 100_000, samples: 1, venues: all.filter((venue) => venue !== ONE), rounds: 1 },
  ];
  const rows = cases.flatMap(({ members, samples, venues, rounds }) => {
    // The rounds alternate, so that a drift in the machine's speed falls on all alike.
    const usages = Array.from({ length: rounds }, () => venues.map((venue) => measure(members, samples, venue, file)));
    const least = (k: number, key: keyof Usage): number => Math.min(...usages.map((round) => round[k][key]));
    return venues.map(({ label }, k) => [
      label,
      ...[members, samples].map(count),
      duration(least(k, "seconds")),
      k > 0 ? (least(k, "seconds") / least(0, "seconds")).toFixed(2) : "",
      duration(least(k, "cpuSeconds")),
      ...[least(k, "peakBytes"), statSync(file).size].map((bytes) => `${count(bytes / 2 ** 20)} MiB`),
    ]);
  });
  console.log("\nSweeps of hires, as whole processes. Times that are compared are the better of two.\n");
  console.log(
    table(["on", "members", "times", "time", "against 2 threads", "CPU time", "peak memory", "output"], rows),
  );
}

function measure(members: number, samples: number, { threads, prefix = [] }: Venue, file: string): Usage {
  const vary = [`--vary=k1=1:3:${members / 100}`, "--vary=kplus=100:1000:100:log"];
  const call = ["sweep", modelPath("testset", "hires"), ...vary, `--samples=${samples}`, `--threads=${threads}`];
  const [program, ...args] = [...prefix, process.execPath, "--import", METER, CLI, ...call, "-o", file];
  rmSync(file, { force: true });
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8" });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new BenchError(stderr.trim());
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout) as NodeJS.ResourceUsage;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: 1024 * maxRSS };
}
