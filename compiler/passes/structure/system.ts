import type { Block, Context, Model } from "../../ir/model.js";
import { differentiating, linearIn } from "../../ir/derivatives.js";
import { gradients, type Term } from "../../ir/gradient.js";
import type { Graph } from "../../ir/graph.js";
import { CHANGING, ratesIn, Uses, type Element, type Node, type Space } from "../../ir/node.js";
import { Divisors } from "./divisors.js";
import type { Switch } from "./switches.js";

/** An entry of both Jacobians for each pass of its space, within each pass of its equation's. */
export interface Entry extends Space {
  readonly column: Element;
  readonly dFdy: Node;
  readonly dFdyp: Node;
}

export interface Equation extends Block {
  readonly entries: readonly Entry[];
  /** In an explicit system: the unknown whose derivative it gives. `value` is then that derivative, not a residual. */
  readonly gives?: Element;
  readonly dFdt: Node;
}

/** F(t, y, y′) = 0 with its Jacobians: all that the emitter needs. */
export interface System extends Model {
  readonly equations: readonly Equation[];
  readonly initials: readonly Equation[];
  readonly switches: readonly Switch[];
  readonly isExplicit: boolean;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
}

export function differentiate(model: Model, switches: readonly Switch[], { g }: Context): System {
  const termsOf = gradients(g);
  const byTimeAlone = differentiating(
    g,
    (node) => (node.uses & Uses.time) !== 0,
    (node) => (node === g.time ? g.one : undefined),
  );
  const divisors = new Divisors(model, g);
  const explicit = model.unknowns.some(({ link, algebraic }) => link ?? algebraic)
    ? undefined
    : solvedForDerivatives(g, model.equations, divisors);
  const withEntries = (block: Block): Equation => ({
    ...block,
    entries: entriesOf(g, termsOf(block.value)),
    dFdt: byTimeAlone(block.value),
  });
  // The derivatives come before any entry, so that a model past the limit on operations is refused in little memory.
  for (const value of explicit?.map(({ f }) => g.neg(f)) ?? model.equations.map(({ value }) => value)) termsOf(value);
  const equations =
    explicit?.map(({ block, gives, f }): Equation => {
      const unit: Term = { leaf: gives, loops: [], filter: g.true, value: g.one };
      return {
        ...block,
        gives,
        value: f,
        entries: entriesOf(g, [unit, ...termsOf(g.neg(f))]),
        dFdt: g.neg(byTimeAlone(f)),
      };
    }) ?? model.equations.map(withEntries);
  const isConstant = (part: (entry: Entry) => Node): boolean =>
    equations.every(({ entries }) => entries.every((entry) => !(part(entry).uses & CHANGING)));
  const constantMass = isConstant(({ dFdyp }) => dFdyp);
  const constantJacobian = constantMass && isConstant(({ dFdy }) => dFdy);
  return {
    ...model,
    equations,
    initials: model.initials.map(withEntries),
    limits: explicit ? [...model.limits, ...divisors.limits] : model.limits,
    switches,
    isExplicit: explicit !== undefined,
    constantMass,
    constantJacobian,
  };
}

/** Each equation as y′ = f, if all can be put so.  */
function solvedForDerivatives(
  g: Graph,
  blocks: readonly Block[],
  divisors: Divisors,
): { block: Block; gives: Element; f: Node }[] | undefined {
  const solved = [];
  for (const block of blocks) {
    const [gives, ...others] = ratesIn([block.value]);
    const parts = gives && others.length === 0 ? linearIn(g, block.value, gives) : undefined;
    if (!parts || !divisors.allow(parts.coefficient, gives, block.span)) return undefined;
    solved.push({ block, gives, f: g.div(g.neg(parts.rest), parts.coefficient) });
  }
  return solved;
}

/** Joins the derivatives by an unknown and by its rate into one entry. */
function entriesOf(g: Graph, terms: readonly Term[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const { leaf, loops, filter, value } of terms) {
    const column = g.element(leaf.store, leaf.args[0]) as Element;
    const key = [column, filter, ...loops.map(({ index }) => index)].map(({ id }) => id).join();
    const entry = entries.get(key) ?? { column, loops, filter, dFdy: g.zero, dFdyp: g.zero };
    entries.set(key, { ...entry, [leaf.order === 0 ? "dFdy" : "dFdyp"]: value });
  }
  return [...entries.values()];
}
