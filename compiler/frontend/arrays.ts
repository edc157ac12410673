import { LIMITS } from "../../common/limits.js";
import { counted } from "../../common/words.js";
import { joinSpans } from "../../grammar/source.js";
import type { Expression, ValueDeclaration } from "../../grammar/syntax.js";
import { pick } from "../ir/conditions.js";
import type { Index, Node, Store } from "../ir/node.js";
import { substituting } from "../ir/rewrite.js";
import { fixedLength, indicesAt } from "../ir/shapes.js";
import { finite, folded } from "./constants.js";
import { lowerIndex, openLoops } from "./indices.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import type { Setting } from "./settings.js";

/** A declared scalar or array, with the scope in which its formula stands. */
export interface Declared {
  readonly store: Store;
  readonly indices: readonly Index[];
  readonly scope: Scope;
}

export function declareStore(
  lowering: Lowering,
  declaration: ValueDeclaration,
  kind: Store["kind"],
): Declared | undefined {
  const { name, ranges, description, span } = declaration;
  const { scope, space, valid } = openLoops(lowering, ranges, lowering.top);
  if (!valid) return undefined;
  const ragged = ranges[space.loops.findIndex(({ from, to }) => from.op !== "number" || to.op !== "number")];
  if (ragged) {
    lowering.fail(
      "shape",
      joinSpans(ragged.from.span, ragged.to.span),
      "An array's ranges cannot depend on each other.",
      "Declare the whole rectangle.",
    );
    return undefined;
  }
  const indices = space.loops.map(({ index }) => index);
  const shape = indices.map(({ axis }) => axis);
  if (fixedLength(shape) > LIMITS.unknowns) {
    const message = `\`${name.name}\` has ${counted(fixedLength(shape), "element")}; the limit is ${LIMITS.unknowns.toLocaleString("en-US")}.`;
    lowering.fail("limit", name.span, message, "Use smaller ranges.");
    return undefined;
  }
  return { store: { kind, name: name.name, shape, description, span }, indices, scope };
}

/** The formula for an array's elements, from a scalar, a list or a formula, and then the caller's settings. */
export function fill(
  lowering: Lowering,
  declared: Declared,
  expression: Expression,
  settings: readonly Setting[] = [],
): Node {
  const { g, context } = lowering;
  const { store, indices, scope } = declared;
  const formula = (value: Expression): Node => {
    const node = folded(lowering, lowering.number(value, scope));
    return fixedLength(store.shape) === 0 ? node : finite(lowering, node, value.span);
  };
  const whole = (value: Expression): Node =>
    value.kind === "list" && indices.length > 0 ? listed(lowering, declared, value) : formula(value);
  return settings.reduce(
    (before, setting) => {
      if (setting.indices.length === 0) return whole(setting.value);
      if (setting.indices.length !== indices.length) {
        const message = `\`${store.name}\` takes ${counted(indices.length, "index", "indices")}.`;
        return lowering.fail(
          "shape",
          setting.indices[0].span,
          message,
          "Name one element, or leave the brackets out to set all.",
        );
      }
      const at = setting.indices.map((index, k) => lowerIndex(lowering, index, store, k, lowering.top));
      const isThere = g.compare(
        "==",
        context.shapes.offset(store.shape, indices),
        context.shapes.offset(store.shape, at),
      );
      return g.select(isThere, formula(setting.value), before);
    },
    settings.some((setting) => setting.indices.length === 0) ? g.zero : whole(expression),
  );
}

function listed(lowering: Lowering, { store, indices, scope }: Declared, list: Expression): Node {
  const { g, context } = lowering;
  const items: Expression[] = [];
  const gather = (expression: Expression, axis: number): boolean => {
    if (axis === store.shape.length) return items.push(expression) > 0;
    const { from, to } = store.shape[axis];
    const wanted = fixedLength([store.shape[axis]]);
    if (expression.kind === "list" && expression.items.length === wanted)
      return expression.items.every((item) => gather(item, axis + 1));
    const found =
      expression.kind === "list" ? `this list has ${counted(expression.items.length, "item")}` : "this is no list";
    const hint =
      store.shape.length > 1
        ? "Nest one list in another for each index, as in `[[1, 2], [3, 4]]`."
        : "Give one item for each index.";
    lowering.fail(
      "shape",
      expression.span,
      `The range ${from}..${to} of \`${store.name}\` needs ${counted(wanted, "item")}, but ${found}.`,
      hint,
    );
    return false;
  };
  if (!gather(list, 0)) return g.invalid;
  const nodes = items.map((item, offset) => {
    if (item.kind === "number") return g.number(item.value);
    const at = new Map<Node, Node>(indicesAt(store.shape, offset).map((value, k) => [indices[k], g.number(value)]));
    const locals = new Map([...scope.locals].map(([name, node]) => [name, substituting(g, at)(node)]));
    return finite(lowering, folded(lowering, lowering.number(item, { locals, space: g.once })), item.span);
  });
  if (nodes.some(isInvalid)) return g.invalid;
  const offset = context.shapes.offset(store.shape, indices);
  const values = nodes.flatMap((node) => (node.op === "number" ? [node.value] : []));
  if (values.length < nodes.length)
    return pick(
      g,
      offset,
      nodes.map((node, k) => [g.number(k), node]),
    );
  return values.length === 0 ? g.zero : g.element({ ...store, kind: "table", values }, offset);
}
