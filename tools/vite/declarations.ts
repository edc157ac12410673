import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { GENERATED_MARK } from "../../compiler/codegen/typescript/script.js";
import type { ModuleCode } from "../../compiler/codegen/module.js";
import { writeAtomically, WriteError } from "../files/atomic.js";

/** Writes a model's types where TypeScript looks for them, given `allowArbitraryExtensions`. */
export async function writeDeclarations(model: string, modules: readonly ModuleCode[]): Promise<void> {
  const path = model.replace(/\.mol$/i, ".d$&.ts");
  const { printTypes } = await import("../../compiler/codegen/typescript/files.js");
  const text = await printTypes(modules, basename(model));
  const before = textAt(path);
  if (before?.replaceAll("\r\n", "\n") === text) return;
  if (before?.startsWith(GENERATED_MARK) === false)
    throw new WriteError(`${path} was not written by modelc, so it is left alone. Remove it to get the model's types.`);
  writeAtomically([{ path, chunks: [text] }]);
}

function textAt(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
