import { differentiating } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import {
  domainsOf,
  isUnknown,
  postOrder,
  Uses,
  variesAlong,
  type Domain,
  type Element,
  type Node,
  type Slope,
  type Store,
} from "../../ir/node.js";
import { folding, rewriting } from "../../ir/rewrite.js";

// Each of these looks along one domain, and passes over what does not vary along it.

const orders = new WeakMap<Domain, (node: Node) => number>();

export function isSlope(domain: Domain, node: Node): node is Slope {
  return node.op === "slope" && node.domain === domain;
}

/** The highest order of a derivative in an expression. */
export function spaceOrder(domain: Domain, node: Node): number {
  const orderOf =
    orders.get(domain) ??
    folding<number>(
      (part) => (part.uses & Uses.slope && variesAlong(part, domain) ? undefined : 0),
      (part, args) => args.reduce((a, b) => Math.max(a, b), 0) + Number(isSlope(domain, part)),
    );
  orders.set(domain, orderOf);
  return orderOf(node);
}

/** The highest order of a derivative along any domain. */
export function highestOrder(node: Node): number {
  return Math.max(0, ...domainsOf(node).map((domain) => spaceOrder(domain, node)));
}

export function holdsSlope(domain: Domain, ...nodes: Node[]): boolean {
  return nodes.some((node) => spaceOrder(domain, node) > 0);
}

export function fieldsIn(domain: Domain, ...roots: Node[]): Element[] {
  return postOrder(roots, (node) => variesAlong(node, domain)).filter(isUnknown);
}

export function storesIn(domain: Domain, ...roots: Node[]): Store[] {
  return [...new Set(fieldsIn(domain, ...roots).map(({ store }) => store))];
}

export function slopesIn(domain: Domain, ...roots: Node[]): Slope[] {
  return postOrder(roots, (node) => variesAlong(node, domain)).filter((part) => isSlope(domain, part));
}

/** The fields under a derivative of at least this order. */
export function differentiatedIn(domain: Domain, roots: readonly Node[], order = 1): Store[] {
  const under = (nodes: readonly Node[], levels: number): readonly Node[] =>
    levels === 0
      ? nodes
      : under(
          slopesIn(domain, ...nodes).flatMap(({ args }) => args),
          levels - 1,
        );
  return storesIn(domain, ...under(roots, order));
}

/** The parts that may jump at a fixed position, outside the expression's derivatives unless `throughSlopes`. */
export function jumpsIn(domain: Domain, node: Node, throughSlopes = false): Node[] {
  const isJump = (part: Node): boolean =>
    (part.op === "compare" && (part.test === "<" || part.test === "<=")) ||
    (part.op === "call" && ["floor", "ceil", "sign", "mod"].includes(part.name));
  return postOrder([node], (part) => variesAlong(part, domain) && (throughSlopes || !isSlope(domain, part))).filter(
    (part) => isJump(part) && !(part.uses & (Uses.unknown | Uses.time)),
  );
}

export function jumpsInSpace(domain: Domain, node: Node, throughSlopes = false): boolean {
  return jumpsIn(domain, node, throughSlopes).length > 0;
}

/** What a derivative acts on. */
export function operandOf(g: Graph, { kind, args }: Slope): Node {
  return kind === "advect" ? g.mul(args[0], args[1]) : args[0];
}

/** The derivative by the chain rule, of an expression in which only fields themselves are differentiated. */
export function chained(g: Graph, node: Node, domain: Domain): Node {
  const x = g.coordinate(domain);
  const ofLeaf = (part: Node): Node | undefined =>
    part === x ? g.one : isUnknown(part) || isSlope(domain, part) ? g.slope("plain", domain, part) : undefined;
  return differentiating(g, (part) => part.free.includes(x), ofLeaf)(node);
}

/** The same expression with every derivative carried out, so that only fields themselves are differentiated. */
export function expanded(g: Graph, node: Node, domain: Domain): Node {
  return rewriting(g, {
    before: (part) => (holdsSlope(domain, part) ? undefined : part),
    after: (part) => {
      if (!isSlope(domain, part)) return part;
      const operand = operandOf(g, part);
      const curvature =
        part.kind === "divergence" ? g.div(g.mul(g.number(domain.geometry), operand), g.coordinate(domain)) : g.zero;
      return g.add(chained(g, operand, domain), curvature);
    },
  })(node);
}
