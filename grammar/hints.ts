import { EOF, tokenMatcher, type IToken, type TokenType } from "chevrotain";
import { closest } from "../common/words.js";
import type { Source } from "./source.js";
import * as T from "./tokens.js";

/** A parse error and what led up to it. */
export interface Surroundings {
  readonly source: Source;
  /** The label of what should have come. */
  readonly expected: string;
  /** The statement's word, if it has one. */
  readonly keyword?: string;
  /** The statement's tokens so far. */
  readonly taken: readonly IToken[];
  readonly found: IToken;
  readonly next: IToken;
}

type Guess = (around: Surroundings) => string | false | undefined;

const FOREIGN_WORDS = new Map(
  Object.entries({ function: "fn", def: "fn", func: "fn", state: "var", unknown: "var", include: "import" }),
);
const FOREIGN_OPERATORS = new Map(
  Object.entries({ "=>": ">=", "=<": "<=", "<>": "!=", "~=": "!=", "/=": "!=", "===": "==" }),
);
const FORMS = new Map(
  Object.entries({
    model: "model Name",
    import: 'import "file.mol"',
    time: "time 0 .. 10",
    solver: "solver { rtol = 1e-8, method = radau }",
    domain: "domain x in 0 .. 1",
    fn: "fn f(x) = ...` or `fn f(x) { let w = ...; result }",
  }),
);

function is(token: IToken | undefined, ...types: TokenType[]): boolean {
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

function wants({ expected }: Surroundings, ...types: TokenType[]): boolean {
  return types.some(({ LABEL }) => LABEL === expected);
}

/** A line that continued by accident, and so swallowed the next statement. */
const runOn: Guess = ({ source, taken, found }) => {
  const tokens = [...taken, found];
  const lineOf = (token: IToken): number => source.position(token.startOffset).line;
  for (const at of [tokens.length - 1, tokens.length - 2]) {
    const [last, word] = [tokens[at - 1], tokens[at]];
    if (!last || !T.STATEMENT_WORDS.includes(word.image) || lineOf(last) === lineOf(word)) continue;
    return is(last, T.Continuing)
      ? `Line ${lineOf(last)} ends with \`${last.image}\`, so it goes on here. Finish that line.`
      : `A bracket is still open after line ${lineOf(last)}. Close it there.`;
  }
  const sign = taken.findLast((token, k) => k > 0 && is(token, T.Sign) && lineOf(taken[k - 1]) < lineOf(token));
  return (
    sign && is(found, T.Equals) && `Line ${lineOf(sign)} goes on from the one before. To start anew, indent it less.`
  );
};

const wrongWord: Guess = (around) => {
  const { taken, found } = around;
  const word = taken[0]?.image;
  if (wants(around, T.Word) && is(found, ...T.RESERVED)) return `\`${found.image}\` is reserved; choose another name.`;
  if (taken.length !== 1 || !is(taken[0], T.Word) || T.STATEMENT_WORDS.includes(word)) return undefined;
  if (word === "end" && is(found, T.Separator, EOF)) return "Remove it: a block is written `{ ... }`.";
  if (!is(found, T.Word, T.NumberLiteral, T.StringLiteral)) return undefined;
  const meant =
    FOREIGN_WORDS.get(word) ??
    T.STATEMENT_WORDS.find((known) => known.length > 2 && word.startsWith(known)) ??
    closest(word, T.STATEMENT_WORDS);
  return meant && `Did you mean \`${meant}\`?`;
};

const wrongOperator: Guess = (around) => {
  const { taken, found, next } = around;
  const before = (taken.at(-1)?.image ?? "") + found.image;
  const meant = FOREIGN_OPERATORS.get(before) ?? FOREIGN_OPERATORS.get(found.image + next.image);
  if (meant) return `Write \`${meant}\`.`;
  if (["//", "*/"].includes(before) || (taken.length === 0 && found.image === "/")) return "A comment starts with `#`.";
  if (is(found, T.Equals) && wants(around, T.Then)) return "Compare with `==`.";
  const isComparison = found.image === "==" || (!around.keyword && taken.some(({ image }) => image === "=="));
  return isComparison && wants(around, T.Equals) && "Write `=`; `==` only compares.";
};

const wrongForm: Guess = (around) => {
  const { keyword, taken, found, expected } = around;
  const [first, previous] = [taken[0], taken.at(-1)];
  if (is(first, T.If)) return "An `if` chooses between values, not equations: `y' = if c then a else b`.";
  if (is(first ?? found, T.Binary) && is(found, T.Separator, EOF, T.Binary))
    return "To go on with the line before, indent this one deeper.";
  if (wants(around, T.In)) return `Write \`${previous?.image} in 1 .. N\`.`;
  if (wants(around, T.Dots) && is(found, T.CloseSquare, T.Comma))
    return "Give both ends of the range, as in `y[1..3]`.";
  if (wants(around, T.Dots) && keyword !== "time") return "A range is written `from .. to`.";
  if (is(found, T.For) && taken.some((token) => is(token, T.For)))
    return "Join the loops with a comma: `for i in 1..N, j in 1..N`.";
  if (is(found, T.If) && wants(around, T.CloseSquare))
    return "An array has all its elements. Put the case in its formula: `= if i != j then ... else 0`.";
  if (expected === T.BODY_LABEL) return "Follow it with `: statement` or `{ statements }`.";
  if (wants(around, T.Else)) return "An `if` needs a value for both cases: `if c then a else b`.";
  if (wants(around, T.Word) && is(found, T.NumberLiteral) && is(previous, T.Comma, T.OpenRound))
    return is(previous, T.Comma) ? "A number has a decimal point, as in `1.5`." : "Write just `name = value`.";
  return previous?.image === "return" && "Leave out `return`: the last line is the result.";
};

const missingOperator: Guess = (around) => {
  const { keyword, taken, found, next } = around;
  const previous = taken.at(-1);
  const endsValue = is(previous, T.Word, T.NumberLiteral, T.Time, T.CloseRound, T.CloseSquare, T.Prime);
  if (!endsValue || !is(found, T.Word, T.NumberLiteral, T.Time, T.OpenRound)) return undefined;
  if (keyword !== undefined && taken.length > 1 && is(found, T.Word) && is(next, T.Equals, T.Tilde))
    return `Put a comma before \`${found.image}\`.`;
  if (keyword !== undefined && keyword !== "fn" && FORMS.has(keyword)) return undefined;
  const between = `between \`${previous?.image}\` and \`${found.image.slice(0, 40)}\``;
  if (wants(around, T.Comma)) return `Put a comma ${between}, or \`*\` to multiply.`;
  if (/^(a?(sin|cos|tan)h?|exp|log|sqrt)$/.test(previous?.image ?? ""))
    return `A function's argument stands in brackets: \`${previous?.image}(...)\`.`;
  return `To multiply, write \`*\` ${between}.`;
};

const wrongBracket: Guess = (around) => {
  const { keyword, taken, found, expected } = around;
  if (wants(around, T.CloseRound, T.CloseSquare)) return `Close the bracket with ${expected}.`;
  if (is(found, T.CloseRound, T.CloseSquare) || (is(found, T.CloseCurly) && taken.length === 0))
    return "Check that the brackets pair up, and that none is empty.";
  return is(found, T.OpenCurly) && keyword !== "fn" && is(taken.at(-1), T.Continuing) && "To group, use `( )`.";
};

const usualForm: Guess = (around) => {
  const { keyword, taken, found } = around;
  const form = FORMS.get(keyword ?? (is(found, T.Dots) ? taken[0]?.image : ""));
  if (form) return `Write \`${form}\`.`;
  if (wants(around, T.Equals))
    return keyword ? "Give it a value: `name = value`." : "Write an equation: `left = right`.";
  return is(found, T.Equals) && "Give each equation a line of its own, with one `=`.";
};

/** From the most specific to the most general. */
const GUESSES = [runOn, wrongWord, wrongOperator, wrongForm, missingOperator, wrongBracket, usualForm];

/** The likeliest hint for what was found in place of what was expected. */
export function hintFor(around: Surroundings): string {
  for (const guess of GUESSES) {
    const hint = guess(around);
    if (hint) return hint;
  }
  return wants(around, T.Separator) ? "Remove it, or start a new line." : `Write ${around.expected} here.`;
}
