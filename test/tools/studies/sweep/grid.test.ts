import fc from "fast-check";
import { expect, test } from "vitest";
import { SweepGrid, listAxis, rangeAxis, type SweepRange } from "../../../../tools/studies/sweep/grid.js";

const all = (grid: SweepGrid) => Array.from({ length: grid.size }, (_, k) => grid.valuesOf(k + 1));
const range = (given: SweepRange) => all(new SweepGrid([rangeAxis("k", given)])).flat();

test("the last axis runs fastest, and the names of a set stay together", () => {
  const sets = {
    names: ["a", "b"],
    rows: [
      [1, 2],
      [3, 4],
    ],
  };
  expect(all(new SweepGrid([sets, listAxis("k", [7, 8])])).map(String)).toEqual(["1,2,7", "1,2,8", "3,4,7", "3,4,8"]);
});

test("round values come out round", () => {
  expect(range({ from: -0.7, to: 0.7, count: 15 })).toEqual(Array.from({ length: 15 }, (_, k) => (k - 7) / 10));
  expect(range({ from: 1, to: 0, count: 101 })).toEqual(Array.from({ length: 101 }, (_, k) => (100 - k) / 100));
  expect(range({ from: -1e-9, to: -1e9, count: 19, log: true })).toEqual(
    Array.from({ length: 19 }, (_, k) => Number(`-1e${k - 9}`)),
  );
  expect(range({ from: 1, to: 16, count: 5, log: true })).toEqual([1, 2, 4, 8, 16]);
});

test("any range keeps its ends, and its steps or ratios are even", () => {
  const size = fc.double({ min: 1e-30, max: 1e30, noNaN: true });
  const ratio = fc.integer({ min: -11, max: 20 }).map((power) => 1 + 1.2345 * 10 ** power);
  const property = fc.property(size, ratio, fc.integer({ min: 2, max: 40 }), fc.boolean(), (from, by, count, log) => {
    const values = range({ from, to: from * by, count, log });
    expect([values[0], values.at(-1)]).toEqual([from, from * by]);
    expect(new Set(values).size).toBe(count);
    for (const [k, value] of values.entries()) {
      const exact = from * (log ? by ** (k / (count - 1)) : 1 + ((by - 1) * k) / (count - 1));
      expect(Math.abs(value - exact)).toBeLessThanOrEqual(log ? 1e-11 * exact : 1e-13 * from * by);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a billion members cost nothing until they are asked for, and more are refused", () => {
  const axis = (name: string, count: number) => rangeAxis(name, { from: 1, to: count, count });
  expect(new SweepGrid([axis("a", 1e5), axis("b", 1e4)]).valuesOf(1e9 - 1)).toEqual([1e5, 1e4 - 1]);
  expect(() => new SweepGrid([axis("a", 1e5), axis("b", 1e5)])).toThrow("the limit is 1,000,000,000");
});
