import type { Graph } from "../../ir/graph.js";
import { valueOf, type Element, type Node } from "../../ir/node.js";
import { isTransparent, Schedule, type Scope, type Step, type Value } from "../schedule.js";
import type { Statement } from "../statements.js";
import { AHEAD, type LoopPlan } from "../grid/loops.js";
import { call } from "./math.js";
import { add, both, branch, choose, Frame, lane, mul, op, pairOf, sub, type ValueType, type Wat } from "./text.js";

/** An expression with more nodes than this gets a variable, which bounds the recursion here. */
const LARGEST_EXPRESSION = 200;
const TESTS = { "<": "lt", "<=": "le", "==": "eq", "!=": "ne" } as const;
const ZEROS = { i32: "(i32.const 0)", i64: "(i64.const 0)", v128: both(0) };
const WEIGHTS = ["mu", "nu", "slopeWeight", "firstWeight"];
/** Those of `rhs`, as `Kernels` in the contract has them. */
const PARAMETERS = [
  ...["part", "parts", "inputs", "state", "out", "start", "newer", "older", "first"].map(
    (name) => `(param $${name} i32)`,
  ),
  ...WEIGHTS.map((name) => `(param $${name} f64)`),
];

/** For offsets that differ by a constant: what they share, and the least of those constants. */
type Lowest = ReadonlyMap<Node, number>;
const NO_OTHERS: Lowest = new Map();

const isValue = (part: string | Value): part is Value => typeof part !== "string";
const get = (name: string): Wat => `(local.get $${name})`;
const bytes = (offset: Wat): Wat => op("i32.shl", op("i32.wrap_i64", offset), "(i32.const 3)");

/**
 * Turns a kernel's statements into WebAssembly. A real is always a pair of doubles, equal unless it depends on a lane.
 * A whole number or a condition is a scalar unless it does.
 */
export class KernelPrinter {
  private readonly frame = new Frame();
  private readonly variables = new Map<Value | Node, string>();
  private readonly inline = new Map<Value, { size: number; isCostly: boolean }>();
  private readonly lowest = new Map<Scope, Map<string, Lowest>>();
  private readonly schedule: Schedule;
  /** The values that the model itself would compute wherever the kernel does. */
  private readonly certain = new Set<Value>();

  /** `addressOf` gives an element's offset among the unknowns or the inputs, and `data` is where that vector starts. */
  constructor(
    private readonly g: Graph,
    private readonly plan: LoopPlan,
    statements: readonly Statement[],
    addressOf: (element: Element) => Node,
    private readonly data: number,
  ) {
    this.schedule = new Schedule(
      statements,
      (node) => node,
      (node) => (node.op === "element" ? [addressOf(node)] : node.args),
    );
  }

  module(): Wat {
    const body = this.body(this.schedule.root);
    const memoryEnd = op("i32.sub", op("i32.shl", "(memory.size)", "(i32.const 16)"), "(i32.const 16)");
    return `(module (import "env" "memory" (memory 1 32768 shared)) ${this.frame.importLines().join(" ")}
      (func (export "rhs") ${PARAMETERS.join(" ")} (local $end i32) ${this.frame.locals.join(" ")}
        (local.set $end ${memoryEnd}) ${body}))`;
  }

  private laneOf(node: Node): Node | undefined {
    return node.free.find((index) => this.plan.lanes.has(index));
  }

  private typeOf(node: Node): ValueType {
    return node.type === "real" || this.laneOf(node) ? "v128" : node.type === "integer" ? "i64" : "i32";
  }

  private markCertain(root: Value, home: Scope): void {
    const pending: [Value, Scope][] = [[root, home]];
    for (let next; (next = pending.pop());) {
      const [value, scope] = next;
      if (value.path || value.scope !== scope || this.certain.has(value)) continue;
      this.certain.add(value);
      for (const [k, arg] of value.args.entries()) pending.push([arg, k === 2 ? (value.inner ?? scope) : scope]);
    }
  }

  private body(scope: Scope): Wat {
    for (const step of scope.steps) if (step.kind === "line") this.markCertain(step.parts.filter(isValue)[1], scope);
    return scope.steps.map((step) => this.step(step, scope)).join("\n");
  }

  private step(step: Step, scope: Scope): Wat {
    switch (step.kind) {
      case "comment":
        return "";
      case "line": {
        const [address, value] = step.parts.filter(isValue);
        return step.parts.includes(AHEAD)
          ? this.write("inputs", address, NO_OTHERS, this.pair(value))
          : this.stage(address, value, scope);
      }
      case "loop":
        return this.loop(step.scope, step.from, step.to, () => "");
      case "block":
        return `(if ${step.condition ? this.code(step.condition) : "(i32.const 1)"} (then ${this.body(step.scope)}))`;
      case "value":
        return this.definition(step.value);
    }
  }

  private loop(scope: Scope, from: Value, to: Value, last: () => Wat): Wat {
    const index = scope.index as Node;
    const name = this.frame.declare("i64");
    this.variables.set(index, name);
    const holds = op("i64.le_s", op("local.get", name), this.whole(to));
    const next = op("i64.add", op("local.get", name), `(i64.const ${this.plan.lanes.has(index) ? 2 : 1})`);
    return `(local.set ${name} ${this.whole(from)})
      (if ${holds} (then (loop ${this.body(scope)} ${last()} (local.set ${name} ${next}) (br_if 0 ${holds}))))`;
  }

  /** Writes the stage that a slope is a term of. */
  private stage(address: Value, value: Value, scope: Scope): Wat {
    const isPair = this.laneOf(address.node) !== undefined;
    const others = this.lowestOf(scope, "out", () =>
      scope.steps.flatMap((step) => (step.kind === "line" ? step.parts.filter(isValue).slice(0, 1) : [])),
    );
    const read = (vector: string): Wat =>
      op(isPair ? "v128.load" : "v128.load64_splat", ...this.place(vector, address, others));
    const [mu, nu, slopeWeight, firstWeight] = WEIGHTS.map((name) => op("f64x2.splat", get(name)));
    const stage = this.frame.expression(() => {
      const slope = this.frame.keep(this.pair(value));
      const start = this.frame.keep(read("start"));
      const memory = add(mul(mu, sub(read("newer"), start)), mul(nu, sub(read("older"), start)));
      return add(start, add(add(memory, mul(firstWeight, read("first"))), mul(slopeWeight, slope)));
    });
    return this.write("out", address, others, stage);
  }

  private write(vector: string, address: Value, others: Lowest, pair: Wat): Wat {
    const [offset, pointer] = this.place(vector, address, others);
    return op(this.laneOf(address.node) ? `v128.store ${offset}` : `v128.store64_lane ${offset} 0`, pointer, pair);
  }

  /**
   * An instruction's immediate offset and its pointer. Places that differ by a constant share the pointer to the lowest
   * of them, so `others` must all be in range.
   */
  private place(vector: string, address: Value, others: Lowest): [offset: Wat, pointer: Wat] {
    const [rest, shift] = this.parts(address);
    const lowest = Math.min(others.get(rest) ?? shift, shift);
    const terms = address.node.op === "add" && address.node.type === "integer" ? address.args : [address];
    const lanes = terms.find(({ node }) => this.plan.lanes.has(node));
    const row = terms
      .filter((term) => term !== lanes && term.node.op !== "number")
      .reduce((sum, term) => op("i64.add", sum, this.whole(term)), `(i64.const ${lowest})`);
    const pointer = op("i32.add", get(vector), bytes(row));
    return [`offset=${8 * (shift - lowest)}`, lanes ? op("i32.add", pointer, bytes(this.index(lanes.node))) : pointer];
  }

  /** Of a scope's places in one vector. They are listed only once, since a scope may have thousands. */
  private lowestOf(scope: Scope, vector: string, addresses: () => readonly Value[]): Lowest {
    const byVector = this.lowest.get(scope) ?? new Map<string, Lowest>();
    const known = byVector.get(vector);
    if (known) return known;
    const lowest = new Map<Node, number>();
    for (const [rest, shift] of addresses().map((address) => this.parts(address)))
      lowest.set(rest, Math.min(lowest.get(rest) ?? shift, shift));
    this.lowest.set(scope, byVector.set(vector, lowest));
    return lowest;
  }

  /** An offset without its constant term, and that term. */
  private parts({ node }: Value): [rest: Node, shift: number] {
    const shift =
      node.type !== "integer" ? 0 : (valueOf(node.op === "add" ? node.args[node.args.length - 1] : node) ?? 0);
    return [shift === 0 ? node : this.g.shift(node, -shift), shift];
  }

  private index(node: Node): Wat {
    return op("local.get", this.variables.get(node) as string);
  }

  /** Nothing for a value that is written out where it is used. */
  private definition(value: Value): Wat {
    const { node, args, inner } = value;
    const size = args.reduce((sum, arg) => sum + (this.inline.get(arg)?.size ?? 1), 1);
    const isCostly =
      ["call", "pow", "sum", "product"].includes(node.op) || args.some((arg) => this.inline.get(arg)?.isCostly);
    const isShared = value.uses > 1 || value.isHoisted || node.type === "condition";
    if (isTransparent(node) || !(isShared || inner || size > LARGEST_EXPRESSION)) {
      this.inline.set(value, { size, isCostly });
      return "";
    }
    const type = this.typeOf(node);
    let code = inner ? this.reduction(value, inner) : this.operation(value);
    for (let { path } = value; path && isCostly; path = path.outer) {
      const { condition, outcome } = path;
      if (condition.number > value.number || !value.scope.isWithin(condition.scope) || this.laneOf(condition.node))
        continue;
      code = branch(type, outcome ? this.code(condition) : op("i32.eqz", this.code(condition)), code, ZEROS[type]);
    }
    const name = this.frame.declare(type);
    this.variables.set(value, name);
    return op("local.set", name, code);
  }

  private reduction({ node, args: [from, to, term] }: Value, inner: Scope): Wat {
    const name = this.frame.declare("v128");
    const total = op("local.get", name);
    const [first, combine] = node.op === "sum" ? [0, add] : [1, mul];
    const loop = this.loop(inner, from, to, () => op("local.set", name, combine(total, this.pair(term))));
    return op("block (result v128)", op("local.set", name, both(first)), loop, total);
  }

  private code(value: Value): Wat {
    const name = this.variables.get(value);
    return name ? op("local.get", name) : this.operation(value);
  }

  /** A number as a pair, or a condition as a mask. */
  private pair(value: Value): Wat {
    const { node } = value;
    if (node.op === "number") return both(node.value);
    const [type, code] = [this.typeOf(node), this.code(value)];
    if (type === "i32") return op("i32x4.splat", op("i32.sub", ZEROS.i32, code));
    return type === "i64" ? op("f64x2.splat", op("f64.convert_i64_s", code)) : code;
  }

  private whole(value: Value): Wat {
    return this.typeOf(value.node) === "i64" ? this.code(value) : op("i64.trunc_sat_f64_s", lane(0, this.code(value)));
  }

  private operation(value: Value): Wat {
    const type = this.typeOf(value.node);
    const scalar = type === "v128" ? undefined : this.onScalars(value, type);
    if (scalar) return scalar;
    const pair = this.onPairs(value);
    return type === "v128"
      ? pair
      : type === "i32"
        ? op("v128.any_true", pair)
        : op("i64.trunc_sat_f64_s", lane(0, pair));
  }

  /** Undefined where there is no quicker way than on pairs. */
  private onScalars({ node, args }: Value, type: ValueType): Wat | undefined {
    const code = (k: number): Wat => this.code(args[k]);
    switch (node.op) {
      case "number":
      case "truth":
        return `(${type}.const ${Number(node.value)})`;
      case "index":
        if (node === this.plan.part || node === this.plan.parts) return op("i64.extend_i32_s", get(node.name));
        return this.index(node);
      case "add":
      case "mul":
      case "and":
      case "or":
        return args.map((_, k) => code(k)).reduce((a, b) => op(`${type}.${node.op}`, a, b));
      case "neg":
        return op("i64.sub", ZEROS.i64, code(0));
      case "not":
        return op("i32.eqz", code(0));
      case "select":
        return op("select", code(1), code(2), code(0));
      case "compare":
        if (args.some((arg) => arg.node.type !== "integer")) return undefined;
        return op(`i64.${TESTS[node.test]}${node.test.startsWith("<") ? "_s" : ""}`, code(0), code(1));
      default:
        return undefined;
    }
  }

  private onPairs(value: Value): Wat {
    const { node, args } = value;
    const pairs = (): Wat[] => args.map((arg) => this.pair(arg));
    switch (node.op) {
      case "number":
        return both(node.value);
      case "index": {
        const first = op("f64.convert_i64_s", this.index(node));
        return pairOf(first, op("f64.add", first, "(f64.const 1)"));
      }
      case "points":
        return op(`v128.load64_splat offset=${8 * (this.data + node.domain.number)}`, get("inputs"));
      case "element":
        return this.load(value, node);
      case "add":
        return args
          .slice(1)
          .reduce(
            (sum, arg) => (arg.node.op === "neg" ? sub(sum, this.pair(arg.args[0])) : add(sum, this.pair(arg))),
            this.pair(args[0]),
          );
      case "neg":
      case "mul":
      case "div":
        return op(`f64x2.${node.op}`, ...pairs());
      case "and":
      case "or":
      case "not":
        return op(`v128.${node.op}`, ...pairs());
      case "compare":
        return op(`f64x2.${TESTS[node.test]}`, ...pairs());
      case "select": {
        const [condition, then, otherwise] = [this.code(args[0]), this.pair(args[1]), this.pair(args[2])];
        return this.laneOf(args[0].node)
          ? choose(condition, then, otherwise)
          : branch("v128", condition, then, otherwise);
      }
      case "pow":
      case "call":
        return call(this.frame, node.op === "call" ? node.name : "pow", pairs(), !this.laneOf(node));
      default:
        throw new Error(`A "${node.op}" node reached a kernel.`);
    }
  }

  private load(value: Value, node: Element): Wat {
    const [address] = value.args;
    const vectorOf = ({ store }: Element): string => (store.kind === "unknown" ? "state" : "inputs");
    const vector = vectorOf(node);
    // A read ahead of its branch or its loop may be far out of range. It is never used, but must not trap.
    const safe = (pointer: Wat): Wat => {
      if (this.certain.has(value)) return pointer;
      const name = this.frame.declare("i32");
      const isInside = op("i32.lt_u", op("local.get", name), get("end"));
      return op("select", op("local.tee", name, pointer), get("end"), isInside);
    };
    const lanes = this.laneOf(node);
    if (lanes && (address.node.type !== "integer" || this.laneOf(this.g.sub(address.node, lanes)))) {
      return this.frame.expression(() => {
        const offsets = this.frame.keep(this.pair(address));
        const pointer = (k: number): Wat =>
          op("i32.add", get(vector), bytes(op("i64.trunc_sat_f64_s", lane(k, offsets))));
        return pairOf(op("f64.load", safe(pointer(0))), op("f64.load", safe(pointer(1))));
      });
    }
    const instruction = lanes ? "v128.load" : "v128.load64_splat";
    if (!this.certain.has(value)) return op(instruction, safe(this.place(vector, address, NO_OTHERS)[1]));
    const others = this.lowestOf(value.scope, vector, () =>
      [...value.scope.values.values()]
        .filter((other) => other.node.op === "element" && vectorOf(other.node) === vector && this.certain.has(other))
        .map(({ args }) => args[0]),
    );
    return op(instruction, ...this.place(vector, address, others));
  }
}
