import { existsSync, readFileSync } from "node:fs";
import { normalize } from "node:path";
import * as asc from "assemblyscript/asc";

const PORTABLE = {
  typescript: normalize("runtime/backend/portable.ts"),
  assemblyscript: "scripts/kernels/portable.as",
};
// prettier-ignore
const FLAGS = [
  "-O3", "--noAssert", "--runtime", "stub", "--enable", "simd,threads",
  // The limits of runtime/backend/heap.ts.
  "--importMemory", "--noExportMemory", "--sharedMemory", "--initialMemory", "1", "--maximumMemory", "32768",
];

/** A `.kernel.ts` file, with the kernels that it imports, as WebAssembly. */
export async function compileKernel(path: string): Promise<Uint8Array> {
  const output = new Map<string, Uint8Array | string>();
  const { error, stderr } = await asc.main([path, ...FLAGS, "--outFile", "binary", "--textFile", "text"], {
    readFile: sourceOf,
    writeFile: (name, contents) => void output.set(name, contents),
    listFiles: () => [],
  });
  if (error) throw new Error(`${path} does not compile as AssemblyScript.\n${stderr}`);
  // The memory belongs to the solve, so a kernel can have no part of it to itself.
  if (/^ \((data|start) /m.test(output.get("text") as string))
    throw new Error(
      `${path} needs memory of its own. Use no string, array, object, closure, or function like Math.pow.`,
    );
  return output.get("binary") as Uint8Array;
}

/** AssemblyScript knows neither `import type` nor an ending in an import. */
function sourceOf(name: string): string | null {
  const path = normalize(name) === PORTABLE.typescript ? PORTABLE.assemblyscript : name;
  if (!existsSync(path)) return null;
  return readFileSync(path, "utf8").replaceAll("import type {", "import {").replaceAll('.js";', '";');
}
