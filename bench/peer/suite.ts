import { fileURLToPath } from "node:url";
import { runNode } from "../child.js";
import { BenchError } from "../errors.js";
import { count, duration, table } from "../format.js";
import { PROBLEMS } from "../references.js";
import { geometricMean } from "../statistics.js";
import type { Match, Timed } from "./match-worker.js";
import { WARM_ROUNDS } from "./timing.js";

const WORKER = fileURLToPath(new URL("match-worker.ts", import.meta.url));
const SMALL = ["rober", "hires", "pollu"];
const ALL = [...new Set([...SMALL, ...PROBLEMS.map(({ name }) => name), "flame"])];
const HEADER = [
  "problem",
  "SUNDIALS' choice",
  "digits",
  "modelc",
  "steps",
  "SUNDIALS",
  "steps",
  "ratio",
  "cold: modelc",
  "SUNDIALS",
];

/** modelc beside the quickest of SUNDIALS' choices, at equal achieved digits: on the problems named, or on all. */
export async function peer(scratch: string, named: readonly string[]): Promise<void> {
  const unknown = named.find((name) => !ALL.includes(name));
  if (unknown) throw new BenchError(`There is no problem ${unknown}. Choose from ${ALL.join(", ")}.`);
  const rows: string[][] = [];
  const ratios = new Map<string, number>();
  for (const name of named.length > 0 ? named : ALL) {
    const { sundials, choice, results, cold } = runNode<Match>([...process.execArgv, WORKER, scratch, name]);
    if (rows.length === 0) console.log(sundials);
    if (!choice) rows.push([name, "none solves it"]);
    const own: number[] = [];
    for (const [k, { digits, sides }] of results.entries()) {
      const ratio = sides[0] && sides[1] ? sides[1].seconds / sides[0].seconds : undefined;
      const head = k === 0 ? [name, choice?.replace(/ none| through/g, "") ?? ""] : ["", ""];
      rows.push([
        ...head,
        `${digits}`,
        ...sides.flatMap(cellsOf),
        ratio?.toFixed(2) ?? "",
        ...(k === 0 ? cold.map(duration) : []),
      ]);
      if (ratio) own.push(ratio);
    }
    if (own.length > 0) ratios.set(name, geometricMean(own));
    console.error(`${name}: ${own.map((ratio) => ratio.toFixed(2)).join(", ")}`);
  }
  console.log(`\n${table(HEADER, rows)}

Digits are the test set's mescd, with its atol rule on both sides. Each solver gets the loosest decade of rtol whose median
run has the digits. A time is the mean warm solve over that decade, as the median of up to ${WARM_ROUNDS} interleaved batches.
Cold is the first solve in a fresh process, without start-up and imports.\n`);
  const mean = (names: readonly string[]): string =>
    geometricMean(names.map((name) => ratios.get(name) as number)).toFixed(2);
  if (SMALL.every((name) => ratios.has(name))) console.log(`Geometric mean over ${SMALL.join(", ")}: ${mean(SMALL)}`);
  console.log(`Geometric mean over the ${ratios.size} problems that both solve: ${mean([...ratios.keys()])}`);
}

function cellsOf(timed: Timed | null): string[] {
  return timed ? [duration(timed.seconds), count(timed.steps)] : ["not reached", ""];
}
