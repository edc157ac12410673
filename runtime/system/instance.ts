import { LIMITS } from "../../common/limits.js";
import { canonicalName, counted, rounded, suggestion } from "../../common/words.js";
import { OptionError } from "../core/errors.js";
import { Failure, type FailureReason } from "../core/failure.js";
import { finishMesh, objectionTo } from "./mesh/finish.js";
import type { Model, Quantity, Result, Slot, Switch, Unknown } from "../core/contract.js";
import { copy, lasting, part, vector } from "../core/vectors.js";
import { indicesAt, Layout, type Run } from "../core/layout.js";

export type AnyModel = Model<unknown, unknown>;

const CONTRACT = 1;

interface Layouts {
  readonly points: readonly number[];
  readonly slots: Layout<Slot>;
  readonly unknowns: Layout<Unknown>;
  readonly results: Layout<Result>;
  readonly switches: Layout<Switch>;
}

/** Stands in for the model's `prepare`, in an instance that goes on from another's values. */
export interface Origin {
  readonly points: readonly number[];
  fill(instance: Instance): void;
}

/** Without a mesh, a model's layouts never change. */
const fixedLayouts = new WeakMap<AnyModel, Layouts>();

/** A model with its parameters and meshes set. */
export class Instance {
  readonly points: readonly number[];
  readonly slots: Layout<Slot>;
  readonly unknowns: Layout<Unknown>;
  readonly results: Layout<Result>;
  readonly switches: Layout<Switch>;
  /** Between `moveIn` and `moveOut` it lies in the solve's memory, so only the solver may keep it or a view on it. */
  data: Float64Array;
  /** `data` in ordinary memory. During a solve, only its meshes are kept up to date. */
  private readonly home: Float64Array;
  readonly size: number;
  readonly startTime: number;
  readonly endTime: number;

  constructor(
    readonly model: AnyModel,
    params: unknown,
    points: unknown,
    origin?: Origin,
  ) {
    const layouts =
      (points === undefined && fixedLayouts.get(model)) || layOut(model, origin?.points ?? pointsFor(model, points));
    this.points = layouts.points;
    this.slots = layouts.slots;
    this.unknowns = layouts.unknowns;
    this.results = layouts.results;
    this.switches = layouts.switches;
    this.size = this.unknowns.end;
    this.data = this.home = lasting(this.slots.end + this.switches.end).fill(NaN);
    for (let k = 0; k < this.points.length; k++) this.data[k] = this.points[k];
    if (params !== undefined) this.setParameters(params);
    if (origin) origin.fill(this);
    else model.prepare(this.data);
    const interval = this.slots.runs.findIndex(({ item }) => item.role === "interval");
    this.startTime = this.data[this.slots.runs[interval].start];
    this.endTime = this.data[this.slots.runs[interval + 1].start];
    this.checkLimits();
    for (const [k, domain] of model.domains.entries()) if (!origin) finishMesh(domain, this.mesh(k), this.breaks(k));
    model.derive?.(this.data);
  }

  /** Copies `data` to the memory of the solve at work, where the model's WebAssembly can read it. */
  moveIn(): void {
    const data = vector(this.data.length);
    copy(this.data, data);
    this.data = data;
  }

  /** Must be called before that memory is freed. */
  moveOut(): void {
    copy(this.data, this.home);
    this.data = this.home;
  }

  /** A new view on the end of `data`. Undefined if the model has no switches. */
  get modes(): Float64Array | undefined {
    return this.model.switches && part(this.data, this.slots.end, this.switches.end);
  }

  mesh(domain: number): Float64Array {
    return this.valuesOf(this.slotOf(domain, "mesh"));
  }

  breaks(domain: number): Float64Array {
    return this.valuesOf(this.slotOf(domain, "breaks"));
  }

  /** Makes copies of it as it is at present, whatever a solve does to it later. */
  copier(): () => Instance {
    const [{ model, points }, data] = [this, this.home.slice()];
    return () => new Instance(model, undefined, undefined, { points, fill: (copied) => copied.data.set(data) });
  }

  /** An instance with the same values, but for one mesh. */
  withMesh(domain: number, mesh: Float64Array): Instance {
    const fill = (next: Instance): void => {
      for (const [k, { start, length }] of this.slots.runs.entries()) {
        const theirs = next.slots.runs[k];
        if (theirs.length === length) next.data.set(this.data.subarray(start, start + length), theirs.start);
      }
      next.mesh(domain).set(mesh);
    };
    return new Instance(this.model, undefined, undefined, { points: this.points.with(domain, mesh.length), fill });
  }

  /** Moves a mesh's points, keeping their number. */
  moveMesh(domain: number, mesh: Float64Array): void {
    this.mesh(domain).set(mesh);
    this.data.set(mesh, this.slotOf(domain, "mesh")?.start);
    this.model.derive?.(this.data);
  }

  /** How many of the unknowns are the model's own. Their tangents follow, in the same order for each parameter. */
  get ownSize(): number {
    return this.size / (1 + (this.model.sensitivities?.parameters.length ?? 0));
  }

  isAuxiliary(unknown: number): boolean {
    return this.unknowns.runAt(unknown).item.auxiliary === true;
  }

  /** An element in the modeller's terms: `c[2,1]'`, or `u(0.35)` on a mesh. */
  nameIn({ item, extents, start }: Run<Quantity>, position: number): string {
    const indices = indicesAt(extents, position - start);
    const plain = indices.filter((_, axis) => extents[axis].domain === undefined);
    const place = extents.flatMap(({ domain }, axis) =>
      domain === undefined ? [] : [rounded(this.mesh(domain)[indices[axis]])],
    );
    const where = (plain.length > 0 ? `[${plain}]` : "") + (place.length > 0 ? `(${place.join(", ")})` : "");
    return item.name.replace(/'*$/, (primes) => where + primes);
  }

  nameOf(unknown: number): string {
    return this.nameIn(this.unknowns.runAt(unknown), unknown);
  }

  /** A failure that names one unknown, and points to its declaration. */
  failureOf(unknown: number, reason: FailureReason, message: (name: string) => string): Failure {
    const name = this.nameOf(unknown);
    return new Failure(reason, message(`\`${name}\``), [name], this.unknowns.runAt(unknown).item);
  }

  private slotOf(domain: number, role: Slot["role"]): Run<Slot> | undefined {
    const { name } = this.model.domains[domain];
    return this.slots.runs.find(({ item }) => item.role === role && item.name === name);
  }

  private valuesOf(slot: Run<Slot> | undefined): Float64Array {
    return slot ? this.home.subarray(slot.start, slot.start + slot.length) : new Float64Array(0);
  }

  private setParameters(params: unknown): void {
    const runs = this.slots.runs.filter(({ item }) => item.role === "param");
    const entries = byName(params, "params", "parameter", runs, (run) => run.item.name);
    for (const [{ item, start, length, extents }, value] of entries) {
      const write = (given: unknown, axis: number, at: number, count: number): void => {
        if (typeof given === "number" && !Number.isNaN(given)) return void this.data.fill(given, at, at + count);
        const list =
          Array.isArray(given) || ArrayBuffer.isView(given) ? Array.from(given as ArrayLike<unknown>) : undefined;
        if (!list || list.length !== extents[axis]?.length) {
          const wanted =
            extents.length === 0 ? "" : ` or lists of ${extents.map((extent) => extent.length).join(" by ")} numbers`;
          throw new OptionError(
            `The parameter \`${item.name}\` takes a number${wanted}, not ${list ? `a list of ${list.length}` : shown(given)}.`,
          );
        }
        for (const [k, inner] of list.entries())
          write(inner, axis + 1, at + (k * count) / list.length, count / list.length);
      };
      write(value, 0, start, length);
    }
  }

  private checkLimits(): void {
    if (!Number.isFinite(this.endTime - this.startTime)) {
      throw new OptionError(
        `With these parameters the time interval is ${this.startTime} .. ${this.endTime}; it must be finite.`,
      );
    }
    const { limits } = this.model;
    if (!limits) return;
    const broken = new Float64Array(limits.list.length);
    limits.check(this.data, broken);
    const first = limits.list[broken.indexOf(1)];
    if (first) throw new OptionError(`${first.file}:${first.line}: ${first.message} Check the parameters.`);
  }
}

export function checkContract(model: AnyModel): void {
  const contract: unknown = (model as AnyModel | undefined)?.contract;
  if (contract === CONTRACT) return;
  if (typeof contract !== "number")
    throw new OptionError(
      "This is not a compiled model. Pass a generated module's default export, or what `await load(...)` gives.",
    );
  throw new OptionError(
    `This model was compiled for contract ${contract}, and this runtime knows contract ${CONTRACT}. Upgrade modelc, or compile the model again.`,
  );
}

function pointsFor(model: AnyModel, requested: unknown): number[] {
  const points = model.domains.map((domain) => domain.points);
  for (const [domain, count] of byName(requested ?? {}, "points", "domain", model.domains, ({ name }) => name)) {
    const objection = objectionTo(typeof count === "number" ? count : NaN, domain);
    if (objection) throw new OptionError(`The domain \`${domain.name}\` ${objection}, not ${shown(count)}.`);
    points[model.domains.indexOf(domain)] = count as number;
  }
  return points;
}

function layOut(model: AnyModel, points: readonly number[]): Layouts {
  const layouts = {
    points,
    slots: new Layout(model.slots, points, points.length),
    unknowns: new Layout(model.unknowns, points),
    results: new Layout(model.results, points),
    switches: new Layout(model.switches?.list ?? [], points),
  };
  const size = Math.max(layouts.unknowns.end, ...points);
  if (size > LIMITS.unknowns) {
    throw new OptionError(
      `That makes ${counted(size, "unknown")}; the limit is ${LIMITS.unknowns.toLocaleString("en-US")}. Use fewer points.`,
    );
  }
  if (points.length === 0) fixedLayouts.set(model, layouts);
  return layouts;
}

/** Pairs each entry of an option such as `params` with the item that it names. */
export function byName<Item>(
  option: unknown,
  optionName: string,
  what: string,
  items: readonly Item[],
  nameOf: (item: Item) => string,
): [Item, unknown][] {
  if (typeof option !== "object" || option === null || Array.isArray(option) || option instanceof Map) {
    throw new OptionError(`\`${optionName}\` must be a plain object of names and values, not ${shown(option)}.`);
  }
  return Object.entries(option).flatMap(([name, value]): [Item, unknown][] => {
    const item =
      items.find((known) => nameOf(known) === name) ?? items.find((known) => nameOf(known) === canonicalName(name));
    if (item) return value === undefined ? [] : [[item, value]];
    throw noSuch(what, name, items.map(nameOf));
  });
}

export function noSuch(what: string, name: string, known: readonly string[]): OptionError {
  const otherwise = known.length > 0 ? `It has ${known.slice(0, 20).join(", ")}.` : "It has none.";
  return new OptionError(`The model has no ${what} \`${name}\`. ${suggestion(name, known, otherwise)}`);
}

/** A wrong value, as a message quotes it. */
export function shown(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
