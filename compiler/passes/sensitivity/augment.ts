import type { Assignment, Block, Context, Definition, Model, Unknown } from "../../ir/model.js";
import type { Switch } from "../structure/switches.js";
import { pick } from "../../ir/conditions.js";
import { Uses, type Element, type Node, type Store } from "../../ir/node.js";
import { withoutKinks } from "./continuity.js";
import type { Parameter } from "./parameters.js";
import { PreparedTangents } from "./prepared.js";
import { resultsWith } from "./results.js";
import { Tangent } from "./tangent.js";

/** A parameter of a size outside this range, such as 0, cannot scale its tangent without overflow. */
const USABLE_SIZE = { least: 1e-150, most: 1e150 };

/**
 * Adds, for each parameter, a copy of the model that is its derivative. The model is of first order and smooth between
 * its switches by now, so each copy has the same index, dummy derivatives and modes. docs/sensitivity.md has the
 * method.
 */
export function addSensitivities(
  model: Model,
  switches: readonly Switch[],
  parameters: readonly Parameter[],
  context: Context,
): Model {
  if (parameters.length === 0) return model;
  const { g } = context;
  const start = model.prepared.find(({ store }) => store.kind === "interval") as Definition;
  const jumps = jumpsAmong(switches, model, context);
  const shape = [{ from: 0, to: parameters.length - 1 }];
  const shifts: Store = { kind: "discrete", name: "time shift", shape, span: start.store.span };
  const scales: Store = { ...shifts, kind: "derived", name: "tangent scale" };
  const mayShift = jumps.length > 0 || (start.value.uses & Uses.param) !== 0;
  const tangents = parameters.map(
    (parameter, k) => new Tangent(parameter, mayShift ? g.element(shifts, g.number(k)) : g.zero, context),
  );

  const prepared = withPrepared(model, tangents, context, () => [
    forEach(shifts, tangents, (tangent) => tangent.of(start.value), context),
    forEach(scales, tangents, (tangent) => scaleOf(tangent, context), context),
  ]);
  for (const tangent of tangents) for (const { store } of model.unknowns) tangent.declare(store);
  const extended = <Item>(items: readonly Item[], by: (item: Item, tangent: Tangent, k: number) => Item): Item[] => [
    ...items,
    ...tangents.flatMap((tangent, k) => items.map((item) => by(item, tangent, k))),
  ];
  return {
    ...model,
    prepared,
    unknowns: extended(model.unknowns, (unknown, tangent, k) =>
      unknownBy({ ...unknown, scale: g.mul(unknown.scale, g.element(scales, g.number(k))) }, tangent),
    ),
    equations: extended(model.equations, blockBy),
    initials: extended(model.initials, blockBy),
    events: model.events.map((event) => ({ ...event, assignments: extended(event.assignments, assignmentBy) })),
    results: resultsWith(tangents, model, context),
    sensitivities: {
      parameters: parameters.map(({ name }) => name),
      shifts,
      scales,
      gauges: new Map(jumps.map(({ store, value }) => [store, tangents.map((tangent) => tangent.total(value))])),
    },
  };
}

/** The switches at which an equation may jump or an event fire. At the others the tangents are continuous. */
function jumpsAmong(switches: readonly Switch[], { equations, events }: Model, { g }: Context): Switch[] {
  const roots = [...equations.map(({ value }) => value), ...events.map(({ condition }) => condition)];
  const held = withoutKinks(g, roots, (node) => (node.uses & Uses.discrete) !== 0).filter(({ op }) => op === "held");
  const modes = new Set(held.map(({ args }) => (args[0] as Element).store));
  return switches.filter(({ store }) => modes.has(store));
}

/** Values derived from the meshes are computed again when one moves, so all other prepared values must come first. */
function withPrepared(
  model: Model,
  tangents: readonly Tangent[],
  context: Context,
  more: () => Definition[],
): Definition[] {
  const first = model.prepared.findIndex(({ store }) => store.kind === "mesh" || store.kind === "breaks");
  const early = first < 0 ? model.prepared : model.prepared.slice(0, first);
  const late = model.prepared.slice(early.length);
  const prepared = new PreparedTangents(model, context);
  const by = (part: readonly Definition[]): Definition[] => tangents.flatMap((tangent) => prepared.of(part, tangent));
  const all = [...early, ...by(early), ...more(), ...late, ...by(late)];
  return [...prepared.flags, ...all];
}

function forEach(
  store: Store,
  tangents: readonly Tangent[],
  valueOf: (tangent: Tangent) => Node,
  { g, shapes }: Context,
): Definition {
  const indices = shapes.indices(store.shape);
  const choices = tangents.map((tangent, k) => [g.number(k), valueOf(tangent)] as const);
  return { store, indices, value: pick(g, indices[0], choices) };
}

/** p ∂y/∂p has the units of y, and is held to its tolerance. */
function scaleOf({ seed }: Tangent, { g }: Context): Node {
  const size = g.call("abs", seed);
  const isUsable = g.and(
    g.compare("<", g.number(USABLE_SIZE.least), size),
    g.compare("<", size, g.number(USABLE_SIZE.most)),
  );
  return g.select(isUsable, g.div(g.one, size), g.one);
}

function unknownBy(unknown: Unknown, tangent: Tangent): Unknown {
  const { store, value, link, ends } = unknown;
  return {
    ...unknown,
    store: tangent.storeOf(store),
    value: tangent.total(value),
    link: link && { ...link, to: tangent.storeOf(link.to) },
    ends: ends && Object.fromEntries(Object.entries(ends).map(([side, end]) => [side, tangent.of(end)])),
  };
}

function blockBy<B extends Block>(block: B, tangent: Tangent): B {
  const note = `${block.note ? `${block.note}, ` : ""}differentiated by ${tangent.parameter.name}`;
  return { ...block, value: tangent.total(block.value), note };
}

function assignmentBy(assignment: Assignment, tangent: Tangent): Assignment {
  return { ...blockBy(assignment, tangent), target: tangent.of(assignment.target) as Element };
}
