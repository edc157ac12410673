import { excerpt } from "../../grammar/source.js";
import type { Call, Expression } from "../../grammar/syntax.js";
import type { Domain, Node } from "../ir/node.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";

/** An argument that must name a domain. */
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

/** Reports a call whose arguments do not fit, and shows the `form` that would. */
export function usage(lowering: Lowering, { target, span }: Call, form: string): Node {
  return lowering.fail(
    "arguments",
    span,
    `These arguments do not fit \`${excerpt(target.span)}\`.`,
    `Write \`${form}\`.`,
  );
}
