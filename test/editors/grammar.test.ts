import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { Source } from "../../grammar/source.js";
import * as T from "../../grammar/tokens.js";
import { Outline } from "../../tools/editor/outline.js";
import { BUILT_INS } from "../../tools/editor/vocabulary.js";
import { SHIPPED } from "../models/shipped.js";
import { ROOT } from "../support.js";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(join(ROOT, "editors/mol.tmLanguage.json"), "utf8")),
}).loadGrammar("source.mol");

/** The innermost scope of each character. */
function scopesOf(text: string) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = (grammar as textmate.IGrammar).tokenizeLine(line, state);
    const scopes = Array<string>(line.length + 1).fill("");
    for (const token of tokens) scopes.fill(token.scopes.at(-1) ?? "", token.startIndex, token.endIndex);
    state = ruleStack;
    return scopes.slice(0, line.length + 1);
  });
}

const AWKWARD = `
var time = 0, output = 1, stop = 2, at ~ 1, input2 = 2d-3, Tₘ = .5, t₀ = 1., format = 1e−3
time' = 1; output = time * 2
time - 1 = stop
when + at = at(u, x = 0) · π
stop := 1
time -1 .. 1
time (a + b) .. 2 # var y
when -at(u, x = 1) >= 2 { stop }
when (y < 0): stop
require -y ≤ 0 and not y ≠ 1
initial { y″ = 0 }
for i in 1..N: at x = 0: u[i] = sum(
  time for j in 1..2)
table q from "a#b.csv" { outside = hold }, r from “c.csv”
import "parts.mol"
solver { method = "theta-switch" }
fn f(u) { let w = u ** 2; if w > 1 then w else 1 }
a = ${[...BUILT_INS.keys()].map((name) => `${name}(${name})`).join(" + ")}
`;

test.each([...SHIPPED, { name: "awkward cases", text: AWKWARD }])(
  "$name is coloured as the compiler reads it",
  ({ text }) => {
    const { tokens, comments, heads } = new Outline(new Source("", text));
    const keywords = new Set(heads.flatMap(({ word, end }) => (word ? end - word.length : [])));
    const expected = ({ tokenType, image, startOffset }: (typeof tokens)[number], next?: (typeof tokens)[number]) => {
      if (tokenType === T.Comment) return /^comment/;
      if (tokenType === T.NumberLiteral) return /^constant.numeric/;
      if (tokenType === T.StringLiteral) return /^string/;
      if (tokenType === T.Time) return /^variable.language/;
      if (keywords.has(startOffset) || image === "let" || (image === "from" && next?.tokenType === T.StringLiteral))
        return /^(keyword|storage)/;
      if (image === "pi" || image === "π") return /^constant.language/;
      if (tokenType === T.Word)
        return BUILT_INS.has(image) && next?.image === "(" ? /^support/ : /^(variable.other|entity)/;
      return /^[\n,;:()[\]{}]$/.test(image) ? /^(punctuation|source|$)/ : /^keyword/;
    };
    const scopes = scopesOf(text);
    const wrong = [...tokens, ...comments].flatMap((token, at, all) => {
      const seen = [...new Set(scopes.slice(token.startOffset, token.startOffset + token.image.length))];
      const isRight = token.tokenType === T.Newline || seen.every((scope) => expected(token, all[at + 1]).test(scope));
      return isRight ? [] : `${token.image} at ${token.startOffset}: ${seen}`;
    });
    expect(wrong).toEqual([]);
  },
);

test("a bracket left open does not take the colour from the declarations below", () => {
  expect(scopesOf("y' = sin(\nparam k = 1")[10]).toBe("storage.type.mol");
});
