import { expect, test } from "vitest";
import { diagnosticsOf, solved } from "../../../support.js";

test.each([
  ["an unknown with no equation", "var x = 1, spare; x' = -x", "unbalanced", ["No equation decides `spare`"]],
  ["two unknowns in one equation", "var a, b\na + b = 1", "unbalanced", ["`a` and `b`", "line 2"]],
  ["two equations for one unknown", "var a\na = 1\na = t", "unbalanced", ["lines 2 and 3", "`a`"]],
  ["an equation with no unknown", "param k = 1; var a; a = 1\nk = 2", "unbalanced", ["line 2"]],
  ["a start written as an equation", "var x = 1\nx' = -x\nx = 1", "unbalanced", ["lines 2 and 3", "`x`"]],
  ["a loop that stops short", "var y[1..100] = 1\nfor i in 1..99: y[i]' = -y[i]", "unbalanced", ["`y[100]`"]],
  [
    "loops that overlap",
    "var y[1..100] = 1\nfor i in 1..100: y[i]' = 0\ny[7]' = 1",
    "unbalanced",
    ["`y[7]`", "lines 2 and 3"],
  ],
  [
    "a want of many equations",
    "var y[1..500] = 1, z[1..500]\nfor i in 1..500: y[i]' = z[i]",
    "unbalanced",
    ["`y[8]` and 992 more", "1,000 unknowns"],
  ],
  ["a state with no start", "var x; x' = -x", "free-start", ["`x`"]],
  ["a state with a guess alone", "var x ~ 1; x' = -x", "free-start", ["`x`"]],
  ["a velocity with no start", "var x = 1; x'' = -x", "free-start", ["`x'`"]],
  [
    "one velocity of many",
    "var x[1..100] = 1\nfor i in 1..100: x[i]'' = 0\nfor i in 2..100: initial: x[i]' = 0",
    "free-start",
    ["`x[1]'`"],
  ],
  [
    "a pendulum with no velocity",
    "var x = 1, y = 0, f; x'' = -f * x; y'' = -f * y - 1; x^2 + y^2 = 1",
    "free-start",
    ["'`"],
  ],
  ["an event on an algebraic unknown", "var z; z = t; when t > 0.5: z := 0", "assignment", ["`z`"]],
  ["an event on a highest derivative", "var x = 0; x' = 1; when t > 0.5: x' := 0", "assignment", ["`x'`"]],
  ["an event on an equality", "var x = 0; x' = 1; when x == 0.5: stop", "wrong-kind", ["instant"]],
])("%s is reported", (_, text, code, words) => {
  const diagnostics = diagnosticsOf(`${text}\ntime 0 .. 1`);
  expect(diagnostics.map((diagnostic) => diagnostic.code)).toEqual([code]);
  for (const part of words) expect(diagnostics[0].message).toContain(part);
});

const banded = (N: number, terms: string) =>
  `var y[1..${N}] = 0\nfor i in 1..${N}: y[i]' = sum(${terms})\ntime 0 .. 1.5`;

test("a switch over too many combinations of indices is refused, and the form that the mend gives works", () => {
  expect(diagnosticsOf(banded(1e5, "if t < i * j then 1 else 0 for j in i-1..i+1"))).toMatchObject([
    { code: "limit", line: 2, mend: expect.stringContaining("for d in -1..1") },
  ]);
  const { y } = solved(banded(4000, "if t < i * (i + d) then 1 else 0 for d in -1..1")).final;
  expect((y as number[]).slice(0, 2)).toEqual([expect.closeTo(2.5, 9), expect.closeTo(4.5, 9)]);
});
