import {
  walkAll,
  type Expression,
  type Parameter,
  type Part,
  type Procedure,
  type Variable,
} from "../../ir/code/form.js";
import { atom, InfixPrinter, Level, numberText, type Text } from "../infix.js";

/** A function's parts as text, from which a declaration is put together. */
export interface FunctionText {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly type: string }[];
  readonly returns: string;
  readonly body: string;
}

/** With `isTyped` it is TypeScript, which differs only in asserting that each element of a vector exists. */
export function functionText(procedure: Procedure, isTyped: boolean): FunctionText {
  const printer = new BodyPrinter(procedure, isTyped);
  return {
    name: procedure.name,
    parameters: procedure.parameters.map((parameter) => ({
      name: printer.used.has(parameter) ? parameter.name : `_${parameter.name}`,
      type: typeOf(parameter),
    })),
    returns: procedure.returns ? typeOf({ kind: "variable", name: "", type: procedure.returns }) : "void",
    body: printer.statements(procedure.body),
  };
}

function typeOf(parameter: Parameter): string {
  if (parameter.kind === "variable") return parameter.type === "boolean" ? "boolean" : "number";
  return parameter.kind === "vector" ? "Float64Array" : parameter.signature;
}

class BodyPrinter extends InfixPrinter {
  readonly used = new Set<Part>();
  /** How often each variable or vector is an operand of `===` or `!==`. One that holds a choice counts as once more. */
  private readonly equalities = new Map<Part, number>();

  constructor(
    { body }: Procedure,
    private readonly isTyped: boolean,
  ) {
    super();
    const count = (part: Part): unknown => this.equalities.set(part, (this.equalities.get(part) ?? 0) + 1);
    walkAll(body, (part) => {
      if (part.kind === "variable" || part.kind === "vector" || part.kind === "callback") this.used.add(part);
      else if (part.kind === "declare" && isChoice(part.value)) count(part.variable);
      else if (
        part.kind === "operation" &&
        (part.operator === "==" || part.operator === "!=") &&
        part.args[0] !== part.args[1]
      )
        for (const arg of part.args) count(subjectOf(arg));
    });
  }

  protected own(expression: Expression): Text | undefined {
    const list = (args: readonly Part[]): string =>
      args.map((arg) => ("type" in arg ? this.code(arg).text : (arg as Parameter).name)).join(", ");
    switch (expression.kind) {
      case "number": {
        const { type, value } = expression;
        if (type === "boolean") return atom(String(value === 1));
        return { text: value === Math.PI ? "Math.PI" : numberText(value), level: value < 0 ? Level.sign : Level.atom };
      }
      case "variable":
        return atom(expression.name);
      case "next":
        return atom(`${expression.counter.name}++`);
      case "load":
        return atom(`${expression.vector.name}[${this.code(expression.index).text}]${this.isTyped ? "!" : ""}`);
      case "math":
        return atom(`Math.${expression.name}(${list(expression.args)})`);
      case "call":
        return atom(`${expression.callee.name}(${list(expression.args)})`);
      case "operation": {
        const { operator, type, args } = expression;
        if (operator === "!=" && args[0] === args[1]) return atom(`Number.isNaN(${list([args[0]])})`);
        if (operator !== "convert") return undefined;
        return type === "real"
          ? this.code(args[0])
          : { text: `${this.operand(args[0], Level.sum)} | 0`, level: Level.bits };
      }
    }
  }

  protected declaration({ name }: Variable, isMutable: boolean): string {
    return `${isMutable ? "let" : "const"} ${name}`;
  }

  protected name({ name }: Variable): string {
    return name;
  }

  protected equality(operator: "==" | "!="): string {
    return `${operator}=`;
  }

  /** TypeScript narrows what it has seen compared with a number, and may then reject a second test; `+` stops that. */
  protected override equated(expression: Expression): string {
    const isNarrowed = this.isTyped && (isChoice(expression) || (this.equalities.get(subjectOf(expression)) ?? 0) > 1);
    return isNarrowed && expression.kind !== "number"
      ? `+${this.operand(expression, Level.atom)}`
      : super.equated(expression);
  }
}

/** A conversion to a real prints as nothing. */
function unconverted(expression: Expression): Expression {
  const isSilent = expression.kind === "operation" && expression.operator === "convert" && expression.type === "real";
  return isSilent ? expression.args[0] : expression;
}

function isChoice(expression: Expression): boolean {
  const inner = unconverted(expression);
  return inner.kind === "operation" && inner.operator === "select";
}

function subjectOf(expression: Expression): Part {
  const inner = unconverted(expression);
  return inner.kind === "load" ? inner.vector : inner;
}
