import { counted, rounded } from "../../common/words.js";
import type { Outcome } from "../../runtime/integration.js";
import { isField, rowsOf } from "./columns.js";

const LINE_WIDTH = 100;
const GAP = "  ";
/** A longer array or field is shown at this many evenly spread places. */
const SHOWN = { array: 10, field: 5 };

/** For people: six digits, large arrays thinned out, and columns that do not fit carried over to another block. */
export function* table(outcome: Outcome): Iterable<string> {
  const { instance, recording } = outcome;
  const rows = rowsOf(outcome);
  if (rows.length === 0) return;
  const column = (heading: string, cells: readonly string[]): string[] => {
    const width = cells.reduce((widest, text) => Math.max(widest, text.length), heading.length);
    return [heading.replace(/\s+/g, " "), ...cells].map((text) => text.padStart(width));
  };
  const digits = [7, 10, 13, 17].find(
    (count) => new Set(recording.times.map((t) => rounded(t, count))).size === rows.length,
  );
  const times = column(
    "t",
    recording.times.map((t) => rounded(t, digits)),
  );

  const blocks: string[][][] = [];
  let [width, hidden] = [Infinity, 0];
  for (const run of instance.results.runs) {
    const count = isField(run)
      ? Math.min(run.length, SHOWN.field)
      : run.length > 2 * SHOWN.array
        ? SHOWN.array
        : run.length;
    hidden += run.length - count;
    for (let k = 0; k < count; k++) {
      const place = run.start + (k === 0 ? 0 : Math.round((k * (run.length - 1)) / (count - 1)));
      const cells = column(
        instance.nameIn(run, place),
        rows.map((row) => rounded(row[place], 6)),
      );
      width += GAP.length + cells[0].length;
      if (width > LINE_WIDTH) {
        blocks.push([times]);
        width = times[0].length + GAP.length + cells[0].length;
      }
      blocks[blocks.length - 1].push(cells);
    }
  }
  for (const [k, block] of blocks.entries()) {
    if (k > 0) yield "\n";
    for (let line = 0; line < times.length; line++) yield `${block.map((cells) => cells[line]).join(GAP)}\n`;
  }
  if (hidden > 0) yield `(${counted(hidden, "more column")}: choose with --print, or get all with --format csv)\n`;
}
