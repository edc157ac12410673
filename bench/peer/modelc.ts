import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { script } from "../../compiler/codegen/typescript/script.js";
import type { ModuleCode } from "../../compiler/codegen/module.js";
import { RUNTIME } from "../product.js";
import type { Problem } from "../references.js";
import { Side } from "./side.js";

const SOURCE = fileURLToPath(new URL("modelc-driver.ts", import.meta.url));

/** Runs in a plain Node process, as a user's program would. Beside the compilers, collecting garbage costs far more. */
export function modelcSide(scratch: string, modules: readonly ModuleCode[], problem: Problem): Side {
  const [driver, module] = [join(scratch, "modelc-driver.mjs"), join(scratch, `${problem.name}.mjs`)];
  buildSync({ entryPoints: [SOURCE], outfile: driver, format: "esm" });
  writeFileSync(module, `export default (() => {\n${script(modules)}\n})();`);
  const command = [process.execPath, driver, RUNTIME, pathToFileURL(module).href, String(problem.endTime)];
  return new Side({ command, timeLimit: Infinity, results: (numbers) => numbers }, problem);
}
