import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { LIMITS } from "../../../common/limits.js";
import { numbersIn, withoutUnit } from "../../../grammar/data/columns.js";
import { linesOf, spanOf, type Row } from "../../../grammar/data/rows.js";
import type { Complain } from "../../../grammar/data/complain.js";
import { readSheet, type Sheet } from "../../../grammar/data/sheet.js";
import { hasFewRows, isSmallEnough } from "../../../grammar/data/size.js";
import { Source } from "../../../grammar/source.js";
import { SourceReader } from "../../library/sources.js";
import type { Axis } from "./grid.js";

/** A name, perhaps with indices or a unit, and nothing else. */
const ONE_HEADING = /^"?[\p{L}_][\p{L}\p{M}\p{N}_]*(?:\[[-\d, ]+\])?(?: *\([^()]*\))?"?$/u;

/** A data file whose headings name what is varied, and whose rows are sets of values. */
export function readSets(path: string): { axis?: Axis; diagnostics: readonly Diagnostic[] } {
  const report = new Reporter();
  const complain: Complain = (span, message, hint) => report.error("data", span, message, hint);
  const source = new SourceReader().read(path, LIMITS.dataBytes);
  if ("problem" in source) {
    const whole = { source: new Source(path, ""), start: 0, end: 0 };
    report.error("unreadable", whole, `Cannot read the sets: ${source.problem}.`, "Check the path.");
    return { diagnostics: report.diagnostics };
  }
  const sheet = isSingleColumn(source) ? singleColumn(source, complain) : readSheet(source, complain);
  const axis = sheet && axisOf(sheet, complain);
  return { axis: report.failed ? undefined : axis, diagnostics: report.diagnostics };
}

function axisOf(sheet: Sheet, complain: Complain): Axis | undefined {
  const { source, headers, rows } = sheet;
  const headingOf = (column: number): string => headers.at(0)?.cells[column] ?? "";
  // pandas and R write the rows' numbers first, under no name.
  const isIndex = headers.length > 0 && headingOf(0) === "" && rows.every(isNumbered(Number(rows[0].cells[0])));
  const columns = sheet.columns.filter((column) => column > 0 || !isIndex);
  const nameless = columns.find((column) => headingOf(column) === "");
  if (nameless !== undefined) {
    const hint = "Begin the file with a row that names the `param` or `const` in each column.";
    return void complain(spanOf(source, rows[0], nameless), `Column ${nameless + 1} has no heading.`, hint);
  }
  const values = columns.map((column) => numbersIn(sheet, column, false, complain));
  if (!values.every((column) => column !== undefined)) return undefined;
  return {
    names: columns.map(headingOf).map((name) => (/\[[-\d, ]+\]$/.test(name) ? name : withoutUnit(name))),
    rows: rows.map((_, row) => values.map((column) => column[row])),
  };
}

function isNumbered(first: number): (row: Sheet["rows"][number], k: number) => boolean {
  return ({ cells }, k) => first <= 1 && cells[0] === String(first + k);
}

/** `readSheet` wants two columns. */
function isSingleColumn(source: Source): boolean {
  const [header, first] = wholeLines(source);
  if (!first) return false;
  const isTitled = /\p{L}/u.test(first.cells[0]) && /[,;\s]/.test(first.cells[0]);
  return !isTitled && ONE_HEADING.test(header.cells[0]);
}

function singleColumn(source: Source, complain: Complain): Sheet | undefined {
  if (!isSmallEnough(source, complain)) return undefined;
  const [header, ...rows] = wholeLines(source);
  if (!hasFewRows(source, rows.length, complain)) return undefined;
  return { source, separator: ";", headers: [header], rows, columns: [0] };
}

function* wholeLines(source: Source): Iterable<Row> {
  for (const { line, text } of linesOf(source.text, "data")) {
    const cell = text.trim().replace(/^"(.*)"$/, "$1");
    if (cell !== "") yield { line, cells: [cell] };
  }
}
