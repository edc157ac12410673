import type { Graph } from "../../ir/graph.js";
import { observers, type Model, type Unknown } from "../../ir/model.js";
import { isUnknown, ratesIn, unknownsIn, Uses, type Node, type Store } from "../../ir/node.js";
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
      return node.op === "call" && ["min", "max"].includes(node.name) ? args.includes(true) : !args.includes(false);
    },
  )(content);
}

/** Marks the saturating fields of a model that names their contents itself, by equations such as `w = theta(h)`. */
export function markSaturating(model: Model): Model {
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
  const marked = (unknown: Unknown): Unknown =>
    fields.has(unknown.store) && !changing.has(unknown.store) ? { ...unknown, saturates: true } : unknown;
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
