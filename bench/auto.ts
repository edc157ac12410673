import { fileURLToPath } from "node:url";
import type { Comparison } from "./auto-worker.js";
import { runNode } from "./child.js";
import { duration, table } from "./format.js";
import { writeModule } from "./fresh.js";
import { shippedModels } from "./product.js";

const WORKER = fileURLToPath(new URL("auto-worker.ts", import.meta.url));

/** `auto` beside the quickest single method, on every shipped model at its default tolerances. */
export async function auto(scratch: string): Promise<void> {
  const rows: string[][] = [];
  for (const { name, path } of shippedModels()) {
    const module = await writeModule(scratch, path);
    const { own, best, until } = runNode<Comparison>([...process.execArgv, WORKER, module]);
    const rival = best
      ? [best.method, duration(best.seconds), (own.seconds / best.seconds).toFixed(2)]
      : ["none", "", ""];
    rows.push([
      until === undefined ? name : `${name}, to t = ${until.toPrecision(2)}`,
      own.method,
      duration(own.seconds),
      ...rival,
    ]);
  }
  console.log(`\n${table(["model", "auto", "time", "quickest", "time", "ratio"], rows)}`);
  console.log("\nEach time is the shortest of repeated solves. The tolerances are equal; the digits reached are not.");
  console.log(
    "A method is dropped when it falls well behind auto; `none` says that all did. A long solve is cut short.",
  );
}
