import { FIRST_ADDRESS } from "../../../common/kernels.js";
import { call, convert, variable } from "../../ir/code/build.js";
import type {
  Call,
  Expression,
  Load,
  Parameter,
  Procedure,
  Statement,
  Type,
  Variable,
  Vector,
} from "../../ir/code/form.js";
import {
  access,
  both,
  branch,
  f64,
  get,
  i32,
  isInstruction,
  lane,
  listOf,
  op,
  pairOf,
  repeat,
  set,
} from "./encoding.js";
import type { Code, Instruction } from "./encoding.js";
import { Locals, type Linker } from "./frame.js";
import { formulaOf, substituted } from "./inline.js";
import { hasSeries, series } from "./math.js";
import { REMAINDER } from "./remainder.js";

type Operation = Extract<Expression, { kind: "operation" }>;

const PREFIXES: Readonly<Record<Type, string>> = {
  integer: "i32",
  boolean: "i32",
  real: "f64",
  pair: "f64x2",
  mask: "v128",
};
// prettier-ignore
const NAMES: Readonly<Record<string, string>> = {
  "+": "add", "-": "sub", "*": "mul", "/": "div", ">>": "shr", "<": "lt", "<=": "le", "==": "eq", "!=": "ne",
  "&&": "and", "||": "or", neg: "neg", not: "not",
};
/** Reads whose indices differ by less than this share one pointer, and differ only in the instruction's own offset. */
const WINDOW = FIRST_ADDRESS / 8;

/** Prints one function of the typed form as WebAssembly. */
export class FunctionPrinter {
  private readonly frame: Locals;
  private readonly locals = new Map<Parameter, number>();
  /** The local that holds the highest address from which a pair can be read, if any speculative load needs it. */
  private limit: number | undefined;
  private innermost: Variable | undefined;

  constructor(
    private readonly procedure: Procedure,
    private readonly linker: Linker,
  ) {
    this.frame = new Locals(linker, procedure.parameters.length);
    procedure.parameters.forEach((parameter, k) => this.locals.set(parameter, k));
  }

  body(): Code {
    const statements = this.statements(this.procedure.body);
    const bytes = op("i32.shl", [op("memory.size"), 0], i32(16));
    const prologue = this.limit === undefined ? [] : set(this.limit, op("i32.sub", bytes, i32(16)));
    return [listOf(this.frame.locals.map((type) => [1, type])), prologue, statements, op("end")];
  }

  private statements(statements: readonly Statement[]): Code {
    return statements.map((statement) => this.statement(statement));
  }

  private statement(statement: Statement): Code {
    switch (statement.kind) {
      case "comment":
        return [];
      case "declare":
      case "assign":
        return set(this.local(statement.variable), this.code(statement.value));
      case "store": {
        const [offset, pointer] = this.place(statement.vector, statement.index);
        return access(
          statement.value.type === "pair" ? "v128.store" : "f64.store",
          offset,
          pointer,
          this.code(statement.value),
        );
      }
      case "for": {
        const [counter, last, outer] = [this.local(statement.variable), this.frame.declare("integer"), this.innermost];
        const head = [set(counter, this.code(statement.from)), set(last, this.code(statement.to))];
        this.innermost = statement.variable;
        const pass = [this.statements(statement.body), set(counter, op("i32.add", get(counter), i32(statement.step)))];
        this.innermost = outer;
        return [head, repeat(op("i32.le", get(counter), get(last)), pass)];
      }
      case "while":
        return repeat(this.code(statement.condition), this.statements(statement.body));
      case "if": {
        const { condition, body, otherwise } = statement;
        if (!condition) return this.statements(body);
        return branch(undefined, this.code(condition), this.statements(body), otherwise && this.statements(otherwise));
      }
      case "evaluate":
        return this.code(statement.value);
      case "return":
        return op("return", this.code(convert(statement.value, this.procedure.returns as Type)));
    }
  }

  private local(name: Variable): number {
    let local = this.locals.get(name);
    if (local === undefined) this.locals.set(name, (local = this.frame.declare(name.type)));
    return local;
  }

  private code(expression: Expression): Code {
    switch (expression.kind) {
      case "number": {
        const { type, value } = expression;
        if (type === "mask") return op("i32x4.splat", i32(-value));
        return type === "real" ? f64(value) : type === "pair" ? both(value) : i32(value);
      }
      case "variable":
        return get(this.local(expression));
      case "next": {
        const counter = this.local(expression.counter);
        return [get(counter), set(counter, op("i32.add", get(counter), i32(1)))];
      }
      case "load":
        return this.load(expression);
      case "operation":
        return this.operation(expression);
      case "math":
        return this.math(
          expression.name,
          expression.type,
          expression.args.map((arg) => this.code(arg)),
        );
      case "call":
        return this.call(expression);
    }
  }

  private operation({ operator, type, args }: Operation): Code {
    if (operator === "%") return this.code(call(REMAINDER, ...args));
    const [a, b, c] = args.map((arg) => this.code(arg));
    const from = args[0].type;
    if (operator === "convert") return converted(a, from, type);
    if (operator === "pairOf") return pairOf(a, b);
    if (operator === "select") return from === "mask" ? op("v128.bitselect", b, c, a) : branch(type, a, b, c);
    if (from === "boolean" && operator === "not") return op("i32.eqz", a);
    if (from === "boolean") return operator === "&&" ? branch(type, a, b, i32(0)) : branch(type, a, i32(1), b);
    if (from === "integer" && operator === "neg") return op("i32.sub", i32(0), a);
    return op(`${PREFIXES[from]}.${NAMES[operator]}` as Instruction, a, b ?? []);
  }

  private math(name: string, type: Type, args: readonly Code[]): Code {
    const { frame } = this;
    const instruction = `${PREFIXES[type]}.${name}`;
    if (isInstruction(instruction)) return op(instruction, ...args);
    if (hasSeries(name) && type === "pair") return series(frame, name, args[0]);
    if (hasSeries(name) && this.linker.prefersSeries) return lane(0, series(frame, name, op("f64x2.splat", args[0])));
    if (type === "real") return frame.callMath(name, args);
    return frame.expression(() => {
      const kept = args.map((arg) => frame.keep(arg, type));
      if (type === "pair") return frame.laneByLane(name, kept);
      return op("select", ...(name === "min" ? kept : kept.toReversed()), op("i32.lt", ...kept));
    });
  }

  private call({ callee, args, type }: Call): Code {
    const { frame } = this;
    const procedure = callee as Procedure;
    const formula = formulaOf(procedure);
    if (formula) {
      const values = args as readonly Expression[];
      const locals = values.map((value) => variable("argument", value.type));
      const bound = new Map(procedure.parameters.map((parameter, k) => [parameter, locals[k]]));
      const setting = locals.map((local, k) => set(this.local(local), this.code(values[k])));
      return [setting, this.code(convert(substituted(formula, bound), type))];
    }
    const codeOf = (arg: Call["args"][number]): Code =>
      arg.kind === "vector" ? this.address(arg) : this.code(arg as Expression);
    const called = (operands: readonly Code[]): Code => [op("call", ...operands), this.linker.numberOf(procedure)];
    if (type !== "pair") return called(args.map(codeOf));
    return frame.expression(() => {
      const isPair = args.map((arg) => "type" in arg && arg.type === "pair");
      const kept = args.map((arg, k) => (isPair[k] ? frame.keep(codeOf(arg)) : codeOf(arg)));
      const [first, second] = [0, 1].map((which) => called(kept.map((arg, k) => (isPair[k] ? lane(which, arg) : arg))));
      return pairOf(first, second);
    });
  }

  private load(load: Load): Code {
    const { vector, index, type, isSpeculative } = load;
    if (index.type === "pair") return this.gather(load);
    let [offset, pointer] = this.place(vector, index);
    if (isSpeculative) [offset, pointer] = [0, this.clamped(op("i32.add", pointer, i32(offset)))];
    if (type !== "pair") return access(type === "integer" ? "i32.load" : "f64.load", offset, pointer);
    if (vector.element === "real") return access("v128.load", offset, pointer);
    return op("f64x2.convert_low_i32x4_s", access("v128.load64_zero", offset, pointer));
  }

  private gather(load: Load): Code {
    const { vector, index } = load;
    const [indices, at] = [variable("indices", "pair"), variable("at", "integer")];
    const [first, second] = [0, 1].map((k) => [
      set(this.local(at), converted(lane(k, this.code(indices)), "real", "integer")),
      this.code(convert({ ...load, type: vector.element, index: at }, "real")),
    ]);
    return [set(this.local(indices), this.code(index)), pairOf(first, second)];
  }

  /** An address that may be anything, as one that lies within the memory. */
  private clamped(address: Code): Code {
    const { frame } = this;
    const limit = get((this.limit ??= frame.declare("integer")));
    return frame.expression(() => {
      const kept = frame.keep(address, "integer");
      return op("select", kept, limit, op("i32.lt_u", kept, limit));
    });
  }

  private address(vector: Vector): Code {
    const parameter = this.locals.get(vector);
    return parameter === undefined ? op("i32.add", this.frame.base, i32(this.linker.offsetOf(vector))) : get(parameter);
  }

  /**
   * An element as an instruction's own offset, which cannot be negative, and a pointer. The pointer lies less than
   * `FIRST_ADDRESS` below the element, so it does not wrap around. What the innermost loop leaves fixed is added first.
   */
  private place(vector: Vector, index: Expression): [offset: number, pointer: Code] {
    const size = vector.element === "real" ? 8 : 4;
    const terms: [sign: number, term: Expression][] = [];
    let shift = 0;
    for (let rest: Expression | undefined = index; rest;) {
      const sum: Operation | undefined =
        rest.kind === "operation" && (rest.operator === "+" || rest.operator === "-") ? rest : undefined;
      const [sign, term] = [sum?.operator === "-" ? -1 : 1, sum?.args[1] ?? rest];
      if (term.kind === "number") shift += sign * term.value;
      else terms.unshift([sign, term]);
      rest = sum?.args[0];
    }
    if (terms.length === 0 && shift >= 0 && shift * size < 2 ** 31) return [shift * size, this.address(vector)];
    const near = shift - WINDOW * Math.floor(shift / WINDOW + 0.5) + WINDOW / 2;
    const pointer = terms
      .sort(([, a], [, b]) => Number(a === this.innermost) - Number(b === this.innermost))
      .reduce(
        (sum, [sign, term]) =>
          op(sign < 0 ? "i32.sub" : "i32.add", sum, op("i32.shl", this.code(term), i32(Math.log2(size)))),
        op("i32.add", this.address(vector), i32(((shift - near) * size) | 0)),
      );
    return [near * size, pointer];
  }
}

function converted(value: Code, from: Type, to: Type): Code {
  if (to === "mask") return op("i32x4.splat", op("i32.sub", i32(0), value));
  return op(from === "integer" ? "f64.convert_i32_s" : to === "pair" ? "f64x2.splat" : "i32.trunc_sat_f64_s", value);
}
