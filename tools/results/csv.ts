import type { Outcome } from "../../runtime/integration.js";
import { indicesAt } from "../../runtime/model/layout.js";
import { isField, placesOf, rowsOf } from "./columns.js";

/** One row for each time, in full precision (RFC 4180). A field has a column for each mesh point, such as `u(0.25)`. */
export function* csv(outcome: Outcome): Iterable<string> {
  const { instance, recording } = outcome;
  yield "t";
  for (const { run, place } of placesOf(instance.results.runs)) {
    const position = (): number =>
      instance.mesh(run.extents[0].domain as number)[indicesAt(run.extents, place - run.start)[0]];
    yield `,${cell(isField(run) ? `${run.item.name}(${Number(position().toPrecision(15))})` : instance.nameIn(run, place))}`;
  }
  for (const [k, row] of rowsOf(outcome).entries()) {
    yield `\n${recording.times[k]}`;
    for (const value of row) yield `,${value}`;
  }
  yield "\n";
}

/** A spreadsheet would run a heading such as `-y` as a formula; after an apostrophe it is text. */
function cell(text: string): string {
  const inert = /^\s*[-+=@]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
