import { describe, expect, test } from "vitest";
import { bandLayout } from "../../../runtime/linear/direct/band-layout.js";
import { bandSolver } from "../../../runtime/linear/direct/band.js";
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

test.each(["real", "complex"] as const)("%s bands of every form survive exchanges of rows", (field) => {
  const random = seeded(1);
  for (const [lower, upper] of range(16).map((form) => [form >> 2, form & 3])) {
    const inBand = (i: number): number[] => range(30).filter((j) => i - lower <= j && j <= i + upper);
    const matrix = system(range(30).map((i) => inBand(i).map((j): Entry => [j, 4 * random() - 2, random()])));
    const solver = bandSolver(matrix.shape, bandLayout(matrix.shape));
    expect(new Trial(solver, field).errors(matrix).backward).toBeLessThan(1e-15);
  }
});
