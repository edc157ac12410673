import type { Block, Context, Model, Unknown } from "../model.js";
import { byTime, linearIn } from "../symbolic/derivatives.js";
import type { Graph } from "../symbolic/graph.js";
import { isUnknown, unknownsIn, type Node, type Slope, type Store } from "../symbolic/node.js";
import { rewriting } from "../symbolic/rewrite.js";
import { pairEquations } from "./pairing.js";
import { rewriteModel } from "./rewrite-model.js";
import { differentiatedIn, fieldsIn, jumpsInSpace, slopesIn, spaceOrder } from "./terms.js";

const HIGHEST_ORDER = 4;

/**
 * Puts a field that only names a flux, as in `q = -k * diff(u, x)`, back in place of its name. Its divergence is then
 * a balance between neighbours, and not a difference of differences that skips every other point.
 */
export function inlineFluxes(model: Model, context: Context): Model {
  const equations = model.domains.flatMap((domain) => pairEquations(domain, model, context));
  if (context.report.failed) return model;
  const assigned = model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target.store));
  // From the last, so that the others keep their places as each one goes.
  const shorter = equations
    .filter(({ block, field, order }) => order === 0 && spaceOrder(block.value) === 1 && !assigned.includes(field))
    .map(({ block, field }) => ({ field, place: model.equations.indexOf(block) }))
    .sort((a, b) => b.place - a.place)
    .reduce((rest, { field, place }) => inlined(context.g, rest, field, rest.equations[place]), model);
  return shorter === model ? model : inlineFluxes(shorter, context);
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

/** Makes each second derivative that is differentiated further a field of its own, so that no equation is above order 2. */
export function splitHighOrders(model: Model, { g, report }: Context): Model {
  const names = new Map<Node, Node>();
  const [unknowns, added]: [Unknown[], Block[]] = [[], []];
  for (const block of model.equations) {
    if (spaceOrder(block.value) > HIGHEST_ORDER) {
      const message = `This equation is of order ${spaceOrder(block.value)} in space; the limit is ${HIGHEST_ORDER}.`;
      report.error("limit", block.span, message, "Declare an inner derivative as a field of its own.");
    }
    for (const operand of slopesIn(block.value).flatMap(({ args }) => args)) {
      for (const inner of slopesIn(operand).filter((slope) => spaceOrder(slope) === 2 && !names.has(slope))) {
        const unknown = fieldFor(g, inner, block, model);
        const field = g.element(unknown.store);
        // Where the stiffness of a beam jumps, so does its curvature. The field must be the moment, which does not.
        const parts = jumpsInSpace(operand) ? linearIn(g, operand, inner) : undefined;
        if (parts) names.set(operand, field);
        names.set(inner, parts ? g.div(g.sub(field, parts.rest), parts.coefficient) : field);
        unknowns.push(unknown);
        added.push({ ...block, value: g.sub(names.get(inner) as Node, inner), note: unknown.store.name });
      }
    }
  }
  if (names.size === 0) return model;
  const renamed = rewriteModel(model, rewriting(g, { before: (node) => names.get(node) }));
  return { ...renamed, unknowns: [...model.unknowns, ...unknowns], equations: [...renamed.equations, ...added] };
}

function fieldFor(g: Graph, derivative: Slope, { span }: Block, model: Model): Unknown {
  const { domain } = derivative;
  const [field] = differentiatedIn([derivative], 2);
  const { scale } = model.unknowns.find(({ store }) => store === field) as Unknown;
  const name = `diff(${field.name}, ${domain.name}, 2)`;
  const store: Store = { kind: "unknown", name, shape: [], domain, span };
  const length = g.sub(domain.to, domain.from);
  return {
    store,
    indices: [],
    value: g.zero,
    scale: g.div(scale, g.mul(length, length)),
    given: false,
    auxiliary: fieldsIn(derivative).every(({ order }) => order === 0) || undefined,
  };
}
