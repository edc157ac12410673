import { excerpt } from "../../grammar/source.js";
import type { Call, Expression } from "../../grammar/syntax.js";
import { bySpace } from "../ir/derivatives.js";
import { CHANGING, domainsOf, isUnknown, Uses, type Domain, type Node } from "../ir/node.js";
import { lowerDomain, usage } from "./arguments.js";
import { byArgument } from "./by-argument.js";
import { constantValue, demand, finite, restrict } from "./constants.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { lowerAdvect, lowerDiv, lowerDot, lowerGrad, lowerLaplacian } from "./calculus.js";
import { lowerPartial } from "./partial.js";

/** A position that was meant to be an end may miss it by rounding, up to this fraction of the domain. */
const END_MARGIN = 1e-12;

type Operator = (lowering: Lowering, call: Call, scope: Scope) => Node;

/** Far above any real model. An expression may double in size with each derivative. */
const HIGHEST_ORDER = 16;

/** The built-ins that act on an expression, not on its value. */
export const OPERATORS: Readonly<Record<string, Operator>> = {
  partial: lowerPartial,
  diff: lowerDiff,
  grad: lowerGrad,
  div: lowerDiv,
  laplacian: lowerLaplacian,
  dot: lowerDot,
  at: lowerAt,
  integral: lowerIntegral,
  advect: lowerAdvect,
};
export const OPERATOR_NAMES = Object.keys(OPERATORS);

function repeated(node: Node, times: number, operation: (node: Node) => Node): Node {
  return times === 0 ? node : repeated(operation(node), times - 1, operation);
}

function lowerDiff(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g } = lowering;
  const [operand, by, times] = call.args;
  if (!by || call.args.length > 3) return usage(lowering, call, "diff(u, x)` or `diff(u, x, 2)");
  const node = lowering.number(operand, scope);
  const order = times ? constantValue(lowering, times, "The order of a derivative") : 1;
  if (order === undefined || isInvalid(node)) return g.invalid;
  if (!Number.isInteger(order) || order < 1 || order > HIGHEST_ORDER) {
    return lowering.fail(
      "arguments",
      times.span,
      `The order of a derivative must be a whole number from 1 to ${HIGHEST_ORDER}.`,
      "Write `diff(u, x, 2)` for the second.",
    );
  }
  const variable = lowering.number(by, scope);
  if (variable === g.time) return repeated(node, order, lowering.byTime);
  if (variable.op === "placeholder")
    return repeated(node, order, (inner) => byArgument(lowering, inner, variable, call.span));
  const domain = lowerDomain(lowering, by, scope);
  return domain ? repeated(node, order, (inner) => bySpace(g, inner, domain)) : g.invalid;
}

function lowerAt(lowering: Lowering, call: Call, scope: Scope): Node {
  const [operand, ...places] = call.args;
  if (places.length === 0) return usage(lowering, call, "at(u, x = 0.5)");
  let node = lowering.number(operand, scope);
  for (const place of places) {
    if (place.kind !== "place" || place.where.kind === "range") return usage(lowering, call, "at(u, x = 0.5)");
    const domain = lowerDomain(lowering, place.domain, scope);
    node = domain ? valueAt(lowering, node, domain, place.where, scope) : lowering.g.invalid;
  }
  return node;
}

/** `u(0.3)` or `T(0, 0.5, 1)`. */
export function fieldAt(lowering: Lowering, field: Node, call: Call, scope: Scope): Node {
  const domains = (isUnknown(field) && field.store.domains) || lowering.grids.inOrder(domainsOf(field));
  if (call.args.length !== domains.length) {
    const text = excerpt(call.target.span, 40);
    const form = `${text}(${domains.map(() => "0.5").join(", ")})`;
    return usage(lowering, call, domains.length > 1 ? `${form}\` or \`at(${text}, ${domains[0].name} = 0.5)` : form);
  }
  return domains.reduce((node, domain, k) => valueAt(lowering, node, domain, call.args[k], scope), field);
}

function valueAt(lowering: Lowering, node: Node, domain: Domain, where: Expression, scope: Scope): Node {
  const { g } = lowering;
  if (lowering.number(where, scope) === g.coordinate(domain)) return node;
  const position = lowerPosition(lowering, where, domain, scope);
  if (isInvalid(position) || isInvalid(node)) return g.invalid;
  return g.spatial("at", domain, offLine(lowering, node, domain), position);
}

/** A gradient along a single domain becomes a plain number once it is taken at a point or integrated. */
function offLine({ vectors }: Lowering, node: Node, domain: Domain): Node {
  return (domainsOf(node).length < 2 && vectors.asNumber(node, domain)) || node;
}

/** A position in a domain. That it lies within is checked as early as it is known. */
function lowerPosition(lowering: Lowering, where: Expression, domain: Domain, scope: Scope): Node {
  const { g } = lowering;
  const { span } = where;
  const dependence = {
    subject: "A position",
    allowed: ~Uses.slope,
    hint: "A field is read at one position at a time.",
  };
  const position = finite(lowering, restrict(lowering, lowering.number(where, scope), span, dependence), span);
  if (isInvalid(position)) return position;
  const slack = g.mul(g.number(END_MARGIN), g.sub(domain.to, domain.from));
  const beyond = g.sub(g.call("max", g.sub(domain.from, position), g.sub(position, domain.to)), slack);
  const range = `${domain.name} in ${domain.endTexts.from} .. ${domain.endTexts.to}`;
  if (position.uses & CHANGING) {
    const note = `${domain.endTexts.from} <= ${excerpt(span, 40)} <= ${domain.endTexts.to}`;
    if (position.free.every(({ op }) => op === "index"))
      lowering.requirements.push({ space: scope.space, value: beyond, span, note });
    return position;
  }
  const inside = g.compare("<=", beyond, g.zero);
  const outside = g.reduceOver("sum", scope.space, g.select(inside, g.zero, g.one));
  const holds = scope.space === g.once ? inside : g.compare("==", outside, g.zero);
  demand(
    lowering,
    holds,
    span,
    `The position \`${excerpt(span, 40)}\` is outside the domain \`${range}\`.`,
    "Use a position between its ends.",
  );
  return position;
}

function lowerIntegral(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g } = lowering;
  const [operand, over] = call.args;
  const range = over?.kind === "place" ? over.where : undefined;
  if (call.args.length !== 2 || (range && range.kind !== "range"))
    return usage(lowering, call, "integral(u, x)` or `integral(u, x in a .. b)");
  if (over.kind === "time") {
    return lowering.fail(
      "wrong-kind",
      over.span,
      "`integral` runs over a domain, not over time.",
      "Declare an unknown whose derivative is the integrand.",
    );
  }
  const node = lowering.number(operand, scope);
  const domain = lowerDomain(lowering, over.kind === "place" ? over.domain : over, scope);
  if (!domain || isInvalid(node)) return g.invalid;
  if (range && [range.from, range.to].some((end) => lowering.number(end, scope) === g.coordinate(domain))) {
    const hint = `Declare it as a field F with \`diff(F, ${domain.name}) = ...\`, and give F at one end.`;
    return lowering.fail(
      "not-constant",
      range.span,
      `The limits of an integral cannot vary with \`${domain.name}\`.`,
      hint,
    );
  }
  const limits = range
    ? [range.from, range.to].map((end) => lowerPosition(lowering, end, domain, scope))
    : [domain.from, domain.to];
  return limits.some(isInvalid) ? g.invalid : g.spatial("integral", domain, offLine(lowering, node, domain), ...limits);
}
