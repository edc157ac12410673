import nerdamer from "nerdamer";
import "nerdamer/Calculus.js";
import { isFunctionName } from "../compiler/ir/functions.js";
import { parseExpression } from "../grammar/parse.js";
import { Source } from "../grammar/source.js";
import type { Expression } from "../grammar/syntax.js";

/** The one-argument built-ins that nerdamer knows and whose derivative has no special point. */
const KNOWN = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf".split(" ");
const RECIPROCALS: Readonly<Record<string, string>> = { sec: "cos", sech: "cosh" };
const METHODS: Readonly<Record<string, string>> = { "+": "add", "-": "sub", "*": "mul", "/": "div" };

/** The text of compiler/ir/rules.ts. nerdamer sees a placeholder only: it gets compound derivatives wrong. */
export function derivedRules(): string {
  const rules = KNOWN.map((name) => {
    const text = nerdamer(`diff(${name}(u), u)`).toString();
    const { tree } = parseExpression(new Source(name, text));
    if (!tree) throw new Error(`Cannot read nerdamer's rule for ${name}: ${text}`);
    return `// ${text}\n${name}: (g: Graph, u: Node): Node => ${builder(tree)},`;
  });
  return `// Written by \`npm run generate\` from nerdamer's derivative of each function of a placeholder u.
import type { Graph } from "./graph.js";
import type { Node } from "./node.js";

export const DERIVED_RULES = {\n${rules.join("\n")}\n};`;
}

/** Code that builds an expression's nodes. */
function builder(expression: Expression): string {
  switch (expression.kind) {
    case "number":
      return `g.number(${expression.value})`;
    case "name":
      return expression.name === "pi" ? "g.number(Math.PI)" : expression.name;
    case "negate":
      return `g.neg(${builder(expression.operand)})`;
    case "chain":
      return expression.operands
        .map(builder)
        .reduce((left, right, k) => `g.${METHODS[expression.operators[k - 1]]}(${left}, ${right})`);
    case "power": {
      const [base, exponent] = [builder(expression.base), builder(expression.exponent)];
      if (base === "e") return `g.call("exp", ${exponent})`;
      return exponent === "g.neg(g.number(1))" ? `g.div(g.one, ${base})` : `g.pow(${base}, ${exponent})`;
    }
    case "call": {
      const [name, argument] = [builder(expression.target), builder(expression.args[0])];
      if (name in RECIPROCALS) return `g.div(g.one, g.call("${RECIPROCALS[name]}", ${argument}))`;
      if (isFunctionName(name)) return `g.call("${name}", ${argument})`;
    }
  }
  throw new Error(`nerdamer's rule has a form that the graph lacks: ${expression.span.source.text}`);
}
