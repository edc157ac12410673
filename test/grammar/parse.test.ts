import { describe, expect, test } from "vitest";
import { parseFile } from "../../grammar/parse.js";
import { Source } from "../../grammar/source.js";
import { STATEMENT_WORDS } from "../../grammar/tokens.js";
import { expectClose, valuesOf } from "../compiler/support.js";
import { solved, TIGHT } from "../support.js";

const parsed = (text: string) => parseFile(new Source("model.mol", text));

describe("expressions", () => {
  // prettier-ignore
  test.each([
    ["2. + .5 + 1e-3 + 1d-3 + 1D+1", 12.502], ["1/2", 0.5], ["sum(i for i in 0..3)", 6],
    ["-x^2", -4], ["x^-2", 0.25], ["x^3^2", 512], ["x**3", 8], ["-x^-x * 3", -0.75], ["12 / x * 3", 18], ["12 / x / 3", 2],
    ["7 - x - 1", 4], ["7 - -x + +1", 10], ["t'^2 + (t^2)' + (t^3)''", 9],
    ["1e16 * t + 1 - 1e16 * t", 0], ["1e16 * t - 1e16 * t + 1", 1],
    ["if 0 < x <= 2 then 1 else 0", 1], ["if 3 > x > 2 then 1 else 0", 0], ["if x == 2 != 3 then 1 else 0", 1],
    ["if x > 1 or x > 5 and x > 6 then 1 else 0", 1], ["if not x > 5 and x > 6 then 1 else 0", 0],
    ["if x > 1 then 1 else 2 + 3", 1], ["1 + if x > 5 then 1 else if x > 1 then 2 else 3", 3],
    ["if x < 0 then sqrt(-x) else 3", 3],
    ["3 − x · 2 × 2 ÷ 8", 2], ["1e−1\u00a0+\u202fπ", 0.1 + Math.PI], ["(t^3)′ + (t^3)″ + (t^3)‴", 15],
    ["if x ≤ 2 and x ≥ 2 and x ≠ 3 then 1 else 0", 1],
  ])("%s is %d", (text, value) => {
    expectClose(valuesOf("param x = 2", text), [value], 1e-15);
  });
});

describe("layout", () => {
  test.each([
    "let a = 1; let b = 2; let v = a + b",
    "let v = (1\n+ 2\n)",
    "let v = 1 + # more\n\n2",
    "let v =\n3",
    "let a = 1,\nv = a + 2",
    "let v = 1\n  # more\n  + 2",
    "  let v = 1\n\t+ 2",
    "let v\n  = 3",
    "let v = if 1 < 2 then\n3 else\n4",
    "let v = if 1 < 2\n  and 2 < 3\n  then 3\n  else 4",
    "const a[1..2] = [\n1,\n2,\n]\nlet v = a[1] + a[2]",
    "\ufefflet a = 1\r\nlet b = 2\rlet v = a + b",
    "var v\nlet a = 1\n-v = -3 * a",
    "var v\nfor i in 1..1 {\n  -v = -3\n}",
    "var v ~ 1 {\n  scale = 2\n}, w { scale = 1, }\nv = 3; w = 0",
  ])("%j makes v 3", (text) => {
    expectClose(valuesOf(text, "v"), [3], 1e-12);
  });

  test("a comment beside a declaration, or else just above it, describes it", () => {
    const { tree } = parsed(
      "# one\n# two\nparam a = 1\n# not this\nparam b = 1 # beside\nparam c = 1\n# far\n\nparam d = 1",
    );
    expect(tree.map((item) => "description" in item && item.description)).toEqual([
      "one two",
      "beside",
      undefined,
      undefined,
    ]);
  });
});

describe("names", () => {
  test("are in any script and case-sensitive, and may hide built-ins", () => {
    const declarations =
      "param α = 1, Tₘ = 2, x₁ = 3, \u00b5 = 4, e\u0301 = 5, a = 6, A = 7, pi = 8, min = 9, information = 10";
    const names = ["α", "Tₘ", "x₁", "\u03bc", "\u00e9", "a", "A", "pi", "min(min, 20)", "information"];
    expect(valuesOf(declarations, ...names)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  test.each(["$' = -$", "$ = -$'", "$ + $' = 0", "$ - (-$') = 0", "$ * 2 = -2 * $'"])(
    "may be statement words in %s",
    (form) => {
      const model = STATEMENT_WORDS.map((word) => `var ${word} = 1\n${form.replaceAll("$", word)}`).join("\n");
      const { final } = solved(`${model}\ntime -1 .. 0`, TIGHT);
      expectClose(
        Object.values(final),
        STATEMENT_WORDS.map(() => Math.exp(-1)),
        1e-8,
      );
    },
  );
});

describe("recovery", () => {
  test("each broken statement is one fault, and the others are kept", () => {
    const { tree, faults } = parsed("a = (1\nb = 2\nfor i in 1..2 {\n  c = *\n  d = 4\n}\nsolver { x }\ne = $");
    expect(faults.map(({ span }) => span.source.position(span.start).line)).toEqual([1, 4, 7, 8]);
    expect(tree.map(({ kind }) => kind)).toEqual(["broken", "equation", "for", "broken", "broken"]);
  });

  test("blocks that are left open are one fault", () => {
    expect(parsed("initial {\nfor i in 1..2 {\ny = 1").faults).toHaveLength(1);
  });
});
