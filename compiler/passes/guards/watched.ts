import type { Span } from "../../../grammar/source.js";
import type { WatchKind } from "../../../runtime/core/contract.js";
import { isNegated, type Graph } from "../../ir/graph.js";
import { byStore, type Context, type Definition, type Model } from "../../ir/model.js";
import { postOrder, Uses, valueOf, type Node, type Store } from "../../ir/node.js";
import { folding } from "../../ir/rewrite.js";
import { fixedLength } from "../../ir/shapes.js";
import { isAveraging } from "../space/coefficients.js";
import { moves, Sites, type Site } from "./sites.js";
import { hiddenQuotients } from "./solved-form.js";

/** A number that the solver follows along each step; see `Watched` in the contract. */
export interface Watch extends Site {
  readonly kind: WatchKind;
  readonly value: Node;
  readonly span: Span;
}

/** From these exponents on, a power makes a steep front in a denominator, or a pulse of a sine, or one of any base. */
const STEEP = { hill: 4, wave: 4, any: 10 };
/** exp(-u²) and its flatter kin fade as soon as the slope of tanh does at this multiple of u. */
const GAUSSIAN_STEEPNESS = 1.5;
/** A value over more combinations of indices than this is not worth its memory. */
const MOST_ELEMENTS = 20_000_000;
/** How many levels of a product are opened. Shared factors could otherwise take exponential time. */
const PRODUCT_DEPTH = 8;

const FRONTS: readonly string[] = ["tanh", "erf", "erfc", "atan"];
const LINEAR: readonly string[] = ["add", "neg", "select", "sum"];
const WAVES: readonly string[] = ["sin", "cos"];
const OPERATIONS = ["div", "pow", "tan", "exp", "expm1", "tanh", "erf", "erfc", "atan"] as const;

const isCall = (node: Node, ...names: readonly string[]): boolean => node.op === "call" && names.includes(node.name);
const isEven = (node: Node): boolean => (valueOf(node) ?? 1) % 2 === 0;
const isFractional = (node: Node): boolean => !Number.isInteger(valueOf(node) ?? 0);
const isAtLeast = (exponent: Node, least: number): boolean => Math.abs(valueOf(exponent) ?? least) >= least;

/** Finds the denominators of the equations, and the arguments of functions that can make a narrow pulse or front. */
export function findWatched(model: Model, context: Context): Watch[] {
  const { g } = context;
  const finder = new Finder(g, byStore(model.prepared));
  const seen = new Set<Node>();
  const isNew = (node: Node): boolean =>
    moves(node) && !seen.has(node) && !isAveraging(node) && !finder.isArrhenius(node);
  const hasAny = OPERATIONS.some((operation) => g.hasMade(operation));
  for (const block of model.equations) {
    for (const node of hasAny ? postOrder([block.value], isNew) : []) {
      seen.add(node);
      finder.at(node, block.span).operation(node);
    }
  }
  for (const { numerator, divisor, block } of hiddenQuotients(model, g)) {
    if (finder.at(block.value, block.span).divisor(divisor)) finder.add("quotient", g.div(numerator, divisor));
  }
  if (finder.found.size === 0) return [];
  const sites = new Sites(model.equations, context);
  return [...finder.found.values()]
    .map(({ users, ...watch }) => ({ ...watch, ...sites.of(watch.value, users) }))
    .filter(({ space }) => fixedLength(space.loops.map(({ index }) => index.axis)) <= MOST_ELEMENTS);
}

class Finder {
  readonly found = new Map<string, { kind: WatchKind; value: Node; span: Span; users: Node[] }>();
  private user!: Node;
  private span!: Span;
  /** Whether a node is never negative, if parameters that are not subtracted are positive. */
  private readonly isPositive = folding<boolean>(
    (node) => {
      if (!moves(node)) return !isNegated(node);
      const isSquare = node.op === "pow" ? isEven(node.args[1]) : node.op === "mul" && node.args[0] === node.args[1];
      if (isSquare || isCall(node, "exp", "cosh", "sqrt", "abs", "hypot")) return true;
      return ["add", "mul", "div", "pow", "sum"].includes(node.op) ? undefined : false;
    },
    ({ op }, args) => (op === "pow" ? args[0] : op === "sum" ? args[2] : !args.includes(false)),
  );
  /** Whether a node is the time or one unknown, with fixed numbers added to it, multiplied by it or divided by it. */
  private readonly isMonotone = folding<boolean>(
    (node) => (node.op === "element" || node.op === "time" || !moves(node) ? true : undefined),
    (node, args) =>
      ["add", "neg", "mul", "div"].includes(node.op) && node.args.filter(moves).length === 1 && !args.includes(false),
  );
  /** Whether a node is linear in the time and the unknowns, between switches. */
  private readonly isLinear = folding<boolean>(
    (node) => (node.op === "element" || node.op === "time" || !moves(node) ? true : undefined),
    ({ op, args: [a, b] }, args) =>
      !args.includes(false) &&
      (op === "mul" ? !(moves(a) && moves(b)) : op === "div" ? !moves(b) : LINEAR.includes(op)),
  );
  private readonly wavesIn = folding<readonly Node[]>(
    (node) => (moves(node) ? undefined : []),
    (node, args) => [...new Set([...args.flat(), ...(isCall(node, ...WAVES) ? [node] : [])])].slice(-PRODUCT_DEPTH),
  );

  constructor(
    private readonly g: Graph,
    private readonly definitionOf: (store: Store) => Definition | undefined,
  ) {}

  /** Sets the part of the equations that the next finds belong to. */
  at(user: Node, span: Span): this {
    [this.user, this.span] = [user, span];
    return this;
  }

  /** In a loop, watching exp(-E / T) would double the work. It peaks only where T does, and T = 0 is no pole of it. */
  isArrhenius(node: Node): boolean {
    const isInLoop = node.free.length > 0 && (node.uses & Uses.unknown) !== 0;
    return isInLoop && isCall(node, "exp", "expm1") && this.isMonotone(node.args[0]);
  }

  operation(node: Node): void {
    const { g } = this;
    const [a, b] = node.args;
    if (node.op === "div") this.divisor(b);
    else if (node.op === "pow") this.power(a, b);
    else if (isCall(node, "tan")) this.divisor(g.call("cos", a));
    else if (isCall(node, ...FRONTS)) this.feature("front", a);
    else if (isCall(node, "exp", "expm1")) this.exponent(a);
  }

  /** Returns whether it may change its sign. Under a root it cannot, since the equations are NaN there. */
  divisor(node: Node, isUnderRoot = false): boolean {
    const signed = factorsOf(node, PRODUCT_DEPTH).filter((factor) => {
      const [a, b] = factor.args;
      const isPower = factor.op === "pow" && !moves(b) && !this.isNegative(b);
      if (isPower || isCall(factor, "sqrt")) return this.divisor(a, isUnderRoot || !isPower || isFractional(b));
      const isSigned = !isUnderRoot && !this.isPositive(factor);
      if (isCall(factor, "cosh")) this.feature("front", a);
      else if (isCall(factor, "exp")) this.exponent(this.g.neg(a));
      else if (this.isTrough(factor)) this.feature("trough", factor);
      else if (isSigned) this.add("divisor", factor);
      if (factor.op === "add") this.sigmoid(factor);
      return isSigned;
    });
    return signed.length > 0;
  }

  add(kind: WatchKind, value: Node): void {
    if (!moves(value)) return;
    const key = `${kind} ${value.id}`;
    if (!this.found.get(key)?.users.push(this.user))
      this.found.set(key, { kind, value, span: this.span, users: [this.user] });
  }

  /** A sine that is only sampled could hide whole periods, so its angle is watched too. */
  private feature(kind: WatchKind, value: Node, harmonic = 1): void {
    this.add(kind, value);
    for (const wave of this.wavesIn(value))
      if (wave.free.every((index) => value.free.includes(index)))
        this.add("angle", this.g.mul(this.g.number(harmonic), wave.args[0]));
  }

  /** The u of a Gaussian exp(-u²) shows a passage more surely than its square does. */
  private exponent(node: Node): void {
    const { g } = this;
    let [core, factor] = [node, g.one];
    for (;;) {
      const [a, b] = core.args;
      if (core.op === "neg") core = a;
      else if ((core.op === "mul" || core.op === "div") && !moves(b)) [core, factor] = [a, g[core.op](factor, b)];
      else if (core.op === "mul" && !moves(a)) [core, factor] = [b, g.mul(factor, a)];
      else break;
    }
    const [base, other] = core.args;
    const degree = core.op === "mul" && base === other ? 2 : core.op === "pow" && isEven(other) ? valueOf(other) : 0;
    if (!degree || degree < 0) return this.feature("exponent", node);
    const width = g.pow(g.call("abs", factor), g.number(1 / degree));
    this.feature("front", g.mul(g.mul(g.number(GAUSSIAN_STEEPNESS), width), base));
  }

  private power(base: Node, exponent: Node): void {
    const { g } = this;
    if (!moves(base)) return this.exponent(g.mul(exponent, g.call("log", base)));
    if (this.isNegative(exponent)) return void this.divisor(base, isFractional(exponent));
    if (exponent.op !== "number" && isCall(base, "cosh")) return void this.divisor(base);
    const isPulse =
      this.wavesIn(base).length > 0
        ? isAtLeast(exponent, STEEP.wave)
        : base.op === "add" && !this.isLinear(base) && isAtLeast(exponent, STEEP.any);
    if (!isPulse) return;
    // Near 1, log|b| is (b² - 1) / 2, which has no cusp at 0. The square of a sine turns twice as fast.
    this.feature("exponent", g.mul(g.mul(g.number(0.5), exponent), g.shift(g.mul(base, base), -1)), 2);
  }

  /** A sum in a denominator that makes a logistic or Hill function. */
  private sigmoid(node: Node): void {
    const { g } = this;
    const terms = termsOf(node, PRODUCT_DEPTH);
    const steep = terms.find((term) => term.op !== "neg" && this.isSteep(term));
    const rest = terms.filter((term) => term !== steep);
    if (steep && rest.length > 0 && rest.every((term) => !isNegated(term))) {
      const odds = g.sub(this.logarithm(steep), this.logarithm(g.total(rest)));
      // 1 / (1 + exp(2u)) is (1 - tanh(u)) / 2.
      this.feature("front", g.mul(g.number(0.5), odds));
    }
  }

  /** A constant plus something curved, as in a Lorentzian. */
  private isTrough(node: Node): boolean {
    if (isCall(node, "hypot")) return !node.args.every(moves);
    const terms = termsOf(node, PRODUCT_DEPTH);
    return !terms.every(moves) && terms.some((term) => !this.isLinear(term) && !this.isExponential(term));
  }

  /** A parameter counts by its default. */
  private isNegative(exponent: Node): boolean {
    const value = (exponent.op === "element" && this.definitionOf(exponent.store)?.value) || exponent;
    return isNegated(value);
  }

  private isExponential(term: Node): boolean {
    const factors = factorsOf(term, PRODUCT_DEPTH);
    return factors.length > 0 && factors.every((factor) => isCall(factor, "exp"));
  }

  private isSteep(term: Node): boolean {
    return factorsOf(term, PRODUCT_DEPTH).some(
      (factor) =>
        isCall(factor, "exp") ||
        (factor.op === "pow" && (!moves(factor.args[0]) || isAtLeast(factor.args[1], STEEP.hill))),
    );
  }

  /** Of a node's size, in a form that does not overflow. */
  private logarithm(node: Node, depth = PRODUCT_DEPTH): Node {
    const { g } = this;
    const [a, b] = node.args;
    const inner = (part: Node): Node => this.logarithm(part, depth - 1);
    if (isCall(node, "exp")) return a;
    if (depth > 0 && node.op === "mul") return g.add(inner(a), inner(b));
    if (depth > 0 && node.op === "div") return g.sub(inner(a), inner(b));
    if (depth > 0 && node.op === "pow") return g.mul(b, inner(a));
    return g.call("log", g.call("max", g.call("abs", node), g.number(Number.MIN_VALUE)));
  }
}

/** The moving factors whose zeros are a node's. */
function factorsOf(node: Node, depth: number): Node[] {
  if (!moves(node)) return [];
  const parts = node.op === "mul" ? node.args : node.op === "neg" || node.op === "div" ? [node.args[0]] : undefined;
  return parts && depth > 0 ? parts.flatMap((part) => factorsOf(part, depth - 1)) : [node];
}

function termsOf(node: Node, depth: number): Node[] {
  return node.op === "add" && moves(node) && depth > 0 ? node.args.flatMap((arg) => termsOf(arg, depth - 1)) : [node];
}
