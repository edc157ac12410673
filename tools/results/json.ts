import type { Outcome } from "../../runtime/integration.js";
import { isField, placesOf, rowsOf } from "./columns.js";

/** The version of this format. */
const FORMAT = 1;
const SLICE = 10_000;

/** One object, in parts, since a large field would not fit in one string. NaN and infinities become null. */
export function* json(outcome: Outcome): Iterable<string> {
  const { instance, status, recording, events, stats, warnings, failure } = outcome;
  const { model, results } = instance;
  const rows = rowsOf(outcome);
  yield `{\n  "format": ${FORMAT},\n  "model": ${JSON.stringify(model.name)},\n  "status": "${status}",\n  "t": `;
  yield* list(recording.times);

  yield `,\n  "values": {`;
  let separator = "";
  for (const { run, place } of placesOf(results.runs.filter((run) => !isField(run)))) {
    yield `${separator}\n    ${JSON.stringify(instance.nameIn(run, place))}: `;
    yield* list(rows.map((row) => row[place]));
    separator = ",";
  }

  yield `\n  },\n  "fields": {`;
  for (const [k, { item, start, length, extents }] of results.runs.filter(isField).entries()) {
    const domain = extents[0].domain as number;
    yield `${k > 0 ? "," : ""}\n    ${JSON.stringify(item.name)}: {\n      "mesh": { ${JSON.stringify(model.domains[domain].name)}: `;
    yield* list(instance.mesh(domain));
    yield ` },\n      "values": [`;
    for (const [at, row] of rows.entries()) {
      yield `${at > 0 ? "," : ""}\n        `;
      yield* list(row.subarray(start, start + length));
    }
    yield "\n      ]\n    }";
  }

  const error = failure && {
    reason: failure.reason,
    t: Number.isNaN(outcome.reached) ? instance.startTime : outcome.reached,
    message: failure.message,
    unknowns: failure.unknowns,
    file: failure.place?.file,
    line: failure.place?.line,
  };
  const rest = Object.entries({ events, warnings, stats, ...(error && { error }) }).map(
    ([key, value]) => `  "${key}": ${JSON.stringify(value)}`,
  );
  yield `\n  },\n${rest.join(",\n")}\n}\n`;
}

function* list(numbers: readonly number[] | Float64Array): Iterable<string> {
  yield "[";
  for (let at = 0; at < numbers.length; at += SLICE)
    yield (at > 0 ? "," : "") + JSON.stringify(Array.from(numbers.slice(at, at + SLICE))).slice(1, -1);
  yield "]";
}
