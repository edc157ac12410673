import { linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { observers, type Context, type Model, type Unknown } from "../../ir/model.js";
import { isUnknown, postOrder, ratesIn, unknownsIn, Uses, type Node, type Store } from "../../ir/node.js";
import { folding, rewriting } from "../../ir/rewrite.js";
import { differentiatedIn } from "./terms.js";

/**
 * The field that diffuses, if an expression is a function of it alone that stops changing over some range, as the water
 * content of soil does with the pressure head.
 */
export function saturatingIn(content: Node, { equations }: Model): Store | undefined {
  const [field, ...others] = unknownsIn([content]);
  if (!field || others.length > 0 || content.uses & (Uses.time | Uses.discrete | Uses.rate | Uses.slope))
    return undefined;
  const values = equations.map(({ value }) => value);
  const diffuses = field.store.domains?.some((domain) => differentiatedIn(domain, values, 2).includes(field.store));
  return diffuses && mayBeFlat(content) ? field.store : undefined;
}

function mayBeFlat(content: Node): boolean {
  return folding<boolean>(
    (node) => (!(node.uses & Uses.unknown) || node.op === "lookup" ? true : isUnknown(node) ? false : undefined),
    (node, args) => {
      if (node.op === "select") return args[1] || args[2];
      // A retention curve beside a small linear storage is as hard as one alone.
      if (node.op === "add" && node.args.some((term, k) => args[k] && isCurved(term))) return true;
      return node.op === "call" && ["min", "max"].includes(node.name) ? args.includes(true) : !args.includes(false);
    },
  )(content);
}

function isCurved(term: Node): boolean {
  return postOrder([term], ({ uses }) => (uses & Uses.unknown) !== 0).some(({ op }) => op === "pow");
}

/** Whether a capacity is zero over a range of its field. */
function mayVanish(g: Graph, capacity: Node): boolean {
  return folding<boolean>(
    (node) => (node.uses & Uses.unknown ? undefined : node === g.zero),
    (node, args) => {
      if (node.op === "select") return args[1] || args[2];
      if (node.op === "mul") return args.includes(true);
      return node.op === "add" ? !args.includes(false) : (node.op === "neg" || node.op === "div") && args[0];
    },
  )(capacity);
}

/** The diffusing field of an equation `C(h) * h' = ...` whose capacity C may vanish. */
function withVanishingCapacity(g: Graph, equation: Node): Store | undefined {
  const [rate, ...others] = equation.uses & Uses.slope ? ratesIn([equation]) : [];
  if (!rate || others.length > 0 || rate.order > 1) return undefined;
  const diffuses = rate.store.domains?.some((domain) => differentiatedIn(domain, [equation], 2).includes(rate.store));
  const capacity = diffuses ? linearIn(g, equation, rate)?.coefficient : undefined;
  return capacity && mayVanish(g, capacity) ? rate.store : undefined;
}

/** Marks the saturating fields of a model that writes out a capacity, or names a content itself, as in `w = theta(h)`. */
export function markSaturating(model: Model, { g }: Context): Model {
  const changing = new Set(
    ratesIn([...model.equations.map(({ value }) => value), ...observers(model)]).map(({ store }) => store),
  );
  const isContent = (side: Node): boolean =>
    side.op === "neg" ? isContent(side.args[0]) : isUnknown(side) && side.order === 0 && changing.has(side.store);
  const fields = new Set(
    model.equations.flatMap(({ value: { op, args } }) =>
      op === "add" && args.length === 2
        ? args.flatMap((side, k) => (isContent(side) ? (saturatingIn(args[1 - k], model) ?? []) : []))
        : [],
    ),
  );
  for (const store of changing) fields.delete(store);
  for (const { value } of model.equations) {
    const field = withVanishingCapacity(g, value);
    if (field) fields.add(field);
  }
  const marked = (unknown: Unknown): Unknown => (fields.has(unknown.store) ? { ...unknown, saturates: true } : unknown);
  return { ...model, unknowns: model.unknowns.map(marked) };
}

/**
 * The equation of a saturating field holds its content's derivative twice: as that of an unknown, which is integrated,
 * and by the chain rule, which gives the flux through an end whose value is given. This drops the one that is `unwanted`.
 */
export function withoutRates(g: Graph, equation: Node, unwanted: (store: Store) => unknown): Node {
  return rewriting(g, {
    before: (node) => (!(node.uses & Uses.rate) ? node : isUnknown(node) && unwanted(node.store) ? g.zero : undefined),
  })(equation);
}

/**
 * A test for switches on a saturating field that no event reads. Those at the ends of its mesh are left to error control
 * like all between, since the field jumps as it saturates, and a step that is cut short there resolves nothing.
 */
export function onSaturating({ unknowns, events }: Model): (node: Node) => boolean {
  const fields = new Set(unknowns.flatMap(({ store, saturates }) => (saturates ? store : [])));
  if (fields.size === 0) return () => false;
  const triggering = new Set(unknownsIn(events.map(({ condition }) => condition)));
  return (node) => unknownsIn([node]).some((element) => fields.has(element.store) && !triggering.has(element));
}
