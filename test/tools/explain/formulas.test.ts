import fc from "fast-check";
import { expect, test } from "vitest";
import { differentiate } from "../../../compiler/passes/structure/system.js";
import { build } from "../../../tools/library/build.js";
import { jacobianBlocks } from "../../../tools/explain/jacobian.js";
import { LatexNotation } from "../../../tools/explain/latex-notation.js";
import { PLAIN, type Notation } from "../../../tools/explain/notation.js";
import { randomModel, SIZE } from "../../compiler/random-models.js";
import { expectClose, slopeOf } from "../../compiler/support.js";
import { solved } from "../../support.js";

/** The lines of each equation, with the definitions put in place of their names. */
function listing(text: string, notation: Notation = PLAIN, translated = (formula: string) => formula) {
  const { firstOrder, diagnostics } = build("m.mol", { set: [], print: [], keepsLoops: true }, text);
  if (!firstOrder) throw new Error(diagnostics[0].message);
  const { model, context } = firstOrder;
  const blocks = jacobianBlocks(differentiate(model, [], context), context, notation, true);
  const derivations = blocks.filter((block) => block.kind === "derivation");
  const definitions = derivations.at(-1)?.heading === "where" ? (derivations.pop()?.lines ?? []) : [];
  const expanded = (formula: string) =>
    definitions.reduceRight((text, { left, right }) => {
      const name = new RegExp(`(?<![\\w])${translated(left).replace(/\W/g, "\\$&")}(?![\\w[])`, "g");
      return text.replace(name, () => `(${translated(right)})`);
    }, translated(formula));
  return derivations.map(({ lines }) =>
    lines.map(({ left, right, range = "" }) => ({
      left: expanded(left),
      right: expanded(right),
      range: expanded(range),
    })),
  );
}

test("the formulas of random models, read back as a model, are their right-hand sides and Jacobians", () => {
  for (let seed = 1; seed <= 8; seed++) {
    const { text, rhs } = randomModel(seed);
    const [[whole, ...derivatives]] = listing(text);
    const terms = derivatives.map(({ left, right, range }) => {
      const [, loops, filter = "1 > 0"] = /^(?:for (.*?))? ?(?:(?<=^| )if (.*))?$/.exec(range) ?? [];
      const column = left.slice("∂/∂y[".length, -1);
      return `sum((if (${column}) == c then ${right} else 0) for once in 1..1${loops ? `, ${loops}` : ""} if ${filter})`;
    });
    const { final } = solved(
      `${text.replace(/^(let|for) .*$/gm, "")}
      for i in 1..${SIZE}: y[i]' = 0
      output f[i in 1..${SIZE}] = ${whole.right}
      output J[i in 1..${SIZE}, c in 1..${SIZE}] = ${terms.join(" + ") || 0}`,
      { until: 0.3 },
    );
    const { y, f, J } = final as { y: number[]; f: number[]; J: number[][] };
    for (const row of y.keys()) {
      const slopes = y.map((at, column) => slopeOf((x) => rhs(0.3, y.with(column, x), row), at));
      expectClose([f[row], ...J[row]], [rhs(0.3, y, row), ...slopes], 1e-6, `${text}row ${row}`);
    }
  }
});

/** What a reader makes of the LaTeX, in the model's language. */
function fromLatex(latex: string): string {
  const plain = latex
    .replace(/\\(left|right|allowbreak|;)/g, " ")
    .replace(/\\(?:text|operatorname)\{(\w+)\}/g, " $1 ")
    .replace(/v_\{(\d+)\}/g, "v$1")
    .replace(/\\(cdot|times)/g, "*")
    .replaceAll(" = ", " == ")
    .replaceAll("\\sqrt", "sqrt");
  // Each pair of braces is a bracket, and a fraction is one whole.
  const closers: string[] = [];
  let isBelow = false;
  return plain.replace(/\\frac\{|[{}]/g, (mark) => {
    if (mark === "}") {
      isBelow = closers.at(-1) === ")/";
      return closers.pop() as string;
    }
    closers.push(mark !== "{" ? ")/" : isBelow ? "))" : ")");
    isBelow = false;
    return mark === "{" ? "(" : "((";
  });
}

test("the LaTeX of random expressions reads as the same value and derivative", () => {
  const { sum } = fc.letrec<{ sum: string }>((tie) => ({
    sum: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom("y", "y", "a", "b", "2", "3e-7", "1e5"),
      ...[
        (p: string, q: string) => `(${p} - ${q})`,
        (p: string, q: string) => `(-${p} * ${q})`,
        (p: string, q: string) => `(${p} / (a + ${q}^2))`,
        (p: string, q: string) => `(((b + ${p}^2) / a)^tanh(${q}))`,
        (p: string, q: string) => `(sqrt(a + ${p}^2) + (if y < a then ${q} else b))`,
      ].map((write) => fc.tuple(tie("sum"), tie("sum")).map(([p, q]) => write(p, q))),
    ),
  }));
  const head = "param a = 0.8, b = 1.3\nvar y = 0.6\ntime 0 .. 0\n";
  for (const f of fc.sample(fc.noBias(sum), { seed: 3, numRuns: 12 })) {
    const [[whole, derivative]] = listing(`${head}y' = ${f}`, new LatexNotation(), fromLatex);
    const outputs = `output p = ${whole.right}, q = ${derivative?.right ?? 0}, f = ${f}, slope = partial(${f}, y)`;
    const { p, q, f: value, slope } = solved(`${head}y' = 0\n${outputs}`).final as Record<string, number>;
    expectClose([p, q], [value, slope], 1e-9, f);
  }
});

test("elements get their indices back, whatever the ranges, the order and the strides", () => {
  const [lines] = listing(`const to[1..3] = [2, 3, 2]
    var p[0..3, 2..4, -1..1] = 0
    for i in 1..3, j in 2..3, k in -1..0: p[i, j, k]' = p[i-1, j+1, k] +
      p[3-i, 4, -k] + p[j, i+1, 1] + p[0, to[i], k+1] + p[2*j-4, 2, -1]
    for i in 0..3, j in 2..4, k in -1..1 if i == 0 or j == 4 or k == 1: p[i, j, k]' = 0
    time 0 .. 1`);
  expect(lines[0].right).toBe(
    "p[i - 1, j + 1, k] + p[-i + 3, 4, -k] + p[j, i + 1, 1] + p[0, to[i], k + 1] + p[2 * j - 4, 2, -1]",
  );
});

test("like factors and terms are gathered, but a root of a square stays", () => {
  const [[, derivative], [root]] = listing(`param k = 1
    var y = 1, z = 1
    y' = k * y * y * y - y^2 * k * y / 2
    z' = (z^4)^0.25
    time 0 .. 1`);
  expect([derivative.right, root.right]).toEqual(["3 * k * y^2 - 3 * k * y^2 / 2", "(z^4)^0.25"]);
});

test("a nest that doubles forty times over stays short", () => {
  const nest = Array.from({ length: 40 }).reduce((inner) => `f(${inner})`, "y");
  const { firstOrder } = build(
    "m.mol",
    { set: [], print: [] },
    `fn f(x) = sin(x) * x + x\nvar y = 1\ny' = ${nest}\ntime 0 .. 1`,
  );
  const { model, context } = firstOrder as NonNullable<typeof firstOrder>;
  expect(JSON.stringify(jacobianBlocks(differentiate(model, [], context), context, PLAIN, true)).length).toBeLessThan(
    50_000,
  );
});
