// Builders for the typed form. Each converts its operands to a common type, as C does.
import type { Arithmetic, Call, Callback, Expression, Load, Procedure, Statement } from "./form.js";
import type { Test, Type, Variable, Vector } from "./form.js";

export type Operand = Expression | number;

const RANK: Readonly<Record<Type, number>> = { boolean: 0, mask: 1, integer: 2, real: 3, pair: 4 };

export function variable(name: string, type: Type = "real"): Variable {
  return { kind: "variable", type, name };
}

export function vector(name: string): Vector {
  return { kind: "vector", element: "real", name };
}

export function expression(operand: Operand): Expression {
  if (typeof operand !== "number") return operand;
  return { kind: "number", type: operand === (operand | 0) ? "integer" : "real", value: operand };
}

export function convert(operand: Operand, type: Type): Expression {
  const value = expression(operand);
  if (value.type === type) return value;
  if (value.kind === "number" && type !== "integer") return { ...value, type };
  const isDirect = value.type === "real" || type === "real" || RANK[type] <= RANK.mask;
  return { kind: "operation", type, operator: "convert", args: [isDirect ? value : convert(value, "real")] };
}

function unified(operands: readonly Operand[], least: Type): Expression[] {
  const values = operands.map(expression);
  const type = values.reduce((widest, { type }) => (RANK[type] > RANK[widest] ? type : widest), least);
  return values.map((value) => convert(value, type));
}

export function arithmetic(operator: Arithmetic, a: Operand, b: Operand): Expression {
  const args = unified([a, b], operator === "/" || operator === "%" ? "real" : "integer");
  return { kind: "operation", type: args[0].type, operator, args };
}

const chained =
  (operator: Arithmetic) =>
  (first: Operand, ...rest: readonly Operand[]): Expression =>
    rest.reduce<Expression>((a, b) => arithmetic(operator, a, b), expression(first));

/** From left to right. */
export const [add, sub, mul, div] = (["+", "-", "*", "/"] as const).map(chained);

export function neg(value: Expression): Expression {
  return { kind: "operation", type: value.type, operator: "neg", args: [value] };
}

export function compare(a: Operand, test: Test | ">" | ">=", b: Operand): Expression {
  if (test === ">" || test === ">=") return compare(b, test === ">" ? "<" : "<=", a);
  const args = unified([a, b], "integer");
  return { kind: "operation", type: args[0].type === "pair" ? "mask" : "boolean", operator: test, args };
}

export function isNaN(value: Expression): Expression {
  return compare(value, "!=", value);
}

export function logical(operator: "&&" | "||", ...conditions: readonly Expression[]): Expression {
  return unified(conditions, "boolean").reduce((a, b) => ({ kind: "operation", type: a.type, operator, args: [a, b] }));
}

export function not(condition: Expression): Expression {
  return { kind: "operation", type: condition.type, operator: "not", args: [condition] };
}

export function select(condition: Expression, then: Operand, otherwise: Operand): Expression {
  const isCondition = RANK[expression(then).type] <= RANK.mask;
  const branches = unified([then, otherwise], condition.type === "boolean" ? "boolean" : isCondition ? "mask" : "pair");
  return { kind: "operation", type: branches[0].type, operator: "select", args: [condition, ...branches] };
}

export function math(name: string, ...operands: readonly Operand[]): Expression {
  const args = unified(operands, name === "min" || name === "max" ? "integer" : "real");
  return { kind: "math", type: args[0].type, name, args };
}

export function load(from: Vector, index: Operand, isSpeculative = false): Load {
  return { kind: "load", type: from.element, vector: from, index: convert(index, "integer"), isSpeculative };
}

/** Given any pair, it works on each lane. */
export function call(callee: Procedure, ...operands: readonly (Operand | Vector | Callback)[]): Call {
  const isPaired = operands.some((arg) => typeof arg === "object" && "type" in arg && arg.type === paired(arg.type));
  const typeFor = (type: Type): Type => (isPaired ? paired(type) : type);
  const args = operands.map((arg, k) => {
    const parameter = callee.parameters[k];
    if (parameter.kind !== "variable") return arg as Vector | Callback;
    return convert(arg as Operand, parameter.type === "integer" ? "integer" : typeFor(parameter.type));
  });
  return { kind: "call", type: typeFor(callee.returns ?? "real"), callee, args };
}

export function paired(type: Type): Type {
  return RANK[type] <= RANK.mask ? "mask" : "pair";
}

export function store(to: Vector, index: Operand, value: Operand, note?: string): Statement {
  return { kind: "store", vector: to, index: convert(index, "integer"), value: unified([value], "real")[0], note };
}

export function declare(name: Variable, value: Operand, isMutable = false): Statement {
  return { kind: "declare", variable: name, value: convert(value, name.type), isMutable };
}

export function assign(name: Variable, value: Operand): Statement {
  return { kind: "assign", variable: name, value: convert(value, name.type) };
}

export function loop(name: Variable, from: Operand, to: Operand, body: readonly Statement[], step = 1): Statement {
  return { kind: "for", variable: name, from: convert(from, "integer"), to: convert(to, "integer"), step, body };
}

export function when(condition: Expression, ...body: readonly Statement[]): Statement {
  return { kind: "if", condition, body };
}

export function result(value: Operand): Statement {
  return { kind: "return", value: expression(value) };
}

/** The statements of a built-in, as they are written down. */
export class Body {
  readonly statements: Statement[] = [];

  constant(name: string, value: Operand): Variable {
    const named = variable(name, expression(value).type);
    this.statements.push(declare(named, value));
    return named;
  }

  mutable(name: string, type: Type, value: Operand): Variable {
    const named = variable(name, type);
    this.statements.push(declare(named, value, true));
    return named;
  }

  returnIf(condition: Expression, value: Operand): void {
    this.statements.push(when(condition, result(value)));
  }

  while(condition: Expression, body: (inner: Body) => readonly Statement[]): void {
    const inner = new Body();
    const last = body(inner);
    this.statements.push({ kind: "while", condition, body: [...inner.statements, ...last] });
  }
}

/** A built-in. `write` gives its value, and runs when the body is first needed. */
export function builtIn(
  head: Pick<Procedure, "name" | "doc" | "parameters" | "returns">,
  write: (body: Body) => Operand,
): Procedure {
  return lazily({ returns: "real", ...head, isSupport: true }, () => {
    const body = new Body();
    const value = write(body);
    return [...body.statements, result(value)];
  });
}

/** A procedure whose body is built when it is first read. */
export function lazily(head: Omit<Procedure, "kind" | "body">, build: () => readonly Statement[]): Procedure {
  let body: readonly Statement[] | undefined;
  return {
    kind: "procedure",
    ...head,
    get body() {
      return (body ??= build());
    },
  };
}
