import { readFileSync } from "node:fs";
import { BenchError } from "./errors.js";
import { count, duration, megabytes, table } from "./format.js";
import { solveFresh, writeModule, type Measurement } from "./fresh.js";
import { importLibrary, modelPath } from "./product.js";

const HEAT = modelPath("examples", "heat");
const END_TIME = 1;
const POINTS = [1e3, 1e4, 1e5, 1e6];
/** A solve this small shows the memory that Node and the runtime take by themselves. */
const TINY = 11;

/** How code size, time and memory grow with the mesh. */
export async function scaling(scratch: string): Promise<void> {
  const baseline = await solveHeat(scratch, TINY);
  const rows: string[][] = [];
  for (const points of POINTS) {
    const { seconds, stats, peakBytes } = await solveHeat(scratch, points);
    rows.push([
      count(points),
      count(await codeBytes(points)),
      duration(seconds[0]),
      count(stats.steps),
      duration(seconds[0] / stats.steps / points),
      megabytes(peakBytes - baseline.peakBytes),
    ]);
  }
  console.log("\nheat.mol at the default tolerances, keeping the end time only: one cold solve in a fresh process.\n");
  console.log(table(["points", "code bytes", "solve", "steps", "per step and point", "added memory"], rows));
  console.log(
    `\nAdded memory is the peak RSS above the ${megabytes(baseline.peakBytes)} of a solve on ${TINY} points.`,
  );
}

async function solveHeat(scratch: string, points: number): Promise<Measurement> {
  return solveFresh({ module: await writeModule(scratch, HEAT, sourceWith(points)), options: { times: [END_TIME] } });
}

async function codeBytes(points: number): Promise<number> {
  const { compile } = await importLibrary();
  const { files } = await compile(HEAT, { source: sourceWith(points) });
  return files.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0);
}

/** The size goes in the text, not in a solve option, so that the compiler sees it and could let it into the code. */
function sourceWith(points: number): string {
  const source = readFileSync(HEAT, "utf8");
  const option = /\bpoints = \d+/;
  if (!option.test(source)) throw new BenchError(`${HEAT} has no \`points = ...\` to edit.`);
  return source.replace(option, `points = ${points}`);
}
