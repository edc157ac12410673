import * as code from "../../ir/code/build.js";
import type { Expression, Parameter, Procedure, Test } from "../../ir/code/form.js";

/** The formula of a built-in that is nothing else, and that calls nothing. Such a one is written out at each use. */
export function formulaOf({ isSupport, body: [first] }: Procedure): Expression | undefined {
  const isPlain = (part: Expression): boolean =>
    part.kind === "operation" || part.kind === "math"
      ? part.args.every(isPlain)
      : part.kind === "number" || part.kind === "variable";
  return isSupport && first.kind === "return" && isPlain(first.value) ? first.value : undefined;
}

/** A formula with values in place of its parameters. Its types are worked out anew, so given pairs it works on pairs. */
export function substituted(formula: Expression, values: ReadonlyMap<Parameter, Expression>): Expression {
  if (formula.kind === "variable") return values.get(formula) as Expression;
  if (formula.kind !== "operation" && formula.kind !== "math") return formula;
  const args = formula.args.map((arg) => substituted(arg, values));
  if (formula.kind === "math") return code.math(formula.name, ...args);
  const [a, b, c] = args;
  switch (formula.operator) {
    case "convert":
      return a.type === code.paired(a.type) ? a : code.convert(a, formula.type);
    case "select":
      return code.select(a, b, c);
    case "neg":
    case "not":
      return code[formula.operator](a);
    case "&&":
    case "||":
      return code.logical(formula.operator, a, b);
    case "+":
    case "-":
    case "*":
    case "/":
      return code.arithmetic(formula.operator, a, b);
    default:
      return code.compare(a, formula.operator as Test, b);
  }
}
