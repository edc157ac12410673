import { meshIn } from "../../runtime/output/rows.js";
import { allSeries, moves, rowsOf, type Results } from "./columns.js";

/** The version of this format. */
const FORMAT = 1;
const SLICE = 10_000;

/** One object, in parts, since a large field would not fit in one string. NaN and infinities become null. */
export function* json(outcome: Results): Iterable<string> {
  const { instance, status, recording, events, stats, warnings, failure } = outcome;
  const { model } = instance;
  const rows = rowsOf(outcome);
  yield `{\n  "format": ${FORMAT},\n  "model": ${JSON.stringify(model.name)},\n  "status": "${status}",\n  "t": `;
  yield* list(recording.times);

  yield `,\n  "values": {`;
  let separator = "";
  for (const { nameAt, domain, valuesIn } of allSeries(outcome)) {
    if (domain !== undefined) continue;
    yield `${separator}\n    ${JSON.stringify(nameAt())}: `;
    yield* list(rows.map((row) => valuesIn(row)[0]));
    separator = ",";
  }

  yield `\n  },\n  "fields": {`;
  separator = "";
  for (const { nameAt, domain, valuesIn } of allSeries(outcome)) {
    if (domain === undefined) continue;
    yield `${separator}\n    ${JSON.stringify(nameAt())}: {\n      "mesh": { ${JSON.stringify(model.domains[domain].name)}: `;
    yield* moves(outcome, domain) ? lists(rows.map((row) => meshIn(row, domain))) : list(instance.mesh(domain));
    yield ` },\n      "values": `;
    yield* lists(rows.map(valuesIn));
    yield "\n    }";
    separator = ",";
  }

  const { estimate } = outcome;
  const errorEstimate = estimate && { time: estimate.time, space: estimate.space, advice: estimate.advice };
  const error = failure && {
    reason: failure.reason,
    t: Number.isNaN(outcome.reached) ? instance.startTime : outcome.reached,
    message: failure.message,
    unknowns: failure.unknowns,
    file: failure.place?.file,
    line: failure.place?.line,
  };
  const rest = Object.entries({
    events,
    warnings,
    stats,
    ...(errorEstimate && { errorEstimate }),
    ...(error && { error }),
  }).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  yield `\n  },\n${rest.join(",\n")}\n}\n`;
}

function* list(numbers: readonly number[] | Float64Array): Iterable<string> {
  yield "[";
  for (let at = 0; at < numbers.length; at += SLICE)
    yield (at > 0 ? "," : "") + JSON.stringify(Array.from(numbers.slice(at, at + SLICE))).slice(1, -1);
  yield "]";
}

/** One line for each time. */
function* lists(lines: readonly Float64Array[]): Iterable<string> {
  yield "[";
  for (const [at, numbers] of lines.entries()) {
    yield `${at > 0 ? "," : ""}\n        `;
    yield* list(numbers);
  }
  yield "\n      ]";
}
