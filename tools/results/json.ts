import { tmpdir } from "node:os";
import { VERSIONS } from "../library/versions.js";
import { isField, moves, nameOf, product, resultsOf, seriesOf, sizeOf, type Results, type Series } from "./columns.js";
import { framesOf, slicesOf, type Frame } from "./frame.js";
import { FrameStore } from "./store.js";
import { histories } from "./transpose.js";
import { endingOf, type Location, type Sheet, type Writer } from "./writer.js";

/** One object, which holds each result's values together. NaN and infinities become null. */
export class JsonWriter implements Writer {
  private readonly store: FrameStore;

  constructor(
    private readonly sheet: Sheet,
    { scratch }: Pick<Location, "scratch">,
  ) {
    this.store = new FrameStore(sheet, scratch);
  }

  add(frame: Frame): Iterable<string> {
    this.store.add(frame);
    return [];
  }

  *end(outcome: Results): Iterable<string> {
    const { instance, results } = this.sheet;
    const name = JSON.stringify(instance.model.name);
    yield `{\n  "format": ${VERSIONS.json},\n  "model": ${name},\n  "status": "${outcome.status}",\n  "t": `;
    yield* list(this.store.times());

    yield `,\n  "values": {`;
    let separator = "";
    const scalars = results.filter((result) => !isField(result));
    for (const [series, slices] of histories(this.store, scalars)) {
      yield `${separator}\n    ${JSON.stringify(nameOf(series))}: `;
      yield* list(slices);
      separator = ",";
    }

    yield `\n  },\n  "fields": {`;
    separator = "";
    for (const series of seriesOf(results.filter(isField))) {
      yield `${separator}\n    ${JSON.stringify(nameOf(series))}: `;
      yield* this.field(series);
      separator = ",";
    }

    const rest = Object.entries(endingOf(outcome)).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
    yield `\n  },\n${rest.join(",\n")}\n}\n`;
  }

  close(): void {
    this.store.close();
  }

  private *field({ result, element }: Series): Iterable<string> {
    const { instance } = this.sheet;
    yield `{\n      "mesh": {`;
    for (const [k, domain] of result.domains.entries()) {
      yield `${k > 0 ? "," : ""} ${JSON.stringify(instance.model.domains[domain].name)}: `;
      if (moves(instance, domain)) yield* this.overTime((frame) => list(slicesOf(frame.mesh(domain))));
      else yield* list(slicesOf(instance.mesh(domain)));
    }
    yield ` },\n      "values": `;
    yield* this.overTime((frame) =>
      nested(
        result.domains.map((domain) => frame.points[domain]),
        element * sizeOf(result, frame.points),
        (from, length) => frame.slices(result, from, length),
      ),
    );
    yield "\n    }";
  }

  /** One line for each time. */
  private *overTime(line: (frame: Frame) => Iterable<string>): Iterable<string> {
    yield "[";
    let separator = "";
    for (const frame of this.store) {
      yield `${separator}\n        `;
      yield* line(frame);
      separator = ",";
    }
    yield "\n      ]";
  }
}

/** The JSON of a solve that kept its rows. */
export function* json(outcome: Results): Iterable<string> {
  const { instance, estimate } = outcome;
  const sheet = { instance, results: resultsOf(instance, estimate !== undefined) };
  const writer = new JsonWriter(sheet, { scratch: tmpdir() });
  try {
    for (const frame of framesOf(outcome)) writer.add(frame);
    yield* writer.end(outcome);
  } finally {
    writer.close();
  }
}

function* list(slices: Iterable<Float64Array>): Iterable<string> {
  let separator = "[";
  for (const slice of slices) {
    yield separator + slice.join(",").replace(/NaN|-?Infinity/g, "null");
    separator = ",";
  }
  yield separator === "[" ? "[]" : "]";
}

function* nested(
  [length, ...inner]: readonly number[],
  from: number,
  slices: (from: number, length: number) => Iterable<Float64Array>,
): Iterable<string> {
  if (inner.length === 0) return yield* list(slices(from, length));
  for (let k = 0; k < length; k++) {
    yield k === 0 ? "[" : ",";
    yield* nested(inner, from + k * product(inner), slices);
  }
  yield "]";
}
