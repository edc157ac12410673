import ts from "typescript";
import { wordsIn, type FunctionCode, type ModuleCode } from "../../compiler/codegen/module.js";
import { BenchError } from "../errors.js";

const RENAMED: Readonly<Record<string, string>> = { abs: "fabs", min: "smaller", max: "larger", PI: "M_PI" };
const WHOLE_OPERATORS = ["+", "-", "*"];
const TESTS = ["<", "<=", ">", ">=", "===", "!==", "&&", "||"];
/** Parameters that a function writes to, and those that count. */
const [WRITTEN, COUNTERS] = [["out"], ["row", "next"]];

/** A name that can meet none of C's. */
export function nameInC(name: string): string {
  return `m_${name.replace(/\W/gu, (letter) => `_${letter.codePointAt(0)}`)}`;
}

/** Some generated functions and all that they use, in C. Switches are left as the model wrote them. */
export function toC(modules: readonly ModuleCode[], wanted: readonly string[]): string {
  const functions = new Map(modules.flatMap((module) => module.functions.map((code) => [code.name, code])));
  const needed = new Set(wanted);
  for (const name of needed)
    for (const word of wordsIn(functions.get(name)?.body ?? "")) if (!/^held/.test(word)) needed.add(word);
  const constants = modules.flatMap((module) => module.constants).filter(({ name }) => needed.has(name));
  const wholeTables = constants.filter(({ value }) => value.startsWith("new Int32Array")).map(({ name }) => name);
  const used = [...functions.values()].filter(({ name }) => needed.has(name));
  return [
    ...constants.map(({ name, value }) => {
      const [, list, length] = /\((?:\[(.*)\]|(\d+))\)/s.exec(value) ?? [];
      const type = wholeTables.includes(name) ? "int" : "double";
      return length
        ? `static double ${nameInC(name)}[${length}];`
        : `static const ${type} ${nameInC(name)}[] = {${list}};`;
    }),
    ...used.map((code) => `${headOf(code)};`),
    ...used.map((code) => `${headOf(code)} {\n${new Translator(wholeTables).body(code)}\n}`),
  ].join("\n");
}

function headOf({ name, parameters, returns }: FunctionCode): string {
  const declared = parameters.map(({ name, type }) => {
    const plain = name.replace(/^_/, "");
    if (type === "number") return `${COUNTERS.includes(plain) ? "int" : "double"} ${nameInC(name)}`;
    return `${WRITTEN.includes(plain) ? "" : "const "}double *restrict ${nameInC(name)}`;
  });
  return `static ${returns === "void" ? "void" : "double"} ${nameInC(name)}(${declared.join(", ")})`;
}

/** Variables that only ever hold whole numbers become `int`, as a C programmer would have them. */
class Translator {
  private readonly whole = new Set(COUNTERS);

  constructor(private readonly wholeTables: readonly string[]) {}

  body({ body }: FunctionCode): string {
    return this.statements(ts.createSourceFile("body.js", body, ts.ScriptTarget.Latest, true).statements);
  }

  private statements(list: readonly ts.Statement[]): string {
    return list.map((statement) => this.statement(statement)).join("\n");
  }

  private statement(node: ts.Statement): string {
    if (ts.isBlock(node)) return `{\n${this.statements(node.statements)}\n}`;
    if (ts.isVariableStatement(node)) return `${this.declaration(node.declarationList, false)};`;
    if (ts.isExpressionStatement(node)) return `${this.code(node.expression)};`;
    if (ts.isReturnStatement(node) && node.expression) return `return ${this.code(node.expression)};`;
    if (ts.isIfStatement(node) && !node.elseStatement)
      return `if (${this.code(node.expression)}) ${this.statement(node.thenStatement)}`;
    if (!ts.isForStatement(node)) throw unknown(node);
    const first = this.declaration(node.initializer as ts.VariableDeclarationList, true);
    const [test, next] = [node.condition, node.incrementor].map((part) => this.code(part as ts.Expression));
    return `for (${first}; ${test}; ${next}) ${this.statement(node.statement)}`;
  }

  private declaration(
    { declarations: [{ name, initializer }], flags }: ts.VariableDeclarationList,
    isIndex: boolean,
  ): string {
    const value = initializer as ts.Expression;
    const isWhole =
      isIndex || COUNTERS.includes(name.getText()) || ((flags & ts.NodeFlags.Const) !== 0 && this.isWhole(value));
    const code = this.code(value);
    if (isWhole) this.whole.add(name.getText());
    else this.whole.delete(name.getText());
    return `${isWhole ? "int" : "double"} ${nameInC(name.getText())} = ${code}`;
  }

  private isWhole(node: ts.Expression): boolean {
    if (ts.isNumericLiteral(node)) return /^\d{1,6}$/.test(node.getText());
    if (ts.isIdentifier(node)) return this.whole.has(node.text);
    if (ts.isParenthesizedExpression(node)) return this.isWhole(node.expression);
    if (ts.isPrefixUnaryExpression(node))
      return node.operator === ts.SyntaxKind.ExclamationToken || this.isWhole(node.operand);
    if (ts.isElementAccessExpression(node)) return this.wholeTables.includes(node.expression.getText());
    if (ts.isConditionalExpression(node)) return this.isWhole(node.whenTrue) && this.isWhole(node.whenFalse);
    if (ts.isCallExpression(node)) return node.expression.getText() === "held";
    if (!ts.isBinaryExpression(node)) return false;
    const operator = node.operatorToken.getText();
    if (operator === "|" || TESTS.includes(operator)) return true;
    return WHOLE_OPERATORS.includes(operator) && this.isWhole(node.left) && this.isWhole(node.right);
  }

  private code(node: ts.Expression): string {
    const text = node.getText();
    if (ts.isNumericLiteral(node)) return this.isWhole(node) || /[.e]/.test(text) ? text : `${text}.0`;
    if (text === "true" || text === "false") return String(Number(text === "true"));
    if (ts.isIdentifier(node)) return { Infinity: "INFINITY", NaN: "NAN" }[text] ?? nameInC(text);
    if (ts.isPropertyAccessExpression(node))
      return text.startsWith("Math.")
        ? (RENAMED[node.name.text] ?? node.name.text)
        : text === "out.length"
          ? "size"
          : text;
    if (ts.isParenthesizedExpression(node)) return `(${this.code(node.expression)})`;
    if (ts.isPrefixUnaryExpression(node)) return `${ts.tokenToString(node.operator)} ${this.code(node.operand)}`;
    if (ts.isPostfixUnaryExpression(node)) return `${this.code(node.operand)}${ts.tokenToString(node.operator)}`;
    if (ts.isElementAccessExpression(node))
      return `${this.code(node.expression)}[(int)(${this.code(node.argumentExpression)})]`;
    if (ts.isConditionalExpression(node))
      return `${this.code(node.condition)} ? ${this.code(node.whenTrue)} : ${this.code(node.whenFalse)}`;
    if (ts.isCallExpression(node)) {
      const args = node.arguments.map((arg) => this.code(arg));
      return /^held/.test(text) ? `(${args[1]})` : `${this.code(node.expression)}(${args.join(", ")})`;
    }
    if (!ts.isBinaryExpression(node)) throw unknown(node);
    const [left, operator, right] = [this.code(node.left), node.operatorToken.getText(), this.code(node.right)];
    if (operator === "|") return `(int)(${left})`;
    if (operator === "%") return `fmod(${left}, ${right})`;
    return operator === "/"
      ? `${left} / (double)(${right})`
      : `${left} ${operator.replace(/([=!])==/, "$1=")} ${right}`;
  }
}

function unknown(node: ts.Node): BenchError {
  return new BenchError(`This generated code has no translation to C: ${node.getText()}`);
}
