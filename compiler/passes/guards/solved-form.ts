import { linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import type { Block, Model } from "../../ir/model.js";
import { ratesIn, unknownsIn, Uses, type Element, type Node } from "../../ir/node.js";
import { explicitRate } from "../structure/explicit.js";
import { moves } from "./sites.js";

/** An equation as `target = numerator / divisor`. */
export interface SolvedForm {
  readonly target: Element;
  readonly numerator: Node;
  readonly divisor: Node;
  readonly block: Block;
}

/**
 * Solves equations that are linear in their one derivative, or have none and are linear in their one algebraic unknown.
 * So `(K + s) * s' = -s` is guarded as `s' = -s / (K + s)` is.
 */
export function solving(model: Model, g: Graph): (block: Block) => SolvedForm | undefined {
  const algebraic = new Set(model.unknowns.filter((unknown) => unknown.algebraic).map(({ store }) => store));
  return (block) => {
    const { value } = block;
    const plain = explicitRate(value);
    if (plain) return { target: plain, numerator: g.neg(value.args[1]), divisor: g.one, block };
    const [target, ...others] =
      value.uses & Uses.rate ? ratesIn([value]) : unknownsIn([value]).filter(({ store }) => algebraic.has(store));
    const parts = target && others.length === 0 ? linearIn(g, value, target) : undefined;
    return parts && { target, numerator: g.neg(parts.rest), divisor: parts.coefficient, block };
  };
}

/** The equations that multiply the unknown which they decide by something that changes. */
export function hiddenQuotients(model: Model, g: Graph): SolvedForm[] {
  // After index reduction, which equation decides an unknown depends on where the solution is.
  if (model.unknowns.some(({ link }) => link)) return [];
  const solve = solving(model, g);
  const forms = model.equations.flatMap((block) => solve(block) ?? []);
  if (!forms.some(({ divisor }) => moves(divisor))) return [];
  // Beside `x' = v`, the equation `p = f * x'` decides p.
  const holders = new Map<Node, number>();
  for (const { value } of model.equations)
    for (const rate of ratesIn([value])) holders.set(rate, (holders.get(rate) ?? 0) + 1);
  return forms.filter(({ target, divisor }) => moves(divisor) && (holders.get(target) ?? 1) === 1);
}
