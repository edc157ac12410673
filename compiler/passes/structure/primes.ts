import type { Graph } from "../../ir/graph.js";
import { CHANGING, isUnknown, postOrder, unknownsIn, Uses, valueOf, type Node } from "../../ir/node.js";
import { folding, rewriting } from "../../ir/rewrite.js";
import { withoutKinks } from "../sensitivity/continuity.js";

const STEPS: readonly string[] = ["floor", "ceil", "sign"];
/** These hide no narrow rise, or else wrap around, as an angle does whose rate is meant to go on smoothly. */
const GENTLE: readonly string[] = ["sin", "cos", "hypot", "atan2"];
/** A higher power can make a narrow rise. */
const HIGHEST_GENTLE_POWER = 4;

/** An equation as `factor * content' + rest = 0`. */
export interface Balance {
  readonly content: Node;
  readonly factor: Node;
}

/** Reads equations as balances, while they still hold their `rate` nodes. */
export class Balances {
  readonly holdsRate = folding<boolean>(
    (node) => (node.op === "rate" || node.uses & Uses.rate ? true : node.uses & CHANGING ? undefined : false),
    (_, args) => args.includes(true),
  );

  constructor(private readonly g: Graph) {}

  /** Undefined if the equation's derivatives do not add up to that of one expression. */
  of(equation: Node): Balance | undefined {
    const { g, holdsRate } = this;
    const { op, args } = equation;
    const [moving, ...others] = args.filter(holdsRate);
    if (moving && others.length === 0 && (op === "add" || op === "neg" || op === "mul" || this.isShare(equation))) {
      const inner = this.of(moving);
      const around = (part: Node): Node =>
        g.rebuild(
          equation,
          args.map((arg) => (arg === moving ? part : arg)),
        );
      return inner && { ...inner, factor: op === "add" ? inner.factor : around(inner.factor) };
    }
    const factors: Node[] = [];
    const content = this.integral(equation, factors);
    if (!content) return undefined;
    // A factor may join the content if it is the same on both sides of a jump.
    const held = new Set(this.ratesIn(equation).flatMap((rate) => unknownsIn([rate]).map(({ store }) => store)));
    if (factors.some((factor) => this.mayJump(factor) || unknownsIn([factor]).some(({ store }) => held.has(store))))
      return undefined;
    return { content, factor: g.one };
  }

  /** The outermost derivatives in an expression: `rate` nodes, and those of unknowns. */
  ratesIn(node: Node): Node[] {
    const found = new Set<Node>();
    postOrder([node], (part) => {
      if (part.op === "rate" || (isUnknown(part) && part.order > 0)) found.add(part);
      return !found.has(part) && this.holdsRate(part);
    });
    return [...found];
  }

  mayJump(node: Node): boolean {
    const { g } = this;
    const replaced = (part: Node, by: Node): Node =>
      rewriting(g, { before: (at) => (at === part ? by : undefined) })(node);
    return withoutKinks(g, [node], (part) => (part.uses & CHANGING) !== 0).some((part) => {
      if (part.op === "element") return part.store.kind === "discrete";
      if (part.op !== "call") return part.op === "compare";
      // A periodic wave may end as it begins.
      if (part.name === "mod") return replaced(part, g.zero) !== replaced(part, part.args[1]);
      return STEPS.includes(part.name);
    });
  }

  /** Whether it might rise steeply over a narrow range of its unknowns, as a polynomial of low degree cannot. */
  mayBeSteep(node: Node): boolean {
    return postOrder([node], (part) => (part.uses & Uses.unknown) !== 0).some((part) => {
      const [a, b] = part.args;
      if (part.op === "call") return !GENTLE.includes(part.name);
      if (part.op === "div") return (b.uses & Uses.unknown) !== 0;
      if (part.op !== "pow") return part.op === "lookup" || (part.op === "select" && (a.uses & Uses.unknown) !== 0);
      const power = valueOf(b) ?? NaN;
      return !(Number.isInteger(power) && power > 0 && power <= HIGHEST_GENTLE_POWER);
    });
  }

  private isShare({ op, args }: Node): boolean {
    return op === "div" && !this.holdsRate(args[1]);
  }

  /** Takes one prime off each term, and drops those that have none. Lists the `factors` that it passes. */
  private integral(root: Node, factors: Node[]): Node | undefined {
    const { g, holdsRate } = this;
    const integral = folding<Node>(
      (node) => {
        if (node.op === "rate") return node.args[1];
        if (!holdsRate(node)) return g.zero;
        return isUnknown(node) ? g.element(node.store, node.args[0], node.order - 1) : undefined;
      },
      (node, parts) => {
        const { op, args } = node;
        if (parts.includes(g.invalid)) return g.invalid;
        if (op === "add" || op === "neg") return g.rebuild(node, parts);
        const isLinear =
          op === "sum" ||
          this.isShare(node) ||
          (op === "mul" && !args.every(holdsRate)) ||
          (op === "select" && !holdsRate(args[0]));
        if (!isLinear) return g.invalid;
        const isFactor = (k: number): boolean => (op === "select" ? k === 0 : !holdsRate(args[k]));
        factors.push(...args.filter((_, k) => isFactor(k)));
        return g.rebuild(
          node,
          args.map((arg, k) => (isFactor(k) ? arg : parts[k])),
        );
      },
    )(root);
    return integral === g.invalid ? undefined : integral;
  }
}
