import { Instance } from "../../runtime/system/instance.js";
import { indicesAt, type Extent, type Run } from "../../runtime/core/layout.js";
import type { Model, Slot, Value } from "../../runtime/core/contract.js";
import type { Parameter } from "./state.js";

/** A longer array gets one slider, which scales it. */
const MOST_ELEMENTS = 32;

/** Sliders that have been moved, by name. Each applies only while the model still gives the value `base`. */
export type Overrides = ReadonlyMap<string, { readonly value: number; readonly base: number }>;

/** A model's parameters, with the sliders applied. */
export class Parameters {
  private readonly plain: Instance;
  private readonly runs: readonly Run<Slot>[];
  private readonly values = new Map<string, number>();

  constructor(
    private readonly model: Model,
    private readonly points: Readonly<Record<string, number>> | undefined,
    overrides: Overrides,
  ) {
    this.plain = new Instance(model, undefined, points);
    this.runs = this.plain.slots.runs.filter(({ item }) => item.role === "param");
    for (const { name, base } of this.list()) {
      const override = overrides.get(name);
      if (override?.base === base) this.values.set(name, override.value);
    }
  }

  /** The parameters, with the values that they have in an instance. */
  list({ data }: Instance = this.plain): Parameter[] {
    const all = this.runs.flatMap((run) =>
      namesOf(run).map((name, k) => {
        const isFactor = run.length > MOST_ELEMENTS;
        const [base, own] = isFactor ? [1, 1] : [this.plain.data[run.start + k], data[run.start + k]];
        return { name, base, value: this.values.get(name) ?? own, isSet: this.values.has(name), isFactor };
      }),
    );
    return all.filter(({ base }) => Number.isFinite(base));
  }

  /** The solve option `params`. An array is set whole, so its other elements are first worked out from the scalars. */
  option(): Record<string, Value> {
    const moved = this.runs.filter((run) => namesOf(run).some((name) => this.values.has(name)));
    const entries: [string, Value][] = [];
    for (const run of moved.sort((a, b) => a.extents.length - b.extents.length)) {
      const { item, start, length, extents } = run;
      const given = namesOf(run).map((name) => this.values.get(name));
      const { data } =
        extents.length === 0 ? this.plain : new Instance(this.model, Object.fromEntries(entries), this.points);
      const flat = Array.from(data.subarray(start, start + length), (own, k) =>
        length > MOST_ELEMENTS ? own * (given[0] as number) : (given[k] ?? own),
      );
      entries.push([item.name, nested(flat, extents)]);
    }
    return Object.fromEntries(entries);
  }
}

function namesOf({ item, length, extents }: Run<Slot>): string[] {
  if (extents.length === 0) return [item.name];
  if (length > MOST_ELEMENTS) return [`${item.name} ×`];
  return Array.from({ length }, (_, k) => `${item.name}[${indicesAt(extents, k)}]`);
}

function nested(flat: readonly number[], [first, ...rest]: readonly Extent[]): Value {
  if (!first) return flat[0];
  const size = flat.length / first.length;
  return Array.from({ length: first.length }, (_, k) => nested(flat.slice(k * size, (k + 1) * size), rest));
}
