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
 * a balance between neighbours, and not a difference of differences that skips every other point. The same goes
 * for a coefficient that jumps, since a field has only one value at a break.
 */
export function inlineFluxes(model: Model, context: Context): Model {
  const equations = model.domains.flatMap((domain) => pairEquations(domain, model, context));
  if (context.report.failed) return model;
  const { g } = context;
  const differentiated = differentiatedIn(model.equations.map(({ value }) => value));
  const assigned = model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target.store));
  const isBetterInline = ({ value }: Block, field: Store): boolean =>
    spaceOrder(value) === 1 ||
    (jumpsInSpace(value) &&
      differentiated.includes(field) &&
      linearIn(g, value, g.element(field))?.coefficient.op === "number");
  // From the last, so that the others keep their places as each one goes.
  const shorter = equations
    .filter(({ block, field, order }) => order === 0 && !assigned.includes(field) && isBetterInline(block, field))
    .map(({ block, field }) => ({ field, place: model.equations.indexOf(block) }))
    .sort((a, b) => b.place - a.place)
    .reduce((rest, { field, place }) => inlined(g, rest, field, rest.equations[place]), model);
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
      for (const written of slopesIn(operand).filter((slope) => spaceOrder(slope) === 2 && !names.has(slope))) {
        // The second derivative of a rate is the rate of the second derivative, and needs no conditions of its own.
        const inner = withoutRate(g, written);
        if (!names.has(inner)) {
          const unknown = fieldFor(g, inner, block, model);
          for (const [part, name] of namesFor(g, inner, operand, g.element(unknown.store))) names.set(part, name);
          unknowns.push(unknown);
          added.push({ ...block, value: g.sub(names.get(inner) as Node, inner), note: unknown.store.name });
        }
        if (inner !== written) names.set(written, byTime(g)(names.get(inner) as Node));
      }
    }
  }
  if (names.size === 0) return model;
  const renamed = rewriteModel(model, rewriting(g, { before: (node) => names.get(node) }));
  return { ...renamed, unknowns: [...model.unknowns, ...unknowns], equations: [...renamed.equations, ...added] };
}

/** The derivative whose rate this one is, if there is one; else the same. */
function withoutRate(g: Graph, slope: Slope): Slope {
  const lowered = rewriting(g, {
    before: (node) =>
      isUnknown(node) && node.order > 0 ? g.element(node.store, node.args[0], node.order - 1) : undefined,
  })(slope);
  return byTime(g)(lowered) === slope ? (lowered as Slope) : slope;
}

/** Where the stiffness of a beam jumps, so does its curvature. The new field must be the moment, which does not. */
function namesFor(g: Graph, inner: Slope, operand: Node, field: Node): [part: Node, name: Node][] {
  const parts = jumpsInSpace(operand) ? linearIn(g, operand, inner) : undefined;
  if (!parts || parts.coefficient === g.zero || spaceOrder(parts.rest) > 1) return [[inner, field]];
  return [
    [operand, field],
    [inner, g.div(g.sub(field, parts.rest), parts.coefficient)],
  ];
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
