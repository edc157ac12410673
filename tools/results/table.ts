import { counted, rounded } from "../../common/words.js";
import type { Row } from "../../runtime/output/recorder.js";
import { meshIn } from "../../runtime/output/rows.js";
import { moves, resultsOf, rowsOf, valueAt, type Series, type Results } from "./columns.js";

const LINE_WIDTH = 100;
const GAP = "  ";
/** A longer array or field is shown at this many evenly spread places. */
const SHOWN = { array: 10, field: 5 };

/** For people: six digits, large arrays thinned out, and columns that do not fit carried over to another block. */
export function* table(outcome: Results): Iterable<string> {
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
  for (const { count, series } of resultsOf(outcome)) {
    const shown = spread(count, count > 2 * SHOWN.array ? SHOWN.array : count).flatMap((element) =>
      columnsOf(series(element), outcome),
    );
    const domain = count > 0 ? series(0).domain : undefined;
    hidden += count * (domain === undefined ? 1 : instance.points[domain]) - shown.length;
    for (const { heading, valueIn } of shown) {
      const cells = column(
        heading,
        rows.map((row) => rounded(valueIn(row), 6)),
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

/** `count` evenly spread places among `length`. */
function spread(length: number, count: number): number[] {
  return Array.from({ length: Math.min(count, length) }, (_, k) =>
    k === 0 ? 0 : Math.round((k * (length - 1)) / (Math.min(count, length) - 1)),
  );
}

function columnsOf(
  { nameAt, domain, valuesIn }: Series,
  outcome: Results,
): { heading: string; valueIn: (row: Row) => number }[] {
  if (domain === undefined) return [{ heading: nameAt(), valueIn: (row) => valuesIn(row)[0] }];
  const mesh = outcome.instance.mesh(domain);
  const [from, to] = [mesh[0], mesh[mesh.length - 1]];
  const positions = moves(outcome, domain)
    ? Array.from({ length: SHOWN.field }, (_, k) => from + ((to - from) * k) / (SHOWN.field - 1))
    : spread(mesh.length, SHOWN.field).map((i) => mesh[i]);
  return positions.map((position) => ({
    heading: nameAt(`(${rounded(position)})`),
    valueIn: (row) => valueAt(meshIn(row, domain), valuesIn(row), position),
  }));
}
