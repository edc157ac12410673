import type { Graph } from "../../ir/graph.js";
import { isUnknown, Uses, type Node, type Summation } from "../../ir/node.js";
import { substitute } from "../../ir/rewrite.js";
import type { Row } from "./equation.js";
import { stoichiometry, type Addend } from "./stoichiometry.js";

/** An equation that says how fast something changes, as a sum of flows. */
export interface Balance {
  readonly row: Row;
  readonly addends: readonly Addend[];
  /** The equation's value, given another form of the sum. */
  readonly around: (sum: Node) => Node;
  /** Whether the value is just the sum. */
  readonly isPlain: boolean;
}

export function balancesAmong(g: Graph, rows: readonly Row[]): Balance[] {
  const parts = rows
    .filter(({ gives, value }) => gives || value.uses & Uses.rate)
    .map((row) => ({ row, ...sumIn(g, row.value) }));
  const sums = stoichiometry(
    g,
    parts.map(({ sum }) => sum),
  );
  return parts.map(({ row, sum, around }, k) => ({ row, addends: sums[k], around, isPlain: sum === row.value }));
}

/**
 * New values for the equations in which flows to and from others may nearly cancel. Plain addition would leave an error
 * of the size of those flows' last places, which no other equation shares: it makes matter from nothing, and is noise to
 * a long step. These sums are as if added in twice the precision (Ogita, Rump and Oishi, 2005), whatever their order.
 */
export function compensated(g: Graph, balances: readonly Balance[]): Map<Row, Node> {
  const uses = new Map<Node, number>();
  for (const { addends } of balances)
    for (const term of new Set(addends.map(([, term]) => term))) uses.set(term, (uses.get(term) ?? 0) + 1);
  const isFlow = ([, term]: Addend): boolean => (uses.get(term) as number) > 1 && (term.uses & Uses.unknown) !== 0;
  const values = new Map<Row, Node>();
  const [flows, exact] = [new Set<Node>(), new Set<Balance>()];
  for (const balance of balances) {
    const { addends } = balance;
    const own = addends.filter(isFlow);
    const mayCancel = own.some(([sign]) => sign > 0) && own.some(([sign]) => sign < 0);
    if (!(mayCancel && addends.length > 2) && !addends.some(([, term]) => isOverReactions(term))) continue;
    exact.add(balance);
    for (const [, term] of own) flows.add(term);
  }
  // The other ends of those flows must have them to the same last place.
  for (const balance of balances) {
    const { row, addends, around } = balance;
    if (!exact.has(balance) && !addends.some(([, term]) => flows.has(term))) continue;
    const terms = addends.flatMap((addend) => exactMultiples(g, addend));
    const isOfOneSign = addends.every(([sign]) => sign * addends[0][0] > 0);
    values.set(
      row,
      around(!exact.has(balance) && (isOfOneSign || terms.length <= 2) ? g.total(terms) : exactSum(g, terms)),
    );
  }
  return values;
}

/** Looks through a constant factor, such as a volume. */
function sumIn(g: Graph, value: Node): Pick<Balance, "around"> & { sum: Node } {
  const isScaled = (node: Node): boolean =>
    node.op === "div" ? !(node.args[1].uses & Uses.unknown) : node.op === "mul" && !(node.args[0].uses & Uses.unknown);
  const scaled = value.op === "neg" ? value.args[0] : value;
  const at = scaled.op === "div" ? 0 : 1;
  if (!isScaled(scaled) || scaled.args[at].op !== "add") return { sum: value, around: (sum) => sum };
  const rebuilt = (sum: Node): Node => g.rebuild(scaled, scaled.args.with(at, sum));
  return { sum: scaled.args[at], around: (sum) => (scaled === value ? rebuilt(sum) : g.neg(rebuilt(sum))) };
}

/** Whether it is a loop over rates times a table of whole numbers. */
function isOverReactions(term: Node): boolean {
  const [a, b] = term.op === "sum" && term.args[2].op === "mul" ? term.args[2].args : [];
  const isCoefficient = (factor: Node, other: Node): boolean =>
    factor.type === "integer" && factor.op !== "number" && !isUnknown(other) && (other.uses & Uses.unknown) !== 0;
  return a !== undefined && (isCoefficient(a, b) || isCoefficient(b, a));
}

/** As powers of two times the term, since those products are exact. */
function exactMultiples(g: Graph, [coefficient, term]: Addend): Node[] {
  const multiples: Node[] = [];
  for (let power = 1; power <= Math.abs(coefficient); power *= 2)
    if (Math.abs(coefficient) & power) multiples.push(g.mul(g.number(Math.sign(coefficient) * power), term));
  return multiples;
}

function exactSum(g: Graph, terms: readonly Node[]): Node {
  const [first, ...rest] = terms;
  if (rest.length === 0 && first.op === "sum") return summed(g, first, "compensated");
  const lost = terms.flatMap((term) => {
    const loop = term.op === "neg" ? term.args[0] : term;
    if (loop.op !== "sum" || !(loop.uses & Uses.unknown)) return [];
    return loop === term ? summed(g, loop, "lost") : g.neg(summed(g, loop, "lost"));
  });
  let sum = first;
  for (const term of rest.slice(0, -1)) {
    // Knuth's two-sum.
    const next = g.label(g.add(sum, term), "partial");
    const added = g.label(g.sub(next, sum), "added");
    lost.push(g.label(g.add(g.sub(sum, g.sub(next, added)), g.sub(term, added)), "lost"));
    sum = next;
  }
  // The last addition errs only in the last place of the result.
  return g.add(g.total([sum, ...rest.slice(-1)]), lost.length > 0 ? g.total(lost) : g.zero);
}

/** The same loop with another kind of summation. */
export function summed(g: Graph, loop: Node, summation: Summation): Node {
  if (loop.op !== "sum") return loop;
  const [from, to, body] = loop.args;
  const index = g.index(loop.index.name, loop.index.axis, summation);
  return g.reduce("sum", { index, from, to }, substitute(g, body, loop.index, index));
}
