import { existsSync, readFileSync } from "node:fs";
import { normalize } from "node:path";
import * as asc from "assemblyscript/asc";
import type { Transform } from "assemblyscript/transform";
import { Node, Project, SyntaxKind, type ForStatement } from "ts-morph";

const PORTABLE = {
  typescript: normalize("runtime/core/portable.ts"),
  assemblyscript: "scripts/kernels/portable.as",
};
// prettier-ignore
const FLAGS = [
  "-O3", "--noAssert", "--runtime", "stub", "--enable", "simd,threads",
  // No vector lies in the first kilobyte, so the constant in `x[i + 1]` can become part of the load instruction.
  "--lowMemoryUnused",
  // The engine's table of the model's functions.
  "--importTable",
  // The limits of runtime/backend/heap.ts.
  "--importMemory", "--noExportMemory", "--sharedMemory", "--initialMemory", "1", "--maximumMemory", "32768",
];

/** Folds the constant arguments of inlined calls first. The optimiser would merge calls that differ only in those. */
const FOLD_CONSTANTS = {
  afterCompile: (module: { runPasses(names: string[]): void }) => module.runPasses(["precompute-propagate", "vacuum"]),
} as Transform;

/** A `.kernel.ts` file, with the kernels that it imports, as WebAssembly. */
export async function compileKernel(path: string): Promise<Uint8Array> {
  const output = new Map<string, Uint8Array | string>();
  const { error, stderr } = await asc.main([path, ...FLAGS, "--outFile", "binary", "--textFile", "text"], {
    readFile: sourceOf,
    writeFile: (name, contents) => void output.set(name, contents),
    listFiles: () => [],
    transforms: [FOLD_CONSTANTS],
  });
  if (error) throw new Error(`${path} does not compile as AssemblyScript.\n${stderr}`);
  // The memory belongs to the solve, so a kernel can have no part of it to itself.
  if (/^ \((data|start) /m.test(output.get("text") as string))
    throw new Error(
      `${path} needs memory of its own. Use no string, array, object, closure, or function like Math.pow.`,
    );
  return output.get("binary") as Uint8Array;
}

/** AssemblyScript knows no `import type`, ending in an import, or destructuring. An interface becomes a record in memory. */
function sourceOf(name: string): string | null {
  const path = normalize(name) === PORTABLE.typescript ? PORTABLE.assemblyscript : name;
  if (!existsSync(path)) return null;
  return unrolled(readFileSync(path, "utf8"))
    .replace(/^\/\/ @inline$/gm, "@inline")
    .replace(/splatPast\((\w+), (\w+), (\d+)\)/g, "v128.load64_splat(changetype<usize>($1) + (<usize>$2 << 3), 8 * $3)")
    .replaceAll("export interface ", "@unmanaged export class ")
    .replace(/const \{([\w\s,]+)\} =\s+(\w+);/g, (_, names: string, record: string) => {
      return `const ${names.replace(/\w+/g, `$& = ${record}.$&`)};`;
    })
    .replaceAll("import type {", "import {")
    .replaceAll('.js";', '";');
}

/** Expands each loop that is marked `// @unroll`, inner ones first. */
function unrolled(source: string): string {
  if (!source.includes("// @unroll")) return source;
  const file = new Project({ useInMemoryFileSystem: true }).createSourceFile("kernel.ts", source);
  for (const loop of file.getDescendantsOfKind(SyntaxKind.ForStatement).reverse()) {
    const passes = /@unroll (\d+)/.exec(loop.getLeadingCommentRanges().at(-1)?.getText() ?? "")?.[1];
    if (passes) loop.replaceWithText(peeled(loop, Number(passes)));
  }
  return file.getFullText();
}

/** The first passes as nested `if`s, and a loop for any others. Where the bounds are constant, only the bodies remain. */
function peeled(loop: ForStatement, passes: number): string {
  if (loop.getFirstDescendant((node) => Node.isBreakStatement(node) || Node.isContinueStatement(node)))
    throw new Error(`The loop on line ${loop.getStartLineNumber()} is unrolled, so it cannot break or continue.`);
  const test = loop.getConditionOrThrow().getText();
  const pass = `${loop.getStatement().getText()} ${loop.getIncrementorOrThrow().getText()};`;
  const rest = `if (${test}) do { ${pass} } while (${test});`;
  return `{ ${loop.getInitializerOrThrow().getText()}; ${`if (${test}) { ${pass} `.repeat(passes)}${rest}${"}".repeat(passes)} }`;
}
