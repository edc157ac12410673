import type { Block, Context, Model, Unknown } from "../../ir/model.js";
import { byTime, linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { domainsOf, isUnknown, postOrder, unknownsIn, type Node, type Slope, type Store } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { liesOn } from "./fields.js";
import { rewriteModel } from "./rewrite-model.js";
import { differentiatedIn, highestOrder, jumpsInSpace, slopesIn, spaceOrder } from "./terms.js";

/** Enough for beams and for Cahn and Hilliard's equation: one splitting brings it down to order 2. */
const HIGHEST_ORDER = 4;

/** Makes each second derivative that is differentiated further a field of its own, so that no equation is above order 2. */
export function splitHighOrders(model: Model, { g, report }: Context): Model {
  const names = new Map<Node, Node>();
  const [unknowns, added]: [Unknown[], Block[]] = [[], []];
  for (const block of model.equations) {
    if (highestOrder(block.value) > HIGHEST_ORDER) {
      const message = `This equation is of order ${highestOrder(block.value)} in space; the limit is ${HIGHEST_ORDER}.`;
      report.error("limit", block.span, message, "Declare an inner derivative as a field of its own.");
    }
    const slopes = domainsOf(block.value).flatMap((domain) => slopesIn(domain, block.value));
    for (const { args, domain } of slopes) {
      for (const operand of args.filter((arg) => spaceOrder(domain, arg) > 1)) {
        for (const written of secondDerivativesIn(operand).filter((part) => !names.has(part))) {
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
  }
  if (names.size === 0) return model;
  const renamed = rewriteModel(model, rewriting(g, { before: (node) => names.get(node) }));
  return { ...renamed, unknowns: [...model.unknowns, ...unknowns], equations: [...renamed.equations, ...added] };
}

function isSecond(node: Node): node is Slope {
  return node.op === "slope" && spaceOrder(node.domain, node) === 2;
}

/** A Laplacian, or any other sum with one second derivative for each of several domains. It becomes a single field. */
function isLaplacian({ op, args }: Node): boolean {
  return op === "add" && args.every(isSecond) && new Set(args.map(({ domain }) => domain)).size === args.length;
}

function secondDerivativesIn(operand: Node): Node[] {
  const found: Node[] = [];
  postOrder([operand], (part) => {
    const isWanted = isSecond(part) || isLaplacian(part);
    if (isWanted && !found.includes(part)) found.push(part);
    return !isWanted && highestOrder(part) > 1;
  });
  return found;
}

/** If this is the time derivative of a derivative in space, that derivative; otherwise the node itself. */
function withoutRate(g: Graph, derivative: Node): Node {
  const lowered = rewriting(g, {
    before: (node) =>
      isUnknown(node) && node.order > 0 ? g.element(node.store, node.args[0], node.order - 1) : undefined,
  })(derivative);
  return byTime(g)(lowered) === derivative ? lowered : derivative;
}

/** Where the stiffness of a beam jumps, so does its curvature. The new field must be the moment, which does not. */
function namesFor(g: Graph, inner: Node, operand: Node, field: Node): [part: Node, name: Node][] {
  const jumps = domainsOf(operand).some((domain) => jumpsInSpace(domain, operand));
  const parts = jumps ? linearIn(g, operand, inner) : undefined;
  if (!parts || parts.coefficient === g.zero || highestOrder(parts.rest) > 1) return [[inner, field]];
  return [
    [operand, field],
    [inner, g.div(g.sub(field, parts.rest), parts.coefficient)],
  ];
}

function fieldFor(g: Graph, derivative: Node, { span }: Block, model: Model): Unknown {
  const { domain } = (isSecond(derivative) ? derivative : derivative.args[0]) as Slope;
  const [field] = differentiatedIn(domain, [derivative], 2);
  const { scale } = model.unknowns.find(({ store }) => store === field) as Unknown;
  const name = isSecond(derivative) ? `diff(${field.name}, ${domain.name}, 2)` : `laplacian(${field.name})`;
  const domains = domainsOf(derivative);
  const isAlike = liesOn(field, domains);
  const store: Store = { kind: "unknown", name, shape: [], domains: isAlike ? field.domains : domains, span };
  const length = g.sub(domain.to, domain.from);
  return {
    store,
    indices: [],
    value: g.zero,
    scale: g.div(isAlike ? scale : g.one, g.mul(length, length)),
    given: false,
    auxiliary: unknownsIn([derivative]).every(({ store, order }) => order === 0 || !store.domains) || undefined,
  };
}
