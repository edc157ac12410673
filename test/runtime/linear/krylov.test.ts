import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { OptionError, solve } from "../../../runtime/index.js";
import { selectSolver } from "../../../runtime/linear/select.js";
import type { KrylovContext } from "../../../runtime/linear/krylov/solver.js";
import { KrylovStatistics } from "../../../runtime/linear/krylov/statistics.js";
import { failureOf } from "../../support.js";
import { modelOf } from "../integrators/support.js";
import { elliptic, errorOf, exchange, heat } from "./grids.js";
import { bothWays } from "./both-ways.js";
import { bordered, diffusion, randomRows, range, seeded, shuffled, system, Trial } from "./matrices.js";
import { withoutMass, type Rows, type System } from "./matrices.js";

function krylov({ shape }: System, linear: "gmres" | "gmres-jacobi" | "auto", accuracy: number, fields = 1) {
  const counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
  const points = shape.size / fields;
  const each = (value: (i: number) => number) => Int32Array.from(range(shape.size), value);
  const [pointOf, fieldOf] = [each((i) => i % points), each((i) => Math.floor(i / points))];
  const context: KrylovContext = {
    gridLayout: () => ({ pointOf, fieldOf, colourOf: new Uint8Array(), points, side: 0 }),
    weigh: (out) => out.set(shape.scale.map((size) => 1 / size)),
    demand: () => ({ accuracy, share: 0 }),
    statistics: new KrylovStatistics(counts, linear === "auto" ? 1 : Infinity),
  };
  const solver = selectSolver(linear, { shape, krylov: () => context });
  return { solver, counts: counts as { krylov?: { linearIterations: number; linearFailures: number } } };
}

describe.each(["gmres", "gmres-jacobi"] as const)("%s", (linear) => {
  describe.each(["real", "complex"] as const)("%s", (field) => {
    test.each<[string, Rows, number]>([
      ["two fields on a grid", diffusion(12, 9, 2), 2],
      ["a grid without mass", withoutMass(diffusion(14, 13)), 1],
      ["a grid with an integral", bordered(diffusion(20, 20), () => 1e-3, Math.cos, 1), 1],
    ])(
      "meets the accuracy on %s, with the equations in any order",
      bothWays((_, rows, fields) => {
        for (const matrix of [system(rows), system(shuffled(rows, seeded(1)))])
          for (const shift of [0.01, 100]) {
            const trial = new Trial(krylov(matrix, linear, 1e-8, fields).solver, field);
            expect(trial.errors(matrix, shift).forward).toBeLessThan(2e-8);
          }
      }),
    );

    test(
      "gives the solution or NaN on random matrices, whatever the sizes of the unknowns",
      bothWays(() => {
        let solved = 0;
        const property = fc.property(fc.integer({ min: 2, max: 60 }), fc.nat(4), fc.nat(), (size, perRow, seed) => {
          const random = seeded(seed);
          const sizes = range(size).map(() => 10 ** (40 * random() - 20));
          const rows = randomRows(size, perRow, random);
          const matrix = system(
            rows.map((row) => row.map(([j, a, mass]) => [j, a / sizes[j], mass && mass / sizes[j]])),
          );
          matrix.shape.scale.set(sizes);
          const { solver, counts } = krylov(matrix, linear, 1e-9);
          const { forward } = new Trial(solver, field).errors(matrix);
          if (counts.krylov?.linearFailures) return void expect(forward).toBeNaN();
          expect(forward).toBeLessThan(1e-6);
          solved++;
        });
        fc.assert(property, { seed: 1, numRuns: 40 });
        expect(solved).toBeGreaterThan(25);
      }),
    );
  });

  test(
    "is not content with the small residual of a large smooth error",
    bothWays(() => {
      const N = 60;
      const matrix = system(withoutMass(diffusion(N, N)));
      const factors = krylov(matrix, linear, 0.01).solver.real();
      const wave = (m: number, i: number) =>
        Math.sin((m * Math.PI * ((i % N) + 1)) / (N + 1)) * Math.sin((m * Math.PI * (Math.floor(i / N) + 1)) / (N + 1));
      const eigenvalue = (m: number) => 8 * Math.sin((m * Math.PI) / (2 * N + 2)) ** 2;
      const x = Float64Array.from(range(N * N), (i) => eigenvalue(1) * wave(1, i) + eigenvalue(40) * wave(40, i));
      factors.factor(0, matrix.dFdyp, matrix.dFdy);
      factors.solve(x);
      expect(Math.max(...x.map((value, i) => Math.abs(value - wave(1, i) - wave(40, i))))).toBeLessThan(0.02);
    }),
  );
});

test(
  "auto turns to sparse LU within the solve in which GMRES fails",
  bothWays(() => {
    // Helmholtz's equation, with hundreds of negative eigenvalues.
    const matrix = system(diffusion(64, 64, 2));
    const { solver, counts } = krylov(matrix, "auto", 1e-9, 2);
    const trial = new Trial(solver, "real");
    expect(trial.errors(matrix, 1).forward).toBeLessThan(1e-8);
    expect(solver.name).toBe("gmres");
    expect(trial.errors(matrix, -3.3).forward).toBeLessThan(1e-7);
    expect([solver.name, counts.krylov?.linearFailures]).toEqual(["sparse", 1]);
  }),
);

const IMPLICIT = ["bdf", "radau", "blend", "rosenbrock", "theta"] as const;
const loose = (method: string) => (method === "theta" ? 2e-3 : 1e-5);
const TOLERANCES = { rtol: 1e-5, atol: 1e-6, times: [0, 0.05] };

describe.each(IMPLICIT)("%s", (method) => {
  test.each([
    ["gmres", "ilu"],
    ["gmres-jacobi", "jacobi"],
    ["gmres-matrix-free", "matrix-free"],
  ] as const)("solves the heat equation with %s", (linear, preconditioner) => {
    const { final, stats } = solve(modelOf(heat(18, 0.05)), { method, linear, ...TOLERANCES });
    expect(errorOf(final.u, (lambda) => Math.exp(-0.05 * lambda))).toBeLessThan(loose(method));
    expect(stats).toMatchObject({ linear: "gmres", preconditioner, linearFailures: 0 });
    expect(stats.linearIterations).toBeGreaterThan(stats.steps);
  });

  test("solves for an elliptic field with gmres", () => {
    const { final } = solve(modelOf(elliptic(15, 0.05)), { method, linear: "gmres", ...TOLERANCES });
    const decay = (lambda: number) => Math.exp(-0.05 * (lambda + 30 / lambda));
    expect(errorOf(final.u, decay)).toBeLessThan(loose(method));
    expect(errorOf(final.p, (lambda) => decay(lambda) / lambda)).toBeLessThan(loose(method) / 10);
  });
});

test.each(["gmres", "gmres-jacobi", "gmres-matrix-free"] as const)("%s is not slowed by a stiff reaction", (linear) => {
  const { final, stats } = solve(modelOf(exchange(18, "1e7", 0.05)), { method: "bdf", linear, ...TOLERANCES });
  expect(errorOf(final.v, (lambda) => Math.exp(-0.05 * lambda) / 2)).toBeLessThan(1e-5);
  expect(stats.linearIterations).toBeLessThan(5 * stats.steps);
});

test("finds the start of a large elliptic field by GMRES", () => {
  const { final, stats } = solve(modelOf(elliptic(90, 0)), { rtol: 1e-8, atol: 1e-10 });
  expect(errorOf(final.p, (lambda) => 1 / lambda)).toBeLessThan(1e-10);
  expect(stats.linearIterations).toBeGreaterThan(0);
});

test("shortens the step when GMRES does not converge", () => {
  const text = `
    const N = 90
    var u[i in 1..N] = 1 + sin(2 * pi * i / N), v[1..N] = 0
    for i in 1..N { u[i]' = v[i]; v[i]' = 1e8 * (u[mod(i, N) + 1] - 2 * u[i] + u[mod(i - 2, N) + 1]) - 300 * v[i] }
    time 0 .. 100`;
  const { final, stats } = solve(modelOf(text), {
    method: "bdf",
    linear: "gmres-jacobi",
    rtol: 1e-3,
    atol: 1e-3,
    until: 1,
  });
  expect(stats.linearFailures).toBeGreaterThan(0);
  expect(Math.max(...(final.u as number[]).map((value) => Math.abs(value - 1)))).toBeLessThan(1e-3);
});

test("says so when no shorter step helps", () => {
  const helmholtz = elliptic(24, 1).replace("lap_p[i, j] = ", "lap_p[i, j] + 1500 * p[i, j] = ");
  const { reason, message } = failureOf(helmholtz, { method: "bdf", linear: "gmres-jacobi" });
  expect([reason, message]).toEqual(["linear", expect.stringMatching(/GMRES does not converge.*sparse/)]);
});

test("refuses to go matrix-free on a DAE", () => {
  const attempt = () => solve(modelOf(elliptic(15, 0.05)), { linear: "gmres-matrix-free" });
  expect(attempt).toThrow(OptionError);
  expect(attempt).toThrow(/Choose gmres or gmres-jacobi/);
});

test("converges where an algebraic field far below its tolerance drives another", () => {
  const text = elliptic(24, 0.05)
    .replace("lap_p[i, j] = -u[i, j]", "1e-12 * lap_p[i, j] = -charge[i, j]; charge[i, j] = 1e-12 * u[i, j]")
    .replace("var p[", "var charge[1..N, 1..N], p[");
  const { final, stats } = solve(modelOf(text), { linear: "gmres", ...TOLERANCES });
  expect(errorOf(final.u, (lambda) => Math.exp(-0.05 * (lambda + 30 / lambda)))).toBeLessThan(1e-5);
  expect(stats.linearIterations).toBeLessThan(15 * stats.steps);
});
