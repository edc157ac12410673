import { expect, test } from "vitest";
import { diagnosticsOf, solved } from "../../support.js";

const banded = (N: number, terms: string) =>
  `var y[1..${N}] = 0\nfor i in 1..${N}: y[i]' = sum(${terms})\ntime 0 .. 1.5`;

test("a switch over too many combinations of indices is refused, and the form that the mend gives works", () => {
  expect(diagnosticsOf(banded(1e5, "if t < i * j then 1 else 0 for j in i-1..i+1"))).toMatchObject([
    { code: "limit", line: 2, mend: expect.stringContaining("for d in -1..1") },
  ]);
  const { y } = solved(banded(4000, "if t < i * (i + d) then 1 else 0 for d in -1..1")).final;
  expect((y as number[]).slice(0, 2)).toEqual([expect.closeTo(2.5, 9), expect.closeTo(4.5, 9)]);
});
