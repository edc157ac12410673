import type { Expression, Operator, Statement, Variable } from "../ir/code/form.js";

/** The precedence that JavaScript and C share, loosest first. */
export const Level = {
  choice: 0,
  or: 1,
  and: 2,
  bits: 3,
  comparison: 4,
  shift: 5,
  sum: 6,
  product: 7,
  sign: 8,
  atom: 9,
} as const;

// prettier-ignore
const LEVELS: Partial<Record<Operator, number>> = {
  "||": Level.or, "&&": Level.and, ">>": Level.shift, "+": Level.sum, "-": Level.sum,
  "*": Level.product, "/": Level.product, "%": Level.product,
};
const FLIPPED: Partial<Record<Operator, string>> = { "<": ">", "<=": ">=" };

export interface Text {
  readonly text: string;
  readonly level: number;
}

export type Operation = Extract<Expression, { kind: "operation" }>;

export const atom = (text: string): Text => ({ text, level: Level.atom });

export function bracketed({ text, level }: Text, least: number): string {
  return level < least ? `(${text})` : text;
}

/** The shorter of the plain and the exponential form. Both read back as the same double. */
export function numberText(value: number): string {
  if (Math.abs(value) < 1e5 && Number.isInteger(value)) return String(value);
  const [plain, exponential] = [String(value), value.toExponential().replace("e+", "e")];
  return exponential.length + 1 < plain.length ? exponential : plain;
}

/** What the printers of TypeScript and C have in common: statements in braces, and infix operators. */
export abstract class InfixPrinter {
  statements(statements: readonly Statement[]): string {
    return statements
      .map((statement) => this.statement(statement))
      .join("\n")
      .trimStart();
  }

  /** Any expression but an operation that both languages write alike; for those, undefined. */
  protected abstract own(expression: Expression): Text | undefined;
  protected abstract declaration(variable: Variable, isMutable: boolean): string;
  protected abstract name(item: { readonly name: string }): string;
  protected abstract equality(operator: "==" | "!="): string;

  protected code(expression: Expression): Text {
    return this.own(expression) ?? this.operation(expression as Operation);
  }

  protected operand(expression: Expression, level: number): string {
    return bracketed(this.code(expression), level);
  }

  /** An operand of `==` or `!=`. */
  protected equated(expression: Expression): string {
    return this.operand(expression, Level.shift);
  }

  private statement(statement: Statement): string {
    const text = (expression: Expression): string => this.code(expression).text;
    switch (statement.kind) {
      case "comment":
        // In C, a backslash would carry the comment over to the next line.
        return `\n// ${statement.text.replace(/\\$/, "\\.")}`;
      case "declare":
        return `${this.declaration(statement.variable, statement.isMutable === true)} = ${text(statement.value)};`;
      case "assign":
        return `${this.assignment(statement.variable, statement.value)};`;
      case "store": {
        const { vector, index, value, note } = statement;
        return `${this.name(vector)}[${text(index)}] = ${text(value)};${note ? ` // ${note}` : ""}`;
      }
      case "for": {
        const { variable, from, to, step, body } = statement;
        const name = this.name(variable);
        const next = step === 1 ? `${name}++` : `${name} += ${step}`;
        return `for (${this.declaration(variable, true)} = ${text(from)}; ${name} <= ${this.operand(to, Level.shift)}; ${next}) ${this.block(body)}`;
      }
      case "while":
        return `while (${text(statement.condition)}) ${this.block(statement.body)}`;
      case "if": {
        const { condition, body, otherwise } = statement;
        if (!condition) return `{\n${this.statements(body)}\n}`;
        return `if (${text(condition)}) ${this.block(body)}${otherwise ? `\nelse ${this.block(otherwise)}` : ""}`;
      }
      case "evaluate":
        return `${text(statement.value)};`;
      case "return":
        return `return ${text(statement.value)};`;
    }
  }

  private block(body: readonly Statement[]): string {
    const isSimple = body.length === 1 && ["assign", "store", "return", "evaluate"].includes(body[0].kind);
    return isSimple ? this.statement(body[0]) : `{\n${this.statements(body)}\n}`;
  }

  private assignment(variable: Variable, value: Expression): string {
    const name = this.name(variable);
    if (value.kind !== "operation" || value.args[0] !== variable || !["+", "-", "*"].includes(value.operator))
      return `${name} = ${this.code(value).text}`;
    return `${name} ${value.operator}= ${this.code(value.args[1]).text}`;
  }

  private operation({ operator, args }: Operation): Text {
    const [a, b, c] = args;
    const level = LEVELS[operator];
    if (level !== undefined)
      return { text: `${this.operand(a, level)} ${operator} ${this.operand(b, level + 1)}`, level };
    if (operator === "not") return { text: `!${this.operand(a, Level.sign)}`, level: Level.sign };
    if (operator === "select")
      return {
        text: `${this.operand(a, Level.or)} ? ${this.operand(b, Level.or)} : ${this.code(c).text}`,
        level: Level.choice,
      };
    if (operator === "neg") {
      const inner = this.code(a);
      // -(a * b) is (-a) * b, to the last bit.
      return inner.level === Level.product && !inner.text.startsWith("-")
        ? { text: `-${inner.text}`, level: Level.product }
        : { text: `-${bracketed(inner, Level.atom)}`, level: Level.sign };
    }
    const isFlipped = a.kind === "number";
    const [left, right] = isFlipped ? [b, a] : [a, b];
    const text =
      operator === "==" || operator === "!="
        ? `${this.equated(left)} ${this.equality(operator)} ${this.equated(right)}`
        : `${this.operand(left, Level.shift)} ${isFlipped ? FLIPPED[operator] : operator} ${this.operand(right, Level.shift)}`;
    return { text, level: Level.comparison };
  }
}
