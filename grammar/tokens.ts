import { createToken, Lexer, type ITokenConfig, type TokenType } from "chevrotain";

function token(name: string, label: string, pattern: RegExp, more: Partial<ITokenConfig> = {}): TokenType {
  return createToken({ name, label, pattern, ...more });
}

/** Chevrotain groups the codes above 255 in runs of 255, so one code in every 128 names all the groups. */
const SAMPLED_CODES = [...Array(256).keys(), ...Array.from({ length: 511 }, (_, k) => 255 + 128 * k)];

/**
 * Chevrotain drops the `u` flag of a plain pattern, so patterns with Unicode classes match by hand. Unless it is told
 * which characters may start them, it tries every pattern at every token.
 */
function unicode(name: string, label: string, pattern: RegExp): TokenType {
  const match = (text: string, offset: number): [string] | null => {
    pattern.lastIndex = offset;
    return pattern.test(text) ? [text.slice(offset, pattern.lastIndex)] : null;
  };
  const starts = SAMPLED_CODES.filter((code) => code > 127 || match(String.fromCharCode(code), 0));
  return createToken({ name, label, pattern: match, line_breaks: false, start_chars_hint: starts });
}

/** A line that ends with one of these goes on, as does a deeper line that starts with one. */
export const Continuing = token("Continuing", "an operator", Lexer.NA);
export const Binary = token("Binary", "an operator", Lexer.NA, { categories: Continuing });
export const Sign = token("Sign", "a sign", Lexer.NA, { categories: Binary });
export const Separator = token("Separator", "the end of the statement", Lexer.NA);

const continuing = { categories: Continuing };
const binary = { categories: Binary };

export const Word = unicode("Word", "a name", /[\p{L}_][\p{L}\p{M}\p{Nd}_\u2080-\u2089]*/uy);
export const NumberLiteral = token("Number", "a number", /(\d+(\.(?!\.)\d*)?|\.\d+)([eEdD][-+\u2212\u2013]?\d+)?/);
export const StringLiteral = token("String", "text in quotes", /"[^"\n]*"|\u201c[^\u201d\n]*\u201d/);
export const Comment = token("Comment", "a comment", /#.*/, { group: "comments" });
export const Newline = token("Newline", "the end of the line", /\n/, { categories: Separator });
export const Semicolon = token("Semicolon", "`;`", /;/, { categories: Separator });
export const Stray = unicode("Stray", "a stray character", /[^]/uy);

const reserved = (word: string, more: Partial<ITokenConfig> = {}): TokenType =>
  token(word, `\`${word}\``, new RegExp(word), { longer_alt: Word, ...more });

export const Then = reserved("then", continuing);
export const Time = reserved("t");
export const If = reserved("if");
export const Else = reserved("else", continuing);
export const Not = reserved("not");
export const For = reserved("for");
export const In = reserved("in");
const And = reserved("and", binary);
const Or = reserved("or", binary);
export const RESERVED = [Then, Time, If, Else, Not, For, In, And, Or];

/** These are names, except where a statement of their form starts. */
export const STATEMENT_WORDS =
  "model const param var let output discrete fn domain table import time solver initial at when require stop remesh".split(
    " ",
  );
/** What must follow a header. */
export const BODY_LABEL = "`:` or `{`";

export const Dots = token("Dots", "`..`", /\.\./, continuing);
export const Becomes = token("Becomes", "`:=`", /:=/, continuing);
export const Equals = token("Equals", "`=`", /=/, continuing);
export const Comma = token("Comma", "`,`", /,/, continuing);
export const Tilde = token("Tilde", "`~`", /~/, continuing);
export const Colon = token("Colon", "`:`", /:/);
export const Prime = token("Prime", "`'`", /['\u2032\u2033\u2034\u2019]/);
export const OpenRound = token("OpenRound", "`(`", /\(/);
export const CloseRound = token("CloseRound", "`)`", /\)/);
export const OpenSquare = token("OpenSquare", "`[`", /\[/);
export const CloseSquare = token("CloseSquare", "`]`", /]/);
export const OpenCurly = token("OpenCurly", "`{`", /{/);
export const CloseCurly = token("CloseCurly", "`}`", /}/);

export const vocabulary: TokenType[] = [
  token("Space", "a space", /[ \t\f\v\u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]+/, { group: Lexer.SKIPPED }),
  Newline,
  Comment,
  Dots,
  NumberLiteral,
  StringLiteral,
  ...RESERVED,
  Word,
  // An operator's token is named by its plain spelling.
  token("^", "`^`", /\^|\*\*/, binary),
  token("*", "`*`", /[*\u00b7\u00d7\u22c5\u2217]/, binary),
  token("/", "`/`", /[/\u00f7\u2044\u2215]/, binary),
  token("+", "`+`", /\+/, { categories: Sign }),
  token("-", "`-`", /[-\u2212\u2010\u2011\u2013]/, { categories: Sign }),
  token("<=", "`<=`", /<=|\u2264|\u2a7d/, binary),
  token(">=", "`>=`", />=|\u2265|\u2a7e/, binary),
  token("==", "`==`", /==/, binary),
  token("!=", "`!=`", /!=|\u2260/, binary),
  token("<", "`<`", /</, binary),
  token(">", "`>`", />/, binary),
  Becomes,
  Equals,
  Comma,
  Tilde,
  Colon,
  Semicolon,
  Prime,
  OpenRound,
  CloseRound,
  OpenSquare,
  CloseSquare,
  OpenCurly,
  CloseCurly,
  Stray,
  Continuing,
  Binary,
  Sign,
  Separator,
];

export const lexer = new Lexer(vocabulary, { positionTracking: "onlyOffset" });

export function numberValue(image: string): number {
  return Number(image) || Number(image.replace(/[dD]/, "e").replace(/[\u2212\u2013]/, "-"));
}

/** How many derivatives a prime stands for: ″ is two and ‴ three. */
export function primeCount(image: string): number {
  return image === "\u2033" ? 2 : image === "\u2034" ? 3 : 1;
}
