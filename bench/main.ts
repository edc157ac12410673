import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { auto } from "./auto.js";
import { BenchError } from "./errors.js";
import { growth } from "./growth.js";
import { machine } from "./machine.js";
import { peer } from "./peer/suite.js";
import { remesh } from "./remesh.js";
import { large } from "./rkc/large.js";
import { native } from "./rkc/native.js";
import { rkcTables } from "./rkc/tables.js";
import { scaling } from "./scaling.js";
import { sweep } from "./sweep.js";
import { startup } from "./startup.js";
import { testset } from "./testset.js";
import { watch } from "./watch.js";

/** A suite prints its own tables. It may write to the folder `scratch`, which is removed afterwards. */
type Suite = (scratch: string, problems: readonly string[]) => Promise<void>;

const SUITES = new Map<string, Suite>(
  Object.entries({
    auto,
    growth,
    large,
    native,
    peer,
    remesh,
    rkc: rkcTables,
    scaling,
    startup,
    sweep,
    testset,
    watch,
  }),
);

const [name = "peer", ...extra] = process.argv.slice(2);
const suite = SUITES.get(name);
if (!suite || (extra.length > 0 && suite !== peer)) {
  console.error(`Usage: npm run bench -- [${[...SUITES.keys()].join(" | ")}], or peer <problem>...`);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), "modelc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));
try {
  console.log(machine());
  await suite(scratch, extra);
} catch (error) {
  if (!(error instanceof BenchError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
