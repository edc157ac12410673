import { rewriteBlock, type Block, type Context, type Model, type Unknown } from "../model.js";
import { byTime, linearIn } from "../symbolic/derivatives.js";
import { domainsOf, isUnknown, unknownsIn, type Node, type Store } from "../symbolic/node.js";
import { rewriting } from "../symbolic/rewrite.js";
import { pairEquations } from "./conditions.js";
import { rewriteModel } from "./rewrite-model.js";
import { differentiatedIn, fieldsIn, slopesIn, spaceOrder } from "./terms.js";

const HIGHEST_ORDER = 4;

/**
 * Puts a field that only names a flux, as in `q = -k * diff(u, x)`, back in place of its name. Its divergence is then
 * a balance between neighbours, and not a difference of differences that skips every other point.
 */
export function inlineFluxes(model: Model, context: Context): Model {
  const { g } = context;
  for (const domain of model.domains) {
    const fields = model.unknowns.map(({ store }) => store).filter((store) => store.domain === domain);
    const equations =
      pairEquations(
        domain,
        fields,
        model.equations.filter(({ value }) => domainsOf(value).includes(domain)),
        context,
      ) ?? [];
    const assigned = model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target.store));
    for (const { block, field, order } of equations) {
      const parts =
        order === 0 && spaceOrder(block.value) === 1 && !assigned.includes(field)
          ? linearIn(g, block.value, g.element(field))
          : undefined;
      if (
        !parts ||
        parts.coefficient === g.zero ||
        unknownsIn([parts.coefficient, parts.rest]).some(({ store }) => store === field)
      )
        continue;
      const flux = g.label(g.div(g.neg(parts.rest), parts.coefficient), field.name);
      const rate = (times: number): Node => (times === 0 ? flux : byTime(g)(rate(times - 1)));
      const rest = {
        ...model,
        unknowns: model.unknowns.filter(({ store }) => store !== field),
        equations: model.equations.filter((other) => other !== block),
      };
      return inlineFluxes(
        rewriteModel(
          rest,
          rewriting(g, { before: (node) => (isUnknown(node) && node.store === field ? rate(node.order) : undefined) }),
        ),
        context,
      );
    }
  }
  return model;
}

/** Makes each second derivative that is differentiated further a field of its own, so that no equation is above order 2. */
export function splitHighOrders(model: Model, { g, report }: Context): Model {
  const names = new Map<Node, Node>();
  const [unknowns, added]: [Unknown[], Block[]] = [[], []];
  for (const block of model.equations) {
    if (spaceOrder(block.value) > HIGHEST_ORDER) {
      report.error(
        "limit",
        block.span,
        `This equation is of order ${spaceOrder(block.value)} in space; the limit is ${HIGHEST_ORDER}.`,
        "Declare an inner derivative as a field of its own.",
      );
    }
    for (const inner of slopesIn(...slopesIn(block.value).flatMap(({ args }) => args)).filter(
      (slope) => spaceOrder(slope) === 2 && !names.has(slope),
    )) {
      const { domain } = inner;
      const [field] = differentiatedIn([inner], 2);
      const store: Store = {
        kind: "unknown",
        name: `diff(${field.name}, ${domain.name}, 2)`,
        shape: [],
        domain,
        span: block.span,
      };
      const { scale } = model.unknowns.find((unknown) => unknown.store === field) as Unknown;
      names.set(inner, g.element(store));
      unknowns.push({
        store,
        indices: [],
        value: g.zero,
        scale,
        given: false,
        auxiliary: fieldsIn(inner).every(({ order }) => order === 0) || undefined,
      });
      added.push({ ...block, value: g.sub(g.element(store), inner), note: store.name });
    }
  }
  if (names.size === 0) return model;
  const rename = rewriting(g, { before: (node) => names.get(node) });
  const renamed = rewriteModel(model, rename);
  return {
    ...renamed,
    unknowns: [...model.unknowns, ...unknowns],
    equations: [...model.equations.map((block) => rewriteBlock(block, rename)), ...added],
  };
}
