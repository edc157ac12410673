import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../common/limits.js";
import { build, link } from "../../tools/library/build.js";
import { compiled, diagnosticsOf, ROOT } from "../support.js";
import { expectClose, expectFault, linearised, REST } from "./support.js";

const repeated = (count: number, item: (k: number) => string, between = "\n") =>
  Array.from({ length: count }, (_, k) => item(k + 1)).join(between);

describe("what is long needs no stack", () => {
  const N = 5000;
  test.each([
    ["a sum", `y' = ${repeated(2 * N, () => "y", " + ")}`, 2 * N],
    ["a product", `y' = ${repeated(N, () => "y", " * ")}`, N],
    ["a chain of lets", `let a0 = y\n${repeated(N, (k) => `let a${k} = a${k - 1} + y`)}\ny' = a${N}`, N + 1],
    ["a chain of else-ifs", `param p = ${N}\ny' = ${repeated(N, (k) => `if p == ${k} then ${k} * y else`)} 0`, N],
    ["a requirement", `y' = y\nrequire ${repeated(N, (k) => `y <= ${k}`, " and ")}`, 1],
  ])("%s", (_, text, slope) => {
    expectClose(linearised(`var y = 1\n${text}\ntime 0 .. 1`).dFdy[0], [-slope], 1e-12);
  });

  test("equations written out", () => {
    const count = 2000;
    const model = compiled(`${repeated(count, (k) => `var y${k} = 1; y${k}' = ${k} * y${k}`)}\ntime 0 .. 1`);
    const out = new Float64Array(count);
    model.rhs?.(0, new Float64Array(count).fill(2), new Float64Array(2), out);
    expect([out[0], out[count - 1]]).toEqual([2, 2 * count]);
  });
});

describe("what is past a limit is refused", () => {
  const NESTS: [open: string, close: string][] = [
    ["(", ")"],
    ["sin(", ")"],
    ["-", ""],
    ["t^", ""],
    ["", "'"],
    ["if t > 0 then ", " else 0"],
    ["sum(", " for i in 1..1)"],
  ];
  test.each(NESTS)("nesting in %j %j", (open, close) => {
    const nest = (depth: number) => `output o = ${open.repeat(depth)}t${close.repeat(depth)}`;
    expect(diagnosticsOf(nest(LIMITS.nesting - 10) + REST)).toEqual([]);
    expectFault(nest(10_000), "limit", "levels deep");
  });

  const functions = (count: number, body: (inner: string) => string) =>
    `fn f0(x) = sin(x)\n${repeated(count, (k) => `fn f${k}(x) = ${body(`f${k - 1}`)}`)}\noutput o = f${count}(t)`;
  test.each([
    ["blocks", `${"for i in 1..1 {".repeat(5000)}${"}".repeat(5000)}`, "levels deep"],
    ["a chain of functions", functions(1000, (f) => `${f}(x)`), "deep"],
    ["functions that double", functions(40, (f) => `${f}(${f}(x))`), "operations"],
    ["loops", "for i in 1..1e5, j in 1..i: clock = 1", "passes"],
    [
      "sums nested by name",
      "const a[i in 1..9] = sum(i * j for j in 1..1e7), b = sum(a[mod(i, 9) + 1] for i in 1..1e7)",
      "passes",
    ],
  ])("%s", (_, text, words) => expectFault(text, "limit", words));
});

test("a damaged model gives code that loads, or diagnostics that point into it", () => {
  const folder = join(ROOT, "models");
  const models = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".mol"))
    .sort()
    .map((name) => readFileSync(join(folder, name), "utf8").replace(/#.*/g, ""))
    .filter((text) => text.length < 700)
    .map((text) => text.match(/\w+|\.\.|\S|\n/g) ?? []);
  const extras = "0 1 -1 0.5 1e9 t ' ( ) [ ] { } , : = .. ^ / < if for in sum let var const initial partial".split(" ");
  const edit = fc.tuple(fc.nat(), fc.nat(), fc.constantFrom("drop", "copy", "alike", "alike", "alike", "extra"));
  const property = fc.property(
    fc.constantFrom(...models),
    fc.array(edit, { minLength: 1, maxLength: 2 }),
    (model, edits) => {
      const tokens = [...model];
      for (const [place, choice, how] of edits) {
        const at = place % tokens.length;
        const alike = [...tokens, "0", "t"].filter((token) => /\w/.test(token) === /\w/.test(tokens[at]));
        const pool = { drop: [""], copy: tokens, alike, extra: extras.map((extra) => `${tokens[at]} ${extra}`) }[how];
        tokens[at] = pool[choice % pool.length];
      }
      const text = tokens
        .join(" ")
        .replace(/(\d) \. (\d)/g, "$1.$2")
        .replace(/(\de) - /g, "$1-")
        .replace(/([<>=!:]) =/g, "$1=");
      const { modules, diagnostics } = build("model.mol", { set: [], print: [] }, text);
      if (modules) expect(link(modules).contract).toBe(1);
      else expect(diagnostics.length).toBeGreaterThan(0);
      for (const { line, source, message, mend } of diagnostics) {
        expect(source).toBe(text.split("\n")[line - 1]);
        expect(message + mend).not.toMatch(/undefined|\[object/);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500, unbiased: true });
});
