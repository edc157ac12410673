import { expect, test } from "vitest";
import { isDeclaration } from "../../../compiler/frontend/names.js";
import { parseFile } from "../../../grammar/parse.js";
import { Word } from "../../../grammar/tokens.js";
import { meaningAt } from "../../../tools/editor/names.js";
import { definition, hover } from "../../../tools/editor/navigation.js";
import { SHIPPED } from "../../models/shipped.js";
import { folderWith } from "../folder.js";
import { uriOf } from "./client.js";
import { atCursor } from "./cursor.js";

// The name at `|` is declared at `@`, or nowhere.
test.each([
  "y' = -|k * y\nparam a = 1, @k = 2",
  "param @k = 1\ny' = k|",
  "param @|k = 1",
  "param @µ = 1; y' = |μ",
  "param i = 1\nfor @i in 1..3: y[|i]' = 0",
  "param @i = 1\nfor i in 1..3: y[i]' = 0\nz = |i",
  "const @i = 3\nfor i in 1..|i: y[i]' = 0",
  "for @i in 1..3, j in 1..|i { a = 1 }",
  "const @j = 2\nfor i in 1..|j, j in 1..3: a = 1",
  "for i in 1..3, @j in 1..3 if i != |j: a = 1",
  "for @i in 1..3 {\n a = 1\n when y[i] > 0 { y[|i] := 0 }\n}",
  "for @i in 1..3\n{\n a = |i\n}",
  "for i in 1..3: for @i in 1..2: a = |i",
  "for i in 1..3: a = sum(y[|i] for @i in 1..2)",
  "for @i in 1..3: a = sum(y[i] for i in 1..|i)",
  "for @i in 1..3: a = sum(y[i] for i in 1..2) + |i",
  "a = sum(\n  sum(y[|i, j] for j in 1..2)\n  for @i in 1..2\n)",
  "let r[@i in 1..3, j in 1..3] = x[|i]\n",
  "let r[i in 1..3] = 1, s = |i",
  "var q[@i in 1..3] = 0 { scale = |i }",
  "param u = 1\nfn f(@u) = 2 * |u",
  "param @u = 1\nfn f(u) = u, g(v) = |u",
  "fn V(@t) = sin(|t)",
  "param w = 1\nfn f(u) {\n let a = 1, @w = u\n |w + 1\n}",
  "param @w = 1\nfn f(u) { let w = |w; w }",
  "fn f(u) { let w = u; w }\na = |w",
  "domain @x in 0 .. 1\na = integral(u, |x in 0 .. 0.5)",
  "domain @x in 0 .. 1\nat |x = 0: u = 1",
  "domain @x in 0 .. 1\nvar u(|x) = 0",
  "const points = 5\ndomain x in 0 .. 1 { |points = points }",
  "const @points = 5\ndomain x in 0 .. 1 { points = |points }",
  "param radau = 1\nsolver { method = |radau }",
  "param min = 1\na = |min(min, 2)",
  "param @min = 1\na = min(|min, 2)",
  "fn @min(a) = a\na = |min(2)",
  "var @time = 0\n|time' = 1\ntime 0 .. 1",
  "var time = 0\n|time 0 .. 1",
  'table @flow from "f.csv" { x = "a" }\na = |flow(t)',
  "param k = 1 # |k",
  // With faults.
  "param @k = 1 +* 2\ny' = |k",
  "y' = |k *\nparam @k = 1",
  "a = sin(|k\nparam @k = 1\nb = 2)",
  "for @i in 1..3 {\n y[|i",
  "for i in 1..3 {\n a = 1\nparam @i = 1\nb = |i",
])("%j", (marked) => {
  const [workspace, document, offset] = atCursor(marked.replace("@", ""));
  const found = definition(workspace, document, offset);
  expect(found ? document.offsetAt(found.range.start) : -1).toBe(marked.replace("|", "").indexOf("@"));
});

test("an import brings what the compiler takes from it, also in a circle", () => {
  const path = folderWith({
    "a.mol": 'import "b.mol"\nvar hidden = 1',
    "b.mol": 'import "a.mol", "m.mol"\nfn f(u) = u',
  });
  const find = (text: string) => definition(...atCursor(text, path("m.mol")))?.uri;
  expect(find('import "a.mol"\ny = |f(1)')).toBe(uriOf(path("b.mol")));
  expect(find('import "a.mol"\ny = |hidden')).toBeUndefined();
  expect(find('import "a|.mol"')).toBe(uriOf(path("a.mol")));
  expect(find('import "missing|.mol"')).toBeUndefined();
});

test.each([
  ["param a = 1,\n  k = 2 * a # *Not* <b>[markup](x)\ny = |k", "param k = 2 * a", "\\*Not\\* \\<b\\>\\[markup\\](x)"],
  ["# The rod's\n# heat.\nvar u(x) = 0\n|u' = 0", "var u(x) = 0", "The rod's heat."],
  ["for i in 1..N if i > 2: y[|i] = 0", "i in 1..N", "An index."],
  ["y = |mod(t, 2)", "mod(a, b)", "The remainder, with the sign of b."],
  ["|stop", "stop", "In a `when`, ends the solve."],
  ["solver { |rtol = 1e-3 }", "rtol = 1e-6", "The relative tolerance."],
])("hover in %j", (marked, signature, help) => {
  expect(hover(...atCursor(marked))?.contents).toMatchObject({ value: `\`\`\`mol\n${signature}\n\`\`\`\n\n${help}` });
});

test("in the shipped models, the declarations are the parser's, and every word has a meaning", () => {
  for (const { name, path, text } of SHIPPED) {
    const [workspace, document] = atCursor(text, path);
    const parsed = parseFile(document.source).tree.filter(isDeclaration);
    expect(document.outline.globals.map(({ kind, span, description }) => [kind, span.start, description])).toEqual(
      parsed.map(({ kind, name, description }) => [kind, name.span.start, description]),
    );
    const { tokens } = document.outline;
    const words = tokens.filter(
      (token, at) => token.tokenType === Word && tokens[at - 1]?.image !== "model" && token.image !== "from",
    );
    const distinct = [...new Map(words.map((token) => [token.image, token])).values()];
    const lost = distinct.filter(({ startOffset }) => !meaningAt(workspace, document, startOffset));
    expect(
      lost.map(({ image }) => image),
      name,
    ).toEqual([]);
  }
});
