import { expect, test } from "vitest";
import { Most, Vector } from "../../../runtime/linear/workshop/floor-plan.js";
import { Workshop } from "../../../runtime/linear/workshop/workshop.js";
import { TabledFactors } from "../../../runtime/linear/direct/static-pivot/factors.js";
import { choosePivots, type Pivots } from "../../../runtime/linear/direct/static-pivot/markowitz.js";
import { bordered, diffusion, randomRows, range, seeded, system, Trial, written, type System } from "./matrices.js";

const first = Workshop.rent(1, 1) as Workshop;

/** The factors behind the face of a solver. The complex ones are the last of a step of `stages` stages. */
function tabled({ shape }: System, stages: number, isRegular: boolean) {
  Workshop.giveBack(first);
  const workshop = Workshop.rent(shape.size, shape.inMass.length) as Workshop;
  const factors = new TabledFactors(shape, workshop, false, isRegular);
  const routines = stages > 1 ? workshop.routinesFor(stages) : undefined;
  const factor = (shift: number, dFdyp: Float64Array, dFdy: Float64Array) => {
    factors.dFdyp.set(dFdyp);
    factors.dFdy.set(dFdy);
    return factors.factor(shift / (routines?.eigenvalues[0] ?? 1), routines);
  };
  const real = () => ({ factor, solve: (x: Float64Array) => factors.solve(x) });
  return { workshop, routines, trial: new Trial({ name: "tabled", real, complex: () => expect.fail() }, "real") };
}

test.each([1, 3, 5, 7])("the real factors beside %d stages solve random systems", (stages) => {
  for (let seed = 1; seed <= 60; seed++) {
    const matrix = system(randomRows(seed, 1 + (seed % 4), seeded(seed)));
    const { trial } = tabled(matrix, stages, seed % 2 === 0);
    for (const shift of [1e6, 1, 1e-6]) expect(trial.errors(matrix, shift).backward).toBeLessThan(1e-7);
  }
});

test.each([3, 5, 7])("%d stages are solved together", (stages) => {
  const matrix = system(diffusion(5, 3, 3));
  const { rowStart, columns } = matrix.shape.pattern;
  const { workshop, routines, trial } = tabled(matrix, stages, true);
  const lambda = routines?.eigenvalues ?? [];
  expect(trial.factor(matrix, lambda[0])).toBe(true);
  const known = (k: number, i: number) => Math.cos(i + 7 * k);
  const vectors = workshop.vectors.slice(Vector.residuals, Vector.residuals + stages);
  for (const [k, b] of vectors.entries()) {
    const [own, other, sign] = k === 0 ? [0, 0, 0] : k % 2 === 1 ? [k, k + 1, -1] : [k - 1, k - 1, 1];
    b.fill(0);
    for (const row of range(b.length))
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
        b[row] +=
          (lambda[own] * matrix.dFdyp[at] + matrix.dFdy[at]) * known(k, columns[at]) +
          sign * lambda[own + 1] * matrix.dFdyp[at] * known(other, columns[at]);
  }
  routines?.solve();
  for (const [k, x] of vectors.entries()) for (const i of range(x.length)) expect(x[i]).toBeCloseTo(known(k, i), 13);
});

test("pivots that have gone bad are chosen anew", () => {
  const with_ = (corner: number, side: number) =>
    system(
      written([
        [corner, side],
        [side, corner],
      ]),
    );
  const { trial } = tabled(with_(1, 1e-17), 1, true);
  for (const matrix of [with_(1, 1e-17), with_(1e-17, 1), with_(1, 1e-17)])
    expect(trial.errors(matrix).forward).toBeLessThan(1e-15);
});

test.each([[1], [NaN], [Infinity]])("a matrix with no inverse is handed on: %d", (entry) => {
  const matrix = system(
    written([
      [1, 1],
      [1, entry],
    ]),
  );
  for (const stages of [1, 3]) expect(tabled(matrix, stages, true).trial.factor(matrix)).toBe(false);
});

test("a chain and an arrow are eliminated with no fill", () => {
  for (const rows of [diffusion(200), bordered(diffusion(200), Math.cos, Math.sin, 1)]) {
    const { shape, dFdy } = system(rows);
    expect((choosePivots(shape, dFdy) as Pivots).entries).toBe(dFdy.length);
  }
});

test("a matrix whose factors would not fit is handed on, and the largest chain is not", () => {
  const full = system(randomRows(300, 30, seeded(1)));
  expect(tabled(full, 3, true).trial.factor(full)).toBe(false);
  const chain = system(diffusion(Most.unknowns));
  expect(tabled(chain, 7, true).trial.errors(chain).forward).toBeLessThan(1e-14);
});
