import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { LIMITS } from "../../../common/limits.js";
import { numbersIn, withoutUnit } from "../../../grammar/data/columns.js";
import { spanOf } from "../../../grammar/data/rows.js";
import { readSheet, type Complain, type Sheet } from "../../../grammar/data/sheet.js";
import { Source } from "../../../grammar/source.js";
import { SourceReader } from "../../sources.js";
import type { Axis } from "./grid.js";

/** A name, perhaps with indices or a unit, and nothing else. */
const ONE_HEADING = /^"?[\p{L}_][\p{L}\p{M}\p{N}_]*(?:\[[-\d, ]+\])?(?: *\([^()]*\))?"?$/u;

/** A data file whose headings name what is varied, and whose rows are sets of values. */
export function readSets(path: string): { axis?: Axis; diagnostics: readonly Diagnostic[] } {
  const report = new Reporter();
  const complain: Complain = (span, message, mend) => report.error("data", span, message, mend);
  const source = new SourceReader().read(path, LIMITS.dataBytes);
  if ("problem" in source) {
    const whole = { source: new Source(path, ""), start: 0, end: 0 };
    report.error("unreadable", whole, `Cannot read the sets: ${source.problem}.`, "Check the path.");
    return { diagnostics: report.diagnostics };
  }
  const sheet = singleColumn(source) ?? readSheet(source, complain);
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
    const mend = "Begin the file with a row that names the `param` or `const` in each column.";
    return void complain(spanOf(source, rows[0], nameless), `Column ${nameless + 1} has no heading.`, mend);
  }
  const values = columns.map((column) => numbersIn(sheet, column, false, complain) ?? []);
  return {
    names: columns.map(headingOf).map((name) => (/\[[-\d, ]+\]$/.test(name) ? name : withoutUnit(name))),
    rows: rows.map((_, row) => values.map((column) => column[row])),
  };
}

function isNumbered(first: number): (row: Sheet["rows"][number], k: number) => boolean {
  return ({ cells }, k) => first <= 1 && cells[0] === String(first + k);
}

/** `readSheet` wants two columns. */
function singleColumn(source: Source): Sheet | undefined {
  const [header, ...rows] = source.text
    .split("\n", 3 * LIMITS.dataRows)
    .map((text, k) => ({ line: k + 1, cells: [text.trim().replace(/^"(.*)"$/, "$1")] }))
    .filter(({ cells: [cell] }) => cell !== "" && !cell.startsWith("#"));
  const isOne = rows.length > 0 && rows.length <= LIMITS.dataRows && source.lineCount <= 3 * LIMITS.dataRows;
  // Otherwise the first line is a title.
  const isTitle = rows.length > 0 && /\p{L}.*[,;\s]|[,;\s].*\p{L}/u.test(rows[0].cells[0]);
  return isOne && !isTitle && ONE_HEADING.test(header.cells[0])
    ? { source, separator: ";", headers: [header], rows, columns: [0] }
    : undefined;
}
