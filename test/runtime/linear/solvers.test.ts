import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { selectSolver } from "../../../runtime/linear/select.js";
import { bothWays } from "./both-ways.js";
import { bordered, diffusion, randomRows, range, seeded, shuffled, system, Trial } from "./matrices.js";
import { withoutMass, written, type Entry, type Random, type Rows, type System } from "./matrices.js";

const CASES = (["dense", "band", "sparse"] as const).flatMap((name) =>
  (["real", "complex"] as const).map((field) => ({ name, field })),
);

function forRandomRows(check: (rows: Rows, random: Random) => void): void {
  const property = fc.property(fc.integer({ min: 2, max: 40 }), fc.nat(8), fc.nat(), (size, perRow, seed) => {
    const random = seeded(seed);
    check(randomRows(size, perRow, random), random);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
}

describe.each(CASES)("$name, $field", ({ name, field }) => {
  const trial = ({ shape }: System): Trial => new Trial(selectSolver(name, { shape }), field);
  const errors = (matrix: System, shift?: number) => trial(matrix).errors(matrix, shift);
  // Threshold pivoting trades some stability for sparsity.
  const tolerance = name === "sparse" ? 1e-11 : 1e-14;

  test(
    "solves systems of no and one unknown",
    bothWays(() => {
      expect(errors(system([])).forward).toBe(0);
      expect(errors(system([[[0, 3, 2]]])).forward).toBeLessThan(1e-15);
    }),
  );

  test.each<[string, Rows]>([
    ["a line", diffusion(50)],
    ["three fields on a line", diffusion(30, 1, 3)],
    ["two fields on a grid", diffusion(7, 6, 2)],
    ["a grid without mass", withoutMass(diffusion(9, 8))],
    ["a line with a constraint", bordered(diffusion(150), Math.cos, Math.cos)],
  ])(
    "finds the known solution on %s, with the equations in any order",
    bothWays((_, rows) => {
      expect(errors(system(rows)).forward).toBeLessThan(1e-12);
      expect(errors(system(shuffled(rows, seeded(1)))).forward).toBeLessThan(1e-12);
    }),
  );

  test(
    "is backward stable on random patterns",
    bothWays(() => {
      forRandomRows((rows) => expect(errors(system(rows)).backward).toBeLessThan(tolerance));
    }),
  );

  test(
    "pivots past zeros on the diagonal",
    bothWays(() => {
      const rows = diffusion(40).map((row) =>
        row.map(([column, value, mass]): Entry => [column, mass ? 0 : value, mass]),
      );
      expect(errors(system(rows), 0).forward).toBeLessThan(1e-13);
      expect(errors(system(rows), 1e-14).forward).toBeLessThan(1e-13);
    }),
  );

  test.each([20, 250])(
    "is not misled by rows that range over 1e±%i",
    bothWays((decades) => {
      forRandomRows((rows, random) => {
        const scaled = rows.map((row) => {
          const factor = 10 ** (decades * (2 * random() - 1));
          return row.map(([column, value, mass]): Entry => [column, factor * value, mass && factor * mass]);
        });
        expect(errors(system(scaled)).backward).toBeLessThan(tolerance);
      });
    }),
  );

  test(
    "weighs entries by the sizes of their unknowns, even where a pivot's square would overflow",
    bothWays(() => {
      forRandomRows((rows, random) => {
        const sizes = rows.map(() => 10 ** (200 * (2 * random() - 1)));
        const matrix = system(
          rows.map((row) => row.map(([j, value, mass]): Entry => [j, value / sizes[j], mass && mass / sizes[j]])),
        );
        matrix.shape.scale.set(sizes);
        expect(errors(matrix).backward).toBeLessThan(tolerance);
      });
    }),
  );

  test(
    "stays stable when new values spoil the old pivots",
    bothWays(() => {
      forRandomRows((rows, random) => {
        const matrix = system(rows);
        const factors = trial(matrix);
        for (const shift of [1e9, 1, 1e-9, 1e3, 0]) {
          const dFdy = matrix.dFdy.map((value) => value * 10 ** (-6 * random()));
          expect(factors.errors({ ...matrix, dFdy }, shift).backward).toBeLessThan(10 * tolerance);
        }
      });
    }),
  );

  test(
    "keeps the factorisations of one solver apart",
    bothWays(() => {
      const { shape, dFdyp, dFdy } = system(randomRows(20, 4, seeded(2)));
      const solver = selectSolver(name, { shape });
      const kept = solver.real();
      const solution = (): Float64Array => {
        const x = Float64Array.from(range(20));
        kept.solve(x);
        return x;
      };
      kept.factor(1e6, dFdyp, dFdy);
      const before = solution();
      expect(new Trial(solver, field).errors({ shape, dFdyp, dFdy }, 0).backward).toBeLessThan(tolerance);
      expect(solution()).toEqual(before);
    }),
  );

  test.each([NaN, Infinity, -Infinity])(
    "refuses %f anywhere, and recovers",
    bothWays((bad) => {
      const matrix = system(diffusion(3, 2));
      const factors = trial(matrix);
      for (const k of range(matrix.dFdy.length)) {
        expect(factors.factor({ ...matrix, dFdy: matrix.dFdy.with(k, bad) })).toBe(false);
        expect(factors.factor({ ...matrix, dFdyp: matrix.dFdyp.with(k, bad) })).toBe(false);
        expect(factors.factor(matrix, bad)).toBe(false);
        expect(factors.errors(matrix).forward).toBeLessThan(1e-14);
      }
    }),
  );

  test(
    "refuses a zero row or column, and recovers",
    bothWays(() => {
      forRandomRows((rows) => {
        const matrix = system(withoutMass(rows));
        const { rowStart, columns } = matrix.shape.pattern;
        const factors = trial(matrix);
        const zeroRow = matrix.dFdy.map((value, k) => (k < rowStart[1] ? 0 : value));
        const zeroColumn = matrix.dFdy.map((value, k) => (columns[k] === 1 ? 0 : value));
        for (const dFdy of [zeroColumn, zeroRow, zeroColumn]) {
          expect(factors.factor({ ...matrix, dFdy })).toBe(false);
          expect(factors.errors(matrix).backward).toBeLessThan(tolerance);
        }
      });
    }),
  );

  test(
    "refuses a repeated equation",
    bothWays(() => {
      forRandomRows((rows) =>
        expect(trial(system(rows.with(0, rows[1]))).factor(system(rows.with(0, rows[1])))).toBe(false),
      );
    }),
  );

  test(
    "refuses a singular pattern, whatever rounding makes of it",
    bothWays(() => {
      const threeInTwo = written([
        [0.9, 0.1, 0.3, 0.7],
        [0.3, 0.7, 0, 0],
        [0.1, 1.3, 0, 0],
        [0.7, 1.1, 0, 0],
      ]);
      for (const matrix of [threeInTwo, [[]], [[[0, 1]], []]] satisfies Rows[]) {
        expect(trial(system(matrix)).factor(system(matrix))).toBe(false);
      }
    }),
  );
});
