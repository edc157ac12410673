import type { Reporter } from "../../../compiler/diagnostics/reporter.js";
import { numbersIn, startsWithIndex, withoutUnit } from "../../../grammar/data/columns.js";
import { isMissing, isStandIn } from "../../../grammar/data/numbers.js";
import { spanOf } from "../../../grammar/data/rows.js";
import type { Complain } from "../../../grammar/data/complain.js";
import { readSheet } from "../../../grammar/data/sheet.js";
import type { Source } from "../../../grammar/source.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { shown } from "../../../runtime/system/instance.js";
import type { FitData } from "./types.js";

export interface Column {
  readonly heading: string;
  /** NaN where one is missing. Undefined if there is a fault, which has then been reported. */
  values(): readonly number[] | undefined;
  /** Reports a fault in a row, or else in the heading. */
  complain(row: number | undefined, message: string, hint: string): void;
}

/** The columns of a fit's data, from a file or from a caller's lists. */
export interface Measurements {
  readonly time: Column;
  readonly others: readonly Column[];
}

/** A column of this name is the time wherever it stands. `T` is more likely a temperature. */
const TIME = /^(?:t|[Tt]ime|TIME)$/;

export function measurementsIn(source: Source, report: Reporter): Measurements | undefined {
  const complain: Complain = (span, message, hint) => report.error("data", span, message, hint);
  const sheet = readSheet(source, complain);
  if (!sheet) return undefined;
  const { rows, headers, columns } = sheet;
  if (headers.length === 0) {
    const hint = "Add a first row with the time and then what each column measures, such as `t,y,u(0.5)`.";
    return void complain(spanOf(source, rows[0]), "The data have no header.", hint);
  }
  const header = { ...headers[0], cells: rejoined(headers[0].cells) };
  const named = { ...sheet, headers: [header] };
  const first = columns.find((place) => TIME.test(withoutUnit(header.cells[place] ?? ""))) ?? columns[0];
  const isMeasured = (place: number): boolean => {
    const filled = rows.map(({ cells }) => cells[place] ?? "").filter((cell) => !isMissing(cell));
    if (filled.length === 0) return Boolean(header.cells[place]);
    const isRemarks = filled.every((cell) => /^\p{L}/u.test(cell) && !isStandIn(cell));
    return !isRemarks && !(place === columns[0] && startsWithIndex(sheet));
  };
  const [time, ...others] = [first, ...columns.filter((place) => place !== first && isMeasured(place))].map(
    (place, k): Column => ({
      // `modelc run` puts an apostrophe before a heading that a spreadsheet would take for a formula.
      heading: (header.cells[place] ?? "").replace(/^'/, ""),
      values: () => numbersIn(named, place, k > 0, complain),
      complain: (row, message, hint) =>
        complain(spanOf(source, row === undefined ? header : rows[row], place), message, hint),
    }),
  );
  return { time, others };
}

/** Rejoins a heading such as `p[4,2]`, which people seldom quote, and which its comma has split. */
function rejoined(cells: readonly string[]): string[] {
  const joined: string[] = [];
  let open = 0;
  for (const cell of cells) {
    joined.push(open > 0 ? `${joined.pop()},${cell}` : cell);
    open = Math.max(open + cell.split(/[([]/).length - cell.split(/[)\]]/).length, 0);
  }
  return open > 0 ? [...cells] : joined;
}

export function measurementsOf(data: FitData): Measurements {
  const isList = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);
  if (!isList(data?.t) || data.t.length === 0)
    throw new OptionError("The data are a file's path, or lists with the times as `t`: { t: [0, 1], y: [2, 3] }.");
  const columnOf = (heading: string): Column => {
    const complain = (row: number | undefined, message: string, hint: string): never => {
      const place = `data[${JSON.stringify(heading)}]${row === undefined ? "" : `[${row}]`}`;
      throw new OptionError(`${place}: ${message} ${hint}`);
    };
    const mayBeMissing = heading !== "t";
    const checked = (value: number | null | undefined, row: number): number =>
      Number.isFinite(value) || (mayBeMissing && Number.isNaN(value ?? NaN))
        ? (value ?? NaN)
        : complain(row, `${shown(value)} is not a finite number.`, mayBeMissing ? "A missing value is null." : "");
    const values = (): number[] =>
      isList(data[heading]) && data[heading].length === data.t.length
        ? Array.from(data[heading], checked)
        : complain(undefined, `This is no list of ${data.t.length} values.`, "Give one for each time.");
    return { heading, values, complain };
  };
  const others = Object.keys(data).filter((heading) => heading !== "t");
  return { time: columnOf("t"), others: others.map(columnOf) };
}
