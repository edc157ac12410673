import type { Context } from "../../compiler/ir/model.js";
import { isNegated, type Label } from "../../compiler/ir/graph.js";
import {
  isReduction,
  isStatic,
  postOrder,
  type Element,
  type Node,
  type Space,
  type Store,
} from "../../compiler/ir/node.js";
import { FormulaNames } from "./names.js";
import { atLeast, Level, type Formula, type Notation } from "./notation.js";
import { subscriptsOf } from "./subscripts.js";

/** A subexpression gets a name of its own once it has this many nodes; the bar is lower if it occurs twice. */
const NAMED = { once: 60, twice: 14 };

const FLIPPED = { "<": ">", "<=": ">=", "==": "==", "!=": "!=" } as const;

interface Definition {
  readonly name: string;
  readonly value: string;
}

/**
 * Writes expressions in the modeller's names. The graph shares its parts, and written out in full it could grow
 * exponentially, so a part that the modeller named, or that is large, is written once, among the `definitions`.
 */
export class Formulas {
  readonly definitions: Definition[] = [];
  private readonly written = new Map<Node, Formula & { readonly size: number }>();
  private readonly subscripts = new Map<Node, readonly Node[]>();
  private readonly names: FormulaNames;
  private readonly defined = new Map<string, string>();
  private readonly stems = new Set<string>();
  private unnamed = 1;

  /** Prepares to write the `roots` and the `spaces`. A sum shows no more than `mostTerms` terms. */
  constructor(
    { roots, spaces, unknowns }: { roots: readonly Node[]; spaces: readonly Space[]; unknowns: readonly Store[] },
    private readonly context: Context,
    private readonly notation: Notation,
    private readonly mostTerms: number,
  ) {
    const inSpaces = spaces.flatMap(({ loops, filter }) => [
      filter,
      ...loops.flatMap(({ index, from, to }) => [index, from, to]),
    ]);
    const { order, uses } = this.structure([...roots, ...inSpaces]);
    const nests = spaces.map(({ loops }) => loops.map(({ index }) => index));
    this.names = new FormulaNames(order, unknowns, nests);
    for (const node of order) this.write(node, uses.get(node) ?? 1);
  }

  of(node: Node): string {
    return this.formula(node).text;
  }

  /** Whether the formulas use a name. */
  has(name: string): boolean {
    return this.names.has(name) || this.stems.has(name);
  }

  /** Its loops and its filter, as after an expression; empty for a single pass. */
  range({ loops, filter }: Space): string {
    const { notation } = this;
    const ranges = loops.map(({ index, from, to }) =>
      notation.range({ index: this.of(index), from: this.of(from), to: this.of(to) }),
    );
    return [
      ...(ranges.length > 0 ? [notation.words("for"), ranges.join(`${notation.words(",")} `)] : []),
      ...(filter === this.context.g.true ? [] : [notation.words("if"), this.of(filter)]),
    ].join(" ");
  }

  private formula(node: Node): Formula {
    return this.written.get(node) as Formula;
  }

  private partsOf(node: Node): readonly Node[] {
    if (node.op === "add")
      return node.args
        .slice(0, this.mostTerms)
        .map((term, k) => (k > 0 && isNegated(term) ? this.context.g.neg(term) : term));
    if (isReduction(node)) {
      const { g } = this.context;
      const [from, to, body] = node.args;
      const [filter, term, otherwise] = body.args;
      const isFiltered = body.op === "select" && isStatic(filter) && otherwise === (node.op === "sum" ? g.zero : g.one);
      return isFiltered ? [from, to, term, node.index, filter] : [from, to, body, node.index];
    }
    if (node.op !== "element") return node.args;
    if (!this.subscripts.has(node)) this.subscripts.set(node, subscriptsOf(node, this.context));
    return this.subscripts.get(node) as Node[];
  }

  /** The nodes to write, each after its parts, and how often each occurs. */
  private structure(roots: readonly Node[]): { order: Node[]; uses: Map<Node, number> } {
    const [order, uses] = [[] as Node[], new Map<Node, number>()];
    const pending = roots.toReversed().map((node): [Node, isDone: boolean] => [node, false]);
    for (let next; (next = pending.pop());) {
      const [node, isDone] = next;
      if (isDone) order.push(node);
      else if (uses.set(node, (uses.get(node) ?? 0) + 1).get(node) === 1) {
        pending.push([node, true]);
        for (const part of [...this.partsOf(node), ...this.subscriptsOfName(node)].reverse())
          pending.push([part, false]);
      }
    }
    return { order, uses };
  }

  private write(node: Node, uses: number): void {
    const parts = this.partsOf(node).map((part) => this.written.get(part) as Formula & { size: number });
    const size = node.op === "element" ? 1 : parts.reduce((sum, part) => sum + part.size, 1);
    const formula = this.operation(node, parts);
    const label = this.labelOf(node);
    if (!label && size < (uses > 1 ? NAMED.twice : NAMED.once))
      return void this.written.set(node, { ...formula, size });

    const subscripts = this.subscriptsOfName(node).map((index) => this.of(index));
    for (let attempt = 1; ; attempt++) {
      const stem = label ? label.name + (attempt > 1 ? `_${attempt}` : "") : `v${this.unnamed++}`;
      const name = this.notation.name(stem, subscripts);
      // One stem stands for one thing, unless the modeller's own indices tell its elements apart.
      const [key, meaning] = [label?.indices.length ? name : stem, `${name} = ${formula.text}`];
      if (this.names.has(stem) || (this.defined.get(key) ?? meaning) !== meaning) continue;
      if (!this.defined.has(key)) this.definitions.push({ name, value: formula.text });
      this.defined.set(key, meaning);
      this.stems.add(stem);
      return void this.written.set(node, { text: name, level: Level.atom, size: 1 });
    }
  }

  /** If a node is given a name: the indices that the modeller gave it, and any others that it depends on. */
  private subscriptsOfName(node: Node): readonly Node[] {
    const given = this.labelOf(node)?.indices ?? [];
    const isUsable = postOrder(given).every(
      (part) => part !== node && part.free.every((index) => node.free.includes(index)),
    );
    const own = isUsable ? given : [];
    const others = node.free.filter((index) => !own.some(({ free }) => free.includes(index)));
    return [...own, ...others.sort((a, b) => a.id - b.id)];
  }

  private labelOf(node: Node): Label | undefined {
    return node.type === "integer" ? undefined : this.context.g.labels.get(node);
  }

  private operation(node: Node, parts: readonly Formula[]): Formula {
    const { notation, names } = this;
    const { operators } = notation;
    const [a, b, c] = parts;
    const texts = parts.map(({ text }) => text);
    const atom = (text: string): Formula => ({ text, level: Level.atom });
    const within = (level: number, part: Formula): string => atLeast(level, part, notation);
    const negated = (part: Formula): Formula => ({ text: `-${within(Level.product, part)}`, level: Level.sum });
    const infix = (symbol: string, level: number, inner = level): Formula => ({
      text: `${within(inner, a)} ${symbol} ${within(inner, b)}`,
      level,
    });
    switch (node.op) {
      case "number":
        return node.value < 0 ? negated(notation.number(-node.value)) : notation.number(node.value);
      case "truth":
        return atom(notation.words(String(node.value)));
      case "time":
        return atom("t");
      case "index":
        return atom(notation.name(names.ofIndex(node)));
      case "points":
        return atom(notation.name(names.ofPoints(node.domain)));
      case "element":
        return atom(this.element(node, texts));
      case "add":
        return this.sum(node, parts);
      case "neg":
        return negated(a);
      case "mul":
        return infix(operators["*"], Level.product);
      case "div":
        return notation.quotient(a, b);
      case "pow":
        return { text: notation.power(a, b), level: Level.power };
      case "and":
      case "or":
        return infix(operators[node.op], Level[node.op]);
      case "not":
        return { text: `${operators.not} ${within(Level.sum, a)}`, level: Level.not };
      case "compare":
        if (node.args[0].op !== "number") return infix(operators[node.test], Level.comparison, Level.sum);
        return { text: `${within(Level.sum, b)} ${operators[FLIPPED[node.test]]} ${a.text}`, level: Level.comparison };
      case "select": {
        const [when, then, otherwise] = ["if", "then", "else"].map(notation.words);
        return {
          text: `${when} ${within(Level.or, a)} ${then} ${within(Level.or, b)} ${otherwise} ${c.text}`,
          level: Level.choice,
        };
      }
      case "call":
        return atom(notation.call(node.name, texts));
      case "lookup":
        return atom(
          notation.call(node.part === "place" ? `${node.table.name}_row` : node.table.name + "'".repeat(node.part), [
            a.text,
          ]),
        );
      case "sum":
      case "product":
        return notation.reduction(node.op, { index: texts[3], from: a.text, to: b.text, filter: texts.at(4) }, c);
      case "placeholder":
        return a ?? atom(notation.name(node.name));
      default:
        throw new Error(`A "${node.op}" node cannot be written as a formula.`);
    }
  }

  private element({ store, order }: Element, subscripts: readonly string[]): string {
    const { notation, names } = this;
    const name = names.ofStore(store);
    if (order > 0 && names.has(`${name}'`)) return notation.rate(notation.name(name, subscripts));
    return notation.name(name + "'".repeat(order), subscripts);
  }

  private sum({ args }: Node, parts: readonly Formula[]): Formula {
    const terms = parts.map((part, k) => {
      if (k === 0) return atLeast(Level.sum, part, this.notation);
      return `${isNegated(args[k]) ? "-" : "+"} ${atLeast(Level.product, part, this.notation)}`;
    });
    if (args.length > parts.length)
      terms.push(`+ ${this.notation.words(`(${args.length - parts.length} more terms)`)}`);
    return { text: terms.join(" "), level: Level.sum };
  }
}
