import {
  EOF,
  isRecognitionException,
  tokenMatcher,
  type IOrAlt,
  type IRecognitionException,
  type IToken,
} from "chevrotain";
import { canonicalName } from "../common/words.js";
import { ExpressionParser } from "./expressions.js";
import { explain, ParseFailure } from "./faults.js";
import { descriptions, joinLines } from "./layout.js";
import type { Source } from "./source.js";
import type { Expression, Loop, Name, Option, Statement, SyntaxFault, ValueDeclaration } from "./syntax.js";
import * as T from "./tokens.js";

export interface Parsed<Tree> {
  readonly tree: Tree;
  readonly faults: readonly SyntaxFault[];
}

const VALUE_WORDS = ["const", "param", "var", "let", "output", "discrete"];
/** Past this many faults the text is probably no model at all. */
const MOST_FAULTS = 100;
/** Far above any real array; each index nests one more loop. */
const MOST_DIMENSIONS = 16;

/** The grammar of statements. A statement that fails to parse is reported and skipped, and parsing goes on. */
export class StatementParser extends ExpressionParser {
  private faults: SyntaxFault[] = [];
  private describe: (offset: number) => string | undefined = () => undefined;
  private keyword: string | undefined;

  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parseFile(source: Source): Parsed<Statement[]> {
    this.begin(source);
    return { tree: this.file(), faults: this.faults };
  }

  parseExpression(source: Source): Parsed<Expression | undefined> {
    this.begin(source);
    return { tree: this.lone(), faults: this.faults };
  }

  private begin(source: Source): void {
    const { tokens, groups } = T.lexer.tokenize(source.text);
    this.source = source;
    this.input = joinLines(tokens, source);
    this.describe = descriptions(groups.comments, source);
    this.faults = [];
    this.depth = 0;
  }

  private readonly file = this.RULE("file", (): Statement[] => this.ACTION(() => this.statementsUntil(EOF)));

  private readonly lone = this.RULE("lone", (): Expression | undefined =>
    this.ACTION(() => {
      const first = this.LA(1);
      try {
        const expression = this.SUBRULE(this.expression);
        if (!this.sees(EOF)) this.CONSUME(T.Separator);
        if (!this.sees(EOF)) this.fail(this.spanOf(this.LA(1)), "This is a second expression.", "Give only one.");
        return expression;
      } catch (error) {
        this.record(error, first);
        return undefined;
      }
    }),
  );

  private statementsUntil(closer: typeof EOF): Statement[] {
    const statements: Statement[] = [];
    const depth = this.depth;
    while (!this.sees(closer) && !this.sees(EOF)) {
      if (this.sees(T.Separator) || this.faults.length >= MOST_FAULTS) {
        this.SKIP_TOKEN();
        continue;
      }
      const first = this.LA(1);
      const keyword = this.keywordAhead();
      try {
        const parsed = this.SUBRULE(this.statement);
        if (!this.sees(closer) && !this.sees(EOF)) this.CONSUME(T.Separator);
        for (const statement of parsed) statements.push(statement);
      } catch (error) {
        // Blocks that are all still open at the end of the file make one fault.
        if (closer !== EOF && this.sees(EOF) && error instanceof ParseFailure) throw error;
        this.record(error, first, keyword);
        statements.push(this.skipStatement(first, keyword, closer));
      }
      this.depth = depth;
    }
    return statements;
  }

  private record(error: unknown, first: IToken, keyword?: string): void {
    if (error instanceof ParseFailure) this.faults.push(error.fault);
    else if (isRecognitionException(error as Error)) {
      const { message: expected, token: found } = error as IRecognitionException;
      const taken = this.takenSince(first);
      const words = explain({ source: this.source, expected, keyword, taken, found, next: this.LA(2) });
      this.faults.push({ code: "syntax", span: this.spanOf(found), ...words });
    } else throw error;
  }

  private takenSince(first: IToken): IToken[] {
    const taken: IToken[] = [];
    for (let back = 0; this.LA(back).startOffset >= first.startOffset; back--) taken.push(this.LA(back));
    return taken.reverse();
  }

  /** Moves to the end of the statement that began at `first`, past any braces that it opens. */
  private skipStatement(first: IToken, keyword: string | undefined, closer: typeof EOF): Statement {
    const taken = this.takenSince(first);
    const opens = (token: IToken): number =>
      Number(token.tokenType === T.OpenCurly) - Number(token.tokenType === T.CloseCurly);
    let braces = taken.reduce((sum, token) => sum + opens(token), 0);
    while (!this.sees(EOF) && (braces > 0 || !(this.sees(T.Newline) || this.sees(closer)))) {
      braces += opens(this.LA(1));
      taken.push(this.LA(1));
      this.SKIP_TOKEN();
    }
    // Two words may start a misspelt declaration, and the body of a broken `for` may follow on the next line.
    const isWord = (token: IToken | undefined): boolean => token?.tokenType === T.Word;
    const declares = keyword !== undefined || first.tokenType === T.For || (isWord(first) && isWord(taken[1]));
    const names = declares ? taken.filter(isWord).map((token) => canonicalName(token.image)) : [];
    return { kind: "broken", names, span: this.spanOf(first) };
  }

  /** The next token, if it is a statement's keyword here. Where an equation fits better, it is just a name. */
  private keywordAhead(): string | undefined {
    const word = this.LA(1).image;
    if (!this.sees(T.Word) || !T.STATEMENT_WORDS.includes(word)) return undefined;
    if (!this.sees(T.Sign, 2) && !this.sees(T.OpenRound, 2)) {
      const continues = this.sees(T.Continuing, 2) || this.sees(T.Prime, 2) || this.sees(T.OpenSquare, 2);
      return continues ? undefined : word;
    }
    if (word !== "time" && word !== "when" && word !== "require") return undefined;
    for (let ahead = 2, brackets = 0; ; ahead++) {
      const token = this.LA(ahead);
      if ([EOF, T.Separator, T.Colon, T.OpenCurly].some((type) => tokenMatcher(token, type))) return word;
      brackets += Number(token.tokenType === T.OpenRound) - Number(token.tokenType === T.CloseRound);
      if (brackets === 0 && (token.tokenType === T.Equals || token.tokenType === T.Becomes)) return undefined;
    }
  }

  private readonly statement = this.RULE("statement", (): Statement[] => {
    this.keyword = this.keywordAhead();
    this.deeper();
    return this.OR({ DEF: this.forms, ERR_MSG: "a declaration or an equation", IGNORE_AMBIGUITIES: true });
  });

  private readonly forms: IOrAlt<Statement[]>[] = [
    this.form(VALUE_WORDS, true, (word) => this.valueItem(word)),
    this.form(["fn"], true, () => this.functionItem()),
    this.form(["domain"], true, () => this.domainItem()),
    this.form(["import"], true, () => {
      const path = this.CONSUME(T.StringLiteral);
      return { kind: "import", path: path.image.slice(1, -1), span: this.spanOf(path) };
    }),
    this.form(["model"], false, (word) => ({ kind: "model", ...this.declared(word, this.name()) })),
    this.form(["time"], false, (word) => ({ kind: "time", ...this.SUBRULE(this.range), span: this.spanFrom(word) })),
    this.form(["solver"], false, (word) => ({
      kind: "solver",
      options: this.SUBRULE(this.options),
      span: this.spanOf(word),
    })),
    this.form(["initial"], false, (word) => ({
      kind: "initial",
      span: this.spanOf(word),
      body: this.SUBRULE(this.body),
    })),
    this.form(["at"], false, (word) => {
      const domain = this.name();
      this.CONSUME(T.Equals);
      const where = this.SUBRULE(this.expression);
      return { kind: "at", domain, where, span: this.spanFrom(word), body: this.SUBRULE(this.body) };
    }),
    this.form(["when"], false, (word) => {
      const condition = this.SUBRULE(this.expression);
      return { kind: "when", condition, span: this.spanFrom(word), body: this.SUBRULE(this.body) };
    }),
    this.form(["require"], true, () => {
      const condition = this.SUBRULE(this.expression);
      return { kind: "require", condition, span: condition.span };
    }),
    this.form(["stop"], false, (word) => ({ kind: "stop", span: this.spanOf(word) })),
    this.form(["remesh"], false, (word) => {
      const domain = this.name();
      const span = this.spanFrom(word);
      return { kind: "remesh", domain, span, options: this.sees(T.OpenCurly) ? this.SUBRULE(this.options) : [] };
    }),
    this.form(["table"], true, () => this.tableItem()),
    { ALT: () => [this.SUBRULE(this.loop)] },
    { ALT: () => [this.SUBRULE(this.relation)] },
  ];

  /** A statement that starts with one of `words`. What follows the word needs no lookahead tables of its own. */
  private form(words: readonly string[], isList: boolean, item: (word: IToken) => Statement): IOrAlt<Statement[]> {
    return {
      GATE: () => this.keyword !== undefined && words.includes(this.keyword),
      ALT: () => {
        const word = this.CONSUME(T.Word);
        return this.ACTION(() => {
          const items = [item(word)];
          while (isList && this.sees(T.Comma)) {
            this.CONSUME(T.Comma);
            items.push(item(word));
          }
          return items;
        });
      },
    };
  }

  private declared(first: IToken, name: Name): Pick<ValueDeclaration, "name" | "description" | "span"> {
    return { name, description: this.describe(name.span.start), span: this.spanFrom(first) };
  }

  private valueItem(word: IToken): Statement {
    return this.SUBRULE(this.value, { ARGS: [word.image as ValueDeclaration["kind"]] });
  }

  private readonly value = this.RULE("value", (kind: ValueDeclaration["kind"]): Statement => {
    const first = this.LA(1);
    const name = this.name();
    const ranges: Loop[] = [];
    const domains: Name[] = [];
    this.OPTION(() => {
      this.CONSUME(T.OpenSquare);
      this.commaSeparated(0, () => ranges.push(this.SUBRULE(this.dimension)));
      if (ranges.length > MOST_DIMENSIONS) {
        this.fail(name.span, `An array may have at most ${MOST_DIMENSIONS} indices.`, "Merge some of them.", "limit");
      }
      this.CONSUME(T.CloseSquare);
    });
    this.OPTION1(() => {
      this.CONSUME(T.OpenRound);
      if (this.sees(T.Time)) {
        this.fail(this.spanOf(this.LA(1)), "Only domains belong here.", "Leave out `t`: time is always implied.");
      }
      this.commaSeparated(1, () => domains.push(this.name(1)));
      this.CONSUME(T.CloseRound);
    });
    if (this.sees(T.Prime)) {
      const hint = `Declare \`${name.name}\`; a derivative gets its start value from \`initial: ${name.name}' = ...\`.`;
      this.fail(this.spanOf(this.LA(1)), "A derivative cannot be declared.", hint);
    }
    const guess = kind === "var" && this.sees(T.Tilde);
    const value = this.ACTION(() => {
      if (kind === "var" && !guess && !this.sees(T.Equals)) return undefined;
      this.CONSUME(guess ? T.Tilde : T.Equals);
      return this.SUBRULE(this.expression);
    });
    const options = this.OPTION2(() => this.SUBRULE(this.options)) ?? [];
    return this.ACTION(() => {
      const { description, span } = this.declared(first, name);
      return { kind, ranges, domains, value, guess, options, name, description, span };
    });
  });

  private readonly dimension = this.RULE("dimension", (): Loop => {
    if (!this.sees(T.In, 2)) return this.SUBRULE(this.range);
    const index = this.name();
    this.CONSUME(T.In);
    return { index, ...this.SUBRULE1(this.range) };
  });

  private domainItem(): Statement {
    const first = this.LA(1);
    const name = this.name();
    this.CONSUME(T.In);
    const range = this.SUBRULE(this.range);
    const options = this.sees(T.OpenCurly) ? this.SUBRULE(this.options) : [];
    return { kind: "domain", ...range, options, ...this.declared(first, name) };
  }

  private tableItem(): Statement {
    const first = this.LA(1);
    const name = this.name();
    if (this.LA(1).image !== "from" || !this.sees(T.StringLiteral, 2)) {
      const hint = `Write \`table ${name.name} from "${name.name}.csv"\`.`;
      this.fail(this.spanOf(this.LA(1)), "A table's name is followed by `from` and a path in double quotes.", hint);
    }
    this.CONSUME(T.Word);
    const path = this.CONSUME(T.StringLiteral);
    const options = this.sees(T.OpenCurly) ? this.SUBRULE(this.options) : [];
    const pathSpan = this.spanOf(path);
    return { kind: "table", path: path.image.slice(1, -1), pathSpan, options, ...this.declared(first, name) };
  }

  private functionItem(): Statement {
    const first = this.LA(1);
    const name = this.name();
    const parameters = this.SUBRULE(this.parameters);
    if (!this.sees(T.OpenCurly)) {
      this.CONSUME(T.Equals);
      const result = this.SUBRULE(this.expression);
      return { kind: "fn", parameters, locals: [], result, ...this.declared(first, name) };
    }
    return { kind: "fn", parameters, ...this.SUBRULE(this.functionBody), ...this.declared(first, name) };
  }

  private readonly parameters = this.RULE("parameters", (): Name[] => {
    const names: Name[] = [];
    // `fn V(t)` is how people write a signal, so the argument may be called t.
    const parameter = (): Name =>
      this.sees(T.Time) ? { kind: "name", name: "t", span: this.spanOf(this.CONSUME(T.Time)) } : this.name();
    this.CONSUME(T.OpenRound);
    if (!this.sees(T.CloseRound)) this.commaSeparated(0, () => names.push(parameter()));
    this.CONSUME(T.CloseRound);
    return names;
  });

  private readonly functionBody = this.RULE("functionBody", (): { locals: Option[]; result: Expression } => {
    const locals: Option[] = [];
    this.CONSUME(T.OpenCurly);
    this.MANY(() => this.CONSUME(T.Separator));
    this.MANY1({
      GATE: () => this.keywordAhead() === "let",
      DEF: () => {
        this.CONSUME(T.Word);
        this.commaSeparated(0, () => locals.push(this.SUBRULE(this.setting)));
        this.CONSUME1(T.Separator);
        this.MANY2(() => this.CONSUME2(T.Separator));
      },
    });
    const result = this.SUBRULE(this.expression);
    this.MANY3(() => this.CONSUME3(T.Separator));
    this.CONSUME(T.CloseCurly);
    return { locals, result };
  });

  private readonly options = this.RULE("options", (): Option[] => {
    const options: Option[] = [];
    this.CONSUME(T.OpenCurly);
    this.MANY(() => this.CONSUME(T.Separator));
    this.MANY1(() => {
      options.push(this.SUBRULE(this.setting));
      if (!this.sees(T.CloseCurly)) this.CONSUME1(this.sees(T.Separator) ? T.Separator : T.Comma);
      this.MANY2(() => this.CONSUME2(T.Separator));
    });
    this.CONSUME(T.CloseCurly);
    return options;
  });

  private readonly setting = this.RULE("setting", (): Option => {
    const name = this.name();
    this.CONSUME(T.Equals);
    const first = this.LA(1);
    const from = this.SUBRULE(this.expression);
    const range = this.OPTION((): Expression => {
      this.CONSUME(T.Dots);
      return { kind: "range", from, to: this.SUBRULE1(this.expression), span: this.spanFrom(first) };
    });
    return { name, value: range ?? from };
  });

  private readonly loop = this.RULE("loop", (): Statement => {
    const first = this.LA(1);
    const loops = this.SUBRULE(this.loops);
    return { kind: "for", loops, span: this.spanFrom(first), body: this.SUBRULE(this.body) };
  });

  private readonly relation = this.RULE("relation", (): Statement => {
    const first = this.LA(1);
    const left = this.SUBRULE(this.expression);
    const assigns = this.sees(T.Becomes);
    this.CONSUME(assigns ? T.Becomes : T.Equals);
    const right = this.SUBRULE1(this.expression);
    return { kind: assigns ? "assignment" : "equation", left, right, span: this.spanFrom(first) };
  });

  private readonly body = this.RULE("body", (): Statement[] =>
    this.OR({ DEF: [{ ALT: () => this.single() }, { ALT: () => this.block() }], ERR_MSG: T.BODY_LABEL }),
  );

  private single(): Statement[] {
    const braces = "Put the statements in braces: `{ first; second }`.";
    const colon = this.CONSUME(T.Colon);
    if (this.sees(T.Newline)) this.fail(this.spanOf(colon), "A `:` takes one statement, on the same line.", braces);
    const statements = this.SUBRULE(this.statement);
    if (this.sees(T.Semicolon))
      this.fail(this.spanOf(this.LA(1)), "A `:` takes one statement, so no `;` can follow it.", braces);
    return statements;
  }

  private block(): Statement[] {
    const open = this.CONSUME(T.OpenCurly);
    const statements = this.ACTION(() => this.statementsUntil(T.CloseCurly));
    if (this.sees(EOF)) this.fail(this.spanOf(open), "This `{` is never closed.", "End the block with `}`.");
    this.CONSUME(T.CloseCurly);
    return statements;
  }
}
