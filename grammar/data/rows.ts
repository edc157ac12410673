import Papa from "papaparse";
import type { Source, Span } from "../source.js";
import { isNumeral, isStandIn } from "./numbers.js";

/** A line of a data file that is not empty. */
export interface Row {
  /** Counts from 1. */
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. */
  readonly cells: readonly string[];
}

export interface Rows {
  /** A space stands for any run of white space. */
  readonly separator: string;
  readonly rows: readonly Row[];
  /** Split like the rows, since some programs write the header as a comment. */
  readonly comments: readonly Row[];
}

interface Line {
  readonly line: number;
  readonly text: string;
}

/** Where two would do equally well, the earlier one is taken. */
const SEPARATORS = ["\t", ";", ",", " ", "|"];
const COMMENT = /^\s*(?:#+|%+|\/\/|!|```)\s*/;
/** The layout of a file is judged by this many lines, so that the cost does not grow with its length. */
const SAMPLE = 200;
/** A quoted cell, such as a heading with its unit below it, may run over this many lines. */
const TALLEST_CELL = 10;

/** Splits a data file into rows and cells, by whichever separator makes numbers of it. */
export function splitRows(source: Source): Rows {
  // The text is gone through several times, since a list of its lines would take as much memory as the rows do.
  const [first] = linesOf(source.text, "data");
  const declared = /^"?sep=(.)"?\s*$/i.exec(first?.text ?? "")?.[1];
  const separator = declared ?? separatorOf(sampleOf(source.text));
  const [rows, comments]: Row[][] = [[], []];
  const add = (to: Row[], line: number, text: string): void => {
    const cells = cellsOf(text, separator);
    if (cells.length > 0) to.push({ line, cells });
  };
  let remarks = 0;
  for (const { line, text } of linesOf(source.text, "all")) {
    if (!isComment(text)) {
      if (!declared || line !== first.line) add(rows, line, text);
    } else if (remarks++ < SAMPLE) add(comments, line, text.replace(COMMENT, ""));
  }
  return { separator, rows, comments };
}

/** Lines from all parts of a file, chosen among its first lines and those that may hold a number. */
function sampleOf(text: string): string[] {
  const telling: string[] = [];
  for (const line of linesOf(text, "data"))
    if (telling.length < SAMPLE / 10 || /\d/.test(line.text)) telling.push(line.text);
  return spread(telling);
}

/** Enough of a long list to judge it by, from all its parts. */
export function spread<Item>(items: readonly Item[]): Item[] {
  const count = Math.min(items.length, SAMPLE);
  return Array.from({ length: count }, (_, k) => items[Math.floor(((k + 0.5) * items.length) / count)]);
}

/** Only for rows with an error. Every cell of a long row may have one, so all their ends are found at once. */
const cellEnds = new WeakMap<Row, readonly number[]>();

/** Where a cell stands, or else its row. */
export function spanOf(source: Source, row: Row, column = row.cells.length): Span {
  const [start, text, cell] = [source.lineStart(row.line), source.lineText(row.line), row.cells[column]];
  if (!cellEnds.has(row)) cellEnds.set(row, endsIn(text, row.cells));
  const end = cellEnds.get(row)?.[column];
  return end === undefined || !cell
    ? { source, start, end: start + text.length }
    : { source, start: start + end - cell.length, end: start + end };
}

/** The offset at which each cell ends, as far as the cells appear verbatim in the text. */
function endsIn(text: string, cells: readonly string[]): number[] {
  const ends: number[] = [];
  for (const cell of cells) {
    const found = text.indexOf(cell, ends.at(-1));
    if (found < 0) break;
    ends.push(found + cell.length);
  }
  return ends;
}

/** The lines that are not empty, with or without the comments. */
export function* linesOf(all: string, which: "all" | "data"): Iterable<Line> {
  const lineAt = (start: number): string => all.slice(start, (all.indexOf("\n", start) + 1 || all.length + 1) - 1);
  const isOpen = (line: string): boolean => line.includes('"') && line.split('"').length % 2 === 0;
  for (let start = 0, line = 1, height; start < all.length; line += height) {
    let text = lineAt(start);
    height = 1;
    if (isOpen(text) && /(?:^|[,;\t])[^\S\t]*"(?:[^"]|"")*$/.test(text) && !isComment(text)) {
      const parts = [text];
      for (let at = start + text.length + 1; parts.length < TALLEST_CELL && at < all.length && height === 1;) {
        const next = lineAt(at);
        parts.push(next);
        if (isOpen(next)) [text, height] = [parts.join(" "), parts.length];
        at += next.length + 1;
      }
    }
    if (text.trim() !== "" && (which === "all" || !isComment(text))) yield { line, text };
    start += text.length + 1;
  }
}

/** A row that starts with a spreadsheet's `#N/A` is not a comment. */
export function isComment(text: string): boolean {
  return COMMENT.test(text) && !/^\s*(?:#N\/?[AV]|#[\p{Lu}/0]+[!?])\s*(?:[,;\s]|$)/u.test(text);
}

function cellsOf(line: string, separator: string): string[] {
  const isQuoted = line.includes('"');
  const text = isQuoted ? line : line.replace(/(?<=[\d.])\s+#(?:\s|\p{Ll}).*/u, "");
  const parts =
    separator === " "
      ? (text.match(/"[^"]*"|[^ \t]+/g) ?? [])
      : isQuoted
        ? quotedCells(text, separator)
        : text.split(separator);
  const cells = parts.map((part) => (isQuoted ? part.trim().replace(/^"([^"]*)"$/, "$1") : part).trim());
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function quotedCells(text: string, delimiter: string): string[] {
  // RFC 4180 lets a quote open a cell only right after the separator, but people put a space there.
  const tight = text.replace(/^ +"/, '"').replaceAll(`${delimiter} "`, `${delimiter}"`);
  const { data, errors } = Papa.parse<string[]>(tight, { delimiter, newline: "\n" });
  return errors.length === 0 ? data[0] : text.split(delimiter);
}

/** The separator that leaves the fewest digits outside numbers; among equals, the one whose rows are most alike. */
function separatorOf(lines: readonly string[]): string {
  const judged = SEPARATORS.map((separator) => {
    const rows = lines.map((line) => cellsOf(line, separator)).filter((cells) => cells.some(isNumeral));
    const widths = new Map<number, number>();
    let clean = 0;
    for (const cells of rows.filter(({ length }) => length > 1)) {
      const digits = cells.filter((cell) => /\d/.test(cell));
      const numbers = digits.filter(isNumeral).length;
      // A title with one number in it must not outvote the rows.
      clean += (numbers / digits.length) * (numbers + cells.filter(isStandIn).length > 1 ? 1 : 0.1);
      widths.set(cells.length, (widths.get(cells.length) ?? 0) + 1);
    }
    return { separator, clean, alike: Math.max(0, ...widths.values()) };
  });
  // Tabs that only line the columns up come in runs; but so do those around an empty cell, under a header of their own.
  const tabbed = lines.map((line) => cellsOf(line, "\t"));
  const widest = Math.max(...tabbed.map(({ length }) => length));
  if (tabbed.some((cells) => cells.length === widest && widest > 1 && !cells.includes(""))) judged[0].alike = Infinity;
  return judged.reduce((best, next) => ((next.clean - best.clean || next.alike - best.alike) > 0 ? next : best))
    .separator;
}
