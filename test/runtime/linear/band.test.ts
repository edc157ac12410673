import { describe, expect, test } from "vitest";
import { bandLayout } from "../../../runtime/linear/direct/band-layout.js";
import { bandSolver } from "../../../runtime/linear/direct/band.js";
import { bothWays } from "./both-ways.js";
import { diffusion, range, seeded, shuffled, system, Trial, withoutMass, type Entry, type Rows } from "./matrices.js";

function bandwidths(rows: Rows): [lower: number, upper: number] {
  const { lower, upper } = bandLayout(system(rows).shape);
  return [lower, upper];
}

describe("the layout", () => {
  test.each([1, 2, 3, 6])("interleaves %i fields, whatever the order of the equations", (fields) => {
    const rows = shuffled(diffusion(200, 1, fields), seeded(fields));
    expect(bandwidths(rows)).toEqual([fields, fields]);
    expect(bandwidths(withoutMass(rows))).toEqual([fields, fields]);
  });

  test("finds the centres of stencils on a grid without mass", () => {
    expect(bandwidths(shuffled(withoutMass(diffusion(20, 30)), seeded(1)))).toEqual([20, 20]);
  });

  test("runs along the long side of a grid", () => {
    expect(Math.max(...bandwidths(diffusion(100, 5)))).toBeLessThanOrEqual(6);
  });

  test("folds a ring", () => {
    const ring = range(100).map((i): Entry[] => [[i, 2, 1], ...[1, 99].map((by): Entry => [(i + by) % 100, -1])]);
    expect(bandwidths(ring)).toEqual([2, 2]);
  });

  test("keeps the natural order where that is better", () => {
    const upwind = range(50).map((i) => [i - 2, i - 1, i].filter((j) => j >= 0).map((j): Entry => [j, 1]));
    expect(bandLayout(system(upwind).shape)).toMatchObject({
      lower: 2,
      upper: 0,
      unknowns: Int32Array.from(range(50)),
    });
  });

  test("puts mass entries on the diagonal", () => {
    const crossed = range(2).map((row) => range(2).map((j): Entry => (j === row ? [j, 1] : [j, 1, 1])));
    const { equations, unknowns } = bandLayout(system(crossed).shape);
    expect(equations).toEqual(unknowns.map((unknown) => 1 - unknown));
  });
});

describe.each(["real", "complex"] as const)("%s bands survive exchanges of rows", (field) => {
  function worstError(size: number, forms: number[][]): number {
    const random = seeded(1);
    const errors = forms.map(([lower, upper]) => {
      const inBand = (i: number): number[] => range(size).filter((j) => i - lower <= j && j <= i + upper);
      const matrix = system(range(size).map((i) => inBand(i).map((j): Entry => [j, 4 * random() - 2, random()])));
      return new Trial(bandSolver(matrix.shape, bandLayout(matrix.shape)), field).errors(matrix).backward;
    });
    return Math.max(...errors);
  }

  const narrow = range(16).map((form) => [form >> 2, form & 3]);
  test(
    "in every narrow form",
    bothWays(() => expect(worstError(30, narrow)).toBeLessThan(1e-15)),
  );

  const wide = [0, 1, 9, 10].flatMap((lower) => [0, 2, 11].map((upper) => [lower, upper]));
  test.each([12, 31])(
    "in wide forms of size %i",
    bothWays((size) => expect(worstError(size, wide)).toBeLessThan(1e-14)),
  );
});
