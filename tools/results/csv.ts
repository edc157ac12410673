import { domainsOf, exactly, isField, moves, nameOf, seriesOf } from "./columns.js";
import { slicesOf, type Frame } from "./frame.js";
import { FrameStore } from "./store.js";
import type { Location, Sheet, Writer } from "./writer.js";

/**
 * One row for each time, in full precision (RFC 4180). A field has a column for each mesh point, such as `u(0.25)`.
 * On a mesh that moves they go by number, as `u#3`, and the points have columns too.
 */
export class CsvWriter implements Writer {
  private readonly moving: readonly number[];
  /** Where a mesh may gain points, the header must wait for the end. */
  private readonly store: FrameStore | undefined;
  private hasBegun = false;

  constructor(
    private readonly sheet: Sheet,
    { scratch }: Location,
  ) {
    const { instance, results } = sheet;
    this.moving = domainsOf(results).filter((domain) => moves(instance, domain));
    if (this.moving.length > 0) this.store = new FrameStore(sheet, scratch);
  }

  *add(frame: Frame): Iterable<string> {
    if (this.store) this.store.add(frame);
    else yield* this.row(frame, frame.points);
  }

  *end(): Iterable<string> {
    const widths = this.store?.mostPoints ?? this.sheet.instance.points;
    for (const frame of this.store ?? []) yield* this.row(frame, widths);
    if (!this.hasBegun) yield* this.header(widths);
  }

  close(): void {
    this.store?.close();
  }

  private *header(widths: readonly number[]): Iterable<string> {
    const { instance, results } = this.sheet;
    this.hasBegun = true;
    yield "t";
    for (const domain of this.moving)
      for (let i = 1; i <= widths[domain]; i++) yield `,${cell(`${instance.model.domains[domain].name}#${i}`)}`;
    for (const series of seriesOf(results)) {
      const [domain] = series.result.domains;
      if (!isField(series.result)) yield `,${cell(nameOf(series))}`;
      else if (moves(instance, domain))
        for (let i = 1; i <= widths[domain]; i++) yield `,${cell(nameOf(series, `#${i}`))}`;
      else for (const position of instance.mesh(domain)) yield `,${cell(nameOf(series, `(${exactly(position)})`))}`;
    }
    yield "\n";
  }

  private *row(frame: Frame, widths: readonly number[]): Iterable<string> {
    if (!this.hasBegun) yield* this.header(widths);
    yield String(frame.t);
    for (const domain of this.moving) yield* padded(frame.mesh(domain), widths[domain]);
    for (const result of this.sheet.results) {
      const [domain] = result.domains;
      if (this.moving.includes(domain))
        for (const series of seriesOf([result])) yield* padded(frame.values(series), widths[domain]);
      else for (const slice of frame.slices(result)) yield `,${slice.join(",")}`;
    }
    yield "\n";
  }
}

function* padded(values: Float64Array, width: number): Iterable<string> {
  for (const slice of slicesOf(values)) yield `,${slice.join(",")}`;
  yield ",".repeat(width - values.length);
}

/** A spreadsheet would run a heading such as `-y` as a formula; after an apostrophe it is text. */
export function cell(text: string): string {
  const inert = /^\s*[-+=@]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
