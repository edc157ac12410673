import { expect, test } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";
import { combineStage, errorSquares, eulerStep } from "../../../runtime/backend/rkc-passes.wasm.js";
import { addressOf, vector } from "../../../runtime/core/vectors.js";
import { seeded } from "./support.js";

function expectFormulas(n: number, parts: number, isWasm: boolean) {
  const random = seeded(n + parts);
  // One number more than the passes are told of shows a write past the end.
  const [a, b, c, d, atol, out] = Array.from({ length: 6 }, () => vector(n + 1));
  for (const x of [a, b, c, d, atol, out]) for (let i = 0; i <= n; i++) x[i] = x === atol ? random() : random() - 0.5;
  expect(addressOf(a) > 0).toBe(isWasm);
  const expectOut = (formula: (i: number) => number, work: () => void) => {
    const expected = Array.from(out, (old, i) => expect.closeTo(i < n ? formula(i) : old, 13) as unknown);
    work();
    expect([...out]).toEqual(expected);
  };
  const shares = Array.from({ length: parts }, (_, part) => part);
  expectOut(
    (i) => a[i] + 0.3 * b[i],
    () => shares.forEach((part) => eulerStep(part, parts, n, 0.3, a, b, out)),
  );
  expectOut(
    (i) => (1 - 2 - 3) * a[i] + 2 * b[i] + 3 * out[i] + 5 * c[i] + 7 * d[i],
    () => combineStage(n, 2, 3, 5, 7, a, b, out, c, d, out),
  );
  let sum = 0;
  for (let i = 1; i < n; i++)
    sum += ((0.3 * (c[i] + d[i]) - 2 * (b[i] - a[i])) / (atol[i] + 4 * Math.max(Math.abs(a[i]), Math.abs(b[i])))) ** 2;
  const sums = shares.map((part) => errorSquares(part, parts, 1, n, 0.3, 4, atol, a, b, c, d));
  expect(sums.reduce((x, y) => x + y)).toBeCloseTo(sum, 11);
}

test.each([1, 2, 7, 12, 33])("RKC's passes over %d unknowns give their formulas, in any number of parts", (n) => {
  for (const parts of [1, 2, 8]) {
    expectFormulas(n, parts, false);
    const backend = new Backend();
    backend.run(() => expectFormulas(n, parts, true));
    backend.close();
  }
});
