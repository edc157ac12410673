import { excerpt, type Span } from "../../grammar/source.js";
import type { Expression } from "../../grammar/syntax.js";
import { Evaluator } from "../ir/evaluate.js";
import { postOrder, Uses, type Node } from "../ir/node.js";
import { isInvalid, type Lowering } from "./lowering.js";

/** What a value may depend on, and how to tell a modeller so. */
export interface Dependence {
  readonly subject: string;
  readonly allowed: number;
  /** Coordinates that it may vary with. */
  readonly along?: readonly Node[];
  readonly hint: string;
}

const KIND_WORDS: Readonly<Record<string, string>> = {
  unknown: "the unknown",
  param: "the parameter",
  discrete: "the discrete value",
};

/** Returns the node, or reports an error if it depends on more than it may. */
export function restrict(
  lowering: Lowering,
  written: Node,
  span: Span,
  { subject, allowed, along = [], hint }: Dependence,
): Node {
  const node = lowering.vectors.number(written, span);
  if (isInvalid(node)) return lowering.g.invalid;
  const stray = node.free.find((variable) => variable.op !== "index" && !along.includes(variable));
  if (!stray && (node.uses & ~allowed) === 0) return node;
  const culprit =
    postOrder([node]).find((part) => (part.op === "element" || part.op === "time") && part.uses & ~allowed) ?? stray;
  let words = "something that varies";
  if (culprit?.op === "element") words = `${KIND_WORDS[culprit.store.kind]} \`${culprit.store.name}\``;
  else if (culprit?.op === "time") words = "the time `t`";
  else if (culprit?.op === "coordinate") words = `the position \`${culprit.domain.name}\``;
  return lowering.fail("not-constant", span, `${subject} cannot depend on ${words}.`, hint);
}

/** Computes a node that is constant but not yet a number, such as a sum. */
export function folded(lowering: Lowering, node: Node): Node {
  if (node.op === "number") return node;
  const isOpen = node.uses !== 0 || node.free.length > 0 || node.type === "condition";
  return isOpen ? node : lowering.g.number(new Evaluator().value(node));
}

/** Returns the node, or reports an error if it is a constant that is infinite or NaN. */
export function finite(lowering: Lowering, node: Node, span: Span): Node {
  if (node.op !== "number" || Number.isFinite(node.value)) return node;
  const hint = "Look for a division by zero, or a root or logarithm of a negative number.";
  return lowering.fail("not-finite", span, `\`${excerpt(span, 40)}\` comes to ${node.value}.`, hint);
}

/** The value of an expression that must be known when compiling. */
export function constantValue(lowering: Lowering, expression: Expression, subject: string): number | undefined {
  const { span } = expression;
  const dependence = { subject, allowed: 0, hint: "Use numbers and `const`s only." };
  const node = finite(
    lowering,
    folded(lowering, restrict(lowering, lowering.number(expression, lowering.top), span, dependence)),
    span,
  );
  return node.op === "number" ? node.value : undefined;
}

/** An expression that is fixed for each solve. */
export function solveConstant(lowering: Lowering, expression: Expression, subject: string, scope = lowering.top): Node {
  const dependence = { subject, allowed: Uses.param, hint: "Use numbers, `const`s and `param`s only." };
  return finite(
    lowering,
    restrict(lowering, lowering.number(expression, scope), expression.span, dependence),
    expression.span,
  );
}

/** Has `holds` checked: now if it is constant, else at each solve. */
export function demand(lowering: Lowering, holds: Node, span: Span, message: string, hint: string): void {
  if (holds === lowering.g.false) lowering.fail("outside-domain", span, message, hint);
  else if (holds !== lowering.g.true && holds.free.length === 0) lowering.limits.push({ holds, message, span });
}
