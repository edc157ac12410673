import { byStore, rewriteBlock, type Block, type Context, type Model, type Unknown } from "../../ir/model.js";
import { rateGradients } from "../../ir/gradient.js";
import { isUnknown, postOrder, Uses, type Element, type Node, type Store } from "../../ir/node.js";
import { rewriting, substituting } from "../../ir/rewrite.js";
import { indicesAt, onMesh } from "../../ir/shapes.js";
import { explicitRate } from "./explicit.js";
import { elementName } from "./incidence.js";

/**
 * Gives a time derivative an algebraic unknown of its own where error control has to see it. The derivative of the
 * dense output jumps from step to step, so `when x' < 0` could not be located on it. And in an equation that is
 * nonlinear in y′, a short step hides any failure to solve for y′.
 */
export function nameRates(model: Model, { g, shapes }: Context): Model {
  const termsOf = rateGradients(g);
  const holdsRate = (nodes: readonly Node[]): boolean => nodes.some(({ uses }) => uses & Uses.rate);
  const isNonlinear = ({ value }: Block): boolean => holdsRate(termsOf(value).map((term) => term.value));
  const implicit = model.equations.filter(({ value }) => !explicitRate(value));
  const nonlinear = new Set(implicit.filter(isNonlinear));
  const roots = [...implicit.map(({ value }) => value), ...model.events.map(({ condition }) => condition)];
  const tests = postOrder(roots, (node) => (node.uses & Uses.rate) !== 0).filter(isTest);
  if (nonlinear.size === 0 && tests.length === 0) return model;
  const unknowns: Unknown[] = [];
  const definitions: Block[] = [];
  const unknownOf = byStore(model.unknowns);
  const arrays = new Map<Store, Store>();

  const add = (parent: Unknown, name: string, indices: Unknown["indices"], scale: Node, offset: Node): Store => {
    const { span } = parent.store;
    const store: Store = { kind: "unknown", name: `${name}'`, shape: indices.map(({ axis }) => axis), span };
    unknowns.push({ store, indices, value: g.zero, scale, given: false, algebraic: true });
    const value = g.sub(g.element(store, shapes.offset(store.shape, indices)), g.element(parent.store, offset, 1));
    definitions.push({ space: shapes.space(indices), value, span, note: `${store.name} as an unknown of its own` });
    return store;
  };
  const named = (rate: Element): Node => {
    const {
      store,
      args: [offset],
    } = rate;
    const parent = unknownOf(store) as Unknown;
    const { indices, scale } = parent;
    if (onMesh(store.shape)) return rate;
    if (offset.op === "number") {
      const at = indicesAt(store.shape, offset.value);
      const own = substituting(g, new Map(indices.map((index, k) => [index, g.number(at[k])])))(scale);
      return g.element(add(parent, elementName(store, offset.value), [], own, offset));
    }
    if (parent.algebraic) return rate;
    const whole = arrays.get(store) ?? add(parent, store.name, indices, scale, shapes.offset(store.shape, indices));
    arrays.set(store, whole);
    return g.element(whole, offset);
  };
  const throughout = rewriting(g, { before: (node) => (isUnknown(node) && node.order > 0 ? named(node) : undefined) });
  const inTests = rewriting(g, {
    before: (node) => (!(node.uses & Uses.unknown) ? node : isTest(node) ? throughout(node) : undefined),
  });
  const equations = model.equations.map((block) => rewriteBlock(block, nonlinear.has(block) ? throughout : inTests));
  const events = model.events.map((event) => ({ ...event, condition: inTests(event.condition) }));
  return { ...model, events, unknowns: [...model.unknowns, ...unknowns], equations: [...equations, ...definitions] };
}

function isTest(node: Node): boolean {
  return node.op === "compare" || (node.op === "call" && ["sign", "floor", "ceil"].includes(node.name));
}
