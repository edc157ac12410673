import type { Expression, Operator, Parameter, Procedure, Statement } from "./form.js";

type Argument = number | ArrayLike<number>;
type Frame = Map<Parameter, Argument>;

/** Booleans are 0 or 1. */
const OPERATIONS: Partial<Record<Operator, (a: number, b: number) => number | boolean>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  ">>": (a, b) => a >> b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "&&": (a, b) => a && b,
  "||": (a, b) => a || b,
  neg: (a) => -a,
  not: (a) => !a,
};

/** Runs a built-in. The compiler folds constants with it, so they agree with generated code to the last bit. */
export function interpret({ parameters, body }: Procedure, ...args: readonly Argument[]): number {
  return run(body, new Map(parameters.map((parameter, k) => [parameter, args[k]]))) as number;
}

/** Undefined unless the statements return. */
function run(statements: readonly Statement[], frame: Frame): number | undefined {
  for (const statement of statements) {
    let returned: number | undefined;
    if (statement.kind === "declare" || statement.kind === "assign")
      frame.set(statement.variable, valueOf(statement.value, frame));
    else if (statement.kind === "return") returned = valueOf(statement.value, frame);
    else if (statement.kind === "if")
      returned = run(
        valueOf(statement.condition as Expression, frame) ? statement.body : (statement.otherwise ?? []),
        frame,
      );
    else if (statement.kind === "while")
      while (returned === undefined && valueOf(statement.condition, frame)) returned = run(statement.body, frame);
    if (returned !== undefined) return returned;
  }
  return undefined;
}

function valueOf(expression: Expression, frame: Frame): number {
  switch (expression.kind) {
    case "number":
      return expression.value;
    case "variable":
      return frame.get(expression) as number;
    case "load":
      return (frame.get(expression.vector) as ArrayLike<number>)[valueOf(expression.index, frame)];
    case "math":
      return Math[expression.name as "max"](...expression.args.map((arg) => valueOf(arg, frame)));
    case "call": {
      const args = expression.args.map((arg) => ("type" in arg ? valueOf(arg, frame) : (frame.get(arg) as Argument)));
      return interpret(expression.callee as Procedure, ...args);
    }
    case "operation": {
      const { operator, args, type } = expression;
      const first = valueOf(args[0], frame);
      if (operator === "select") return valueOf(args[first ? 1 : 2], frame);
      if (operator === "convert") return type === "integer" ? first | 0 : first;
      return Number(OPERATIONS[operator]?.(first, args[1] && valueOf(args[1], frame)));
    }
    case "next":
      throw new Error("A built-in has no counter.");
  }
}
