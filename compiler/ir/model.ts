import type { Source, Span } from "../../grammar/source.js";
import type { Defaults, Profile, RemeshOptions, MeshField } from "../../runtime/core/contract.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Graph } from "./graph.js";
import type { Domain, Element, Index, Node, Space, Store } from "./node.js";
import { rewriteSpace, type Rewrite } from "./rewrite.js";
import type { Shapes } from "./shapes.js";

/** What every pass works with. */
export interface Context {
  readonly g: Graph;
  readonly shapes: Shapes;
  readonly report: Reporter;
}

/**
 * The intermediate form. Each pass takes one model to another that is nearer to F(t, y, y′) = 0: first the fields go,
 * then the higher derivatives. Loops stay loops throughout.
 */
export interface Model {
  readonly name: string;
  readonly description?: string;
  readonly source: Source;
  readonly defaults: Defaults;
  readonly domains: readonly Domain[];
  /** Parameters, meshes and all else that is computed once a solve, each after what it reads. */
  readonly prepared: readonly Definition[];
  /** What the parameters must satisfy. */
  readonly limits: readonly Limit[];
  readonly unknowns: readonly Unknown[];
  readonly equations: readonly Block[];
  readonly initials: readonly Block[];
  readonly boundaries: readonly Boundary[];
  readonly remeshings: readonly Remeshing[];
  readonly results: readonly Definition[];
  readonly events: readonly Event[];
  /** The value of each is by how much it is broken. */
  readonly requirements: readonly Block[];
  readonly sensitivities?: Sensitivities;
  readonly resolution?: MeshResolution;
}

/** See `MeshResolution` in the contract. The profiles stay as written, with their coordinates. */
export interface MeshResolution {
  readonly fields: readonly (Definition & Pick<MeshField, "along" | "upwinded">)[];
  readonly profiles: readonly (Pick<Profile, "field" | "role"> & Pick<Block, "value" | "span">)[];
}

/** See `Sensitivities` in the contract. */
export interface Sensitivities {
  readonly parameters: readonly string[];
  readonly shifts: Store;
  readonly scales: Store;
  /** By the store of a jump's modes: its event function's derivative by each parameter. */
  readonly gauges: ReadonlyMap<Store, readonly Node[]>;
}

/** One expression for each pass of a space. As an equation, it equals zero. */
export interface Block {
  readonly space: Space;
  readonly value: Node;
  readonly span: Span;
  /** What the compiler made of the line, for comments in generated code. */
  readonly note?: string;
  /** See `Row` in the contract. */
  readonly constraint?: number;
  readonly derived?: true;
}

/** A formula for every element of a store, with one index for each axis. */
export interface Definition {
  readonly store: Store;
  readonly indices: readonly Index[];
  readonly value: Node;
  /** The parameter whose being left unset this flags. It is read before that parameter gets its default. */
  readonly flags?: Store;
}

/** Its `value` is the start value or the guess. */
export interface Unknown extends Definition {
  readonly scale: Node;
  readonly given: boolean;
  /** No equation holds the derivative of some element of it. */
  readonly algebraic?: boolean;
  /** But that of another element they do hold. */
  readonly partlyAlgebraic?: boolean;
  /** Of a field on a mesh that moves: the values that conditions give it at the ends, where it has no element. */
  readonly ends?: Partial<Record<Side, Node>>;
  readonly auxiliary?: true;
  /** See `Unknown` in the contract. */
  readonly content?: true;
  readonly saturates?: true;
  readonly link?: { readonly to: Store; readonly offset: number };
}

export interface Boundary {
  readonly domain: Domain;
  readonly side: Side;
  readonly left: Node;
  readonly right: Node;
  readonly span: Span;
}

export interface Remeshing {
  readonly domain: Domain;
  readonly options: RemeshOptions;
  readonly monitor?: Node;
  /** Once discretised: the monitor at each point, and each cell's volume. */
  readonly tables?: { readonly monitor?: Definition; readonly volumes: Definition };
  readonly span: Span;
}

export type Side = "from" | "to";

export interface Limit {
  readonly holds: Node;
  readonly message: string;
  readonly span: Span;
}

export interface Event {
  readonly condition: Node;
  readonly assignments: readonly Assignment[];
  readonly stops: boolean;
  readonly span: Span;
}

export interface Assignment extends Block {
  readonly target: Element;
  /** The value is added to the target, so that all increments of one instant count. */
  readonly isIncrement?: true;
}

export function rewriteBlock<B extends Block>(block: B, rewrite: Rewrite): B {
  return { ...block, space: rewriteSpace(block.space, rewrite), value: rewrite(block.value) };
}

/** The expressions that read the solution but do not determine it. */
export function observers(model: Model): Node[] {
  const assignments = model.events.flatMap((event) => event.assignments);
  return [
    ...[...model.initials, ...model.results, ...model.requirements, ...assignments].map(({ value }) => value),
    ...model.events.map(({ condition }) => condition),
    ...model.remeshings.flatMap(({ tables }) => tables?.monitor?.value ?? []),
    ...(model.resolution?.fields ?? []).map(({ value }) => value),
    ...model.unknowns.flatMap(({ ends }) => Object.values(ends ?? {})),
  ];
}

/** Rewrites all that `observers` lists. */
export function rewriteObservers(model: Model, rewrite: Rewrite): Model {
  return {
    ...model,
    unknowns: model.unknowns.map((unknown) => {
      const { from, to } = unknown.ends ?? {};
      return (from ?? to)
        ? { ...unknown, ends: { ...(from && { from: rewrite(from) }), ...(to && { to: rewrite(to) }) } }
        : unknown;
    }),
    remeshings: model.remeshings.map(({ tables, ...remeshing }) => ({
      ...remeshing,
      tables: tables && {
        ...tables,
        monitor: tables.monitor && { ...tables.monitor, value: rewrite(tables.monitor.value) },
      },
    })),
    resolution: model.resolution && {
      ...model.resolution,
      fields: model.resolution.fields.map((field) => ({ ...field, value: rewrite(field.value) })),
    },
    initials: model.initials.map((block) => rewriteBlock(block, rewrite)),
    results: model.results.map((result) => ({ ...result, value: rewrite(result.value) })),
    requirements: model.requirements.map((block) => rewriteBlock(block, rewrite)),
    events: model.events.map((event) => ({
      ...event,
      condition: rewrite(event.condition),
      assignments: event.assignments.map((assignment) => rewriteBlock(assignment, rewrite)),
    })),
  };
}

/** Finds unknowns or definitions by their stores, without a search through thousands for each. */
export function byStore<Item extends { readonly store: Store }>(
  items: readonly Item[],
): (store: Store) => Item | undefined {
  const index = new Map(items.map((item) => [item.store, item]));
  return (store) => index.get(store);
}
