import { EmbeddedActionsParser, EOF, tokenMatcher, type IOrAlt, type IToken, type TokenType } from "chevrotain";
import { LIMITS } from "../common/limits.js";
import { canonicalName } from "../common/words.js";
import { expectations, ParseFailure } from "./faults.js";
import { joinSpans, Source, type Span } from "./source.js";
import type { Chain, Expression, Loop, Name, Operator, Range, SyntaxFault } from "./syntax.js";
import * as T from "./tokens.js";

/** Levels of precedence: a higher one binds more tightly. */
const NOT = 3;
const SIGN = 7;
const POWER = 8;
// prettier-ignore
const PRECEDENCE: ReadonlyMap<string, number> = new Map(Object.entries({
  or: 1, and: 2, "<": 4, "<=": 4, ">": 4, ">=": 4, "==": 4, "!=": 4, "+": 5, "-": 5, "*": 6, "/": 6, "^": POWER,
}));

/** The grammar of expressions. Chevrotain runs each rule once to record it, with every `ACTION` skipped. */
export abstract class ExpressionParser extends EmbeddedActionsParser {
  protected source = new Source("", "");
  protected depth = 0;

  constructor() {
    super(T.vocabulary, { errorMessageProvider: expectations, maxLookahead: 1, skipValidations: true });
  }

  /** An expression whose operators all have the precedence `loosest` or a higher one. */
  readonly expression = this.RULE("expression", (loosest: number = 0): Expression =>
    this.RECORDING_PHASE ? this.SUBRULE(this.operand) : this.climb(loosest),
  );

  /** Precedence climbing: one loop for all operators, so that a bracket costs few stack frames. */
  private climb(loosest: number): Expression {
    let left = this.atom() ?? this.SUBRULE(this.operand);
    let chain: Chain | undefined;
    for (let chainLevel = 0; ;) {
      const operator = this.LA(1).tokenType.name;
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < loosest) return left;
      this.SKIP_TOKEN();
      if (level === POWER) this.deeper();
      const right = this.climb(level === POWER ? POWER : level + 1);
      const span = joinSpans(left.span, right.span);
      if (level === POWER) {
        this.depth--;
        left = { kind: "power", base: left, exponent: right, span };
      } else if (chain && level === chainLevel) {
        chain.operators.push(operator as Operator);
        chain.operands.push(right);
        chain.span = span;
      } else {
        left = chain = { kind: "chain", operators: [operator as Operator], operands: [left, right], span };
        chainLevel = level;
      }
    }
  }

  /** A number, or a name with no suffix. Most operands are one of these, and entering a rule costs more than they do. */
  private atom(): Expression | undefined {
    const type = this.LA(1).tokenType;
    if (type === T.NumberLiteral) return this.number();
    const next = this.LA(2).tokenType;
    return type === T.Word && next !== T.Prime && next !== T.OpenSquare && next !== T.OpenRound
      ? this.name()
      : undefined;
  }

  private readonly operand = this.RULE("operand", (): Expression => {
    const outer = this.depth;
    const first = this.LA(1);
    let value: Expression = this.OR({ DEF: this.operands, ERR_MSG: "a value" });
    this.MANY({
      // `2 (a + b)` is a missing `*`, not a call.
      GATE: () => this.LA(0).tokenType !== T.NumberLiteral,
      DEF: () => {
        this.deeper();
        value = this.SUBRULE(this.suffix, { ARGS: [value, first] });
      },
    });
    this.depth = outer;
    return value;
  });

  private readonly operands: IOrAlt<Expression>[] = [
    { ALT: () => this.name() },
    { ALT: () => this.number() },
    { ALT: () => this.quoted() },
    { ALT: () => ({ kind: "time", span: this.spanOf(this.CONSUME(T.Time)) }) },
    { ALT: () => this.bracketed() },
    { ALT: () => this.prefixed(1, T.Sign, SIGN) },
    { ALT: () => this.prefixed(2, T.Not, NOT) },
    { ALT: () => this.SUBRULE(this.conditional) },
    { ALT: () => this.SUBRULE(this.list) },
  ];

  private number(): Expression {
    const token = this.CONSUME(T.NumberLiteral);
    const value = T.numberValue(token.image);
    const span = this.spanOf(token);
    if (value === Infinity) this.fail(span, "This number is too large for a double.", "Keep it below 1.8e308.");
    return { kind: "number", value, span };
  }

  private quoted(): Expression {
    const token = this.CONSUME(T.StringLiteral);
    return { kind: "string", value: token.image.slice(1, -1), span: this.spanOf(token) };
  }

  private bracketed(): Expression {
    const open = this.CONSUME(T.OpenRound);
    this.deeper();
    const inner = this.SUBRULE(this.expression);
    this.CONSUME(T.CloseRound);
    this.depth--;
    return { ...inner, span: this.spanFrom(open) };
  }

  private prefixed(use: number, type: TokenType, level: number): Expression {
    const prefix = this.consume(use, type);
    this.deeper();
    const operand = this.subrule(use, this.expression, { ARGS: [level] });
    if (prefix.image === "+") return operand;
    return { kind: type === T.Not ? "not" : "negate", operand, span: this.spanFrom(prefix) };
  }

  private readonly conditional = this.RULE("conditional", (): Expression => {
    const first = this.LA(1);
    const branches: { condition: Expression; value: Expression }[] = [];
    this.deeper();
    this.AT_LEAST_ONE(() => {
      this.CONSUME(T.If);
      const condition = this.SUBRULE(this.expression);
      this.CONSUME(T.Then);
      branches.push({ condition, value: this.SUBRULE1(this.expression) });
      this.CONSUME(T.Else);
    });
    const otherwise = this.SUBRULE2(this.expression);
    return { kind: "if", branches, otherwise, span: this.spanFrom(first) };
  });

  private readonly list = this.RULE("list", (): Expression => {
    const open = this.CONSUME(T.OpenSquare);
    const items: Expression[] = [];
    this.deeper();
    this.MANY(() => {
      items.push(this.SUBRULE(this.expression));
      if (!this.sees(T.CloseSquare) && !this.sees(T.Separator) && !this.sees(EOF)) this.CONSUME(T.Comma);
    });
    this.CONSUME(T.CloseSquare);
    return { kind: "list", items, span: this.spanFrom(open) };
  });

  private readonly suffix = this.RULE("suffix", (target: Expression, first: IToken): Expression => {
    const items: Expression[] = [];
    return this.OR([
      {
        ALT: (): Expression => {
          const count = T.primeCount(this.CONSUME(T.Prime).image);
          let operand = target;
          for (let k = 0; k < count; k++) operand = { kind: "prime", operand, span: this.spanFrom(first) };
          return operand;
        },
      },
      {
        ALT: (): Expression => {
          this.CONSUME(T.OpenSquare);
          this.commaSeparated(1, () => items.push(this.SUBRULE(this.expression)));
          this.CONSUME(T.CloseSquare);
          return { kind: "index", target, indices: items, span: this.spanFrom(first) };
        },
      },
      {
        ALT: (): Expression => {
          this.CONSUME(T.OpenRound);
          this.OPTION(() => this.commaSeparated(2, () => items.push(this.SUBRULE(this.argument))));
          const loops = this.OPTION1(() => this.SUBRULE(this.loops)) ?? [];
          this.CONSUME(T.CloseRound);
          return { kind: "call", target, args: items, loops, span: this.spanFrom(first) };
        },
      },
    ]);
  });

  private readonly argument = this.RULE("argument", (): Expression => {
    const first = this.LA(1);
    const domain = this.SUBRULE(this.expression);
    const point = this.OPTION(() => {
      this.CONSUME(T.Equals);
      return this.SUBRULE1(this.expression);
    });
    const interval = this.OPTION1((): Expression => {
      const start = this.CONSUME(T.In);
      return { kind: "range", ...this.SUBRULE(this.range), span: this.spanFrom(start) };
    });
    const where = point ?? interval;
    return where ? { kind: "place", domain, where, span: this.spanFrom(first) } : domain;
  });

  protected readonly range = this.RULE("range", (): Range => {
    const from = this.SUBRULE(this.expression);
    this.CONSUME(T.Dots);
    return { from, to: this.SUBRULE1(this.expression) };
  });

  protected readonly loops = this.RULE("loops", (): Loop[] => {
    const loops: Loop[] = [];
    this.CONSUME(T.For);
    this.commaSeparated(0, () => {
      this.deeper();
      const index = this.name();
      this.CONSUME(T.In);
      const range = this.SUBRULE(this.range);
      const filter = this.OPTION(() => {
        this.CONSUME(T.If);
        return this.SUBRULE(this.expression);
      });
      loops.push({ index, ...range, filter });
    });
    return loops;
  });

  /** `use` tells apart the uses within one rule, as the digit in `MANY1` does. */
  protected commaSeparated(use: number, item: () => unknown): void {
    item();
    this.many(100 + use, () => {
      this.consume(100 + use, T.Comma);
      this.ACTION(item);
    });
  }

  protected name(use = 0): Name {
    const token = this.consume(use, T.Word);
    return { kind: "name", name: canonicalName(token.image), span: this.spanOf(token) };
  }

  protected sees(type: TokenType, ahead = 1): boolean {
    return !this.RECORDING_PHASE && tokenMatcher(this.LA(ahead), type);
  }

  protected spanOf(token: IToken): Span {
    if (this.RECORDING_PHASE) return { source: this.source, start: 0, end: 0 };
    const start = token.tokenType === EOF ? this.source.text.trimEnd().length : token.startOffset;
    return { source: this.source, start, end: start + token.image.length };
  }

  /** From a token to the last one consumed. */
  protected spanFrom(first: IToken): Span {
    return joinSpans(this.spanOf(first), this.spanOf(this.LA(0)));
  }

  /** Counts a level of nesting. The enclosing operand or statement restores the count. */
  protected deeper(): void {
    if (this.RECORDING_PHASE || ++this.depth <= LIMITS.nesting) return;
    const message = `This is nested more than ${LIMITS.nesting} levels deep, which is the limit.`;
    this.fail(this.spanOf(this.LA(0)), message, "Name the inner parts with `let`.", "limit");
  }

  protected fail(span: Span, message: string, hint: string, code: SyntaxFault["code"] = "syntax"): void {
    if (!this.RECORDING_PHASE) throw new ParseFailure({ code, span, message, hint });
  }
}
