import type { Graph } from "../ir/graph.js";
import { isReduction, type Element, type Node, type Store } from "../ir/node.js";
import { indicesAt, onMesh } from "../ir/shapes.js";
import { lookupCode } from "./table-code.js";
import { identifier, Identifiers } from "./identifiers.js";
import type { Item, Variable } from "./pieces.js";
import { isTransparent, type Schedule, type Scope, type Step, type Value } from "./schedule.js";
import type { Support } from "./support.js";

/** JavaScript's precedence, loosest first. */
const Level = { choice: 0, or: 1, and: 2, comparison: 3, sum: 4, product: 5, sign: 6, atom: 7 } as const;
const OPERATORS = {
  mul: ["*", Level.product],
  div: ["/", Level.product],
  and: ["&&", Level.and],
  or: ["||", Level.or],
} as const;
const TESTS = { "<": ["<", ">"], "<=": ["<=", ">="], "==": ["===", "==="], "!=": ["!==", "!=="] } as const;
/** An expression with more nodes than this gets a variable, to keep lines readable. */
const LARGEST_EXPRESSION = 40;
const MOST_GUARDS = 4;

interface Code {
  readonly text: string;
  readonly level: number;
}

/** Turns a schedule into JavaScript, with the modeller's names on the variables. */
export class Printer {
  private readonly names = new Identifiers();
  private readonly variables = new Map<Value, Variable>();
  private readonly indexNames = new Map<Node, string>();
  /** For each value that is written out in place: its nodes, and whether one is worth skipping in a branch not taken. */
  private readonly inline = new Map<Value, { size: number; isCostly: boolean }>();
  private readonly equalities = new Map<Value, number>();
  private readonly equatedToNumber = new Set<Value>();
  /** The conditions under which alone a variable is computed. They must be at hand by then, in variables of their own. */
  private readonly guards = new Map<Value, { condition: Value; outcome: boolean }[]>();
  private reads = new Set<Variable>();
  private cost = 0;

  /** If `writesData`, values are read where they are first needed, not all at the top. */
  constructor(
    private readonly g: Graph,
    private readonly schedule: Schedule,
    private readonly support: Support,
    private readonly writesData: boolean,
  ) {
    this.choose(schedule.root);
  }

  items(): Item[] {
    return this.schedule.root.steps.flatMap((step) => {
      [this.reads, this.cost] = [new Set(), 0];
      const text = this.step(step);
      if (text === "") return [];
      return [
        {
          text,
          cost: this.cost,
          reads: this.reads,
          defines: step.kind === "value" ? this.variables.get(step.value) : undefined,
        },
      ];
    });
  }

  /** Decides which values are written out in place, and which get a variable. */
  private choose(scope: Scope): void {
    for (const step of scope.steps) {
      if (step.kind === "loop" || step.kind === "block") this.choose(step.scope);
      if (step.kind !== "value") continue;
      const { value } = step;
      const { node, args, inner } = value;
      if (inner) this.choose(inner);
      if (node.op === "compare" && node.test.endsWith("=") && node.test !== "<=") {
        for (const arg of args) this.equalities.set(arg, (this.equalities.get(arg) ?? 0) + 1);
        if (args.some((arg) => arg.node.op === "number")) for (const arg of args) this.equatedToNumber.add(arg);
      }
      const isRead = node.op === "element" || node.op === "points";
      const isFixedRead = isRead && args.every((arg) => arg.node.op === "number");
      const size = args.reduce((sum, arg) => sum + (this.inline.get(arg)?.size ?? 1), 1);
      const isCostly =
        node.op === "call" ||
        node.op === "lookup" ||
        node.op === "pow" ||
        (isRead && !isFixedRead) ||
        args.some((arg) => this.inline.get(arg)?.isCostly);
      const isNamed = isFixedRead || (!value.path && (isRead || this.g.labels.has(node)));
      const needsVariable =
        inner !== undefined || value.uses > 1 || value.isHoisted || size > LARGEST_EXPRESSION || isNamed;
      if (isTransparent(node) || !needsVariable) this.inline.set(value, { size, isCostly });
      else if (inner || isCostly) this.guard(value);
    }
  }

  private guard(value: Value): void {
    const guards = [];
    for (let { path } = value; path && guards.length < MOST_GUARDS; path = path.outer) {
      const { condition } = path;
      if (condition.number < value.number && value.scope.isWithin(condition.scope)) guards.unshift(path);
    }
    for (let { condition } of guards) {
      while (condition.node.op === "not") [condition] = condition.args;
      if (condition.args.length > 0) this.inline.delete(condition);
    }
    this.guards.set(value, guards);
  }

  private step(step: Step): string {
    switch (step.kind) {
      case "comment":
        return `\n// ${step.text}`;
      case "line":
        this.cost += 4;
        return step.parts.map((part) => (typeof part === "string" ? part : this.code(part).text)).join("");
      case "loop":
        return this.loop(step.scope, step.from, step.to, () => "");
      case "block":
        return `${step.condition ? `if (${this.code(step.condition).text}) ` : ""}{\n${this.body(step.scope, () => "")}}`;
      case "value":
        return this.inline.has(step.value) ? "" : this.definition(step.value);
    }
  }

  private body(scope: Scope, last: () => string): string {
    const lines = [...scope.steps.map((step) => this.step(step)), last()].filter((text) => text !== "");
    for (const value of scope.values.values()) this.names.release(this.variables.get(value)?.name ?? "");
    return `${lines.join("\n").trimStart()}\n`;
  }

  private loop(scope: Scope, from: Value, to: Value, last: () => string): string {
    const index = scope.index as Node & { name: string };
    const name = this.names.fresh(identifier(index.name));
    const head = `for (let ${name} = ${this.code(from).text}; ${name} <= ${this.operand(to, Level.sum)}; ${name}++)`;
    this.indexNames.set(index, name);
    const text = `${head} {\n${this.body(scope, last)}}`;
    this.names.release(name);
    return text;
  }

  private definition(value: Value): string {
    const { node, args, inner, scope } = value;
    const name = this.nameFor(node);
    const isFixedRead =
      (node.op === "element" || node.op === "points") && args.every((arg) => arg.node.op === "number");
    if (isFixedRead && scope === this.schedule.root && !this.writesData) {
      this.variables.set(value, { name, reload: this.operation(value).text });
      return "";
    }
    const tests = (this.guards.get(value) ?? []).map(({ condition, outcome }) =>
      outcome ? this.operand(condition, Level.and) : `!${this.operand(condition, Level.sign)}`,
    );
    const guard = tests.join(" && ");
    let text: string;
    if (inner) {
      const loop = this.loop(inner, args[0], args[1], () =>
        this.accumulation(name, node.op === "sum" ? "+=" : "*=", args[2]),
      );
      text = `let ${name} = ${node.op === "sum" ? 0 : 1};\n${guard ? `if (${guard}) ` : ""}${loop}`;
    } else {
      const code = this.operation(value);
      const guarded =
        node.type === "condition"
          ? `${guard} && ${bracketed(code, Level.and)}`
          : `${guard} ? ${bracketed(code, Level.or)} : 0`;
      text = `const ${name} = ${guard ? guarded : code.text};`;
    }
    this.variables.set(value, { name, isCondition: node.type === "condition" });
    return text;
  }

  /** One pass of a sum or product, with a filter shown as an `if`. */
  private accumulation(name: string, operator: string, term: Value): string {
    const [condition, then, otherwise] = term.args;
    const isFiltered =
      term.node.op === "select" &&
      this.inline.has(term) &&
      otherwise.node === (operator === "+=" ? this.g.zero : this.g.one);
    return isFiltered
      ? `if (${this.code(condition).text}) ${name} ${operator} ${this.code(then).text};`
      : `${name} ${operator} ${this.code(term).text};`;
  }

  private nameFor(node: Node): string {
    const label = this.g.labels.get(node);
    if (node.op === "element") return this.names.fresh(identifier(this.elementName(node)));
    if (node.op === "points") return this.names.fresh(identifier(`${node.domain.name}_points`));
    if (label)
      return this.names.fresh(identifier(label.name + label.indices.map((index) => this.suffix(index)).join("")));
    return this.names.numbered(
      isReduction(node) ? node.op : node.type === "condition" ? "is" : node.type === "integer" ? "n" : "v",
    );
  }

  private elementName({ store, order, args: [offset] }: Element): string {
    const { shape } = store;
    const fixed =
      offset.op === "number" && !onMesh(shape)
        ? indicesAt(shape, offset.value).map((index) => this.g.number(index))
        : undefined;
    const indices = fixed ?? (shape.length === 1 ? [this.g.shift(offset, shape[0].from)] : []);
    return store.name.replace(
      /'*$/,
      (primes) => indices.map((index) => this.suffix(index)).join("") + primes + "'".repeat(order),
    );
  }

  /** `_3`, `_i`, `_im1` for i - 1, `_last` for the end of a mesh. */
  private suffix(index: Node): string {
    if (index.op === "number") return `_${String(index.value).replace("-", "m")}`;
    const [base, shift = this.g.zero, ...rest] = index.op === "add" ? index.args : [index];
    if (shift.op !== "number" || rest.length > 0 || (base.op !== "index" && base.op !== "points")) return "";
    const by = base.op === "points" ? shift.value + 1 : shift.value;
    return `_${base.op === "index" ? base.name : "last"}${by === 0 ? "" : `${by < 0 ? "m" : "p"}${Math.abs(by)}`}`;
  }

  private code(value: Value): Code {
    const variable = this.variables.get(value);
    this.cost++;
    if (!variable) return this.operation(value);
    if (value.scope === this.schedule.root) this.reads.add(variable);
    return { text: variable.name, level: Level.atom };
  }

  private operand(value: Value, level: number): string {
    return bracketed(this.code(value), level);
  }

  private operation(value: Value): Code {
    const { node, args } = value;
    const atom = (text: string): Code => ({ text, level: Level.atom });
    const call = (name: string): Code => atom(`${name}(${args.map((arg) => this.code(arg).text).join(", ")})`);
    switch (node.op) {
      case "number":
        return { text: numberText(node.value), level: node.value < 0 ? Level.sign : Level.atom };
      case "truth":
        return atom(String(node.value));
      case "time":
        return atom("t");
      case "index":
        return atom(this.indexNames.get(node) as string);
      case "placeholder":
        return atom(node.name);
      case "points":
        return { text: `data[${node.domain.number}] | 0`, level: Level.and };
      case "element": {
        const read = `${this.vectorOf(node.store, node.order)}[${this.code(args[0]).text}]`;
        return node.store.kind === "offset" ? { text: `${read} | 0`, level: Level.and } : atom(read);
      }
      case "add":
        return { text: args.map((arg, k) => this.term(arg, k === 0)).join(" "), level: Level.sum };
      case "neg": {
        const inner = this.code(args[0]);
        return inner.level === Level.product && !inner.text.startsWith("-")
          ? { text: `-${inner.text}`, level: Level.product }
          : { text: `-${bracketed(inner, Level.atom)}`, level: Level.sign };
      }
      case "not":
        return { text: `!${this.operand(args[0], Level.sign)}`, level: Level.sign };
      case "mul":
      case "div":
      case "and":
      case "or": {
        const [symbol, level] = OPERATORS[node.op];
        return { text: `${this.operand(args[0], level)} ${symbol} ${this.operand(args[1], level + 1)}`, level };
      }
      case "compare": {
        const isFlipped = args[0].node.op === "number";
        const [left, right] = (isFlipped ? args.toReversed() : args).map((arg) => this.compared(arg, node.test));
        return { text: `${left} ${TESTS[node.test][Number(isFlipped)]} ${right}`, level: Level.comparison };
      }
      case "select":
        return {
          text: `${this.operand(args[0], Level.or)} ? ${this.operand(args[1], Level.or)} : ${this.code(args[2]).text}`,
          level: Level.choice,
        };
      case "pow":
        return call("Math.pow");
      case "call":
        return call(this.support.function(node.name));
      case "lookup":
        return atom(
          lookupCode(
            node,
            args.map((arg) => this.code(arg).text),
            this.support,
          ),
        );
      case "held":
        return call(this.support.function(node.type === "condition" ? "held" : "heldFloor"));
      default:
        throw new Error(`A "${node.op}" node reached the emitter.`);
    }
  }

  private term(value: Value, isFirst: boolean): string {
    const { node, args } = value;
    if (isFirst) return this.operand(value, Level.sum);
    if (node.op === "number" && node.value < 0) return `- ${numberText(-node.value)}`;
    return node.op === "neg" ? `- ${this.operand(args[0], Level.product)}` : `+ ${this.operand(value, Level.product)}`;
  }

  /** TypeScript narrows what it has seen compared with a number, and may then reject a second test; `+` stops that. */
  private compared(value: Value, test: string): string {
    const { op } = value.node;
    const hasName = op === "index" || op === "time" || op === "element" || this.variables.has(value);
    const isTestedAgain = this.equatedToNumber.has(value) && (this.equalities.get(value) ?? 0) > 1;
    const isNarrowed = (test === "==" || test === "!=") && (op === "select" || (hasName && isTestedAgain));
    return isNarrowed ? `+${this.operand(value, Level.atom)}` : this.operand(value, Level.sum);
  }

  private vectorOf(store: Store, order: number): string {
    if (store.kind === "unknown") return order === 0 ? "state" : "rates";
    return store.kind === "table" ? this.support.table(store) : store.kind === "fired" ? "fired" : "data";
  }
}

function bracketed({ text, level }: Code, least: number): string {
  return level < least ? `(${text})` : text;
}

/** The shorter of the plain and the exponential form. Both read back as the same double. */
function numberText(value: number): string {
  if (value === Math.PI) return "Math.PI";
  const [plain, exponential] = [String(value), value.toExponential().replace("e+", "e")];
  return exponential.length + 1 < plain.length ? exponential : plain;
}
