import type { Block, Context, Model } from "../../ir/model.js";
import { differentiating, linearIn } from "../../ir/derivatives.js";
import { gradients, type Term } from "../../ir/gradient.js";
import type { Graph } from "../../ir/graph.js";
import { CHANGING, ratesIn, Uses, type Element, type Store } from "../../ir/node.js";
import { balancesAmong, compensated } from "./compensate.js";
import { Divisors } from "./divisors.js";
import type { Entry, Equation, Intermediate, Row } from "./equation.js";
import { explicitRate } from "./explicit.js";
import { invariantsOf, type Invariant } from "./invariants.js";
import { reroll } from "./reroll.js";
import type { Switch } from "./switches.js";

/** F(t, y, y′) = 0 with its Jacobians: all that the emitter needs. */
export interface System extends Model {
  readonly equations: readonly Equation[];
  readonly initials: readonly Equation[];
  readonly intermediates: readonly Intermediate[];
  readonly switches: readonly Switch[];
  /** The flag by which the runtime asks for the `exact` values of the equations. */
  readonly compensation?: Store;
  readonly invariants: readonly Invariant[];
  readonly isExplicit: boolean;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
}

/**
 * If it is `forSolving` and not to be read, many written-out equations of few shapes become loops over tables before they
 * are differentiated, and sums of flows get a compensated form.
 */
export function differentiate(model: Model, switches: readonly Switch[], context: Context, forSolving = false): System {
  const { g } = context;
  const termsOf = gradients(g);
  const byTime = differentiating(
    g,
    (node) => (node.uses & Uses.time) !== 0,
    (node) => (node === g.time ? g.one : undefined),
  );
  const divisors = new Divisors(model, g);
  const explicit = model.unknowns.some(({ link, algebraic }) => link ?? algebraic)
    ? undefined
    : solvedForDerivatives(g, model.equations, divisors);
  const withEntries = (row: Row): Equation => {
    const { gives } = row;
    const residual = gives ? g.neg(row.value) : row.value;
    const unit: Term[] = gives ? [{ leaf: gives, loops: [], filter: g.true, value: g.one }] : [];
    return { ...row, entries: entriesOf(g, [...unit, ...termsOf(residual)]), dFdt: byTime(residual) };
  };
  const stores = [...model.unknowns, ...model.prepared, ...switches].map(({ store }) => store);
  const rolled = forSolving ? reroll(explicit ?? model.equations, stores, { termsOf, byTime }, context) : undefined;
  const rows: readonly Row[] = rolled?.rest ?? explicit ?? model.equations;
  // The derivatives come before any entry, so that a model past the limit on operations is refused in little memory.
  for (const { gives, value } of rows) termsOf(gives ? g.neg(value) : value);
  const balances = forSolving && model.domains.length === 0 ? balancesAmong(g, rows) : [];
  const exact = compensated(g, balances);
  const written = rows.map((row) => ({ ...withEntries(row), exact: exact.get(row) }));
  const equations = rolled ? [...written, rolled.equation] : written;
  const first = model.domains.length === 0 ? equations.find(({ exact }) => exact) : undefined;
  const compensation: Store | undefined = first && {
    kind: "discrete",
    name: "compensates sums",
    shape: [],
    span: first.span,
  };
  const intermediates = rolled?.intermediates ?? [];
  const isConstant = (part: "dFdy" | "dFdyp"): boolean =>
    written.every(({ entries }) => entries.every((entry) => !(entry[part].uses & CHANGING))) &&
    intermediates.every(
      ({ of, writes }) =>
        of !== part || writes.every(({ items }) => items.every(({ value }) => !(value.uses & CHANGING))),
    );
  const constantMass = isConstant("dFdyp");
  const constantJacobian = constantMass && isConstant("dFdy");
  return {
    ...model,
    prepared: compensation ? [{ store: compensation, indices: [], value: g.zero }, ...model.prepared] : model.prepared,
    compensation,
    equations,
    intermediates,
    initials: model.initials.map(withEntries),
    limits: explicit ? [...model.limits, ...divisors.limits] : model.limits,
    switches,
    invariants: invariantsOf(balances),
    isExplicit: explicit !== undefined,
    constantMass,
    constantJacobian,
  };
}

/** Each equation as y′ = f, if all can be put so. */
function solvedForDerivatives(g: Graph, blocks: readonly Block[], divisors: Divisors): Row[] | undefined {
  const solved: Row[] = [];
  for (const block of blocks) {
    const plain = explicitRate(block.value);
    if (plain) {
      solved.push({ ...block, gives: plain, value: g.neg(block.value.args[1]) });
      continue;
    }
    const [gives, ...others] = ratesIn([block.value]);
    const parts = gives && others.length === 0 ? linearIn(g, block.value, gives) : undefined;
    if (!parts || !divisors.allow(parts.coefficient, gives, block.span)) return undefined;
    solved.push({ ...block, gives, value: g.div(g.neg(parts.rest), parts.coefficient) });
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
