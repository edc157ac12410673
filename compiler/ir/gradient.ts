import { conjuncts, whenever } from "./conditions.js";
import { chainRule, passOf } from "./derivatives.js";
import type { Graph } from "./graph.js";
import { overAxes } from "./intervals.js";
import {
  isReduction,
  isUnknown,
  Uses,
  valueOf,
  type Element,
  type Index,
  type Loop,
  type Node,
  type Reduction,
} from "./node.js";
import { folding, rewriteSpace, substituting } from "./rewrite.js";
import { fixedLength, onMesh } from "./shapes.js";

/** The derivative of an expression by one of its leaves: a Jacobian entry for each pass of `loops` where `filter` holds. */
export interface Term {
  readonly leaf: Element;
  /** One for each sum that the leaf's offset runs with. */
  readonly loops: readonly Loop[];
  /** Static. Where it fails, the leaf may be out of range and `value` means nothing. */
  readonly filter: Node;
  readonly value: Node;
}

type Terms = ReadonlyMap<string, Term>;
const NO_TERMS: Terms = new Map();

/** Differentiates by every unknown at once, in forward mode, so that equations share the derivatives of what they share. */
export function gradients(g: Graph): (node: Node) => Term[] {
  return gradientsBy(g, Uses.unknown);
}

/** The terms of the unknowns' time derivatives alone, which are few even where the Jacobian is dense. */
export function rateGradients(g: Graph): (node: Node) => Term[] {
  return gradientsBy(g, Uses.rate);
}

function gradientsBy(g: Graph, uses: number): (node: Node) => Term[] {
  const termsOf = folding<Terms>(
    (node) => {
      if (node.type === "condition" || !(node.uses & uses)) return NO_TERMS;
      return isUnknown(node) ? keyed([{ leaf: node, loops: [], filter: g.true, value: g.one }]) : undefined;
    },
    (node, args) => {
      const terms = isReduction(node) ? keyed(throughReduction(g, node, args[2])) : throughOperation(g, node, args);
      g.spend(terms.size);
      for (const [key, term] of terms) if (term.value === g.zero || term.filter === g.false) terms.delete(key);
      return terms;
    },
  );
  return (node) => [...termsOf(node).values()];
}

function keyed(terms: readonly Term[]): Map<string, Term> {
  return new Map(
    terms.map((term) => [[term.leaf, ...term.loops.map((loop) => loop.index)].map(({ id }) => id).join(), term]),
  );
}

function throughOperation(g: Graph, node: Node, args: readonly Terms[]): Map<string, Term> {
  const byLeaf = new Map<string, [argument: number, term: Term][]>();
  for (const [argument, terms] of args.entries()) {
    for (const [key, term] of terms) {
      if (!byLeaf.get(key)?.push([argument, term])) byLeaf.set(key, [[argument, term]]);
    }
  }
  const combined = (parts: readonly [argument: number, term: Term][]): Term => {
    if (node.op === "add" && parts.length === 1) return parts[0][1];
    const reached = (argument: number): Node =>
      node.op === "select" ? whenever(g, node.args[0], argument === 1) : g.true;
    const filters = parts.map(([argument, term]) => g.and(reached(argument), term.filter));
    const filter = filters.reduce((a, b) => g.or(a, b));
    const values = parts.map(([, term], k) =>
      filters[k] === filter ? term.value : g.select(term.filter, term.value, g.zero),
    );
    const [argument, first] = parts[0];
    if (node.op === "add") return { ...first, filter, value: g.total(values) };
    const branch = argument === 1 ? node.args[0] : undefined;
    const isImplied =
      node.op === "select" && parts.length === 1 && reached(argument) === (branch ?? g.not(node.args[0]));
    if (isImplied) return { ...first, filter };
    const d = node.args.map((_, k) => values[parts.findIndex(([at]) => at === k)] ?? g.zero);
    return { ...first, filter, value: chainRule(g, node, d) };
  };
  const terms = new Map<string, Term>();
  for (const [key, parts] of byLeaf) terms.set(key, combined(parts));
  return terms;
}

function throughReduction(g: Graph, node: Reduction, body: Terms): Term[] {
  const { loop, factor } = passOf(g, node);
  const rename = substituting(g, new Map([[node.index, loop.index]]));
  const runs = (part: Node): boolean => part.free.includes(loop.index);
  return [...body.values()].map((term) => {
    const leaf = rename(term.leaf) as Element;
    const { loops, filter } = rewriteSpace(term, rename);
    const value = g.mul(rename(term.value), factor);
    if (runs(leaf) || loops.some(({ from, to }) => runs(from) || runs(to)))
      return { leaf, loops: [loop, ...loops], filter, value };
    // The same leaf in every pass: one entry, which is itself a sum.
    const parts = conjuncts(filter);
    const sum = g.reduceOver("sum", { loops: [loop], filter: g.all(parts.filter(runs)) }, value);
    const reached = (): Node => g.reduceOver("sum", { loops: [loop], filter: g.all(parts.filter(runs)) }, g.one);
    const isFixed = leaf.args[0].op === "number" || g.compare("<=", loop.from, loop.to) === g.true;
    const isSafe = onMesh(leaf.store.shape) ? isFixed && !parts.some(runs) : isInRange(g, leaf);
    return {
      leaf,
      loops,
      filter: g.and(g.all(parts.filter((part) => !runs(part))), isSafe ? g.true : g.compare("<", g.zero, reached())),
      value: sum,
    };
  });
}

/** Whether an element of an array exists for all values of the indices, so that no filter need guard its entry. */
function isInRange(g: Graph, { store, args: [offset] }: Element): boolean {
  const indices = offset.free as readonly Index[];
  if (onMesh(indices.map(({ axis }) => axis))) return false;
  const [low, high] = overAxes(g, offset).map((end) => valueOf(end) ?? NaN);
  return low >= 0 && high < fixedLength(store.shape);
}
