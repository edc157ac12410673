import { counted, rounded } from "../../common/words.js";
import { isField } from "./columns.js";
import type { Frame } from "./frame.js";
import { excerpt, type Excerpt } from "./excerpt.js";
import { Spool } from "./spool.js";
import type { Location, Sheet, Writer } from "./writer.js";

const LINE_WIDTH = 100;
const GAP = "  ";
const DIGITS = 6;
/** Times get the first of these numbers of digits that tells them all apart. */
const TIME_DIGITS = [7, 10, 13, 17];

/** For people: six digits, large results thinned out, and columns that do not fit carried over to another block. */
export class TableWriter implements Writer {
  private readonly excerpt: Excerpt;
  /** For each row its time, and then its cells. */
  private readonly cells: Spool;
  private timeDigits = TIME_DIGITS;
  private latest = NaN;

  constructor(
    private readonly sheet: Sheet,
    { scratch }: Location,
  ) {
    this.excerpt = excerpt(sheet);
    this.cells = new Spool(scratch);
  }

  add(frame: Frame): Iterable<string> {
    const { t } = frame;
    this.timeDigits = this.timeDigits.filter((digits) => rounded(t, digits) !== rounded(this.latest, digits));
    this.latest = t;
    this.cells.append([t, ...this.excerpt.columns.map(({ valueIn }) => valueIn(frame))]);
    return [];
  }

  *end(): Iterable<string> {
    if (this.cells.length === 0) return;
    const { columns, hidden } = this.excerpt;
    const headings = ["t", ...columns.map(({ heading }) => heading.replace(/\s+/g, " "))];
    const textOf = (row: Float64Array, k: number): string => rounded(row[k], k === 0 ? this.timeDigits[0] : DIGITS);
    const widths = headings.map(({ length }) => length);
    for (const row of this.rows())
      for (const k of widths.keys()) widths[k] = Math.max(widths[k], textOf(row, k).length);

    for (const [number, block] of blocksOf(widths).entries()) {
      const line = (text: (k: number) => string): string =>
        `${block.map((k) => text(k).padStart(widths[k])).join(GAP)}\n`;
      yield (number > 0 ? "\n" : "") + line((k) => headings[k]);
      for (const row of this.rows()) yield line((k) => textOf(row, k));
    }
    const all = this.sheet.results.some(isField) ? "-o results.csv, .npz or .pvd" : "--format csv";
    if (hidden > 0) yield `(${counted(hidden, "more column")}: choose with --print, or get all with ${all})\n`;
  }

  close(): void {
    this.cells.close();
  }

  private *rows(): Iterable<Float64Array> {
    const width = 1 + this.excerpt.columns.length;
    for (let at = 0; at < this.cells.length; at += width) yield this.cells.read(at, width);
  }
}

/** The columns that share each block of lines. The first, the time, is in all. */
function blocksOf(widths: readonly number[]): number[][] {
  const blocks: number[][] = [];
  let used = Infinity;
  for (let k = 1; k < widths.length; k++) {
    used += GAP.length + widths[k];
    if (used > LINE_WIDTH) {
      blocks.push([0]);
      used = widths[0] + GAP.length + widths[k];
    }
    blocks[blocks.length - 1].push(k);
  }
  return blocks;
}
