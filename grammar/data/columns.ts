import { canonicalName, listed, suggestion } from "../../common/words.js";
import { isMissing, marksIn, readingsOf } from "./numbers.js";
import { spanOf, spread } from "./rows.js";
import type { Complain } from "./complain.js";
import type { Sheet } from "./sheet.js";

/** At most this many bad cells are reported in one column. */
const MOST_FAULTS = 5;
/** Text that is not Unicode is read in the first of these, but may have been written in any. */
const CODE_PAGES = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  ...["gbk", "shift_jis", "euc-kr", "big5", "macintosh"],
];

const tidy = (name: string): string => canonicalName(name.normalize("NFKC")).replace(/\s+/g, " ").trim();
const folded = (name: string): string => tidy(name).toLowerCase();

/** `flow (l/s)` and `flow [l/s]` are `flow`. */
export function withoutUnit(name: string): string {
  return name.replace(/(?<=\S)\s*(?:\([^()]*\)|\[[^[\]]*\])$/, "");
}

/** Ways for a heading to be the name that is wanted, the strictest first: `T` and `t` may both be columns. */
function* waysToMatch(name: string): Iterable<(heading: string) => boolean> {
  const [exact, loose] = [tidy(name), folded(name)];
  yield (heading) => tidy(heading) === exact;
  yield (heading) => folded(heading) === loose;
  yield (heading) => tidy(withoutUnit(heading)) === exact;
  yield (heading) => folded(withoutUnit(heading)) === loose;
  yield (heading) => recoded(heading).some((text) => folded(text) === loose || folded(withoutUnit(text)) === loose);
  const spellings = recoded(name).map(folded);
  yield (heading) => spellings.includes(folded(heading));
}

/** The place of the column with this name, or why there is none. */
export function columnNamed({ source, headers }: Sheet, name: string): number | { message: string; hint: string } {
  for (const matches of waysToMatch(name)) {
    for (const { cells } of headers) {
      const found = [...cells.keys()].filter((column) => cells[column] !== "" && matches(cells[column]));
      if (found.length === 1) return found[0];
      if (found.length === 0) continue;
      const message = `"${name}" heads the columns ${listed(found.map((column) => String(column + 1)))} of ${source.name}.`;
      return { message, hint: "Give the number of the one that you mean, without quotes." };
    }
  }
  const known = headers[0]?.cells.filter((cell) => cell !== "");
  const hint = known
    ? suggestion(
        name,
        known.map(withoutUnit),
        `Its columns are ${listed(known.map((cell) => `"${cell.slice(0, 40)}"`))}.`,
      )
    : "It has no header. Add one, or give the column's number, without quotes.";
  return { message: `${source.name} has no column "${name}".`, hint };
}

let decoders: ((bytes: Uint8Array) => string)[] | undefined;
let western: string | undefined;

/** What a text would say had its bytes been read in each of the other code pages. */
function recoded(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return [];
  decoders ??= CODE_PAGES.map((page) => {
    const decoder = new TextDecoder(page);
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  });
  const characters = (western ??= decoders[0](Uint8Array.from(Array(256).keys())));
  const places = [...text].map((character) => characters.indexOf(character));
  const bytes = Uint8Array.from(places);
  return places.includes(-1) ? [] : decoders.slice(1).map((decode) => decode(bytes));
}

/** A column's numbers. With `mayBeMissing`, an empty cell or one like `n/a` is NaN; else it is a fault. */
export function numbersIn(
  sheet: Sheet,
  column: number,
  mayBeMissing: boolean,
  complain: Complain,
): number[] | undefined {
  const { source, rows, headers } = sheet;
  const cells = rows.map((row) => row.cells[column] ?? "");
  const heading = headers[0]?.cells[column];
  const where = `column ${heading ? `"${heading.slice(0, 40)}"` : column + 1}`;
  const mark = decimalMark(sheet, cells);
  const values: number[] = [];
  let faults = 0;
  for (let at = 0; at < cells.length && faults < MOST_FAULTS; at++) {
    const cell = cells[at];
    const readings = readingsOf(cell);
    const [withPoint, withComma] = readings;
    const isAmbiguous = Math.abs(withPoint - withComma) > 0;
    const value = isAmbiguous ? readings[mark(cell) ?? -1] : Number.isNaN(withPoint) ? withComma : withPoint;
    values.push(value);
    if (Number.isFinite(value) || (mayBeMissing && isMissing(cell))) continue;
    faults++;
    const span = spanOf(source, rows[at], column);
    if (isAmbiguous) {
      const [small, large] = readings.toSorted((a, b) => Math.abs(a) - Math.abs(b));
      const message = `"${cell}" in ${where} may mean ${small} or ${large}, and the other cells do not tell which.`;
      complain(span, message, `Write ${cell}0 or ${large}.`);
    } else if (cell === "") complain(span, `This row has no value in ${where}.`, "Fill it in, or remove the row.");
    else complain(span, `"${cell.slice(0, 40)}" in ${where} is not a finite number.`, hintFor(cell));
  }
  return faults === 0 ? values : undefined;
}

/** The decimal mark for an ambiguous cell such as `1.250`, judged by its column, else the file, else the separator. */
function decimalMark({ separator, rows }: Sheet, column: readonly string[]): (cell: string) => number | undefined {
  let marks: ReturnType<typeof marksIn> | undefined;
  return (cell) => {
    if (!marks) {
      marks = marksIn(column);
      if (!marks.point && !marks.comma) marks = marksIn(spread(rows).flatMap(({ cells }) => cells));
    }
    const hasPoint = cell.includes(".");
    if (marks.point !== marks.comma) return marks.point ? 0 : 1;
    if (separator === ";") return hasPoint ? undefined : 1;
    return hasPoint && !marks.comma ? 0 : undefined;
  };
}

function hintFor(cell: string): string {
  if (/^\d+[-/.]\d+[-/.]\d+|^\d+:\d\d/.test(cell))
    return "Dates and clock times are not read. Give the time since the start as a number, in the model's unit.";
  if (/^\([\d.,]+\)$|^[\d.,]+-$/.test(cell)) return "Write a negative number with its minus sign in front.";
  return "Write a plain number, with no unit. To leave the line out, start it with `#`.";
}

/**
 * Whether the first column only counts the rows, as pandas and R write it: it has no name, while the others have.
 * It may yet be the time.
 */
export function startsWithIndex({ headers: [header], rows, columns }: Sheet): boolean {
  const [first] = columns;
  const start = Number(rows[0].cells[first]);
  return (
    columns.length > 2 &&
    header?.cells[first] === "" &&
    rows.every(({ cells }, k) => Number(cells[first]) === start + k)
  );
}
