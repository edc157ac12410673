import { basename } from "node:path";
import { LIMITS } from "../../common/limits.js";
import type { Requests } from "../../compiler/frontend/check.js";
import { compileSource, type Compiled } from "../../compiler/compile.js";
import { Reporter } from "../../compiler/diagnostics/reporter.js";
import type { GeneratedFile, Printed, Style } from "../../compiler/codegen/typescript/files.js";
import { link, script } from "../../compiler/codegen/typescript/script.js";
import type { ModuleCode } from "../../compiler/codegen/module.js";
import { Source } from "../../grammar/source.js";
import { OptionError } from "../../runtime/core/errors.js";
import { SourceReader, TOO_LARGE } from "./sources.js";

export { link, script, SourceReader };

export interface Build extends Compiled {
  /** The files that were read or looked for, as absolute paths. */
  readonly dependencies: readonly string[];
}

/** Compiles the model at a path, or `text` as if it were there. */
export function build(path: string, requests: Requests, text?: string, reader = new SourceReader()): Build {
  const source =
    text === undefined
      ? reader.read(path)
      : text.length > LIMITS.fileBytes
        ? { problem: TOO_LARGE }
        : new Source(path, text);
  if (source instanceof Source)
    return { ...compileSource(source, reader.importer, requests), dependencies: [...reader.paths] };
  const report = new Reporter();
  const [code, mend] =
    source.problem === TOO_LARGE
      ? (["limit", "Write repeated equations as a loop, or move data to imported files."] as const)
      : (["unreadable", "Check the path."] as const);
  report.error(
    code,
    { source: new Source(path, ""), start: 0, end: 0 },
    `Cannot read the model: ${source.problem}.`,
    mend,
  );
  return { diagnostics: report.diagnostics, dependencies: [...reader.paths] };
}

/** ts-morph and prettier take long to load, and only this needs them. */
export async function print(
  modules: readonly ModuleCode[],
  path: string,
  style: Style,
  earlier?: Printed,
): Promise<GeneratedFile[]> {
  const { printFiles } = await import("../../compiler/codegen/typescript/files.js");
  return printFiles(modules, basename(path), style, earlier);
}

export function checkStyle({ js, importExtension = "js" }: Style): void {
  if (importExtension !== "js" && importExtension !== "ts")
    throw new OptionError(`The import extension must be "js" or "ts", not ${JSON.stringify(importExtension)}.`);
  if (js && importExtension === "ts")
    throw new OptionError(
      "JavaScript modules cannot import `.ts` files. Ask for JavaScript or for that extension, not both.",
    );
}
