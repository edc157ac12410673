import { expect, test } from "vitest";
import { solve, type Model, type Stats } from "../../../runtime/index.js";
import { modelOf } from "../integrators/support.js";
import { elliptic, errorOf, exchange, heat, sheet } from "../linear/grids.js";

const LOOSE = { rtol: 1e-5, atol: 1e-6, times: [] };
const route = ({ method, changes }: Stats) => (changes ? [changes[0].from, ...changes.map(({ to }) => to)] : [method]);
const diffused = (t: number, share: number) => (lambda: number) => share * Math.exp(-t * lambda);

/** Building a pattern takes two passes over its entries, and then Jacobians to fill it. The structure takes one pass. */
function withOnePass(model: Model): Model {
  let passes = 0;
  const { equations } = model;
  const pattern: typeof equations.pattern = (data, entry) => {
    expect(++passes).toBe(1);
    equations.pattern(data, entry);
  };
  return { ...model, equations: { ...equations, pattern } };
}

test("takes rkc for diffusion, and builds no pattern", () => {
  const { stats, final } = solve(withOnePass(modelOf(heat(40, 0.1))), LOOSE);
  expect([route(stats), stats.linear]).toEqual([["rkc"], "none"]);
  expect(errorOf(final.u, diffused(0.1, 1))).toBeLessThan(2e-4);
});

test("builds none for a matrix-free solver either", () => {
  const { stats, final } = solve(withOnePass(modelOf(heat(40, 0.1))), { ...LOOSE, linear: "gmres-matrix-free" });
  expect(stats).toMatchObject({ method: "bdf", jacobians: 0 });
  expect(errorOf(final.u, diffused(0.1, 1))).toBeLessThan(1e-5);
});

test("takes bdf for it at a tight tolerance", () => {
  const { stats, final } = solve(modelOf(heat(40, 0.2)), { rtol: 1e-8, times: [] });
  expect(route(stats)).toEqual(["bdf"]);
  expect(errorOf(final.u, diffused(0.2, 1))).toBeLessThan(1e-8);
});

test("takes bdf for a very stiff reaction", () => {
  const { stats, final } = solve(modelOf(exchange(24, "1e9", 0.05)), LOOSE);
  expect(route(stats)).toEqual(["bdf"]);
  expect(errorOf(final.v, diffused(0.05, 0.5))).toBeLessThan(1e-5);
});

test("lets rkc give way when such a reaction sets in", () => {
  const { stats, final } = solve(modelOf(exchange(24, "1e10 * (t / 0.1)^12", 0.1)), LOOSE);
  expect(route(stats)).toEqual(["rkc", "bdf"]);
  // At the end, one step of RKC would have thousands of stages.
  expect(stats.residuals).toBeLessThan(10_000);
  expect(errorOf(final.v, diffused(0.1, 0.5))).toBeLessThan(2e-4);
});

test("goes to rkc when it has died down", () => {
  const forced = exchange(24, "1e9 * exp(-400 * t)", 2).replace("= lap_v[i, j]", "= lap_v[i, j] + sin(40 * t)");
  expect(route(solve(modelOf(forced), LOOSE).stats).slice(0, 2)).toEqual(["bdf", "rkc"]);
});

test("takes bdf for an elliptic field", () => {
  const { stats, final } = solve(modelOf(elliptic(24, 0.05)), LOOSE);
  expect(route(stats)).toEqual(["bdf"]);
  expect(errorOf(final.u, (lambda) => Math.exp(-0.05 * (lambda + 30 / lambda)))).toBeLessThan(1e-5);
});

test("keeps to dopri5 for a wave", () => {
  const fields = "var u[i in 1..N, j in 1..N] = start[i, j], v[1..N, 1..N] = 0\n time 0 .. 1";
  const { stats, final } = solve(
    modelOf(sheet(24, ["u"], "u[i, j]' = v[i, j]; v[i, j]' = lap_u[i, j]", fields)),
    LOOSE,
  );
  expect(route(stats)).toEqual(["dopri5"]);
  expect(errorOf(final.u, (lambda) => Math.cos(Math.sqrt(lambda)))).toBeLessThan(2e-4);
});

test("does not take a long line for a grid", () => {
  const line = `
    const N = 1200
    var u[i in 1..N] = sin(pi * i / (N + 1))
    for i in 1..N: u[i]' = ((if i > 1 then u[i-1] else 0) - 2 * u[i] + (if i < N then u[i+1] else 0)) * (N + 1)^2
    time 0 .. 0.1`;
  expect(solve(modelOf(line), LOOSE).stats.linear).toBe("band");
});

test("does without a matrix that would not fit", () => {
  const model = modelOf(heat(75, 0.01));
  const pattern: Model["equations"]["pattern"] = (_, entry) => {
    for (let k = 0; k < 1e9; k++) entry(0, 0, 1);
  };
  const endless = withOnePass({ ...model, equations: { ...model.equations, pattern } });
  const { stats, final } = solve(endless, { ...LOOSE, method: "bdf" });
  expect(stats.preconditioner).toBe("matrix-free");
  expect(errorOf(final.u, diffused(0.01, 1))).toBeLessThan(2e-5);
});
