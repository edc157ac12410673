import type { Element, Node } from "../../ir/node.js";
import type { Balance } from "./compensate.js";

/** A weighted sum of unknowns that the equations keep constant. */
export type Invariant = readonly (readonly [weight: number, unknown: Element])[];

/** Elimination takes the cube of this at worst. */
const MOST_EQUATIONS = 200;
/** While whole numbers stay below this, their products are exact. */
const LARGEST_ENTRY = 2 ** 26;

/** A whole combination of equations: its coefficients by term, and by the unknown that each equation gives. */
type Combination = Record<"terms" | "unknowns", Map<Node, number>>;

/** The left null space of the stoichiometry of y′ = f, by elimination in whole numbers. */
export function invariantsOf(balances: readonly Balance[]): Invariant[] {
  const rows = balances.filter(({ row, isPlain }) => isPlain && row.gives && row.space.loops.length === 0);
  if (rows.length > MOST_EQUATIONS) return [];
  const pivots: [Node, Combination][] = [];
  const invariants: Invariant[] = [];
  for (const { row, addends } of rows) {
    const own: Combination = { terms: new Map(), unknowns: new Map([[row.gives as Element, 1]]) };
    for (const [coefficient, term] of addends) addTo(own.terms, term, coefficient);
    for (const [term, other] of pivots) if (own.terms.has(term) && !eliminate(own, other, term)) return invariants;
    const [pivot] = own.terms.keys();
    if (pivot) pivots.push([pivot, own]);
    else if (own.unknowns.size > 1) invariants.push([...own.unknowns].map(([y, weight]) => [weight, y as Element]));
  }
  return invariants;
}

/** False if the numbers grow too large. */
function eliminate(own: Combination, other: Combination, term: Node): boolean {
  const [mine, theirs] = [own.terms.get(term) as number, other.terms.get(term) as number];
  const common = divisor(mine, theirs);
  for (const part of ["terms", "unknowns"] as const) {
    for (const [key, value] of own[part]) own[part].set(key, (value * theirs) / common);
    for (const [key, value] of other[part]) addTo(own[part], key, (-value * mine) / common);
    for (const value of own[part].values()) if (Math.abs(value) > LARGEST_ENTRY) return false;
  }
  return true;
}

function addTo(entries: Map<Node, number>, key: Node, value: number): void {
  const sum = (entries.get(key) ?? 0) + value;
  if (sum === 0) entries.delete(key);
  else entries.set(key, sum);
}

function divisor(a: number, b: number): number {
  return b === 0 ? a : divisor(b, a % b);
}
