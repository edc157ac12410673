import { domainsOf, exactly, nameOf, seriesOf, sizeOf, type Result } from "./columns.js";
import { cell } from "./csv.js";
import type { Frame } from "./frame.js";
import type { Sheet, Writer } from "./writer.js";

/** Whether CSV takes the long form: a column for each point of a plane would be of no use to anyone. */
export function isLong({ results }: Sheet): boolean {
  return results.some(({ domains }) => domains.length > 1);
}

/** The products of domains that fields live on, but for those that are a part of another. */
export function widestGrids(results: readonly Result[]): (readonly number[])[] {
  const grids: (readonly number[])[] = [];
  for (const { domains } of results.toSorted((a, b) => b.domains.length - a.domains.length))
    if (!grids.some((grid) => isWithin(domains, grid))) grids.push(domains);
  return grids;
}

function isWithin(domains: readonly number[], grid: readonly number[]): boolean {
  return domains.every((domain) => grid.includes(domain));
}

/**
 * One row for each time and point, with a column for each domain and each field. A result on fewer domains, such as a
 * scalar, is repeated. Grids that are no part of one another take rows in turn, with empty cells for what they lack.
 */
export class LongCsvWriter implements Writer {
  private readonly domains: readonly number[];
  private readonly grids: readonly (readonly number[])[];
  private hasBegun = false;

  constructor(private readonly sheet: Sheet) {
    this.domains = domainsOf(sheet.results);
    this.grids = widestGrids(sheet.results);
  }

  *add(frame: Frame): Iterable<string> {
    yield* this.header();
    for (const grid of this.grids) yield* this.rows(frame, grid);
  }

  end(): Iterable<string> {
    return this.header();
  }

  close(): void {}

  private *header(): Iterable<string> {
    if (this.hasBegun) return;
    this.hasBegun = true;
    const { instance, results } = this.sheet;
    yield ["t", ...this.domains.map((domain) => cell(instance.model.domains[domain].name))].join(",");
    for (const series of seriesOf(results)) yield `,${cell(nameOf(series))}`;
    yield "\n";
  }

  private *rows(frame: Frame, grid: readonly number[]): Iterable<string> {
    const { points } = frame;
    const index = points.map(() => 0);
    const positions = this.domains.map((domain) => {
      const texts = grid.includes(domain) ? Array.from(frame.mesh(domain), (x) => `,${exactly(x)}`) : [","];
      return () => texts[index[domain]];
    });
    const values = this.sheet.results.map((result) => {
      const { domains, count } = result;
      if (!isWithin(domains, grid)) return () => ",".repeat(count);
      const size = sizeOf(result, points);
      const all = frame.part(result, 0, count * size);
      return () => {
        let [text, at] = ["", 0];
        for (const domain of domains) at = at * points[domain] + index[domain];
        for (; at < all.length; at += size) text += `,${all[at]}`;
        return text;
      };
    });
    const cells = [...positions, ...values];
    const t = String(frame.t);
    for (let left = sizeOf({ domains: grid }, points); left > 0; left--) {
      let line = t;
      for (const next of cells) line += next();
      yield `${line}\n`;
      for (let axis = grid.length - 1; axis >= 0 && ++index[grid[axis]] === points[grid[axis]]; axis--)
        index[grid[axis]] = 0;
    }
  }
}
