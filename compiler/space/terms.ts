import { differentiating } from "../symbolic/derivatives.js";
import type { Graph } from "../symbolic/graph.js";
import {
  domainsOf,
  isUnknown,
  postOrder,
  Uses,
  type Domain,
  type Element,
  type Node,
  type Slope,
  type Store,
} from "../symbolic/node.js";
import { folding, rewriting } from "../symbolic/rewrite.js";

const varies = (node: Node): boolean => domainsOf(node).length > 0;

/** The highest order of a derivative in space in an expression, leaving out what `at` and `integral` hold. */
export function spaceOrder(node: Node): number {
  return folding<number>(
    (part) => (part.uses & Uses.slope ? undefined : 0),
    (part, args) => args.reduce((a, b) => Math.max(a, b), 0) + Number(part.op === "slope"),
  )(node);
}

/** The references to fields that vary with the expression's position. */
export function fieldsIn(...roots: Node[]): Element[] {
  return postOrder(roots, varies).filter(isUnknown);
}

export function storesIn(...roots: Node[]): Store[] {
  return [...new Set(fieldsIn(...roots).map(({ store }) => store))];
}

/** For a field that stands for a second derivative, the name of the field that it is taken of. */
export function ownName({ name }: Store): string {
  return /^diff\((.*), [^,]+, 2\)$/.exec(name)?.[1] ?? name;
}

export function slopesIn(...roots: Node[]): Slope[] {
  return postOrder(roots, varies).filter((part) => part.op === "slope");
}

/** The fields under a derivative of at least this order. */
export function differentiatedIn(roots: readonly Node[], order = 1): Store[] {
  const under = (nodes: readonly Node[], levels: number): readonly Node[] =>
    levels === 0
      ? nodes
      : under(
          slopesIn(...nodes).flatMap(({ args }) => args),
          levels - 1,
        );
  return storesIn(...under(roots, order));
}

/** The parts that may jump at a fixed position, outside the expression's derivatives unless `throughSlopes`. */
export function jumpsIn(node: Node, throughSlopes = false): Node[] {
  const isJump = (part: Node): boolean =>
    (part.op === "compare" && (part.test === "<" || part.test === "<=")) ||
    (part.op === "call" && ["floor", "ceil", "sign", "mod"].includes(part.name));
  return postOrder([node], (part) => varies(part) && (throughSlopes || part.op !== "slope")).filter(
    (part) => isJump(part) && !(part.uses & (Uses.unknown | Uses.time)),
  );
}

export function jumpsInSpace(node: Node, throughSlopes = false): boolean {
  return jumpsIn(node, throughSlopes).length > 0;
}

/** What a derivative acts on. */
export function operandOf(g: Graph, { kind, args }: Slope): Node {
  return kind === "advect" ? g.mul(args[0], args[1]) : args[0];
}

/** The derivative by the chain rule, of an expression in which only fields themselves are differentiated. */
export function chained(g: Graph, node: Node, domain: Domain): Node {
  const x = g.coordinate(domain);
  const ofLeaf = (part: Node): Node | undefined =>
    part === x ? g.one : isUnknown(part) || part.op === "slope" ? g.slope("plain", domain, part) : undefined;
  return differentiating(g, (part) => part.free.includes(x), ofLeaf)(node);
}

/** The same expression with every derivative carried out, so that only fields themselves are differentiated. */
export function expanded(g: Graph, node: Node): Node {
  return rewriting(g, {
    before: (part) => (part.uses & Uses.slope ? undefined : part),
    after: (part) => {
      if (part.op !== "slope") return part;
      const { domain } = part;
      const operand = operandOf(g, part);
      const curvature =
        part.kind === "divergence" ? g.div(g.mul(g.number(domain.geometry), operand), g.coordinate(domain)) : g.zero;
      return g.add(chained(g, operand, domain), curvature);
    },
  })(node);
}
