import { excerpt } from "../../grammar/source.js";
import type { Call, Expression } from "../../grammar/syntax.js";
import { bySpace } from "../symbolic/derivatives.js";
import { domainsOf, type Domain, type Node } from "../symbolic/node.js";
import { constantValue, demand, solveConstant } from "./constants.js";
import { isInvalid, type Lowering, type Scope } from "./lower.js";
import { lowerPartial } from "./partial.js";

type Operator = (lowering: Lowering, call: Call, scope: Scope) => Node;

const HIGHEST_ORDER = 16;

/** The built-ins that act on an expression, not on its value. */
export const OPERATORS: Readonly<Record<string, Operator>> = {
  partial: lowerPartial,
  diff: lowerDiff,
  grad: (lowering, call, scope) => alongItsDomain(lowering, call, scope, 1),
  div: (lowering, call, scope) => alongItsDomain(lowering, call, scope, 1),
  laplacian: (lowering, call, scope) => alongItsDomain(lowering, call, scope, 2),
  dot: lowerDot,
  at: lowerAt,
  integral: lowerIntegral,
  advect: (lowering, { span }) =>
    lowering.fail("unsupported", span, "This version of modelc has no `advect`.", "Write `diff(a * u, x)`."),
};
export const OPERATOR_NAMES = Object.keys(OPERATORS);

export function lowerDomain(lowering: Lowering, expression: Expression, scope: Scope): Domain | undefined {
  const node = lowering.number(expression, scope);
  if (node.op === "coordinate") return node.domain;
  const text = excerpt(expression.span, 40);
  if (!isInvalid(node))
    lowering.fail(
      "wrong-kind",
      expression.span,
      `\`${text}\` is not a domain.`,
      "Name a `domain`. To differentiate by an unknown or a parameter, use `partial`.",
    );
  return undefined;
}

function usage(lowering: Lowering, { target, span }: Call, form: string): Node {
  return lowering.fail(
    "arguments",
    span,
    `These arguments do not fit \`${excerpt(target.span)}\`.`,
    `Write \`${form}\`.`,
  );
}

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
  if (lowering.number(by, scope) === g.time) return repeated(node, order, lowering.byTime);
  const domain = lowerDomain(lowering, by, scope);
  return domain ? repeated(node, order, (inner) => bySpace(g, inner, domain)) : g.invalid;
}

function alongItsDomain(lowering: Lowering, call: Call, scope: Scope, order: number): Node {
  const { g } = lowering;
  const [operand, along] = call.args;
  if (!operand || call.args.length > 2) return usage(lowering, call, `${excerpt(call.target.span)}(u)`);
  const node = lowering.number(operand, scope);
  const domain = along ? lowerDomain(lowering, along, scope) : domainsOf(node)[0];
  if (isInvalid(node) || (along && !domain)) return g.invalid;
  return domain ? repeated(node, order, (inner) => bySpace(g, inner, domain)) : g.zero;
}

function lowerDot(lowering: Lowering, call: Call, scope: Scope): Node {
  if (call.args.length !== 2) return usage(lowering, call, "dot(grad(u), grad(v))");
  return lowering.g.mul(lowering.number(call.args[0], scope), lowering.number(call.args[1], scope));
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

/** `u(0.3)`. */
export function fieldAt(lowering: Lowering, field: Node, call: Call, scope: Scope): Node {
  const domains = domainsOf(field);
  if (call.args.length !== 1 || domains.length !== 1)
    return usage(lowering, call, `${excerpt(call.target.span, 40)}(0.5)`);
  return valueAt(lowering, field, domains[0], call.args[0], scope);
}

function valueAt(lowering: Lowering, node: Node, domain: Domain, where: Expression, scope: Scope): Node {
  const { g } = lowering;
  if (lowering.number(where, scope) === g.coordinate(domain)) return node;
  const position = solveConstant(lowering, where, "A position", scope);
  if (isInvalid(position) || isInvalid(node)) return g.invalid;
  // A position that was meant to be an end may miss it by rounding.
  const slack = g.mul(g.number(1e-12), g.sub(domain.to, domain.from));
  const inside = g.and(
    g.compare("<=", g.sub(domain.from, slack), position),
    g.compare("<=", position, g.add(domain.to, slack)),
  );
  const outside = g.reduceOver("sum", scope.space, g.select(inside, g.zero, g.one));
  const holds = scope.space === g.once ? inside : g.compare("==", outside, g.zero);
  const message = `The position \`${excerpt(where.span, 40)}\` is outside the domain \`${domain.name} in ${domain.endTexts.from} .. ${domain.endTexts.to}\`.`;
  demand(lowering, holds, where.span, message, "Use a position between its ends.");
  return g.spatial("at", domain, node, position);
}

function lowerIntegral(lowering: Lowering, call: Call, scope: Scope): Node {
  const [operand, over] = call.args;
  if (call.args.length !== 2) return usage(lowering, call, "integral(u, x)");
  if (over.kind === "time")
    return lowering.fail(
      "wrong-kind",
      over.span,
      "`integral` runs over a domain, not over time.",
      "Declare an unknown whose derivative is the integrand.",
    );
  if (over.kind === "place")
    return lowering.fail(
      "unsupported",
      over.span,
      "This version of modelc integrates over whole domains only.",
      "Write `integral(u, x)`.",
    );
  const node = lowering.number(operand, scope);
  const domain = lowerDomain(lowering, over, scope);
  return domain && !isInvalid(node) ? lowering.g.spatial("integral", domain, node) : lowering.g.invalid;
}
