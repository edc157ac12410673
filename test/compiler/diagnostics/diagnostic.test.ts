import { expect, test } from "vitest";
import { formatDiagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { diagnosticsOf } from "../../support.js";
import { REST } from "../support.js";

const shown = (text: string) => formatDiagnostic(diagnosticsOf(text + REST)[0]).split("\n");

test("a diagnostic has its place, code, line, carets and mend", () => {
  expect(shown("\n\tlet a = 1 + clok")).toEqual([
    expect.stringMatching(/^model\.mol:2:14: error\[unknown-name\]: .*`clok`/),
    " 2 | \tlet a = 1 + clok",
    "   | \t            ^^^^",
    expect.stringMatching(/^ {3}= .*`clock`/),
  ]);
});

test.each([
  ["a combining mark", "x\u0304", 1],
  ["a letter beyond 16 bits", "𝑥", 1],
  ["wide letters", "温度", 4],
])("carets line up after %s", (_, name, width) => {
  expect(shown(`let ${name} = oops`)[2]).toBe(`   | ${" ".repeat(7 + width)}^^^^`);
});

test("a long line is cut around the fault", () => {
  const [, line, carets] = shown(`let a = ${"1 + ".repeat(999)}oops${" + 1".repeat(999)}`);
  expect(line.length).toBeLessThan(160);
  expect(line.indexOf("oops")).toBe(carets.indexOf("^^^^"));
});

test("control characters do not reach the terminal", () => {
  expect(shown("let a = oops # \u001b[2J").join()).not.toContain("\u001b");
});

test("all faults come in one run, in the order of the text, and a missing name at its first use", () => {
  const found = diagnosticsOf("var y = 1\ny' = k\nlet a = (1\nlet b = a + k\nparam c[1..2] = [1]\nlet d = sin()");
  expect(found.map(({ line, code }) => `${line} ${code}`)).toEqual([
    "2 unknown-name",
    "3 syntax",
    "5 shape",
    "6 arguments",
  ]);
});

test("a model without an interval is told so", () => {
  expect(diagnosticsOf("var y = 1\ny' = 1")).toMatchObject([
    { code: "incomplete", mend: expect.stringContaining("time") },
  ]);
});
