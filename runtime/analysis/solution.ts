import { OptionError } from "../core/errors.js";
import type { EventRecord } from "../system/events/events.js";
import type { FailureReason } from "../core/failure.js";
import type { Outcome, Stats, Status } from "./outcome.js";
import { shown } from "../system/instance.js";
import type { Extent } from "../core/layout.js";
import type { Row } from "../driver/output/recorder.js";
import type { Place, Quantity, Value } from "../core/contract.js";
import type { Warning } from "../core/warnings.js";

/** From this many numbers on, a result becomes lists only if it is read. A shorter one stays plain, and so prints well. */
const LAZY = 10_000;

export interface Solution<State = Record<string, Value>> {
  readonly status: Status;
  /** The times that were asked for, as far as they were reached; without `times`, the start and the end of each step. */
  readonly t: readonly number[];
  /** The results where the solve ended. All are NaN if it found no start. */
  readonly final: State;
  /** The results at any time reached; with `times`, at one of those. */
  at(t: number): State;
  /** The mesh points, by domain. A field has one value for each. A mesh that moves is given as it ended, and is also among the results. */
  readonly mesh: Readonly<Record<string, readonly number[]>>;
  readonly events: readonly EventRecord[];
  /** Reasons to doubt the results, each with a code and a place in the model. */
  readonly warnings: readonly Warning[];
  readonly stats: Stats;
}

/** A solve that could not be finished. */
export class SolveError<State = Record<string, Value>> extends Error {
  override readonly name = "SolveError";

  constructor(
    message: string,
    readonly reason: FailureReason,
    /** The time at which it failed. */
    readonly t: number,
    /** The modeller's unknowns that are involved, the likeliest first. */
    readonly unknowns: readonly string[],
    readonly place: Place | undefined,
    /** What was reached. */
    readonly solution: Solution<State>,
  ) {
    super(message);
  }
}

export function solutionOf<State>(outcome: Outcome): Solution<State> {
  const { instance, status, reached, recording, events, warnings, stats } = outcome;
  const at = (t: number): State => {
    const row = typeof t !== "number" ? undefined : t === reached ? recording.lastRow : recording.rowAt(t);
    if (row) return stateOf(row) as State;
    if (Number.isNaN(reached)) throw new OptionError("The solve found no start, so it has no results.");
    const isInside = typeof t === "number" && (t - instance.startTime) * (t - reached) <= 0;
    throw new OptionError(
      isInside
        ? `Results at t = ${t} were not kept. Add it to \`times\`, or leave \`times\` out.`
        : `The time ${shown(t)} is outside the solution, which runs from ${instance.startTime} to ${reached}.`,
    );
  };
  const mesh = Object.fromEntries(instance.model.domains.map(({ name }) => [name, [] as number[]]));
  for (const [k, { name }] of instance.model.domains.entries()) {
    if (instance.points[k] < LAZY) mesh[name] = Array.from(instance.mesh(k));
    else defer(mesh, name, () => Array.from(instance.mesh(k)));
  }
  const lastRow = recording.lastRow ?? { instance, values: new Float64Array(instance.results.end).fill(NaN) };
  const final = stateOf(lastRow) as State;
  return { status, t: recording.times, final, at, mesh, events, warnings, stats };
}

/** Copying an object with all the names is quicker than adding them, and makes even `__proto__` a plain property. */
const blanks = new WeakMap<readonly Quantity[], Record<string, Value>>();

export function stateOf({ instance: { model, results }, values }: Row): Record<string, Value> {
  if (!blanks.has(model.results))
    blanks.set(model.results, Object.fromEntries(model.results.map(({ name }) => [name, NaN])));
  const state = { ...blanks.get(model.results) };
  for (const { item, start, length, extents } of results.runs) {
    if (length < LAZY) state[item.name] = nested(values, start, length, extents);
    else defer(state, item.name, () => nested(values, start, length, extents));
  }
  return state;
}

/** Gives an object a property that is made when it is first read. */
function defer(object: object, name: string, make: () => Value): void {
  let value: Value | undefined;
  Object.defineProperty(object, name, { get: () => (value ??= make()), set: (given: Value) => (value = given) });
}

function nested(row: Float64Array, start: number, length: number, extents: readonly Extent[]): Value {
  if (extents.length === 0) return row[start];
  const [{ length: count }, ...inner] = extents;
  const items: Value[] = [];
  for (let k = 0; k < count; k++) items.push(nested(row, start + (k * length) / count, length / count, inner));
  return items;
}
