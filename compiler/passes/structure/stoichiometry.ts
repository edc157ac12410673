import { isNegated, type Graph } from "../../ir/graph.js";
import { Uses, type Node } from "../../ir/node.js";

/** A term, and the whole number that multiplies it. */
export type Addend = readonly [coefficient: number, term: Node];

/** The largest stoichiometric coefficient that is recognised, order of a reaction, and number of factors in a rate. */
const LARGEST = { coefficient: 8, order: 4, factors: 16 };
/** Two constants that were typed as multiples of each other agree to this share. */
const SAME = 4 * Number.EPSILON;
/** Nested sums that share their parts could have exponentially many terms, so opening them stops at this many. */
const MOST_TERMS = 1000;

/** A product, as its constant and its other factors in a fixed order. */
interface Monomial {
  readonly constant: number;
  readonly key: string;
}

/**
 * Writes sums as whole multiples of terms that they share, as a reaction network is its stoichiometry times its rates.
 * One rate is one node however it is spelled: `k * a * b`, `2 * b * a * k`, or as a part of `a * (k * b + c)`.
 */
export function stoichiometry(g: Graph, sums: readonly Node[]): Addend[][] {
  const opened = sums.map((sum) => addendsOf(g, sum));
  const monomials = new Map<Node, Monomial>();
  const monomialOf = (term: Node): Monomial =>
    monomials.get(term) ?? (monomials.set(term, monomial(term)).get(term) as Monomial);
  const alike = new Map<string, Node[]>();
  for (const [, term] of opened.flat()) {
    const { key } = monomialOf(term);
    if (!alike.get(key)?.push(term)) alike.set(key, [term]);
  }
  for (const terms of alike.values()) terms.sort((a, b) => monomialOf(a).constant - monomialOf(b).constant);

  const asMultiple = ([sign, term]: Addend): Addend | undefined => {
    const { key, constant } = monomialOf(term);
    for (const base of alike.get(key) ?? []) {
      const ratio = constant / monomialOf(base).constant;
      const whole = Math.round(ratio);
      if (whole <= LARGEST.coefficient && Math.abs(ratio - whole) <= SAME * whole) return [sign * whole, base];
    }
    return undefined;
  };
  const shared = (addend: Addend): Addend[] => {
    const parts = alike.get(monomialOf(addend[1]).key)?.length === 1 ? distributed(g, addend) : [];
    const known = parts.map(asMultiple);
    // A difference is more exact than its expansion, which is worth that loss only if all of it is found elsewhere.
    const pays = parts.every(([sign]) => sign === parts[0][0]) ? known.some(Boolean) : known.every(Boolean);
    return pays ? parts.map((part, k) => known[k] ?? part) : [asMultiple(addend) ?? addend];
  };
  return opened.map((addends) => addends.flatMap(shared));
}

function addendsOf(g: Graph, sum: Node): Addend[] {
  const addends: Addend[] = [];
  const pending: Addend[] = [[1, sum]];
  for (let next; (next = pending.pop());) {
    const [sign, node] = next;
    if (isNegated(node)) pending.push([-sign, g.neg(node)]);
    else if (node.op === "add" && node.uses & Uses.unknown && addends.length + pending.length < MOST_TERMS)
      for (const arg of node.args.toReversed()) pending.push([sign, arg]);
    else addends.push(next);
  }
  return addends;
}

function factorsOf(term: Node): Node[] {
  const factors: Node[] = [];
  const pending = [term];
  for (let node; (node = pending.pop());) {
    const [base, exponent] = node.args;
    const order = node.op === "pow" && exponent.op === "number" && exponent.type === "integer" ? exponent.value : 0;
    if (factors.length + pending.length >= LARGEST.factors) factors.push(node);
    else if (node.op === "mul") pending.push(...node.args.toReversed());
    else if (order > 1 && order <= LARGEST.order) for (let k = 0; k < order; k++) pending.push(base);
    else factors.push(node);
  }
  return factors;
}

function monomial(term: Node): Monomial {
  const [above, below] = term.op === "div" ? [term.args[0], term.args[1].id] : [term, ""];
  const ids: number[] = [];
  let constant = 1;
  for (const factor of factorsOf(above))
    if (factor.op === "number") constant *= factor.value;
    else ids.push(factor.id);
  return { constant, key: `${ids.sort((a, b) => a - b)}/${below}` };
}

/** A product with one sum among its factors, multiplied out. Empty for any other term. */
function distributed(g: Graph, [sign, term]: Addend): Addend[] {
  const factors = factorsOf(term);
  const [sum, ...more] = factors.filter(({ op }) => op === "add");
  if (!sum || sum === term || more.length > 0) return [];
  const rest = factors.filter((factor) => factor !== sum).reduce((a, b) => g.mul(a, b));
  return sum.args.map((part) => (isNegated(part) ? [-sign, g.mul(g.neg(part), rest)] : [sign, g.mul(part, rest)]));
}
