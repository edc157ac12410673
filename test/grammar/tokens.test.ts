import { expect, test } from "vitest";
import { lexer, Word } from "../../grammar/tokens.js";

test("the lexer's table of first characters loses none, and every letter starts a name", () => {
  const codes = [...Array(2 ** 16).keys(), 0x1d6fc, 0x1f600];
  const wrong = codes.filter((code) => {
    const character = String.fromCodePoint(code);
    const { tokens, errors } = lexer.tokenize(`${character}x`);
    return errors.length > 0 || (/\p{L}/u.test(character) && (tokens.length !== 1 || tokens[0].tokenType !== Word));
  });
  expect(wrong).toEqual([]);
});
