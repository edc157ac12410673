import { LIMITS } from "../../common/limits.js";
import type { Source } from "../source.js";
import { isComment } from "./rows.js";
import type { Complain } from "./complain.js";

/** Room for thousands of columns. A longer line means that the line ends are missing. */
const LONGEST_LINE = 100_000;
/** Room for an empty line and a comment after each row. */
const MOST_LINES = 3 * LIMITS.dataRows;
/** Titles and notes, which cannot be told from rows until the file is split. */
const MOST_TITLES = 10_000;

/** Refuses a file that is plainly past a limit, before memory is spent on its cells. */
export function isSmallEnough(source: Source, complain: Complain): boolean {
  const { text } = source;
  let [lines, filled] = [0, 0];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = (text.indexOf("\n", start) + 1 || text.length + 1) - 1;
    if (end - start > LONGEST_LINE) {
      const message = `This line has more than ${LONGEST_LINE.toLocaleString("en-US")} characters, which is the limit.`;
      complain({ source, start, end: start }, message, "Write one row to a line.");
      return false;
    }
    const line = text.slice(start, end);
    if (/[^\s,;|"]/.test(line) && !isComment(line)) filled++;
    if (++lines > MOST_LINES || filled > LIMITS.dataRows + MOST_TITLES) return hasFewRows(source, Infinity, complain);
  }
  return true;
}

export function hasFewRows(source: Source, rows: number, complain: Complain): boolean {
  if (rows <= LIMITS.dataRows) return true;
  const message = `The file has more than ${LIMITS.dataRows.toLocaleString("en-US")} rows, which is the limit.`;
  complain({ source, start: 0, end: 0 }, message, "Thin the data out.");
  return false;
}
