import { counted } from "../../common/words.js";
import type { Source } from "../source.js";
import type { Complain } from "./complain.js";
import { isNumeral, isStandIn } from "./numbers.js";
import { spanOf, splitRows, spread, type Row } from "./rows.js";
import { hasFewRows, isSmallEnough } from "./size.js";

/** A data file's rows, told apart from all that people and programs write around them. */
export interface Sheet {
  readonly source: Source;
  readonly separator: string;
  /** The lines above the data that may name its columns, the likeliest first. */
  readonly headers: readonly Row[];
  /** There is at least one. */
  readonly rows: readonly Row[];
  /** The places of the columns that have a name or a value. */
  readonly columns: readonly number[];
}

const TIME = /^(?:t|time|zeit|temps|tiempo|tempo|tijd)\b/i;

/** Finds the header and the rows. Whatever might be a damaged row counts as a row, so that reading it is an error. */
export function readSheet(source: Source, complain: Complain): Sheet | undefined {
  if (!isSmallEnough(source, complain)) return undefined;
  const { separator, rows: all, comments } = splitRows(source);
  const first = firstRow(all);
  if (first < 0) {
    const hint = "It needs two or more columns of numbers, split by commas, semicolons, tabs or spaces.";
    const last = all.at(-1);
    return void complain(
      last ? spanOf(source, last) : { source, start: 0, end: 0 },
      `The file ${last ? "has no rows of numbers" : "is empty"}.`,
      hint,
    );
  }
  const isFootnote = ({ cells }: Row): boolean =>
    (cells.length === 1 || separator === " ") && /^\p{L}/u.test(cells[0]) && !cells.some(isValue);
  const rows = all.slice(first, all.findLastIndex((row) => !isFootnote(row)) + 1);
  if (!hasFewRows(source, rows.length, complain)) return undefined;

  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const titles = all.slice(0, first);
  const remarks = comments.filter(({ line }) => line < rows[0].line);
  const headers = headersAmong(titles, remarks, separator, width);
  const isUsed = new Uint8Array(Math.max(width, headers[0]?.cells.length ?? 0));
  for (const { cells } of headers.slice(0, 1).concat(rows))
    for (let column = 0; column < cells.length; column++) if (cells[column] !== "") isUsed[column] = 1;
  const columns = [...isUsed.keys()].filter((column) => isUsed[column]);
  const sheet = { source, separator, headers, rows, columns };
  return isAligned(sheet, complain) ? sheet : undefined;
}

function isValue(cell: string): boolean {
  return cell !== "" && (isNumeral(cell) || isStandIn(cell));
}

function firstRow(rows: readonly Row[]): number {
  const votes: number[] = [];
  // A long list of settings such as `Gain,5` must not outvote the rows.
  const sample = spread(rows.filter(({ cells }) => cells.some((cell) => /\d/.test(cell))));
  const pairs = sample.filter(({ cells }) => cells.filter(isNumeral).length > 1);
  for (const { cells } of pairs.length > 1 ? pairs : sample)
    for (const [column, cell] of cells.entries()) votes[column] = (votes[column] ?? 0) + Number(isNumeral(cell));
  const most = votes.reduce((a, b) => Math.max(a, b), 1);
  const numeric = [...votes.keys()].filter((column) => votes[column] > most / 2);
  const [lead] = numeric;
  const isFull = ({ cells }: Row): boolean =>
    isNumeral(cells[lead]) && numeric.filter((column) => isNumeral(cells[column])).length > 1;
  let first = rows.findIndex(isFull);
  if (first < 0) first = rows.findIndex(({ cells }) => cells.length > 1 && isNumeral(cells[lead]));
  if (first < 0) return first;

  const sure = rows[first];
  // Dashes alone are a rule under the header, or the units of pure numbers.
  const mayBeData = ({ cells }: Row): boolean =>
    (cells.every(isStandIn) && !cells.every((cell) => /^-*$/.test(cell))) ||
    cells.some((cell, column) => votes[column] > 0 && isNumeral(cell));
  let top = first;
  while (top > 0 && mayBeData(rows[top - 1])) top--;
  if (top > 0 && rows[top - 1].cells.length >= sure.cells.length && rows[top - 1].cells.length > 1) return top;
  // With no header above them, `Rate,100` and an empty line is a note, and `time,25,50` is the header.
  const isCaption = ({ line, cells }: Row, next: Row): boolean => {
    const isLabelled = /^\p{L}\D*$/u.test(cells[lead] ?? "") && !isStandIn(cells[lead]);
    const standsApart = next.line > line + 1;
    return isLabelled
      ? standsApart || cells.length !== 2
      : standsApart && (cells.length === 1 || cells.length > sure.cells.length + 1);
  };
  while (first > top && !isCaption(rows[first - 1], rows[first])) first--;
  return first;
}

/**
 * The candidate headers. Among adjacent lines the names come before the units, unless a later one starts with a time.
 */
function headersAmong(titles: readonly Row[], remarks: readonly Row[], separator: string, width: number): Row[] {
  const fitting = (rows: readonly Row[]): Row[] =>
    rows
      .map((row) => (separator === " " ? withUnitsJoined(row, width) : row))
      .filter(({ cells }) => cells.length > 1 && (separator !== " " || cells.length === width));
  const [written, commented] = [fitting(titles), fitting(remarks).filter(({ cells }) => cells.length === width)];
  const isWhole = ({ cells }: Row): boolean => cells.length >= width && !cells.includes("");
  let names = written.length - 1;
  while (names > 0 && written[names - 1].line === written[names].line - 1 && isWhole(written[names - 1])) names--;
  const timed = written.findLast((row) => isWhole(row) && TIME.test(row.cells[0]) && !row.cells.some(isNumeral));
  const likeliest = [timed ?? [], written[names] ?? []].flat();
  return [...new Set([...likeliest, ...written.toReversed(), ...commented.toReversed()])];
}

/** Split by spaces, `flow (l/s)` is still one name. */
function withUnitsJoined(row: Row, width: number): Row {
  if (row.cells.length === width) return row;
  const cells: string[] = [];
  for (const cell of row.cells) cells.push(/^[([]/.test(cell) && cells.length > 0 ? `${cells.pop()} ${cell}` : cell);
  return { ...row, cells };
}

/** A comma too many, or a value too few between spaces, would put numbers in the wrong column. */
function isAligned({ source, separator, headers, rows }: Sheet, complain: Complain): boolean {
  if (separator !== "," && separator !== " ") return true;
  const lengthOf = ({ cells }: Row): number => cells.findLastIndex(isNumeral) + 1;
  const widthOf = ({ cells }: Row): number => cells.findLastIndex(isValue) + 1;
  const named = headers.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const usual = separator === "," ? commasIn(source, rows[0]) + 1 : widthOf(rows[0]);
  const odd = rows.find((row) => {
    if (!row.cells.some(isNumeral)) return false;
    if (separator === " ") return row.cells.length < usual || lengthOf(row) > rows[0].cells.length;
    if (headers.length > 0) return row.cells.length > named && lengthOf(row) > named;
    return (
      (row.cells.length > usual && lengthOf(row) > usual) ||
      (row.cells.length < usual && commasIn(source, row) + 1 < usual)
    );
  });
  if (!odd) return true;
  const against =
    separator === "," && headers.length > 0 ? `the header has ${named}` : `line ${rows[0].line} has ${usual}`;
  complain(
    spanOf(source, odd),
    `This row has ${counted(odd.cells.length, "cell")}, but ${against}.`,
    separator === ","
      ? "Give every row the same columns. If numbers hold commas, split the columns by semicolons."
      : "Give every row the same columns. Write `NaN` for a missing value.",
  );
  return false;
}

/** The commas in a row, including those before empty cells at its end. */
function commasIn(source: Source, { line, cells }: Row): number {
  const trailing = /(?<![,\s])[,\s]*$/.exec(source.lineText(line))?.[0] ?? "";
  return cells.length - 1 + trailing.split(",").length - 1;
}
