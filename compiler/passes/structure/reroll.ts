import type { Span } from "../../../grammar/source.js";
import { Families, SMALLEST_FAMILY } from "../../ir/families.js";
import { isNegated, type Graph } from "../../ir/graph.js";
import type { Context } from "../../ir/model.js";
import { isReduction, postOrder, Uses, type Node, type Store } from "../../ir/node.js";
import { wholeStores } from "../../ir/whole-stores.js";
import type { Derivatives, Equation, Intermediate, Row } from "./equation.js";
import { SparseProduct, type Family } from "./sparse-product.js";
import type { Addend } from "./stoichiometry.js";

/** Below this many nodes, written-out equations compile in a moment, and run quicker than loops over tables. */
const FEWEST_NODES = 4000;
/** Loops give up what terms share with each other. They may do this many times the operations of written-out code. */
const MOST_REPETITION = 1.5;
/** A part that has so many operands or is used so often is computed once, not for each term that holds it. */
const SHARED = { operands: 32, uses: 256 };

export interface Rerolled {
  readonly equation: Equation;
  readonly intermediates: readonly Intermediate[];
  /** The rows that stay as they were. */
  readonly rest: readonly Row[];
}

/**
 * Turns many written-out equations into loops over tables. Each is a sum of terms, so together they are a sparse matrix
 * of coefficients times a vector of terms, as a reaction network is its stoichiometry times its rates. Terms of one shape
 * are computed by one loop, and differentiated once. Sums keep their order.
 * Undefined if the equations are few, or have too little in common.
 */
export function reroll(
  rows: readonly Row[],
  stores: readonly Store[],
  derivatives: Derivatives,
  context: Context,
): Rerolled | undefined {
  const { g } = context;
  if (g.size < FEWEST_NODES) return undefined;
  const locate = wholeStores(stores);
  const singles = rows.filter(({ space }) => space.loops.length === 0 && space.filter === g.true);
  const nodes = postOrder(singles.map(({ value }) => value));
  const [uses, looping] = [new Int32Array(g.size), new Uint8Array(g.size)];
  for (const node of nodes) {
    if (isReduction(node) || node.uses & Uses.points || (node.op === "element" && !locate(node))) looping[node.id] = 1;
    for (const { id } of node.args) [uses[id], looping[node.id]] = [uses[id] + 1, looping[node.id] | looping[id]];
  }
  const rolled = singles.filter(({ value, gives }) => !looping[value.id] && (!gives || locate(gives)));
  if (nodes.length < FEWEST_NODES || rolled.length < SMALLEST_FAMILY) return undefined;

  const sums = rolled.map(({ value }) => addendsOf(g, value));
  const terms = new Map<Node, Span>();
  for (const [k, sum] of sums.entries())
    for (const [, term] of sum) if (!terms.has(term)) terms.set(term, rolled[k].span);
  const isShared = ({ id, args }: Node): boolean => args.length > SHARED.operands || uses[id] > SHARED.uses;
  const shapes = new Families(g, locate, rolled[0].span, isShared);
  const groups = shapes.group([...terms.keys()], (term) => term);
  const regular = groups.filter(({ length }) => length >= SMALLEST_FAMILY);
  const odd = groups.filter(({ length }) => length < SMALLEST_FAMILY).flat();
  const oddNodes = postOrder(odd).length;
  if (oddNodes > nodes.length / 2) return undefined;

  const families = [...regular, ...odd.map((term) => [term])].map((members): Family => {
    const span = terms.get(members[0]) as Span;
    if (members.length === 1) return { span, members, space: g.once, index: g.zero, value: members[0] };
    const index = g.index("n", { from: 0, to: members.length - 1 });
    const value = shapes.template(members, index, "term");
    return { span, members, space: context.shapes.space([index]), index, value };
  });
  const isWork = (node: Node): boolean => node.args.length > 0 && node.op !== "element";
  const workOf = ({ members, value }: Family): number =>
    members.length * postOrder([value], ({ free }) => free.length > 0).filter(isWork).length;
  if (families.reduce((sum, family) => sum + workOf(family), 0) > MOST_REPETITION * nodes.filter(isWork).length)
    return undefined;

  const isRolled = new Set(rolled);
  const product = new SparseProduct(rolled, sums, families, shapes, locate, derivatives, context);
  const equation = product.equation();
  return { equation, intermediates: product.intermediates, rest: rows.filter((row) => !isRolled.has(row)) };
}

/** Opens inner sums only where that leaves every rounding as it was. */
function addendsOf(g: Graph, root: Node): Addend[] {
  const isSum = (node: Node): boolean => (node.op === "neg" ? node.args[0] : node).op === "add";
  const later: Addend[] = [];
  const addend = (sign: number, node: Node): Addend => {
    if (isNegated(node)) return addend(-sign, g.neg(node));
    const [factor, term] = node.args;
    const isMultiple = node.op === "mul" && factor.op === "number" && factor.type === "integer";
    return isMultiple ? [sign * factor.value, term] : [sign, node];
  };
  let [sign, head] = [1, root];
  while (isSum(head)) {
    if (head.op === "neg") [sign, head] = [-sign, head.args[0]];
    const args =
      head.args.length === 2 && !isSum(head.args[0]) && isSum(head.args[1]) ? head.args.toReversed() : head.args;
    for (let k = args.length - 1; k > 0; k--) later.push(addend(sign, args[k]));
    [head] = args;
  }
  later.push(addend(sign, head));
  return later.reverse();
}
