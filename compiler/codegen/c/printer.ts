// Generated functions in C, so that the benchmark's peer solves the very same equations.
import { HELD, HELD_FLOOR } from "../../ir/built-ins.js";
import {
  closureOf,
  type Expression,
  type Parameter,
  type Procedure,
  type Type,
  type Variable,
  type Vector,
} from "../../ir/code/form.js";
import { atom, InfixPrinter, Level, numberText, type Text } from "../infix.js";

const TYPES: Partial<Record<Type, string>> = { integer: "int", boolean: "int", real: "double" };
const FUNCTIONS: Readonly<Record<string, string>> = { abs: "fabs", min: "SMALLER", max: "LARGER", sign: "SIGN" };
const PRELUDE = `#include <math.h>
static inline double SMALLER(double a, double b) { return a < b ? a : b; }
static inline double LARGER(double a, double b) { return a > b ? a : b; }
static inline double SIGN(double a) { return (a > 0) - (a < 0); }`;

/** A name that can meet none of C's. */
export function nameInC(name: string): string {
  return `m_${name.replace(/\W/gu, (letter) => `_${letter.codePointAt(0)}`)}`;
}

export function numberInC(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NAN" : value > 0 ? "INFINITY" : "-INFINITY";
  const text = numberText(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** Some functions and all that they use. No mode is held: switches are as the model wrote them. */
export function printC(roots: readonly Procedure[]): string {
  const { procedures, vectors } = closureOf(roots, (callee) => !isHeld(callee));
  const printer = new CPrinter();
  return [
    PRELUDE,
    ...vectors.map(definitionOf),
    ...procedures.map((procedure) => `${headOf(procedure)};`),
    ...procedures.map((procedure) => `${headOf(procedure)} {\n${printer.statements(procedure.body)}\n}`),
  ].join("\n");
}

const isHeld = (callee: unknown): boolean => callee === HELD || callee === HELD_FLOOR;

function definitionOf({ name, element, values, length }: Vector): string {
  if (!values) return `static double ${nameInC(name)}[${length}];`;
  return `static const ${TYPES[element]} ${nameInC(name)}[] = {${Array.from(values, element === "real" ? numberInC : String)}};`;
}

function headOf({ name, parameters, returns }: Procedure): string {
  const typeOf = (parameter: Parameter): string =>
    parameter.kind === "variable"
      ? `${TYPES[parameter.type]} `
      : `${parameter.name === "out" ? "" : "const "}double *restrict `;
  const list = parameters.map((parameter) => typeOf(parameter) + nameInC(parameter.name));
  return `static ${returns ? TYPES[returns] : "void"} ${nameInC(name)}(${list.join(", ")})`;
}

class CPrinter extends InfixPrinter {
  protected own(expression: Expression): Text | undefined {
    const called = (name: string, args: readonly (Expression | Parameter)[]): Text =>
      atom(`${name}(${args.map((arg) => ("type" in arg ? this.code(arg).text : this.name(arg))).join(", ")})`);
    const cast = (type: Type, text: string): Text => ({ text: `(${TYPES[type]})${text}`, level: Level.sign });
    switch (expression.kind) {
      case "number": {
        const { type, value } = expression;
        return { text: type === "real" ? numberInC(value) : String(value), level: value < 0 ? Level.sign : Level.atom };
      }
      case "variable":
        return atom(this.name(expression));
      case "next":
        return atom(`${this.name(expression.counter)}++`);
      case "load":
        return atom(`${this.name(expression.vector)}[${this.code(expression.index).text}]`);
      case "math": {
        const call = called(FUNCTIONS[expression.name] ?? expression.name, expression.args);
        return expression.type === "integer" ? cast("integer", call.text) : call;
      }
      case "call":
        if (isHeld(expression.callee)) return this.code(expression.args[1] as Expression);
        return called(this.name(expression.callee), expression.args);
      case "operation":
        if (expression.operator === "%") return called("fmod", expression.args);
        return expression.operator === "convert"
          ? cast(expression.type, this.operand(expression.args[0], Level.sign))
          : undefined;
    }
  }

  protected declaration(variable: Variable, isMutable: boolean): string {
    return `${isMutable ? "" : "const "}${TYPES[variable.type]} ${this.name(variable)}`;
  }

  protected name({ name }: { readonly name: string }): string {
    return nameInC(name);
  }

  protected equality(operator: "==" | "!="): string {
    return operator;
  }
}
