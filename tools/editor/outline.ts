import { tokenMatcher, type IToken, type TokenType } from "chevrotain";
import { canonicalName } from "../../common/words.js";
import { descriptions, joinLines } from "../../grammar/layout.js";
import { excerpt, type Source, type Span } from "../../grammar/source.js";
import * as T from "../../grammar/tokens.js";
import {
  after,
  isGroup,
  isWord,
  nest,
  OUTERMOST_WORDS,
  split,
  stretchOf,
  type Group,
  type Run,
  type Stretch,
} from "./brackets.js";

/** A longer declaration, such as a list of data, is cut short in a hover. */
const LONGEST_SIGNATURE = 400;

/** A place that gives a name its meaning. */
export interface Binding {
  readonly name: string;
  /** The statement's word, or `index` or `argument`. */
  readonly kind: string;
  /** Of the name alone. */
  readonly span: Span;
  /** The declaration on one line. */
  readonly signature: string;
  readonly description?: string;
  readonly isCallable: boolean;
}

interface Local extends Binding {
  readonly scope: readonly Stretch[];
}

/** The place of one `name = value` in the braces of a statement, which may still be empty. */
export interface OptionSlot extends Stretch {
  readonly owner: string;
  readonly name?: string;
  /** Where the `=` is, or would be. */
  readonly nameEnd: number;
}

export interface Link extends Stretch {
  readonly kind: string;
  readonly path: string;
}

/**
 * What a file declares, and where each name is seen. It is read from the tokens: the parser drops a statement with a
 * fault, and the one being typed nearly always has one.
 */
export class Outline {
  readonly tokens: readonly IToken[];
  readonly comments: readonly IToken[];
  readonly globals: Binding[] = [];
  /** An inner name comes after those that it shadows. */
  readonly locals: Local[] = [];
  readonly options: OptionSlot[] = [];
  /** The files that `import` and `table` name. */
  readonly links: Link[] = [];
  /** Where each statement's first word is, or would be. `word` is there if it is a keyword. */
  readonly heads: (Stretch & { readonly word?: string; readonly isEmpty: boolean })[] = [];
  /** Where a declaration's new name is, or would be. */
  readonly namings: Stretch[] = [];
  private readonly describe: (offset: number) => string | undefined;

  constructor(private readonly source: Source) {
    const { tokens, groups } = T.lexer.tokenize(source.text);
    this.tokens = tokens;
    this.comments = groups.comments;
    this.describe = descriptions(groups.comments, source);
    this.block(nest(joinLines(tokens, source), source.text));
  }

  private block(block: Run): void {
    for (const line of split(block, T.Newline, T.Semicolon))
      for (const part of split(line, T.Colon)) this.statement(part, line.end);
  }

  /** A statement or a header. The indices of a `for` are seen up to `end`. */
  private statement(run: Run, end: number): void {
    const word = keywordOf(run);
    this.heads.push({ ...upToFirst(run), word, isEmpty: run.items.length === 0 });
    if (word === "import") this.link(word, run);
    else if (word === "solver" || word === "remesh") this.contents(run, (braces) => this.optionsOf(word, braces));
    else if (word === "let" || (word && OUTERMOST_WORDS.includes(word)))
      for (const item of split(after(run, 0), T.Comma)) this.declaration(word, item);
    else {
      const loop = run.items.findIndex(({ tokenType }) => tokenType === T.For);
      if (loop >= 0) this.indices(after(run, loop), end);
      this.contents(run, (braces) => this.block(braces));
    }
  }

  private declaration(kind: string, item: Run): void {
    const [name, next] = item.items;
    this.namings.push(upToFirst(item));
    if (!isWord(name)) return;
    const valueAt = item.items.findIndex(({ tokenType }) => tokenType === T.Equals || tokenType === T.Tilde);
    const hasBrackets = item.items
      .slice(0, valueAt < 0 ? undefined : valueAt)
      .some(({ tokenType }) => tokenType === T.OpenRound);
    this.globals.push({
      ...this.binding(kind, name, `${kind} ${this.textOf(item)}`),
      isCallable: hasBrackets || kind === "table",
    });
    if (kind === "table") this.link(kind, item);
    if (isGroup(next) && next.tokenType === T.OpenSquare) this.indices(next, item.end);
    if (isGroup(next) && kind === "fn") this.parameters(name, next, item.end);
    this.contents(item, (braces) => (kind === "fn" ? this.functionBody(braces) : this.optionsOf(kind, braces)));
  }

  private parameters(fn: IToken, list: Group, end: number): void {
    const signature = `fn ${fn.image}(${this.textOf(list)})`;
    for (const part of split(list, T.Comma)) {
      const [name] = part.items;
      this.namings.push(upToFirst(part));
      if (isWord(name) || name?.tokenType === T.Time) {
        const binding = this.binding("argument", name as IToken, signature);
        this.locals.push({ ...binding, description: "An argument.", scope: [{ start: list.end, end }] });
      }
    }
  }

  private functionBody(body: Group): void {
    for (const line of split(body, T.Newline, T.Semicolon)) {
      for (const item of keywordOf(line) === "let" ? split(after(line, 0), T.Comma) : []) {
        const [name] = item.items;
        const scope = [{ start: item.end + 1, end: body.end }];
        this.namings.push(upToFirst(item));
        if (isWord(name)) this.locals.push({ ...this.binding("let", name, `let ${this.textOf(item)}`), scope });
      }
      this.contents(line);
    }
  }

  /** `i in a..b if c, j in ...`. An index is not seen in its own range, but is in the terms `before` a sum's `for`. */
  private indices(loops: Run, end: number, before: Stretch[] = []): void {
    for (const loop of split(loops, T.Comma)) {
      const [name, next] = loop.items;
      if (!isWord(name) || next?.tokenType !== T.In) continue;
      const [range] = split(loop, T.If, T.OpenCurly);
      const binding = this.binding("index", name, this.textOf(range));
      this.locals.push({ ...binding, description: "An index.", scope: [...before, { start: range.end + 1, end }] });
    }
  }

  /** Looks into a run's brackets. */
  private contents(run: Run, inBraces: (braces: Group) => void = (braces) => this.contents(braces)): void {
    for (const group of run.items.filter(isGroup)) {
      if (group.tokenType === T.OpenCurly) inBraces(group);
      else {
        const loop = group.items.findIndex(({ tokenType }) => tokenType === T.For);
        if (loop >= 0) this.indices(after(group, loop), group.end, [split(group, T.For)[0]]);
        this.contents(group);
      }
    }
  }

  private optionsOf(owner: string, braces: Group): void {
    for (const slot of split(braces, T.Comma, T.Newline, T.Semicolon)) {
      const [name] = slot.items;
      const nameEnd = split(slot, T.Equals)[0].end;
      this.options.push({
        start: slot.start,
        end: slot.end,
        owner,
        nameEnd,
        name: isWord(name) ? name.image : undefined,
      });
      this.contents(slot);
    }
  }

  private link(kind: string, run: Run): void {
    for (const item of run.items)
      if (item.tokenType === T.StringLiteral)
        this.links.push({ ...stretchOf(item), kind, path: (item as IToken).image.slice(1, -1) });
  }

  private binding(kind: string, name: IToken, signature: string): Binding {
    const span = { source: this.source, ...stretchOf(name) };
    const description = this.describe(span.start);
    return { name: canonicalName(name.image), kind, span, signature, description, isCallable: false };
  }

  private textOf({ start, end }: Stretch): string {
    return excerpt(
      { source: this.source, start, end: Math.min(end, start + 10 * LONGEST_SIGNATURE) },
      LONGEST_SIGNATURE,
    ).trim();
  }
}

/** A statement word is a keyword unless it goes on as an equation would. */
function keywordOf({ items }: Run): string | undefined {
  const [first, next] = items;
  if (!isWord(first) || !T.STATEMENT_WORDS.includes(first.image)) return undefined;
  const sees = (type: TokenType): boolean =>
    next !== undefined && (next.tokenType === type || (!isGroup(next) && tokenMatcher(next, type)));
  const isName =
    sees(T.OpenRound) || sees(T.Sign)
      ? !["time", "when", "require"].includes(first.image) ||
        items.some(({ tokenType }) => tokenType === T.Equals || tokenType === T.Becomes)
      : sees(T.Continuing) || sees(T.Prime) || sees(T.OpenSquare);
  return isName ? undefined : first.image;
}

function upToFirst({ start, end, items: [first] }: Run): Stretch {
  return { start, end: first ? stretchOf(first).end : end };
}
