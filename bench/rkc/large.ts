import { readFileSync } from "node:fs";
import { count, duration, table } from "../format.js";
import { solveFresh, writeModule } from "../fresh.js";
import { modelPath } from "../product.js";

const MODEL = modelPath("papers", "rkc-combustion3d");
const SIDES = [25, 40, 63, 100];

/** How RKC's memory, and its time for each stage, grow with the grid. */
export async function large(scratch: string): Promise<void> {
  const rows: string[][] = [];
  for (const side of SIDES) {
    const module = await writeModule(scratch, MODEL, readFileSync(MODEL, "utf8").replace(/N = \d+/, `N = ${side}`));
    const options = { method: "rkc", rtol: 1e-4, atol: 1e-4, times: [0.3], threads: 1 } as const;
    const { stats, seconds, peakBytes } = solveFresh({ module, options });
    const each = seconds[0] / stats.residuals / stats.unknowns;
    rows.push([
      count(stats.unknowns),
      count(stats.residuals),
      duration(seconds[0]),
      duration(each),
      `${count(peakBytes / 1e6)} MB`,
    ]);
  }
  console.log(
    "\nrkc-combustion3d on finer grids at a tolerance of 1e-4: one cold solve on one thread, in a fresh process.\n",
  );
  console.log(table(["unknowns", "evaluations", "solve", "per evaluation and unknown", "peak memory"], rows));
}
