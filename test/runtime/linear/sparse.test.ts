import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { REAL } from "../../../runtime/linear/direct/arithmetic.js";
import { symmetricGraph } from "../../../runtime/linear/graph.js";
import { identity } from "../../../runtime/linear/permutation.js";
import { assemble } from "../../../runtime/linear/direct/assembly.wasm.js";
import type { SparseFactors } from "../../../runtime/linear/direct/sparse/factors.js";
import { minimumDegreeOrder } from "../../../runtime/linear/direct/sparse/minimum-degree.js";
import { findPanels } from "../../../runtime/linear/direct/sparse/panels.js";
import { SparseAnalyser, sparseSolver } from "../../../runtime/linear/direct/sparse/solver.js";
import { bothWays } from "./both-ways.js";
import { bordered, diffusion, randomRows, range, seeded, shuffled, system, Trial, withoutMass } from "./matrices.js";
import type { Entry, Rows, System } from "./matrices.js";

const one = (): number => 1;

function factored({ shape, dFdyp, dFdy }: System, shift: number): SparseFactors {
  const symbolic = new SparseAnalyser(shape).symbolic(dFdyp, dFdy);
  if (!symbolic) throw new Error("The pattern is singular.");
  const factors = symbolic.newFactors(REAL);
  expect(assemble(factors.matrix, shift, 0, dFdyp, dFdy) && symbolic.search.factor(factors)).toBe(true);
  return factors;
}

/** The entries of L and U for each unknown. */
function fill(rows: Rows, shift = 1): number {
  return factored(system(rows), shift).lu.start[rows.length] / rows.length;
}

describe("the ordering", () => {
  test("is a permutation", () => {
    const property = fc.property(fc.nat(150), fc.nat(12), fc.nat(), (size, perRow, seed) => {
      const { pattern } = system(randomRows(size, perRow, seeded(seed))).shape;
      expect(minimumDegreeOrder(symmetricGraph(pattern, identity(size))).sort()).toEqual(identity(size));
    });
    fc.assert(property, { seed: 1 });
  });

  test("leaves a line without fill", () => {
    expect(fill(diffusion(1000))).toBeLessThan(3);
  });

  test.each([20, 2000])("leaves an arrow of %i without fill, though its dense column comes first", (size) => {
    const spokes = range(size).map((i): Entry[] => [[i, 2, 1]]);
    const arrow = bordered(spokes, one, one, 1).map((row) => row.map(([j, ...rest]): Entry => [size - j, ...rest]));
    expect(fill(arrow)).toBeLessThan(3);
  });

  test("fills a 60 by 60 grid a quarter as much as the band's 121 entries a row", () => {
    expect(fill(diffusion(60, 60))).toBeLessThan(33);
    expect(fill(shuffled(withoutMass(diffusion(60, 60)), seeded(1)))).toBeLessThan(33);
  });
});

describe("a border", () => {
  const size = 4000;
  const random = seeded(1);
  const line = diffusion(size);
  const revalued = (value: (offset: number, row: number) => number): Rows =>
    line.map((row, i) => row.map(([j, , mass]): Entry => [j, value(j - i, i), mass]));
  const insulated = revalued((offset, row) => (offset !== 0 ? -1 : row === 0 || row === size - 1 ? 1 : 2));
  const noisy = revalued(() => 2 * random() - 1);
  const weak = range(size).map((i): Entry[] => [[i, i % 1000 === 7 ? 1e-9 : 1]]);

  describe.each<[string, Rows]>([
    ["that sums a line", bordered(line, one, one, -1)],
    ["that fixes the mean of a singular line", bordered(insulated, one, one)],
    ["of three rows, on a line that needs exchanges", range(3).reduce((rows) => bordered(rows, random, random), noisy)],
    [
      "whose row doubles at every step",
      bordered(
        revalued((offset) => [0, 1, -2][offset + 1]),
        random,
        random,
        1,
      ),
    ],
    [
      "whose column doubles at every step",
      bordered(
        revalued((offset) => [-2, 1, 0][offset + 1]),
        random,
        random,
        1,
      ),
    ],
    ["that dwarfs a few pivots", bordered(weak, random, random, 1)],
    [
      "that dwarfs every pivot",
      bordered(
        range(size).map((i): Entry[] => [[i, 1e-9]]),
        random,
        one,
        1,
      ),
    ],
    [
      "that has the only pivot of a column",
      bordered(
        weak.map((_, i): Entry[] => [[i, i === 9 ? 0 : 1]]),
        one,
        one,
        1,
      ),
    ],
  ])("%s", (_, rows) => {
    test("keeps the fill linear", () => {
      expect(fill(rows, 0)).toBeLessThan(14);
    });

    test.each(["real", "complex"] as const)(
      "is solved stably, %s",
      bothWays((field) => {
        const matrix = system(rows);
        const trial = new Trial(sparseSolver(matrix.shape), field);
        for (const shift of [0, 0, 1e-3, 0]) expect(trial.errors(matrix, shift).backward).toBeLessThan(1e-10);
      }),
    );
  });
});

describe("refactoring", () => {
  function keepsPivots(matrix: System, from: number, to: number): boolean {
    const factors = factored(matrix, from);
    findPanels(factors.lu);
    return assemble(factors.matrix, to, 0, matrix.dFdyp, matrix.dFdy) !== 0 && factors.refactor(10);
  }

  test(
    "keeps pivots that stay good",
    bothWays(() => {
      expect(keepsPivots(system(diffusion(20, 20, 2)), 1e6, 1e-6)).toBe(true);
      expect(keepsPivots(system(bordered(diffusion(5000), one, one, -1)), 1e6, 1e-9)).toBe(true);
    }),
  );

  test(
    "gives up pivots that have shrunk",
    bothWays(() => {
      const advection = diffusion(50).map((row, i) => row.map(([j, , mass]): Entry => [j, j - i, mass]));
      expect(keepsPivots(system(advection), 10, 1e-8)).toBe(false);
    }),
  );

  test.each(["real", "complex"] as const)(
    "is accurate through the panels of a grid, %s",
    bothWays((field) => {
      const matrix = system(diffusion(25, 25, 2));
      const trial = new Trial(sparseSolver(matrix.shape), field);
      for (const shift of [100, 1, 1e-4]) expect(trial.errors(matrix, shift).forward).toBeLessThan(1e-12);
    }),
  );
});

describe.each(["real", "complex"] as const)("heavy fill, %s", (field) => {
  test(
    "is factored stably, whether the diagonal serves, never did, or stops serving",
    bothWays(() => {
      const property = fc.property(fc.integer({ min: 120, max: 160 }), fc.boolean(), fc.nat(), (size, isWeak, seed) => {
        const rows = randomRows(size, 8, seeded(seed));
        const matrix = system(rows.map(([[own], ...others]): Entry[] => [[own, 1e-9, 1], ...others]));
        const trial = new Trial(sparseSolver(matrix.shape), field);
        for (const shift of isWeak ? [1e-6, 1e-6, 100] : [100, 10, 1e-6, 1e-6])
          expect(trial.errors(matrix, shift).backward).toBeLessThan(1e-10);
      });
      fc.assert(property, { seed: 1, numRuns: 8 });
    }),
  );

  test(
    "recovers from a singular matrix",
    bothWays(() => {
      const matrix = system(withoutMass(randomRows(120, 10, seeded(1))));
      const singular = matrix.dFdy.map((value, k) => (matrix.shape.pattern.columns[k] === 7 ? 0 : value));
      const trial = new Trial(sparseSolver(matrix.shape), field);
      for (let round = 0; round < 2; round++) {
        expect(trial.factor({ ...matrix, dFdy: singular })).toBe(false);
        expect(trial.errors(matrix).backward).toBeLessThan(1e-10);
      }
    }),
  );
});
