import { LIMITS } from "../../common/limits.js";
import { parseFile } from "../../grammar/parse.js";
import type { Source } from "../../grammar/source.js";
import type { Statement, TableDeclaration } from "../../grammar/syntax.js";
import type { Reporter } from "../diagnostics/reporter.js";

/**
 * Finds the file that `from` names by `path`, in an `import` or a `table`, or says why not. The compiler reads nothing
 * in any other way. The same file must come back as the same object.
 */
export type Importer = (path: string, from: Source) => Source | { readonly problem: string };

export interface ParsedFile {
  readonly source: Source;
  readonly statements: readonly Statement[];
  readonly imports: ParsedFile[];
  /** Those of its tables' files that could be read. */
  readonly data: Map<TableDeclaration, Source>;
}

export function tooLarge(limit: number): string {
  return `it is larger than ${limit / 2 ** 20} MiB, which is the limit`;
}

/** Parses a model and all that it imports, each file once. The model comes first. */
export function parseFiles(main: Source, importer: Importer, report: Reporter): ParsedFile[] {
  const files = new Map<Source, ParsedFile>();
  const open = (source: Source): ParsedFile => {
    const { tree, faults } = parseFile(source);
    for (const { code, span, message, hint } of faults) report.error(code, span, message, hint);
    const file = { source, statements: tree, imports: [], data: new Map() };
    files.set(source, file);
    return file;
  };
  open(main);
  for (const file of files.values()) {
    for (const statement of file.statements) {
      if (statement.kind !== "import" && statement.kind !== "table") continue;
      const found = importer(statement.path, file.source);
      const hint = "Paths are relative to the file that names them.";
      if (statement.kind === "table") {
        if ("text" in found) file.data.set(statement, found);
        else report.error("unreadable", statement.pathSpan, `Cannot read "${statement.path}": ${found.problem}.`, hint);
      } else if ("problem" in found || found.text.length > LIMITS.fileBytes) {
        const problem = "problem" in found ? found.problem : tooLarge(LIMITS.fileBytes);
        report.error("unreadable", statement.span, `Cannot import "${statement.path}": ${problem}.`, hint);
      } else if (!files.has(found) && files.size > LIMITS.imports) {
        report.error(
          "limit",
          statement.span,
          `A model may import at most ${LIMITS.imports} files.`,
          "Merge some of them.",
        );
      } else file.imports.push(files.get(found) ?? open(found));
    }
  }
  return [...files.values()];
}

/** A file and all that it imports, directly or not. */
export function reachableSources(file: ParsedFile): Set<Source> {
  const reached = new Set([file]);
  for (const { imports } of reached) for (const imported of imports) reached.add(imported);
  return new Set([...reached].map(({ source }) => source));
}
