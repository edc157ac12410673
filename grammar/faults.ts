import { EOF, type IParserErrorMessageProvider, type IToken } from "chevrotain";
import { hintFor, type Surroundings } from "./hints.js";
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

const STRAY_HINTS: readonly (readonly [RegExp, string])[] = [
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

/** The message for a parse error, and a hint at the likeliest fix. */
export function explain(around: Surroundings): Pick<SyntaxFault, "message" | "hint"> {
  const { expected, found } = around;
  if (found.tokenType === T.Stray) {
    const code = `U+${found.image.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
    const shown = /[\p{C}\p{Z}]/u.test(found.image) ? code : `\`${found.image}\``;
    const hint = STRAY_HINTS.find(([pattern]) => pattern.test(found.image))?.[1] ?? "Remove it.";
    return { message: `The character ${shown} has no meaning here.`, hint };
  }
  return { message: `Expected ${expected}, but found ${describe(found)}.`, hint: hintFor(around) };
}

function describe(token: IToken): string {
  if (token.tokenType === EOF) return "the end of the file";
  return token.tokenType === T.Newline ? "the end of the line" : `\`${token.image.slice(0, 40)}\``;
}
