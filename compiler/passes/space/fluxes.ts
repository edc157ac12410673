import type { Block, Context, Model } from "../../ir/model.js";
import { byTime, linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { domainsOf, isUnknown, unknownsIn, type Node, type Store } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { dimensionsOf, liesOn } from "./fields.js";
import { pairEquations } from "./pairing.js";
import { rewriteModel } from "./rewrite-model.js";
import { differentiatedIn, highestOrder, jumpsInSpace, spaceOrder } from "./terms.js";

/** A field, and the equation that gives it. */
interface Naming {
  readonly block: Block;
  readonly field: Store;
}

/**
 * Substitutes a field that only names a flux, as in `q = -k * diff(u, x)`. Its divergence is then a compact balance
 * between neighbours, and not a wide stencil that decouples odd and even points. A field that names a coefficient with
 * a jump is substituted too, since a field has only one value at a break.
 */
export function inlineFluxes(model: Model, context: Context): Model {
  const { g } = context;
  const assigned = model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target.store));
  const without = (namings: readonly Naming[]): Model =>
    // From the last, so that removing one equation does not shift the others.
    namings
      .filter(({ field }) => !assigned.includes(field))
      .map(({ block, field }) => ({ field, place: model.equations.indexOf(block) }))
      .sort((a, b) => b.place - a.place)
      .reduce((rest, { field, place }) => inlined(g, rest, field, rest.equations[place]), model);
  let shorter = without(componentsIn(g, model));
  if (shorter === model) shorter = without(namingsIn(model, context));
  return shorter === model || context.report.failed ? model : inlineFluxes(shorter, context);
}

function namingsIn(model: Model, context: Context): Naming[] {
  const { g } = context;
  const views = pairEquations(model, context);
  const values = model.equations.map(({ value }) => value);
  const differentiated = new Set(model.domains.flatMap((domain) => differentiatedIn(domain, values)));
  const isBetterInline = ({ value }: Block, field: Store): boolean =>
    highestOrder(value) === 1 ||
    (domainsOf(value).some((domain) => jumpsInSpace(domain, value)) &&
      differentiated.has(field) &&
      linearIn(g, value, g.element(field))?.coefficient.op === "number");
  const closed = new Set(views.filter(({ order }) => order > 0).map(({ block }) => block));
  return views.filter(
    ({ block, field, domain }) => domain === field.domains?.[0] && !closed.has(block) && isBetterInline(block, field),
  );
}

/**
 * The components of a flux that a steady balance holds, as in Darcy's law. On a line, the two equations would do as a
 * system of first order. On a grid they do not, since the balance needs a condition on every face.
 */
function componentsIn(g: Graph, { equations }: Model): Naming[] {
  const values = equations.map(({ value }) => value);
  const changing = new Set(unknownsIn(values).flatMap(({ store, order }) => (order > 0 ? store : [])));
  const taken = new Set<Store>();
  return equations.flatMap((block) => {
    const { value } = block;
    const domains = domainsOf(value);
    const along = domains.filter((domain) => spaceOrder(domain, value) > 0);
    if (domains.length < 2 || highestOrder(value) !== 1 || unknownsIn([value]).some(({ order }) => order > 0))
      return [];
    const isComponent = (field: Store): boolean =>
      liesOn(field, domains) &&
      !changing.has(field) &&
      !taken.has(field) &&
      along.some((domain) => differentiatedIn(domain, values).includes(field)) &&
      domains.every((domain) => !differentiatedIn(domain, values, 2).includes(field)) &&
      linearIn(g, value, g.element(field)) !== undefined;
    const field = unknownsIn([value]).find(({ store }) => dimensionsOf(store) > 1 && isComponent(store))?.store;
    if (field) taken.add(field);
    return field ? { block, field } : [];
  });
}

/** The model without a field and its equation, if that can be solved for it. */
function inlined(g: Graph, model: Model, field: Store, block: Block): Model {
  const parts = linearIn(g, block.value, g.element(field));
  if (!parts || parts.coefficient === g.zero) return model;
  if (unknownsIn([parts.coefficient, parts.rest]).some(({ store }) => store === field)) return model;
  const flux = g.label(g.div(g.neg(parts.rest), parts.coefficient), field.name);
  const rate = (times: number): Node => (times === 0 ? flux : byTime(g)(rate(times - 1)));
  const rest = {
    ...model,
    unknowns: model.unknowns.filter(({ store }) => store !== field),
    equations: model.equations.filter((other) => other !== block),
  };
  const before = (node: Node): Node | undefined =>
    isUnknown(node) && node.store === field ? rate(node.order) : undefined;
  return rewriteModel(rest, rewriting(g, { before }));
}
