import { LIMITS } from "../../common/limits.js";
import { counted } from "../../common/words.js";
import { excerpt, joinSpans, type Span } from "../../grammar/source.js";
import type { Expression, Loop as LoopSyntax } from "../../grammar/syntax.js";
import type { Axis } from "../../runtime/core/contract.js";
import type { Loop, Node, Space, Store } from "../ir/node.js";
import { folded, restrict } from "./constants.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { describePass, findPass } from "./passes.js";
import { looseExtremes, mostPasses, roughPasses, tightExtremes, type Extremes } from "./reach.js";

/** Generated code keeps indices in 32-bit integers. */
const LARGEST_INDEX = 2 ** 31 - 1;
const HINT = "Use loop indices and `const`s only: sizes and indices are fixed when compiling.";

/** An expression that must be a whole number known when compiling, in every pass that reaches it. */
function wholeNumber(lowering: Lowering, expression: Expression, subject: string, scope: Scope): Node {
  const { g } = lowering;
  const { span } = expression;
  const node = folded(
    lowering,
    restrict(lowering, lowering.number(expression, scope), span, { subject, allowed: 0, hint: HINT }),
  );
  if (isInvalid(node) || node.type === "integer") return node;
  const pass = findPass(g, scope.space, g.compare("!=", node, g.call("floor", node)));
  if (!pass) return node;
  const [text, value] = [excerpt(span, 40), String(pass.valueOf(node))];
  const message = `${subject} must be a whole number, but ${text === value ? "this" : `\`${text}\``} is ${value}${describePass(pass, node)}.`;
  return lowering.fail(
    "index-range",
    span,
    message,
    "Round it with `floor`, or rule the case out with an `if` on the indices.",
  );
}

/** An index along one axis of an array, checked against its range. */
export function lowerIndex(lowering: Lowering, expression: Expression, store: Store, axis: number, scope: Scope): Node {
  const { g } = lowering;
  const node = wholeNumber(lowering, expression, "An index", scope);
  const { from, to } = store.shape[axis];
  if (isInvalid(node) || (node.op === "index" && node.axis.from >= from && node.axis.to <= to)) return node;
  // Put this way, the test also fails for NaN.
  const isInside = g.and(g.compare("<=", g.number(from), node), g.compare("<=", node, g.number(to)));
  const pass = findPass(g, scope.space, g.not(isInside));
  if (!pass) return node;
  const ranges = store.shape.map((range) => `${range.from}..${range.to}`).join(", ");
  const message = `The index is ${pass.valueOf(node)}${describePass(pass, node)}, which is outside \`${store.name}[${ranges}]\`.`;
  const hint =
    node.free.length > 0
      ? "Shorten the loop, or rule the case out with an `if` on the indices."
      : `Use an index from ${from} to ${to}.`;
  return lowering.fail("index-range", expression.span, message, hint);
}

export interface OpenedLoops {
  /** The scope inside the loops. */
  readonly scope: Scope;
  /** These loops alone, with their filters. */
  readonly space: Space;
  readonly valid: boolean;
}

export function openLoops(lowering: Lowering, syntax: readonly LoopSyntax[], outer: Scope): OpenedLoops {
  const { g } = lowering;
  const loops: Loop[] = [];
  let [scope, filter, valid] = [outer, g.true, true];
  for (const [k, item] of syntax.entries()) {
    const name = item.index?.name;
    if (item.index && syntax.slice(0, k).some(({ index }) => index?.name === name)) {
      lowering.fail(
        "duplicate",
        item.index.span,
        `\`${name}\` is already an index here.`,
        "Give each index its own name.",
      );
    }
    const loop = lowerLoop(lowering, item, name ?? "ijk"[k] ?? "n", scope);
    const locals = new Map(scope.locals);
    if (name !== undefined) locals.set(name, loop?.index ?? g.invalid);
    if (loop) loops.push(loop);
    scope = {
      locals,
      space: loop ? { ...scope.space, loops: [...scope.space.loops, loop] } : { ...scope.space, filter: g.false },
    };
    if (loop && roughPasses([loop]) === 0) scope = lowering.assuming(scope, g.false, true);
    const dependence = {
      subject: "A loop's filter",
      allowed: 0,
      hint: `Use loop indices and \`const\`s only. For other conditions write \`if c then a else 0\`.`,
    };
    const condition = item.filter
      ? restrict(lowering, lowering.condition(item.filter, scope), item.filter.span, dependence)
      : g.true;
    scope = lowering.assuming(scope, condition, true);
    filter = g.and(filter, condition);
    valid &&= loop !== undefined && !isInvalid(condition);
  }
  return { scope, space: { loops, filter }, valid };
}

function lowerLoop(lowering: Lowering, syntax: LoopSyntax, name: string, scope: Scope): Loop | undefined {
  const { g } = lowering;
  const [from, to] = [syntax.from, syntax.to].map((end) => wholeNumber(lowering, end, "The end of a range", scope));
  if (isInvalid(from) || isInvalid(to)) return undefined;
  const reach = (extremes: Extremes): Axis => ({
    from: Math.floor(extremes(g, from)[0]),
    to: Math.ceil(extremes(g, to)[1]),
  });
  const fits = (axis: Axis): boolean => Math.max(-axis.from, axis.to) <= LARGEST_INDEX;
  const loopOver = (axis: Axis): Loop => ({ index: g.index(name, axis), from, to });
  const isIdle = scope.space.filter === g.false;
  const loose = reach(looseExtremes);
  const axis = fits(loose) && Number.isFinite(loose.to - loose.from) ? loose : reach(tightExtremes);
  if (isIdle && !Number.isFinite(axis.to - axis.from))
    return { ...loopOver({ from: 1, to: 0 }), from: g.one, to: g.zero };
  const span = joinSpans(syntax.from.span, syntax.to.span);
  if (!fits(axis) || !Number.isFinite(axis.to - axis.from)) {
    const message = `The ends of this range may pass ${LARGEST_INDEX} in size, which is the limit.`;
    lowering.fail("limit", span, message, "Keep both ends smaller, also in passes that a filter skips.");
    return undefined;
  }
  const loop = loopOver(axis);
  return isFewEnough(lowering, [...scope.space.loops, loop], span) ? loop : undefined;
}

/** Whether nested loops keep to the limit on passes. Reports them if not. */
export function isFewEnough(lowering: Lowering, loops: readonly Loop[], span: Span): boolean {
  const passes = roughPasses(loops) <= LIMITS.entries ? 0 : mostPasses(lowering.g, loops);
  if (passes <= LIMITS.entries) return true;
  const message = `These loops may make ${counted(passes, "pass", "passes")}; the limit is ${LIMITS.entries.toLocaleString("en-US")}.`;
  lowering.fail("limit", span, message, "Use smaller ranges.");
  return false;
}
