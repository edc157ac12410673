import { excerpt } from "../../grammar/source.js";
import type { Call } from "../../grammar/syntax.js";
import type { Definition } from "../ir/model.js";
import { byVariable, differentiating, kronecker } from "../ir/derivatives.js";
import { isUnknown, postOrder, Uses, type Element, type Node, type Store } from "../ir/node.js";
import { substituting, type Rewrite } from "../ir/rewrite.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";

/** `partial(expression, by)`. */
export function lowerPartial(lowering: Lowering, { args, span }: Call, scope: Scope): Node {
  const { g } = lowering;
  if (args.length !== 2)
    return lowering.fail("arguments", span, "`partial` takes two arguments.", "Write `partial(expression, unknown)`.");
  const [node, by] = args.map((arg) => lowering.number(arg, scope));
  if (isInvalid(node) || isInvalid(by)) return g.invalid;
  if (by.op === "placeholder") return byVariable(g, by)(node);
  if (isUnknown(by) && !by.store.domains) {
    return differentiating(
      g,
      (part) => (part.uses & Uses.unknown) !== 0,
      (part) => (isUnknown(part) ? kronecker(g, part, by) : undefined),
    )(node);
  }
  if (by.op === "element" && by.store.kind === "param") {
    if (!postOrder([node]).some((part) => part.op === "at" || part.op === "integral" || part.op === "slope"))
      return byParameter(lowering, by)(node);
    return lowering.fail(
      "unsupported",
      span,
      "`partial` by a parameter cannot look inside operators in space.",
      "Apply `partial` first, and the operator to its result.",
    );
  }
  const hint =
    by === g.time || by.op === "coordinate"
      ? "Use `diff` for time and space."
      : "Name one element of a `var` or a `param`.";
  return lowering.fail(
    "wrong-kind",
    args[1].span,
    `\`${excerpt(args[1].span, 40)}\` is not a scalar unknown or parameter.`,
    hint,
  );
}

/** A parameter that is defined from `by` moves with it, unless the caller has set it. */
function byParameter(lowering: Lowering, by: Element): Rewrite {
  const { g, prepared } = lowering;
  const isParameter = (node: Node): node is Element => node.op === "element" && node.store.kind === "param";
  const derivative: Rewrite = differentiating(
    g,
    (part) => (part.uses & Uses.param) !== 0,
    (part) => {
      if (!isParameter(part)) return undefined;
      const definition = prepared.find(({ store }) => store === part.store);
      if (!definition || part.store === by.store) return kronecker(g, part, by);
      const slope = derivative(atOffset(lowering, definition, part.args[0]));
      if (slope === g.zero) return slope;
      return g.select(g.compare("==", g.element(unsetFlag(lowering, definition), part.args[0]), g.one), slope, g.zero);
    },
  );
  return derivative;
}

function atOffset({ g, context }: Lowering, { store: { shape }, indices, value }: Definition, offset: Node): Node {
  const along = (k: number): Node => {
    const row = g.call("floor", g.div(offset, context.shapes.length(shape.slice(k + 1))));
    return g.shift(g.call("mod", row, context.shapes.length([shape[k]])), shape[k].from);
  };
  return substituting(g, new Map(indices.map((index, k) => [index, along(k)])))(value);
}

function unsetFlag({ g, prepared, context }: Lowering, { store, indices }: Definition): Store {
  const existing = prepared.find(({ flags }) => flags === store);
  if (existing) return existing.store;
  const flag: Store = { ...store, kind: "derived", name: `${store.name}_unset` };
  const current = g.element(store, context.shapes.offset(store.shape, indices));
  prepared.unshift({
    store: flag,
    indices,
    value: g.select(g.compare("==", current, current), g.zero, g.one),
    flags: store,
  });
  return flag;
}
