import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { BenchError } from "../errors.js";
import { count, duration, table } from "../format.js";
import { median } from "../statistics.js";
import { Example } from "./examples.js";

const SOURCE = fileURLToPath(new URL("combustion.c", import.meta.url));
const BUILDS = ["-O3", "-O3 -march=native -ffast-math"];
const TOLERANCE = 1e-6;
const ROUNDS = 7;

interface Result {
  readonly error: number;
  readonly residuals: number;
  readonly seconds: number;
}

/** The combustion problem by RKC: ours on one thread and on two, beside the same method in C. */
export async function native(scratch: string): Promise<void> {
  const example = await Example.load("rkc-combustion3d");
  const sides = new Map<string, () => Promise<Result>>();
  for (const [k, flags] of BUILDS.entries()) {
    const [program, values] = [join(scratch, `combustion-${k}`), join(scratch, "values")];
    output("gcc", [...flags.split(" "), SOURCE, "-o", program, "-lm"]);
    sides.set(`C, gcc ${flags}`, async () => ({
      ...(JSON.parse(output(program, [String(TOLERANCE), values])) as Result),
      error: example.errorOf(new Float64Array(new Uint8Array(readFileSync(values)).buffer)),
    }));
  }
  for (const threads of [1, 2])
    sides.set(`modelc, threads: ${threads}`, () => example.solve(TOLERANCE, { method: "rkc", threads }));
  const results = [...sides].map((): Result[] => []);
  for (let round = 0; round < ROUNDS; round++)
    for (const [k, solve] of [...sides.values()].entries()) results[k].push(await solve());
  const times = results.map((runs) => median(runs.map(({ seconds }) => seconds)));
  const rows = [...sides.keys()].map((name, k) => {
    const [{ error, residuals }] = results[k];
    return [name, error.toExponential(1), count(residuals), duration(times[k]), (times[0] / times[k]).toFixed(2)];
  });
  console.log(`\nrkc-combustion3d at a tolerance of ${TOLERANCE}: the median of ${ROUNDS} solves, taken in turn.\n`);
  console.log(table(["", "error", "evaluations", "time", "speed"], rows));
}

function output(command: string, args: readonly string[]): string {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
  if (status !== 0) throw new BenchError(`${command} failed. This comparison needs gcc on the PATH.\n${stderr ?? ""}`);
  return stdout;
}
