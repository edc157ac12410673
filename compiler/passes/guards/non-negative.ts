import type { Graph } from "../../ir/graph.js";
import { byStore, type Block, type Context, type Model } from "../../ir/model.js";
import { ratesIn, valueOf, type Element, type Node, type Store } from "../../ir/node.js";
import { folding } from "../../ir/rewrite.js";
import { moves, Sites } from "./sites.js";
import { solving, type SolvedForm } from "./solved-form.js";

/** Unknowns that cannot go negative, if none of them is and no premise is. */
export interface NonNegative {
  /** Whole stores, and single elements of them. */
  readonly members: readonly { readonly store: Store; readonly offset?: number }[];
  readonly premises: readonly Block[];
}

/** What a value may be, as bits. With none it is zero. */
const [ZERO, POSITIVE, NEGATIVE, INFINITE] = [0, 1, 2, 4];
const EITHER = POSITIVE | NEGATIVE;
/** The proof is given up after so many visits for each node of the graph, and at this depth. */
const EFFORT = { least: 200_000, perNode: 12, depth: 300 };

// prettier-ignore
const KEEPS_SIGN: readonly string[] = ["expm1", "log1p", "cbrt", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "erf", "sign"];

const negated = (sign: number): number => (sign & INFINITE) | ((sign & POSITIVE) << 1) | ((sign & NEGATIVE) >> 1);

function product(a: number, b: number): number {
  if ((a | b) & INFINITE) return EITHER | INFINITE;
  return (a & POSITIVE ? b : ZERO) | (a & NEGATIVE ? negated(b) : ZERO);
}

const quotient = (a: number, b: number): number => (b === ZERO ? EITHER | INFINITE : product(a, b));

/**
 * Finds the largest set of unknowns in which none falls while it is zero and the others are not negative. The solution
 * cannot leave that orthant (Nagumo's theorem). The signs of parameters are taken from their defaults, as premises.
 */
export function proveNonNegative(model: Model, context: Context): NonNegative | undefined {
  if (model.unknowns.some(({ link }) => link)) return undefined;
  const proof = new Proof(model, context.g);
  const rules = proof.run();
  if (rules.length === 0) return undefined;
  const { premises } = proof;
  const sites = premises.size > 0 ? new Sites(model.equations, context) : undefined;
  return {
    members: [...new Set(rules.map(({ key }) => key))].map((key) =>
      "op" in key ? { store: key.store, offset: valueOf(key.args[0]) } : { store: key },
    ),
    premises: [...premises.values()].map(({ value, user, block }) => {
      const { space, active } = (sites as Sites).of(value, [user]);
      return { space, value: context.g.select(active, value, context.g.zero), span: block.span };
    }),
  };
}

/** The derivative of one element, or of some elements of a store that stands or falls as a whole. */
interface Rule extends SolvedForm {
  readonly key: Store | Element;
}

/** A number that must not be negative, and the part of an equation that needs it. */
interface Premise {
  readonly value: Node;
  readonly user: Node;
  readonly block: Block;
}

class Proof {
  readonly premises = new Map<Node, Premise>();
  private rules: Rule[] = [];
  /** The keys that have not been refuted, and the stores of which some element has. */
  private readonly standing = new Set<Store | Node>();
  private readonly broken = new Set<Store>();
  /** The algebraic unknowns that an equation gives outright. */
  private readonly definitions = new Map<Node, SolvedForm>();
  /** The signs while the element `atZero` is zero. */
  private readonly signs = new Map<Node, number>();
  /** The powers and quotients among those that are zero. */
  private vanishing: Node[] = [];
  private atZero: Node | undefined;
  private visitsLeft: number;
  /** The likely sign of a value that does not move. */
  private readonly likelySign: (node: Node) => number;

  constructor(
    model: Model,
    private readonly g: Graph,
  ) {
    this.visitsLeft = EFFORT.least + EFFORT.perNode * g.size;
    const [definitionOf, unknownOf] = [byStore(model.prepared), byStore(model.unknowns)];
    this.likelySign = folding<number>(
      (node) => {
        if (node.op === "number") return node.value < 0 ? NEGATIVE : POSITIVE;
        if (node.op === "neg" || node.op === "mul" || node.op === "div") return undefined;
        const definition = node.op === "element" && node.store.kind === "param" && definitionOf(node.store);
        return definition ? this.likelySign(definition.value) : POSITIVE;
      },
      (node, [a, b]) => (node.op === "neg" ? negated(a) : product(a, b)),
    );
    const solve = solving(model, g);
    const [looped, unsolved] = [new Set<Store>(), new Set<Store>()];
    const forms = model.equations.flatMap((block) => {
      const form = solve(block);
      if (!form) for (const { store } of ratesIn([block.value])) unsolved.add(store);
      else if (form.target.args[0].op !== "number") looped.add(form.target.store);
      return form ?? [];
    });
    for (const form of forms) {
      const { store, args, order } = form.target;
      const unknown = unknownOf(store);
      const isSingle = !looped.has(store);
      if (order === 0 && isSingle) this.definitions.set(form.target, form);
      if (unknown?.algebraic) this.broken.add(store);
      if (order === 0 || !unknown || unsolved.has(store) || (unknown.algebraic && !isSingle)) continue;
      if (this.likelySign(unknown.value) === NEGATIVE) continue;
      this.rules.push({ ...form, key: isSingle ? (g.element(store, args[0]) as Element) : store });
      this.standing.add(store).add(this.rules[this.rules.length - 1].key);
    }
  }

  /** Drops refuted rules until those that are left prove each other. */
  run(): Rule[] {
    for (let isProved = false; !isProved;) {
      isProved = true;
      this.premises.clear();
      for (const rule of this.rules) {
        const rate = this.rateAtZero(rule);
        if (rate & (NEGATIVE | INFINITE)) {
          this.standing.delete(rule.key);
          this.broken.add(rule.target.store);
          isProved = false;
        } else if (isProved) this.notePremises(rule, rate);
      }
      if (this.visitsLeft < 0) return [];
      this.rules = this.rules.filter(({ key }) => this.standing.has(key));
    }
    return this.rules;
  }

  /** Of the rule whose signs have just been found. */
  private notePremises({ numerator, divisor, block }: Rule, rate: number): void {
    const { g, signs, premises } = this;
    for (const node of this.vanishing) {
      const value = this.keepsZero(node);
      if (value && value.op !== "number") premises.set(value, { value, user: node, block });
    }
    const pending = rate === ZERO ? [] : [numerator, divisor];
    for (let node; (node = pending.pop());) {
      const sign = signs.get(node);
      signs.set(node, ZERO);
      if (!sign || node.op === "number" || this.isPositiveAnyway(node)) continue;
      const definition = node.op === "element" && this.definitions.get(node);
      if (definition) pending.push(definition.numerator, definition.divisor);
      else if (moves(node) && node.op !== "time") for (const arg of node.args) pending.push(arg);
      else premises.set(node, { value: sign === NEGATIVE ? g.neg(node) : node, user: node, block });
    }
  }

  /** y^n and y / (K + y) vanish with y only if n and K are not 0. Returns the premise that says so, for such a node. */
  private keepsZero(node: Node): Node | undefined {
    const { g, signs } = this;
    const strictly = (value: Node): Node => g.sub(value, g.number(Number.MIN_VALUE));
    const [, b] = node.args;
    if (node.op === "pow") return moves(b) ? undefined : strictly(b);
    const left = b.op === "add" && moves(b) ? b.args.filter((term) => signs.get(term) !== ZERO) : [];
    return left.length === 0 || left.some(moves) ? undefined : strictly(g.call("abs", g.total(left)));
  }

  private rateAtZero({ target, numerator, divisor }: Rule): number {
    this.signs.clear();
    this.vanishing = [];
    this.atZero = this.g.element(target.store, target.args[0]);
    return quotient(this.signOf(numerator, 0), this.signOf(divisor, 0));
  }

  private isPositiveAnyway(node: Node): boolean {
    if (node.op === "pow") return (valueOf(node.args[1]) ?? 1) % 2 === 0;
    if (node.op === "mul") return node.args[0] === node.args[1];
    return node.op === "call" && ["exp", "cosh", "erfc", "abs", "sqrt", "hypot", "acos"].includes(node.name);
  }

  private signOf(node: Node, depth: number): number {
    let sign = this.signs.get(node);
    if (sign !== undefined) return sign;
    if (depth > EFFORT.depth || --this.visitsLeft < 0) return EITHER | INFINITE;
    if (!moves(node)) sign = node === this.g.zero ? ZERO : this.likelySign(node);
    else {
      // Definitions may refer to each other.
      if (node.op === "element") this.signs.set(node, EITHER);
      sign = this.byOperation(node, (part) => this.signOf(part, depth + 1));
      if (sign !== ZERO && this.isPositiveAnyway(node)) sign = (sign & INFINITE) | POSITIVE;
      if (sign === ZERO && (node.op === "pow" || node.op === "div")) this.vanishing.push(node);
    }
    this.signs.set(node, sign);
    return sign;
  }

  private byOperation(node: Node, of: (part: Node) => number): number {
    const [a, b, c] = node.args;
    switch (node.op) {
      case "time":
        return POSITIVE;
      case "element":
        return this.ofUnknown(node, of);
      case "add":
        return node.args.reduce((sign, term) => sign | of(term), ZERO);
      case "neg":
        return negated(of(a));
      case "mul":
        return product(of(a), of(b));
      case "div":
        return quotient(of(a), of(b));
      case "pow":
        if (of(a) === ZERO) return of(b) === POSITIVE ? ZERO : EITHER | INFINITE;
        return of(a) & NEGATIVE ? of(a) | POSITIVE : of(a);
      case "select":
        return of(b) | of(c);
      case "sum":
        return of(c);
      case "product":
        return of(c) | POSITIVE;
      case "call":
        return this.ofCall(node.name, of(a), b ? of(b) : ZERO);
      default:
        return EITHER;
    }
  }

  private ofCall(name: string, a: number, b: number): number {
    if (KEEPS_SIGN.includes(name) || name === "abs" || name === "sqrt" || name === "hypot") return a | b;
    if (name === "max") return ((a | b) & ~NEGATIVE) | (a & b & NEGATIVE);
    if (name === "min") return ((a | b) & ~POSITIVE) | (a & b & POSITIVE);
    return name === "sin" && a === ZERO ? ZERO : EITHER | (a & INFINITE);
  }

  private ofUnknown(node: Element, of: (part: Node) => number): number {
    const { standing, broken } = this;
    const definition = this.definitions.get(node);
    if (definition) return quotient(of(definition.numerator), of(definition.divisor));
    if (node === this.atZero) return ZERO;
    return node.order === 0 && (standing.has(node) || (standing.has(node.store) && !broken.has(node.store)))
      ? POSITIVE
      : EITHER;
  }
}
