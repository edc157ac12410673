import { meshIn } from "../../runtime/output/rows.js";
import { allSeries, exactPlace, moves, rowsOf, type Series, type Results } from "./columns.js";

/**
 * One row for each time, in full precision (RFC 4180). A field has a column for each mesh point, such as `u(0.25)`.
 * On a mesh that moves they go by number, as `u#3`, and the points have columns too.
 */
export function* csv(outcome: Results): Iterable<string> {
  const { instance, recording } = outcome;
  const rows = rowsOf(outcome);
  const results = [...allSeries(outcome)];
  const meshes = instance.model.domains.flatMap(({ name }, domain): Series[] =>
    moves(outcome, domain) && results.some((series) => series.domain === domain)
      ? [{ nameAt: (place) => name + place, domain, valuesIn: (row) => meshIn(row, domain) }]
      : [],
  );
  const columns = [...meshes, ...results];
  const widths = instance.points.map((points, domain) =>
    rows.reduce((most, row) => Math.max(most, row.instance.points[domain]), rows.length > 0 ? 0 : points),
  );
  yield "t";
  for (const { nameAt, domain } of columns) {
    if (domain === undefined) yield `,${cell(nameAt())}`;
    else if (moves(outcome, domain)) for (let i = 1; i <= widths[domain]; i++) yield `,${cell(nameAt(`#${i}`))}`;
    else for (const position of instance.mesh(domain)) yield `,${cell(nameAt(exactPlace(position)))}`;
  }
  for (const [k, row] of rows.entries()) {
    yield `\n${recording.times[k]}`;
    for (const { domain, valuesIn } of columns) {
      const values = valuesIn(row);
      for (let i = 0; i < (domain === undefined ? 1 : widths[domain]); i++) yield `,${values[i] ?? ""}`;
    }
  }
  yield "\n";
}

/** A spreadsheet would run a heading such as `-y` as a formula; after an apostrophe it is text. */
function cell(text: string): string {
  const inert = /^\s*[-+=@]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
