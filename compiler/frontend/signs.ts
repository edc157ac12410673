import type { Graph } from "../ir/graph.js";
import { CHANGING, valueOf, type Node } from "../ir/node.js";

/** How many levels of a product are searched; a friction law has only a few. */
const DEEPEST = 8;

/** A product as its factors above and below the line. */
interface Fraction {
  readonly sides: readonly [above: Node[], below: Node[]];
  isNegated: boolean;
}

/** Writes q / |q| or |q| / q in a product as `sign(q)`, which jumps at 0 where the quotient would be NaN. */
export function withSign(g: Graph, product: Node): Node {
  if (!g.hasMade("div")) return product;
  const fraction = fractionOf(product);
  for (const [side, factors] of fraction.sides.entries()) {
    for (const size of factors) {
      const q = sizedBy(size);
      const rest = q && mayChange(q) && cancelled(g, fraction, size, q, side);
      if (!rest) continue;
      const [above, below] = rest.sides.map((parts) => parts.reduce((a, b) => g.mul(a, b), g.one));
      const value = g.div(g.mul(above, g.call("sign", q)), below);
      return rest.isNegated ? g.neg(value) : value;
    }
  }
  return product;
}

function fractionOf(product: Node): Fraction {
  const fraction: Fraction = { sides: [[], []], isNegated: false };
  const split = (node: Node, side: number, depth: number): void => {
    if (depth === DEEPEST || !["mul", "div", "neg"].includes(node.op)) return void fraction.sides[side].push(node);
    if (node.op === "neg") fraction.isNegated = !fraction.isNegated;
    for (const [k, arg] of node.args.entries()) split(arg, node.op === "div" && k === 1 ? 1 - side : side, depth + 1);
  };
  split(product, 0, 0);
  return fraction;
}

/** The q of `abs(q)`, `sqrt(q * q)` or `(q^2)^0.5`. The graph itself makes the first of `sqrt(q^2)`. */
function sizedBy(node: Node): Node | undefined {
  const [inner, exponent] = node.args;
  if (node.op === "call" && node.name === "abs") return inner;
  const isRoot = node.op === "call" ? node.name === "sqrt" : node.op === "pow" && valueOf(exponent) === 0.5;
  if (!isRoot) return undefined;
  const [a, b] = inner.args;
  return (inner.op === "mul" && a === b) || (inner.op === "pow" && valueOf(b) === 2) ? a : undefined;
}

function mayChange({ uses, free }: Node): boolean {
  return (uses & CHANGING) !== 0 || free.some(({ op }) => op === "placeholder");
}

/** The fraction without `size`, which is on the given side, and without the factors of q. Undefined if it lacks one. */
function cancelled(g: Graph, whole: Fraction, size: Node, q: Node, side: number): Fraction | undefined {
  const own = fractionOf(q);
  const rest: Fraction = {
    sides: [[...whole.sides[0]], [...whole.sides[1]]],
    isNegated: whole.isNegated !== own.isNegated,
  };
  rest.sides[side].splice(rest.sides[side].indexOf(size), 1);
  for (const [level, factors] of own.sides.entries()) {
    const others = rest.sides[level === 0 ? 1 - side : side];
    for (const factor of factors) {
      const at = others.findIndex((other) => other === factor || areOpposite(g, other, factor));
      if (at < 0) return undefined;
      if (others.splice(at, 1)[0] !== factor) rest.isNegated = !rest.isNegated;
    }
  }
  return rest;
}

/** As `a - b` and `b - a` are. */
function areOpposite(g: Graph, a: Node, b: Node): boolean {
  if (a.op !== "add" || b.op !== "add" || a.args.length !== b.args.length) return false;
  const isPaired = (own: Node, other: Node): boolean => own.args.every((term) => other.args.includes(g.neg(term)));
  return isPaired(a, b) && isPaired(b, a);
}
