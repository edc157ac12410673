import manifest from "../../../package.json" with { type: "json" };
import { VERSIONS } from "../../library/versions.js";
import { SHARED_OPTIONS, type Task } from "../sweep/job.js";

/** All sweeps on a server share one queue, and all its keys begin with "modelc:". */
export const QUEUE = { name: "sweeps", prefix: "modelc" } as const;
/** This key exists while any worker lives. */
export const HEARTBEAT = "modelc:heartbeat";

/** The data of a job on the queue. */
export interface Envelope {
  readonly format: typeof VERSIONS.queue;
  /** Only the same release is sure to give the same results. */
  readonly modelc: string;
  readonly task: Task;
}

export function sealed(task: Task): Envelope {
  return { format: VERSIONS.queue, modelc: manifest.version, task };
}

/** The task in a job's data. Throws if that is not what this release would have sent. */
export function opened(data: unknown): Task {
  const { format, modelc, task } = (data ?? {}) as Partial<Envelope>;
  if (typeof modelc === "string" && (format !== VERSIONS.queue || modelc !== manifest.version))
    throw new Error(`it has modelc ${manifest.version}, and the sweep has ${modelc}. Install the same release on both`);
  if (typeof modelc !== "string" || !isTask(task)) throw new Error("the job is not a part of a sweep");
  return task as Task;
}

type Test = (value: unknown) => boolean;

const text: Test = (value) => typeof value === "string";
const number: Test = (value) => typeof value === "number";
const flag: Test = (value) => typeof value === "boolean";
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || test(value);
const list =
  (item: Test, fewest = 0): Test =>
  (value) =>
    Array.isArray(value) && value.length >= fewest && value.every(item);
/** Checks that an object has these keys and no others. */
const record =
  (fields: Readonly<Record<string, Test>>): Test =>
  (value) =>
    typeof value === "object" &&
    value !== null &&
    Object.keys(value).every((key) => Object.hasOwn(fields, key)) &&
    Object.entries(fields).every(([key, test]) => test((value as Record<string, unknown>)[key]));

const isTask = record({
  id: text,
  seconds: number,
  members: list(record({ member: number, values: list(number), isDrawn: optional(flag) }), 1),
  job: record({
    bundle: record({
      files: list(record({ name: text, text }), 1),
      links: list(record({ from: number, path: text, to: number })),
    }),
    set: list(list(text, 2)),
    print: list(text),
    sensitivity: list(text),
    // The runtime checks their values.
    options: record(Object.fromEntries(SHARED_OPTIONS.map((name) => [name, () => true]))),
    samples: optional(number),
    estimateError: flag,
    timeLimit: number,
    varied: list(record({ label: text, name: text, indices: list(number), isConst: flag })),
    output: record({
      format: (value) => value === "table" || value === "csv" || value === "json",
      tag: text,
      model: text,
      members: number,
      coordinates: list(text),
      columns: list(text),
      isBrief: flag,
    }),
  }),
});
