import { EOF, tokenMatcher, type IParserErrorMessageProvider, type IToken } from "chevrotain";
import { closest } from "../common/words.js";
import type { SyntaxFault } from "./syntax.js";
import * as T from "./tokens.js";

/** Abandons the statement being parsed. */
export class ParseFailure extends Error {
  constructor(readonly fault: SyntaxFault) {
    super(fault.message);
  }
}

/** Chevrotain's messages say only what was expected; `explain` words the rest. */
export const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
  buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
  buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
  buildNotAllInputParsedMessage: () => "the end of the statement",
};

export const STATEMENT_WORDS =
  "model const param var let output discrete fn domain table import time solver initial at when require stop remesh".split(
    " ",
  );

const STRAY_MENDS: readonly (readonly [RegExp, string])[] = [
  [/[\u00b2\u00b3\u00b9\u2070-\u207b]/, "Write a power with `^`, as in `x^2`."],
  [/["\u201c\u201d]/, 'Close the quotes on the same line, as in "file.mol".'],
  [/%/, "A comment starts with `#`; a remainder is `mod(a, b)`."],
  [/&/, "Write `and`."],
  [/\|/, "Write `or`, or `abs(x)` for an absolute value."],
  [/!/, "Write `not`, or `!=` for inequality. A comment starts with `#`."],
  [/\?/, "Write `if condition then a else b`."],
  [/\u221a/, "Write `sqrt(x)`."],
  [/\u2202/, "Write `diff(u, x)`, or `u'` for a time derivative."],
  [/\./, "A range has two dots, as in `0 .. 1`. Operators need no dot before them."],
];

export interface Surroundings {
  /** The first token of the statement. */
  readonly first: IToken;
  readonly previous: IToken;
  readonly found: IToken;
}

/** Words a parse error, with the likeliest mend for what was found in place of what was expected. */
export function explain(expected: string, around: Surroundings): Pick<SyntaxFault, "message" | "mend"> {
  const { found } = around;
  if (found.tokenType === T.Stray) {
    const code = `U+${found.image.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
    const shown = /[\p{C}\p{Z}]/u.test(found.image) ? code : `\`${found.image}\``;
    const mend = STRAY_MENDS.find(([pattern]) => pattern.test(found.image))?.[1] ?? "Remove it.";
    return { message: `The character ${shown} has no meaning here.`, mend };
  }
  return { message: `Expected ${expected}, but found ${describe(found)}.`, mend: mendFor(expected, around) };
}

function describe(token: IToken): string {
  if (token.tokenType === EOF) return "the end of the file";
  return token.tokenType === T.Newline ? "the end of the line" : `\`${token.image.slice(0, 40)}\``;
}

function mendFor(expected: string, { first, previous, found }: Surroundings): string {
  const is = (token: IToken, ...types: (typeof EOF)[]): boolean => types.some((type) => tokenMatcher(token, type));
  if (previous === first && is(first, T.Word) && is(found, T.Word, T.NumberLiteral, T.StringLiteral)) {
    const word = STATEMENT_WORDS.find((w) => first.image.startsWith(w)) ?? closest(first.image, STATEMENT_WORDS);
    if (word !== undefined && word !== first.image) return `Did you mean \`${word}\`?`;
  }
  if (expected === T.Word.LABEL && is(found, ...T.RESERVED))
    return `\`${found.image}\` is reserved; choose another name.`;
  if (is(found, T.Equals) && expected === T.Then.LABEL) return "Compare with `==`.";
  if (found.image === "==" || (is(found, T.Equals) && is(previous, T.Tilde)))
    return "An equation has `=`; inequality is `!=`.";
  if (found.image === "/" && (previous.image === "/" || found === first)) return "A comment starts with `#`.";
  if (is(first, T.Binary) && is(found, T.Separator, EOF, T.Binary)) {
    return "To go on with the line before, indent this one deeper.";
  }
  const endsValue = is(previous, T.Word, T.NumberLiteral, T.Time, T.CloseRound, T.CloseSquare, T.Prime);
  if (endsValue && found !== first && is(found, T.Word, T.NumberLiteral, T.Time, T.OpenRound)) {
    return `To multiply, write \`*\` between \`${previous.image}\` and \`${found.image.slice(0, 40)}\`.`;
  }
  if (expected === T.Else.LABEL) return "An `if` needs a value for both cases: `if c then a else b`.";
  if (expected === T.CloseRound.LABEL || expected === T.CloseSquare.LABEL || expected === T.CloseCurly.LABEL) {
    return `Close the bracket with ${expected}.`;
  }
  if (is(found, T.CloseRound, T.CloseSquare) || (is(found, T.CloseCurly) && found === first)) {
    return "Check that the brackets pair up, and that none is empty.";
  }
  if (is(found, T.Equals)) return "Give each equation a line of its own, with one `=`.";
  if (expected === T.Equals.LABEL) return "An equation has the form `left = right`, and a declaration `name = value`.";
  return `Write ${expected} here.`;
}
