import { boundsOf } from "./tables/lookup.js";
import type { FunctionName } from "./functions.js";
import type { Graph } from "./graph.js";
import { type Interval, valueOf, type Index, type Node } from "./node.js";
import { folding, rewriting } from "./rewrite.js";

/** For a condition, `low` says that it surely holds and `high` that it may. */

// prettier-ignore
const RISING: readonly FunctionName[] = [
  "exp", "log", "log10", "log2", "expm1", "log1p", "sqrt", "cbrt", "sign", "floor", "ceil", "min", "max",
  "asin", "atan", "sinh", "tanh", "asinh", "acosh", "atanh", "erf",
];
const FALLING: readonly FunctionName[] = ["acos", "erfc"];

/**
 * Interval arithmetic (Moore, 1966), as expressions: bounds on a node while the given leaves vary within theirs.
 * Where the leaves shrink to points the bounds are exact, so bisection always settles a question.
 */
export function enclosing(
  g: Graph,
  leaves: ReadonlyMap<Node, Interval>,
  varies: (node: Node) => boolean,
): (node: Node) => Interval {
  const atLow = rewriting(g, { before: (node) => leaves.get(node)?.[0] ?? (varies(node) ? undefined : node) });
  const isPoint = g.all([...leaves.values()].map(([low, high]) => g.compare("==", low, high)));
  const rules = new Rules(g);
  return folding<Interval>(
    (node) => leaves.get(node) ?? (varies(node) ? undefined : [node, node]),
    (node, args) => {
      const [low, high] = rules.of(node, args) ?? rules.anything();
      const isLoose = low.op === "number" || high.op === "number" || node.op === "sum" || node.op === "product";
      return isLoose ? [g.select(isPoint, atLow(node), low), g.select(isPoint, atLow(node), high)] : [low, high];
    },
  );
}

/** Bounds on a static expression while each of its indices runs over its axis, which must be no mesh. */
export function overAxes(g: Graph, node: Node): Interval {
  const leaves = new Map<Node, Interval>();
  for (const index of node.free as Index[]) leaves.set(index, [g.number(index.axis.from), g.number(index.axis.to)]);
  return enclosing(g, leaves, (part) => part.free.length > 0)(node);
}

class Rules {
  constructor(private readonly g: Graph) {}

  anything(): Interval {
    return [this.g.number(-Infinity), this.g.number(Infinity)];
  }

  of(node: Node, args: readonly Interval[]): Interval | undefined {
    const { g } = this;
    const [a, b, c] = args;
    const sameEnds = (): Interval => [
      g.rebuild(
        node,
        args.map(([low]) => low),
      ),
      g.rebuild(
        node,
        args.map(([, high]) => high),
      ),
    ];
    switch (node.op) {
      case "add":
      case "and":
      case "or":
        return sameEnds();
      case "neg":
      case "not":
        return [g.rebuild(node, [a[1]]), g.rebuild(node, [a[0]])];
      case "mul":
        return this.corners(a, b, (x, y) => g.mul(x, y));
      case "div":
        return this.unless(
          this.holdsZero(b),
          this.corners(a, b, (x, y) => g.div(x, y)),
        );
      case "pow":
        return this.power(a, b);
      case "compare":
        return this.comparison(node.test, a, b);
      case "select": {
        const isCondition = node.type === "condition";
        const low = isCondition ? g.and(b[0], c[0]) : g.call("min", b[0], c[0]);
        const high = isCondition ? g.or(b[1], c[1]) : g.call("max", b[1], c[1]);
        const pick = (end: 0 | 1, either: Node): Node =>
          g.select(a[0], b[end], a[0] === a[1] ? c[end] : g.select(a[1], either, c[end]));
        return [pick(0, low), pick(1, high)];
      }
      case "element": {
        const { values } = node.store;
        return (
          values && [
            g.number(values.reduce((x, y) => Math.min(x, y))),
            g.number(values.reduce((x, y) => Math.max(x, y))),
          ]
        );
      }
      case "lookup":
        return boundsOf(g, node, args);
      case "call":
        return RISING.includes(node.name) ? sameEnds() : this.call(node.name, a, b);
      default:
        return undefined;
    }
  }

  private call(name: FunctionName, a: Interval, b: Interval): Interval | undefined {
    const { g } = this;
    const ends = ([low, high]: Interval): Interval => [g.call(name, low), g.call(name, high)];
    // Whether `a` holds a point of the form phase + k * period.
    const passes = (phase: number, period: number): Node => {
      const [first, last] = a.map((end) => g.call("floor", g.div(g.shift(end, -phase), g.number(period))));
      return g.compare("!=", first, last);
    };
    if (FALLING.includes(name)) return ends([a[1], a[0]]);
    switch (name) {
      case "abs":
        return this.size(a);
      case "cosh":
        return ends(this.size(a));
      case "hypot":
        return [g.call(name, this.size(a)[0], this.size(b)[0]), g.call(name, this.size(a)[1], this.size(b)[1])];
      case "atan2": {
        const meetsCut = g.all([
          g.compare("<", a[0], g.zero),
          g.compare("<=", g.zero, a[1]),
          g.compare("<", b[0], g.zero),
        ]);
        const [low, high] = this.corners(a, b, (y, x) => g.call(name, y, x));
        return [g.select(meetsCut, g.number(-Math.PI), low), g.select(meetsCut, g.number(Math.PI), high)];
      }
      case "tan":
        return this.unless(passes(Math.PI / 2, Math.PI), ends(a));
      case "sin":
      case "cos": {
        const crest = name === "sin" ? Math.PI / 2 : 0;
        return [
          g.select(passes(crest + Math.PI, 2 * Math.PI), g.number(-1), g.call("min", ...ends(a))),
          g.select(passes(crest, 2 * Math.PI), g.one, g.call("max", ...ends(a))),
        ];
      }
      case "mod": {
        const [first, last] = a.map((end) => g.call("floor", g.div(end, b[0])));
        const inOnePeriod = g.and(g.compare("==", b[0], b[1]), g.compare("==", first, last));
        return [
          g.select(inOnePeriod, g.call(name, a[0], b[0]), g.call("min", b[0], g.zero)),
          g.select(inOnePeriod, g.call(name, a[1], b[0]), g.call("max", b[1], g.zero)),
        ];
      }
      default:
        return undefined;
    }
  }

  private comparison(test: string, a: Interval, b: Interval): Interval {
    const { g } = this;
    // What may hold is what is not surely false, so that a bound that is NaN rules nothing out.
    if (test === "<" || test === "<=")
      return [g.compare(test, a[1], b[0]), g.not(g.compare(test === "<" ? "<=" : "<", b[1], a[0]))];
    const surely = g.and(g.compare("==", a[1], b[0]), g.compare("==", a[0], b[1]));
    const maybe = g.not(g.or(g.compare("<", b[1], a[0]), g.compare("<", a[1], b[0])));
    return test === "==" ? [surely, maybe] : [g.not(maybe), g.not(surely)];
  }

  /** A power is monotone in its base on either side of zero, and in its exponent. */
  private power(base: Interval, exponent: Interval): Interval {
    const { g } = this;
    const [low, high] = this.corners(base, exponent, (x, y) => g.pow(x, y));
    const crosses = g.and(g.compare("<", base[0], g.zero), g.compare("<=", g.zero, base[1]));
    const fixed = exponent[0] === exponent[1];
    const unbounded = fixed ? g.and(crosses, g.compare("<", exponent[0], g.zero)) : g.compare("<", base[0], g.zero);
    const bounds = this.unless(unbounded, [g.select(crosses, g.call("min", low, g.zero), low), high]);
    if (fixed) return bounds;
    const isPoint = g.and(g.compare("==", base[0], base[1]), g.compare("==", exponent[0], exponent[1]));
    return [g.select(isPoint, low, bounds[0]), g.select(isPoint, high, bounds[1])];
  }

  private corners(a: Interval, b: Interval, operation: (x: Node, y: Node) => Node): Interval {
    const values = [...new Set(a.flatMap((x) => b.map((y) => operation(x, y))))];
    return [values.reduce((x, y) => this.g.call("min", x, y)), values.reduce((x, y) => this.g.call("max", x, y))];
  }

  private size([low, high]: Interval): Interval {
    const { g } = this;
    return [g.call("max", g.call("max", low, g.neg(high)), g.zero), g.call("max", g.neg(low), high)];
  }

  private holdsZero([low, high]: Interval): Node {
    const { g } = this;
    return low === high && valueOf(low) !== 0
      ? g.false
      : g.and(g.compare("<=", low, g.zero), g.compare("<=", g.zero, high));
  }

  private unless(unbounded: Node, [low, high]: Interval): Interval {
    const [least, most] = this.anything();
    return [this.g.select(unbounded, least, low), this.g.select(unbounded, most, high)];
  }
}
