import type { Block, Boundary, Context, Model } from "../../ir/model.js";
import type { Graph } from "../../ir/graph.js";
import { domainsOf, unknownsIn, type Store } from "../../ir/node.js";
import { assign, ranked } from "./assignment.js";
import { liesOn } from "./fields.js";
import { groupsOf } from "./pairing.js";
import { holdsSlope } from "./terms.js";

/** A field on a face that has no equation takes one of that face's conditions, as a scalar does at an end. */
export function adoptConditions(model: Model, { g }: Context): Model {
  if (model.domains.length < 2) return model;
  const lacking = groupsOf(model).flatMap(({ fields, chosen }) => fields.filter((field) => !chosen.includes(field)));
  const adopted = assign(lacking, model.boundaries, (field, boundary) => worthTo(g, field, boundary));
  return {
    ...model,
    equations: [...model.equations, ...adopted.flatMap((boundary) => (boundary ? asEquation(g, boundary) : []))],
    boundaries: model.boundaries.filter((boundary) => !adopted.includes(boundary)),
  };
}

/** A condition as an ordinary equation, which varies along the other domains alone. */
export function asEquation(g: Graph, { domain, side, left, right, span }: Boundary): Block {
  const [a, b] = [left, right].map((part) => g.spatial("at", domain, part, domain[side]));
  return { space: g.once, value: g.sub(a, b), span };
}

/**
 * Prefers a condition with the field's time derivative; then one with its gradient, with no other field, or with a
 * flux.
 */
function worthTo(g: Graph, field: Store, boundary: Boundary): number {
  const { domain, left, right } = boundary;
  const unknowns = unknownsIn([left, right]);
  const own = unknowns.filter(({ store }) => store === field);
  if (own.length === 0 || !liesOn(field, domainsOf(asEquation(g, boundary).value))) return 0;
  return ranked(
    own.some(({ order }) => order > 0),
    unknowns.every(({ store }) => !store.domains?.includes(domain)),
    field.domains?.some((along) => holdsSlope(along, left, right)) ?? false,
    holdsSlope(domain, left, right),
    true,
  );
}
