import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BenchError } from "./errors.js";
import { duration, table } from "./format.js";
import { CLI, modelPath } from "./product.js";
import { median } from "./statistics.js";

const ROUNDS = 11;

/** Whole processes of the command, beside one of Node that does nothing. */
export async function startup(scratch: string): Promise<void> {
  const run = [CLI, "run", modelPath("testset", "rober")];
  const compile = (name: string): string[] => [CLI, "compile", modelPath("testset", name), "-o", scratch];
  const commands: [title: string, args: string[], cache?: string][] = [
    ["node -e 1", ["-e", "1"]],
    ["run rober, cached", run, join(scratch, "cache")],
    ["run rober, not cached", run],
    ["compile emep", compile("emep")],
    ["compile tba", compile("tba")],
  ];
  const samples = commands.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, [title, args, cache = "off"]] of commands.entries()) {
      // Settings such as NODE_EXTRA_CA_CERTS slow every start alike, and would flatter the ratios.
      const began = performance.now();
      const { status } = spawnSync(process.execPath, args, { env: { MODELC_CACHE: cache } });
      samples[k].push((performance.now() - began) / 1000);
      if (status !== 0) throw new BenchError(`\`${title}\` failed.`);
    }
  }
  const times = samples.map(median);
  const rows = commands.map(([title], k) => [title, duration(times[k]), (times[k] / times[0]).toFixed(1)]);
  console.log(`\nThe median of ${ROUNDS} processes, taken in turn.\n\n${table(["command", "time", "ratio"], rows)}`);
}
