import type { Axis } from "../../runtime/core/contract.js";
import { lookUp } from "./tables/helpers.js";
import { numericFunction, type FunctionName } from "./functions.js";
import { NodeTable } from "./interning.js";
import {
  CHANGING,
  isUnknown,
  valueOf,
  variesAlong,
  type Comparison,
  type Domain,
  type Index,
  type Lookup,
  type Loop,
  type Node,
  type Pinning,
  type Slope,
  type Space,
  type Store,
  type Summation,
} from "./node.js";

/** The modeller's name for a node, which generated code uses for its variable. */
export interface Label {
  readonly name: string;
  readonly indices: readonly Node[];
}

export const COMPARISONS: Readonly<Record<Comparison, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};

/**
 * Builds expressions. It folds constants and drops zeros and ones, but never expands a product or reorders a sum of
 * reals, so rounding stays as the modeller wrote it. Signs move outward, where they cancel or become subtractions.
 */
export class Graph extends NodeTable {
  readonly labels = new Map<Node, Label>();
  /** Numbers are most of the nodes that are asked for, and this finds them soonest. */
  private readonly numbers = new Map<number, Node>();
  readonly zero = this.number(0);
  readonly one = this.number(1);
  readonly true = this.intern({ op: "truth", value: true });
  readonly false = this.intern({ op: "truth", value: false });
  readonly time = this.intern({ op: "time" });
  readonly invalid = this.intern({ op: "invalid" });
  /** The space of a single pass. */
  readonly once: Space = { loops: [], filter: this.true };

  number(value: number): Node {
    let node = this.numbers.get(value);
    if (!node) this.numbers.set(value, (node = this.create({ op: "number", value: value + 0 })));
    return node;
  }

  index(name: string, axis: Axis, summation?: Summation): Index {
    return this.create({ op: "index", name, axis, summation }) as Index;
  }

  /** Given the value that it stands for, it depends on what that does, and derivatives pass through it. */
  placeholder(name: string, value?: Node): Node {
    return this.create({ op: "placeholder", name }, value && [value]);
  }

  points(domain: Domain): Node {
    return this.intern({ op: "points", domain });
  }

  element(store: Store, offset: Node = this.zero, order = 0): Node {
    if (store.values && offset.op === "number") return this.number(store.values[offset.value] ?? NaN);
    return this.intern({ op: "element", store, order }, [offset]);
  }

  label(node: Node, name: string, indices: readonly Node[] = []): Node {
    if (node.args.length > 0 && node.op !== "element" && !this.labels.has(node))
      this.labels.set(node, { name, indices });
    return node;
  }

  add(a: Node, b: Node): Node {
    if (a.op === "number" && b.op === "number") return this.number(a.value + b.value);
    return this.total([a, b]);
  }

  sub(a: Node, b: Node): Node {
    return this.add(a, this.neg(b));
  }

  shift(a: Node, by: number): Node {
    return this.add(a, this.number(by));
  }

  total(terms: readonly Node[]): Node {
    if (terms.every((term) => term.type === "integer")) return this.wholeTotal(terms.map((term) => [term, 1]));
    if (terms[0].op !== "number") return this.sumOf(terms);
    let leading = 0;
    let at = 0;
    for (let term; (term = terms[at])?.op === "number"; at++) leading += term.value;
    return this.sumOf([this.number(leading), ...terms.slice(at)]);
  }

  private sumOf(terms: readonly Node[]): Node {
    const kept = terms.includes(this.zero) ? terms.filter((term) => term !== this.zero) : terms;
    return kept.length > 1 ? this.intern({ op: "add" }, kept) : (kept[0] ?? this.zero);
  }

  /** The normal form of index arithmetic, in which `i + 1 - 1` is `i`. */
  private wholeTotal(pending: [term: Node, factor: number][]): Node {
    const factors = new Map<Node, number>();
    let constant = 0;
    for (let next; (next = pending.pop());) {
      const [term, factor] = next;
      if (term.op === "number") constant += factor * term.value;
      else if (term.op === "add") for (const arg of term.args) pending.push([arg, factor]);
      else if (term.op === "neg") pending.push([term.args[0], -factor]);
      else if (term.op === "mul" && term.args[0].op === "number")
        pending.push([term.args[1], factor * term.args[0].value]);
      else factors.set(term, (factors.get(term) ?? 0) + factor);
    }
    const terms = [...factors]
      .filter(([, factor]) => factor !== 0)
      .sort(([a, p], [b, q]) => Math.sign(q) - Math.sign(p) || a.id - b.id)
      .map(([atom, factor]) => {
        const size = Math.abs(factor) === 1 ? atom : this.intern({ op: "mul" }, [this.number(Math.abs(factor)), atom]);
        return factor > 0 ? size : this.intern({ op: "neg" }, [size]);
      });
    return this.sumOf([...terms, this.number(constant)]);
  }

  neg(a: Node): Node {
    if (a.op === "number") return this.number(-a.value);
    if (a.op === "neg") return a.args[0];
    return a.type === "integer" ? this.wholeTotal([[a, -1]]) : this.intern({ op: "neg" }, [a]);
  }

  mul(a: Node, b: Node): Node {
    if (a.op === "number" && b.op === "number") return this.number(a.value * b.value);
    if (a === this.zero || b === this.zero) return this.zero;
    if (a === this.one || b === this.one) return a === this.one ? b : a;
    if (a.type === "integer" && b.type === "integer") {
      if (a.op === "number") return this.wholeTotal([[b, a.value]]);
      if (b.op === "number") return this.wholeTotal([[a, b.value]]);
    }
    if (isNegated(a)) return this.neg(this.mul(this.neg(a), b));
    if (isNegated(b)) return this.neg(this.mul(a, this.neg(b)));
    return this.intern({ op: "mul" }, [a, b]);
  }

  div(a: Node, b: Node): Node {
    if (a.op === "number" && b.op === "number") return this.number(a.value / b.value);
    if (a === this.zero || b === this.one) return a;
    if (isNegated(a)) return this.neg(this.div(this.neg(a), b));
    if (isNegated(b)) return this.neg(this.div(a, this.neg(b)));
    return this.intern({ op: "div" }, [a, b]);
  }

  pow(base: Node, exponent: Node): Node {
    if (base.op === "number" && exponent.op === "number") return this.number(base.value ** exponent.value);
    if (exponent === this.zero || base === this.one) return this.one;
    return exponent === this.one ? base : this.intern({ op: "pow" }, [base, exponent]);
  }

  call(name: FunctionName, ...args: Node[]): Node {
    const [a, b = 0] = args.map(valueOf);
    if (a !== undefined && args.every((arg) => arg.op === "number")) return this.number(numericFunction(name)(a, b));
    if ((name === "floor" || name === "ceil") && args[0].type === "integer") return args[0];
    // The same value, with a derivative that stays finite at 0.
    if (name === "sqrt" && args[0].op === "pow" && valueOf(args[0].args[1]) === 2)
      return this.call("abs", args[0].args[0]);
    if ((name === "min" || name === "max") && args[0] === args[1]) return args[0];
    return this.intern({ op: "call", name }, args);
  }

  lookup(table: Lookup["table"], part: Lookup["part"], ...args: Node[]): Node {
    const [x = NaN, piece] = args.map(valueOf);
    // A read that the table forbids stays, to be reported if it is reached.
    const value = args.every((arg) => arg.op === "number") ? lookUp(table, part, x, piece) : NaN;
    return Number.isNaN(value) ? this.intern({ op: "lookup", table, part }, args) : this.number(value);
  }

  compare(test: Comparison, a: Node, b: Node): Node {
    if (Number.isNaN(valueOf(a)) || Number.isNaN(valueOf(b))) return test === "!=" ? this.true : this.false;
    const [left, right] = a.type === "integer" && b.type === "integer" ? [this.sub(a, b), this.zero] : [a, b];
    if (left.op === "number" && right.op === "number")
      return COMPARISONS[test](left.value, right.value) ? this.true : this.false;
    return this.intern({ op: "compare", test }, [a, b]);
  }

  and(a: Node, b: Node): Node {
    if (a === this.false || b === this.true || a === b) return a;
    return a === this.true || b === this.false ? b : this.intern({ op: "and" }, [a, b]);
  }

  or(a: Node, b: Node): Node {
    if (a === this.true || b === this.false || a === b) return a;
    if (a === this.false || b === this.true) return b;
    return this.not(a) === b ? this.true : this.intern({ op: "or" }, [a, b]);
  }

  all(conditions: readonly Node[]): Node {
    return conditions.reduce((a, b) => this.and(a, b), this.true);
  }

  not(a: Node): Node {
    if (a.op === "truth") return a.value ? this.false : this.true;
    if (a.op === "compare" && (a.test === "==" || a.test === "!=")) {
      return this.compare(a.test === "==" ? "!=" : "==", a.args[0], a.args[1]);
    }
    return a.op === "not" ? a.args[0] : this.intern({ op: "not" }, [a]);
  }

  select(condition: Node, then: Node, otherwise: Node): Node {
    if (condition.op === "truth") return condition.value ? then : otherwise;
    return then === otherwise ? then : this.intern({ op: "select" }, [condition, then, otherwise]);
  }

  reduce(op: "sum" | "product", { index, from, to }: Loop, body: Node): Node {
    const neutral = op === "sum" ? this.zero : this.one;
    if (body === neutral || this.compare("<", to, from) === this.true) return neutral;
    return this.intern({ op, index }, [from, to, body]);
  }

  /** The sum or product of `body` over the passes of a space. */
  reduceOver(op: "sum" | "product", { loops, filter }: Space, body: Node): Node {
    const counted = this.select(filter, body, op === "sum" ? this.zero : this.one);
    return loops.reduceRight((inner, loop) => this.reduce(op, loop, inner), counted);
  }

  held(mode: Node, live: Node): Node {
    return live.args.length === 0 ? live : this.intern({ op: "held" }, [mode, live]);
  }

  rate(derivative: Node, of: Node): Node {
    const isLeaf = of.op === "time" || isUnknown(of) || (of.op === "placeholder" && derivative.op === "number");
    return isLeaf || !(of.uses & CHANGING) ? derivative : this.intern({ op: "rate" }, [derivative, of]);
  }

  slope(kind: Slope["kind"], domain: Domain, ...args: Node[]): Node {
    const isCurved = kind === "divergence" && domain.geometry > 0;
    if (args.includes(this.zero) || !(isCurved || args.some((arg) => variesAlong(arg, domain)))) return this.zero;
    return this.intern({ op: "slope", kind: kind === "divergence" && !isCurved ? "plain" : kind, domain }, args);
  }

  pin(domain: Domain, how: Pinning, node: Node, index: Node): Node {
    return variesAlong(node, domain) ? this.intern({ op: "pin", domain, how }, [node, index]) : node;
  }

  spatial(op: "at" | "integral", domain: Domain, ...args: Node[]): Node {
    if (op === "at" && !args[0].free.includes(this.coordinate(domain))) return args[0];
    return args[0] === this.zero ? this.zero : this.intern({ op, domain }, args);
  }

  /** The same operation on other arguments. */
  rebuild(node: Node, args: readonly Node[]): Node {
    if (args.every((arg, k) => arg === node.args[k])) return node;
    const [a, b, c] = args;
    switch (node.op) {
      case "element":
        return this.element(node.store, a, node.order);
      case "add":
        return this.total(args);
      case "neg":
      case "not":
        return this[node.op](a);
      case "mul":
      case "div":
      case "pow":
      case "and":
      case "or":
      case "held":
      case "rate":
        return this[node.op](a, b);
      case "select":
        return this.select(a, b, c);
      case "compare":
        return this.compare(node.test, a, b);
      case "call":
        return this.call(node.name, ...args);
      case "lookup":
        return this.lookup(node.table, node.part, ...args);
      case "sum":
      case "product":
        return this.reduce(node.op, { index: node.index, from: a, to: b }, c);
      case "slope":
        return this.slope(node.kind, node.domain, ...args);
      case "pin":
        return this.pin(node.domain, node.how, a, b);
      case "at":
      case "integral":
        return this.spatial(node.op, node.domain, ...args);
      default:
        return node;
    }
  }
}

export function isNegated(node: Node): boolean {
  return node.op === "neg" || (node.op === "number" && node.value < 0);
}
