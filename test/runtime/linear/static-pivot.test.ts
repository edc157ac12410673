import { describe, expect, test } from "vitest";
import { addressOf, placed, vector } from "../../../runtime/core/vectors.js";
import { StaticPivotLU } from "../../../runtime/linear/direct/static-pivot/lu.js";
import { choosePivots, type Pivots } from "../../../runtime/linear/direct/static-pivot/markowitz.js";
import { bordered, diffusion, randomRows, range, seeded, system, Trial, written, type System } from "./matrices.js";
import { BACKENDS } from "./both-ways.js";

/** A real shift, and the parts of three complex ones. */
const SHIFTS = Float64Array.of(1, 0.9, 0.3, 0.7, 0.8, 0.4, 1.3);

/** The LU, and its real factors as a solver. They are made together with those for `count` of the shifts. */
function staticPivot({ shape }: System, count: number, isReduced = false) {
  const lu = new StaticPivotLU(shape, { isExplicit: false, isReduced });
  const factor = (shift: number, dFdyp: Float64Array, dFdy: Float64Array) =>
    lu.factor(shift, SHIFTS.subarray(0, count), placed(dFdyp), placed(dFdy));
  const solve = (x: Float64Array) => {
    const own = placed(x);
    lu.solve(own);
    x.set(own);
  };
  return { lu, trial: new Trial({ name: "", real: () => ({ factor, solve }), complex: () => expect.fail() }, "real") };
}

describe.each(BACKENDS)("in %s", (name, run) => {
  test.each([1, 3, 5, 7])("the real factors among %d shifts solve random systems", (count) =>
    run(() => {
      for (let seed = 1; seed <= 60; seed++) {
        const matrix = system(randomRows(seed, 1 + (seed % 4), seeded(seed)));
        const { lu, trial } = staticPivot(matrix, count, seed % 2 === 1);
        for (const shift of [1e6, 1, 1e-6]) expect(trial.errors(matrix, shift).backward).toBeLessThan(1e-7);
        expect(addressOf(lu.values) !== 0).toBe(name === "WebAssembly");
      }
    }),
  );

  test.each([3, 5, 7])("%d vectors are solved together", (count) =>
    run(() => {
      const matrix = system(diffusion(5, 3, 3));
      const { size, pattern } = matrix.shape;
      const { lu, trial } = staticPivot(matrix, count);
      expect(trial.factor(matrix)).toBe(true);
      const known = (k: number, i: number) => Math.cos(i + 7 * k);
      const x = vector(count * size);
      for (const k of range(count)) {
        const [own, other, sign] = k === 0 ? [0, 0, 0] : k % 2 === 1 ? [k, k + 1, -1] : [k - 1, k - 1, 1];
        for (const row of range(size))
          for (let at = pattern.rowStart[row]; at < pattern.rowStart[row + 1]; at++)
            x[k * size + row] +=
              (SHIFTS[own] * matrix.dFdyp[at] + matrix.dFdy[at]) * known(k, pattern.columns[at]) +
              sign * SHIFTS[own + 1] * matrix.dFdyp[at] * known(other, pattern.columns[at]);
      }
      lu.solveAll(x, size);
      for (const k of range(count)) for (const i of range(size)) expect(x[k * size + i]).toBeCloseTo(known(k, i), 13);
    }),
  );

  test("pivots that have gone bad are chosen anew", () =>
    run(() => {
      const with_ = (corner: number, side: number) =>
        system(
          written([
            [corner, side],
            [side, corner],
          ]),
        );
      const { trial } = staticPivot(with_(1, 1e-17), 1);
      for (const matrix of [with_(1, 1e-17), with_(1e-17, 1), with_(1, 1e-17)])
        expect(trial.errors(matrix).forward).toBeLessThan(1e-15);
    }));

  test.each([[1], [NaN], [Infinity]])("a matrix with no inverse is turned down: %d", (entry) =>
    run(() => {
      const matrix = system(
        written([
          [1, 1],
          [1, entry],
        ]),
      );
      for (const count of [1, 3]) expect(staticPivot(matrix, count).trial.factor(matrix)).toBe(false);
    }),
  );
});

test("a chain and an arrow are eliminated with no fill", () => {
  for (const rows of [diffusion(200), bordered(diffusion(200), Math.cos, Math.sin, 1)]) {
    const { shape, dFdy } = system(rows);
    expect((choosePivots(shape, dFdy) as Pivots).entries).toBe(dFdy.length);
  }
});

test("a matrix whose factors fill in too much is turned down, and a long chain is not", () => {
  const full = system(randomRows(300, 30, seeded(1)));
  expect(staticPivot(full, 3).trial.factor(full)).toBe(false);
  const chain = system(diffusion(4000));
  expect(staticPivot(chain, 7).trial.errors(chain).forward).toBeLessThan(1e-14);
});
