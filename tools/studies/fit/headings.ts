import { canonicalName } from "../../../common/words.js";
import { isBuiltIn } from "../../../compiler/frontend/calls.js";
import type { Requests } from "../../../compiler/frontend/check.js";
import { parseFiles } from "../../../compiler/frontend/files.js";
import { Names } from "../../../compiler/frontend/names.js";
import { CALLER_SOURCES } from "../../../compiler/diagnostics/caller.js";
import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { withoutUnit } from "../../../grammar/data/columns.js";
import { Source } from "../../../grammar/source.js";
import { RESERVED } from "../../../grammar/tokens.js";
import { build, type Build } from "../../library/build.js";
import { SourceReader } from "../../library/sources.js";
import type { Series } from "./series.js";

interface Measuring extends Build {
  /** For each series, the name of the result that it measures. */
  readonly expressions: readonly string[];
}

/** Compiles a model whose results are what the series measure. A fault in one of those is reported at its heading. */
export function buildMeasuring(
  path: string,
  requests: Requests,
  text: string | undefined,
  series: readonly Series[],
): Measuring {
  const attempt = (print: readonly string[]): Measuring => ({
    ...build(path, { ...requests, print }, text),
    expressions: print,
  });
  const isOwn = ({ file, severity }: Diagnostic): boolean => file === CALLER_SOURCES.print && severity === "error";
  const faultOf = ({ diagnostics, expressions }: Measuring, k: number): Diagnostic | undefined =>
    diagnostics.find((found) => isOwn(found) && found.source === expressions[k]);

  const first = attempt(series.map((item) => item.text));
  if (!first.diagnostics.some(isOwn)) return first;
  // The compiler reports a missing name once only, so each heading is checked again whether it was reported or not.
  const declared = namesIn(path, text);
  const second = attempt(first.expressions.map((heading) => respelt(heading, declared)));
  const blamed = new Set<Diagnostic>();
  for (const [k, { column, text: written }] of series.entries()) {
    const fault = faultOf(second, k);
    if (!fault) continue;
    blamed.add(fault);
    const cause =
      written === "" ? "This column has no heading." : `"${written}" is no quantity of the model. ${fault.message}`;
    const hint = fault.code === "unknown-name" && !fault.mend.startsWith("Did") ? "" : `${fault.mend} `;
    column.complain(
      undefined,
      cause,
      `${hint}A heading is an expression, such as \`y\` or \`u(0.5)\`; or choose the columns, as in --column "${column.heading || "A"}=y".`,
    );
  }
  return { ...second, diagnostics: second.diagnostics.filter((found) => !(isOwn(found) && blamed.size > 0)) };
}

function namesIn(path: string, text: string | undefined): string[] {
  const [reader, report] = [new SourceReader(), new Reporter()];
  const source = text === undefined ? reader.read(path) : new Source(path, text);
  if (!(source instanceof Source)) return [];
  return [...new Names(parseFiles(source, reader.importer, report), report).declarations.keys()];
}

/** `Level (m)` is `level`: a name takes the case that the model has, and a unit after a space goes. */
function respelt(heading: string, declared: readonly string[]): string {
  const isUnit = /[\p{L}\p{N}_)\]]\s+(?:\([^()]*[^\d\s.,()][^()]*\)|\[[^[\]]*[^\d\s,[\]][^[\]]*\])$/u.test(heading);
  return (isUnit ? withoutUnit(heading) : heading).replace(
    /(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{M}\p{N}_]*/gu,
    (word) => {
      const name = canonicalName(word);
      if (declared.includes(name) || isBuiltIn(name) || RESERVED.some((token) => token.name === name)) return word;
      const alike = declared.filter((known) => known.toLowerCase() === name.toLowerCase());
      return alike.length === 1 ? alike[0] : word;
    },
  );
}
