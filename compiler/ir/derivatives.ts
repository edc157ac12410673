import { slopeOf } from "./tables/lookup.js";
import type { LimiterName, UnaryName } from "./functions.js";
import type { Graph } from "./graph.js";
import {
  CHANGING,
  isReduction,
  isUnknown,
  postOrder,
  Uses,
  type Domain,
  type Element,
  type Loop,
  type Node,
  type Reduction,
} from "./node.js";
import { folding, substitute, type Rewrite } from "./rewrite.js";
import { DERIVED_RULES } from "./rules.js";

type Rule = (g: Graph, u: Node) => Node;

const gaussian: Rule = (g, u) => g.mul(g.number(2 / Math.sqrt(Math.PI)), g.call("exp", g.neg(g.mul(u, u))));

/** The derivative of each one-argument built-in: nerdamer's rules, and ours for the functions that it does not know. */
const RULES: Readonly<Record<Exclude<UnaryName, "abs" | "sign" | "floor" | "ceil">, Rule>> = {
  ...DERIVED_RULES,
  log2: (g, u) => g.div(g.number(Math.LOG2E), u),
  expm1: (g, u) => g.call("exp", u),
  log1p: (g, u) => g.div(g.one, g.add(g.one, u)),
  cbrt: (g, u) => g.div(g.number(1 / 3), g.pow(g.call("cbrt", u), g.number(2))),
  erfc: (g, u) => g.neg(gaussian(g, u)),
};

/** The chain rule for one operation: its derivative, given those of its arguments. */
export function chainRule(g: Graph, node: Node, d: readonly Node[]): Node {
  const [a, b] = node.args;
  switch (node.op) {
    case "add":
      return g.total(d);
    case "placeholder":
    case "rate":
      return d[0] ?? g.zero;
    case "neg":
      return g.neg(d[0]);
    case "mul":
      return a === b ? g.mul(g.mul(g.number(2), a), d[0]) : g.add(g.mul(d[0], b), g.mul(a, d[1]));
    case "div":
      return g.div(g.sub(d[0], unlessOverflowing(g, node, g.mul(node, d[1]))), b);
    case "pow": {
      const byBase = g.mul(g.mul(b, g.pow(offZero(g, a, b), g.shift(b, -1))), d[0]);
      const byExponent = g.mul(g.mul(node, g.call("log", a)), d[1]);
      const unlessZero = (factor: Node, term: Node): Node => g.select(g.compare("==", factor, g.zero), g.zero, term);
      return g.add(unlessZero(b, byBase), unlessZero(a, byExponent));
    }
    case "select":
      return g.select(a, d[1], d[2]);
    case "call":
      return callRule(g, node, d);
    case "lookup":
      return d[0] === g.zero ? g.zero : g.mul(slopeOf(g, node), d[0]);
    case "slope":
      return node.kind === "advect"
        ? g.slope("plain", node.domain, g.add(g.mul(d[0], b), g.mul(a, d[1])))
        : g.slope(node.kind, node.domain, d[0]);
    case "pin":
      return g.rebuild(node, [d[0], b]);
    case "at": {
      const along = d[1] === g.zero ? g.zero : g.spatial("at", node.domain, bySpace(g, a, node.domain), b);
      return g.add(g.spatial("at", node.domain, d[0], b), g.mul(along, d[1]));
    }
    case "integral": {
      // Leibniz's rule.
      const [from, to] = [1, 2].map((k) => g.mul(g.spatial("at", node.domain, a, node.args[k]), d[k]));
      return g.total([g.spatial("integral", node.domain, d[0], ...node.args.slice(1)), to, g.neg(from)]);
    }
    default:
      return g.zero;
  }
}

/**
 * A term in the slope of a quotient. Far out on a logistic curve or a sech², the divisor's slope overflows while the
 * quotient is 0. Once the divisor's square overflows, the term is below 1e-154 of its usual size, and counts as 0.
 */
function unlessOverflowing(g: Graph, { args: [dividend, divisor] }: Node, term: Node): Node {
  if (term === g.zero || !growsExponentially(divisor) || growsExponentially(dividend)) return term;
  return g.select(g.compare("==", g.mul(divisor, divisor), g.number(Infinity)), g.zero, term);
}

/** Looks only at a formula's outer sums, products and powers, so that deep expressions cost nothing. */
function growsExponentially(node: Node, depth = 4): boolean {
  if (!(node.uses & (CHANGING | Uses.param)) || depth === 0) return false;
  if (node.op === "call") return ["exp", "expm1", "cosh", "sinh"].includes(node.name);
  if (node.op === "pow" && node.args[1].uses & CHANGING) return true;
  return ["add", "neg", "mul", "pow"].includes(node.op) && node.args.some((arg) => growsExponentially(arg, depth - 1));
}

/**
 * The base of a root, for its slope. A difference such as `1 - s` is 0 over a whole range of the unknowns, by rounding.
 * Its root's slope would be infinite all over that range, so there the base counts as one rounding error.
 */
function offZero(g: Graph, base: Node, exponent: Node): Node {
  const constant = base.op === "add" ? base.args.find(({ op }) => op === "number") : undefined;
  if (!constant || !(base.uses & Uses.unknown) || exponent.uses & CHANGING) return base;
  const isLost = g.and(g.compare("<", exponent, g.one), g.compare("==", base, g.zero));
  return g.select(isLost, g.mul(g.number(Number.EPSILON), g.call("abs", constant)), base);
}

function callRule(g: Graph, node: Extract<Node, { op: "call" }>, [da, db]: readonly Node[]): Node {
  const [a, b] = node.args;
  switch (node.name) {
    case "sign":
    case "floor":
    case "ceil":
      return g.zero;
    case "abs":
      return g.select(g.compare("<", a, g.zero), g.neg(da), da);
    case "min":
      return g.select(g.compare("<", b, a), db, da);
    case "max":
      return g.select(g.compare("<", a, b), db, da);
    case "mod":
      return g.sub(da, g.mul(g.call("floor", g.div(a, b)), db));
    case "hypot":
      return g.div(g.add(g.mul(a, da), g.mul(b, db)), node);
    case "atan2":
      return g.div(g.sub(g.mul(b, da), g.mul(a, db)), g.add(g.mul(a, a), g.mul(b, b)));
    case "koren":
    case "vanleer":
    case "minmod":
      return limiterRule(g, node.name, a, b, da, db);
    default: {
      const slope = RULES[node.name](g, a);
      return slope.op === "div" && slope.args[0] === g.one ? g.div(da, slope.args[1]) : g.mul(slope, da);
    }
  }
}

function limiterRule(g: Graph, name: LimiterName, a: Node, b: Node, da: Node, db: Node): Node {
  const [sizeA, sizeB] = [g.call("abs", a), g.call("abs", b)];
  const times = (factor: number, node: Node): Node => g.mul(g.number(factor), node);
  const squared = (part: Node): Node => g.pow(g.div(part, g.add(a, b)), g.number(2));
  const rules = {
    minmod: (): Node => g.select(g.compare("<", sizeA, sizeB), da, db),
    vanleer: (): Node => times(2, g.add(g.mul(squared(b), da), g.mul(squared(a), db))),
    koren: (): Node => {
      const middle = g.add(times(1 / 3, da), times(2 / 3, db));
      const steep = g.select(g.compare("<", times(2.5, sizeA), sizeB), times(2, da), middle);
      return g.select(g.compare("<", times(4, sizeB), sizeA), times(2, db), steep);
    },
  };
  return g.select(g.compare("<", g.zero, g.mul(a, b)), rules[name](), g.zero);
}

/** A loop like a reduction's own, and what its body's derivative is multiplied by in each pass. */
export function passOf(g: Graph, node: Reduction): { loop: Loop; factor: Node } {
  const [from, to, body] = node.args;
  const loop = { index: g.index(node.index.name, node.index.axis), from, to };
  if (node.op === "sum") return { loop, factor: g.one };
  // The product of the other factors; dividing by this one would fail where it is zero.
  const others = g.select(g.compare("==", node.index, loop.index), g.one, body);
  return { loop, factor: g.reduce("product", { index: node.index, from, to }, others) };
}

/** Differentiation, given the derivative of each leaf that has one and a test for nodes that may hold such a leaf. */
export function differentiating(
  g: Graph,
  varies: (node: Node) => boolean,
  ofLeaf: (node: Node) => Node | undefined,
): Rewrite {
  return folding<Node>(
    (node) => (node.type === "condition" || !varies(node) ? g.zero : ofLeaf(node)),
    (node, d) => {
      if (!isReduction(node)) return d.every((arg) => arg === g.zero) ? g.zero : chainRule(g, node, d);
      if (node.op === "sum") return g.rebuild(node, [node.args[0], node.args[1], d[2]]);
      const { loop, factor } = passOf(g, node);
      return g.reduce("sum", loop, g.mul(substitute(g, d[2], node.index, loop.index), factor));
    },
  );
}

export function byTime(g: Graph): Rewrite {
  return differentiating(
    g,
    (node) => (node.uses & (Uses.time | Uses.unknown)) !== 0,
    (node) =>
      node === g.time ? g.one : isUnknown(node) ? g.element(node.store, node.args[0], node.order + 1) : undefined,
  );
}

/** The same for a prime that the modeller wrote, which remembers what it was taken of. */
export function primes(g: Graph): Rewrite {
  const derivativeOf = byTime(g);
  return (node) => g.rate(derivativeOf(node), node);
}

export function byVariable(g: Graph, variable: Node): Rewrite {
  return differentiating(
    g,
    (node) => node.free.includes(variable),
    (node) => (node === variable ? g.one : undefined),
  );
}

/** A derivative in space: exact where the expression holds no field, else left for the mesh. */
export function bySpace(g: Graph, node: Node, domain: Domain, kind: "plain" | "divergence" = "plain"): Node {
  const x = g.coordinate(domain);
  if (postOrder([node], (part) => part.free.includes(x)).some(isUnknown)) return g.slope(kind, domain, node);
  const slope = byVariable(g, x)(node);
  if (kind === "plain" || domain.geometry === 0) return slope;
  const m = g.number(domain.geometry);
  return g.add(slope, g.mul(m, g.select(g.compare("==", x, g.zero), slope, g.div(node, x))));
}

/** 1 if both refer to the same number, else 0. Which it is may depend on loop indices. */
export function kronecker(g: Graph, a: Element, b: Element): Node {
  if (a.store !== b.store || a.order !== b.order) return g.zero;
  return g.select(g.compare("==", a.args[0], b.args[0]), g.one, g.zero);
}

/** `node` as `coefficient * leaf + rest`, if it is linear in that leaf. */
export function linearIn(g: Graph, node: Node, leaf: Node): { coefficient: Node; rest: Node } | undefined {
  const holdsLeaf = folding<boolean>(
    (part) => (part === leaf ? true : (part.uses & leaf.uses) !== leaf.uses ? false : undefined),
    (_, args) => args.includes(true),
  );
  // A leaf inside a condition or a `floor` has derivative zero, yet the expression is not linear in it.
  const isLinear = folding<boolean>(
    (part) => (part === leaf || !holdsLeaf(part) ? true : undefined),
    (part, args) => {
      const held = part.args.map(holdsLeaf);
      if (args.includes(false)) return false;
      if (part.op === "mul") return !(held[0] && held[1]);
      return (
        part.op === "add" || part.op === "neg" || (part.op === "div" && !held[1]) || (part.op === "select" && !held[0])
      );
    },
  );
  if (!isLinear(node)) return undefined;
  const rest = folding<Node>(
    (part) => (part === leaf ? g.zero : holdsLeaf(part) ? undefined : part),
    (part, args) => g.rebuild(part, args),
  );
  return {
    coefficient: differentiating(g, holdsLeaf, (part) => (part === leaf ? g.one : undefined))(node),
    rest: rest(node),
  };
}
