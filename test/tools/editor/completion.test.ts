import fc from "fast-check";
import { expect, test } from "vitest";
import { FUNCTION_NAMES } from "../../../compiler/ir/functions.js";
import { STATEMENT_WORDS } from "../../../grammar/tokens.js";
import { completions } from "../../../tools/editor/completion.js";
import { hover } from "../../../tools/editor/navigation.js";
import { BUILT_INS, KEYWORDS, OPTIONS } from "../../../tools/editor/vocabulary.js";
import { SHIPPED } from "../../models/shipped.js";
import { diagnosticsOf } from "../../support.js";
// Only once the compiler is loaded, since its modules import each other.
import { OPERATOR_NAMES } from "../../../compiler/frontend/operators.js";
import { folderWith } from "../folder.js";
import { atCursor } from "./cursor.js";

const offered = (marked: string, path?: string) => completions(...atCursor(marked, path)).map(({ label }) => label);

test.each([
  ["|", "param for sin", ""],
  ["var y = 1\npar|", "param y", ""],
  ["var y = 1\nlet|", "let", ""],
  ["when y < 0: |", "stop", ""],
  ["var y = 1\ny' = |", "y sin t pi if", "param"],
  ["y' = -|\nparam k = 1\ntime 0 .. 1", "k", "param"],
  ["param a = 1, b = (2 *\nvar y ~ exp(|\nfn f(u) = u", "a b y f", "u"],
  ["for i in 1..3: y[|", "i", ""],
  ["for i in 1..3 {\n  |\n}", "i require", ""],
  ["for i in 1..3 { a = 1 }\nb = |", "", "i"],
  ["a = sum(y[|] for k in 1..3)", "k", ""],
  ["fn f(u, v) = u * |", "u v f", ""],
  ["fn f(u) {\n let a = u\n let b = |\n let c = 1", "u a", "b c"],
  ["domain x in 0 .. 1 { | }", "points geometry", "x sin"],
  ["domain x in 0 .. 1 {\n points = 3\n geo|", "geometry", "rtol"],
  ["const N = 5\ndomain x in 0 .. 1 { points = |", "N", "geometry"],
  ["domain x in 0 .. 1 { points = 3, method = | }", "chebyshev", "radau"],
  ["solver { method = r| }", "radau theta-switch", "chebyshev"],
  ['table q from "q.csv" { outside = | }', "hold", "q"],
])("%j offers %s, and not %s", (marked, wanted, unwanted) => {
  const labels = offered(marked);
  expect(labels).toEqual(expect.arrayContaining(wanted.match(/\S+/g) ?? []));
  expect(labels.filter((label) => unwanted.split(" ").includes(label))).toEqual([]);
  expect(new Set(labels).size).toBe(labels.length);
});

test.each(["param |", "param a = 1, b|", "fn f(|) = 1", "a = 1 # b|", "a = 1|", 'solver { method = "|" }', 'a = "|'])(
  "%j offers nothing",
  (marked) => expect(offered(marked)).toEqual([]),
);

test("a path is completed from the files that fit", () => {
  const path = folderWith({ "m.mol": "", "a.mol": "", "a.csv": "", "parts/b.mol": "" });
  expect(offered('import "|"', path("m.mol")).sort()).toEqual(["a.mol", "parts"]);
  expect(offered('table q from "a|"', path("m.mol")).sort()).toEqual(["a.csv", "parts"]);
  expect(offered('import "none/|"', path("m.mol"))).toEqual([]);
  expect(completions(...atCursor('import "parts/x|y"', path("m.mol")))).toMatchObject([
    { textEdit: { newText: "b.mol", range: { start: { character: 14 }, end: { character: 16 } } } },
  ]);
});

test("the editor knows the compiler's keywords and built-ins, and no others", () => {
  expect([...KEYWORDS.keys()].sort()).toEqual([...STATEMENT_WORDS, "for"].sort());
  expect([...BUILT_INS.keys()].sort()).toEqual([...FUNCTION_NAMES, ...OPERATOR_NAMES, "sum", "product"].sort());
});

test.each(["var y = 1", "domain x in 0 .. 1", 'table q from "q.csv"', "domain x in 0 .. 1; remesh x", "solver"])(
  "the compiler takes each option that is offered after %j",
  (statement) => {
    const [, options] = [...OPTIONS].findLast(([owner]) => statement.includes(owner)) ?? [];
    const settings = [...(options ?? [])].flatMap(
      ([name, { signature, words }]) => words?.map((word) => `${name} = "${word}"`) ?? signature,
    );
    expect(settings).not.toEqual([]);
    for (const setting of settings)
      expect(
        diagnosticsOf(`${statement} { ${setting} }`).filter(({ code }) => code === "option" || code === "syntax"),
      ).toEqual([]);
  },
);

test("a model cut off anywhere, or with a piece missing, still gets answers", () => {
  const models = fc.constantFrom(...SHIPPED.filter(({ text }) => text.length < 3000));
  fc.assert(
    fc.property(models, fc.nat(), fc.nat(3000), ({ text }, at, missing) => {
      const cut = at % text.length;
      const request = atCursor(`${text.slice(0, cut).replaceAll("|", " ")}|${text.slice(cut + missing)}`);
      const labels = completions(...request).map(({ label }) => label);
      if (labels.includes("cosh"))
        expect(labels).toEqual(expect.arrayContaining(request[1].outline.globals.map(({ name }) => name)));
      hover(...request);
    }),
    { seed: 1, numRuns: 100 },
  );
  expect(offered(`param k = ${"([".repeat(20_000)}|`)).toContain("k");
});
