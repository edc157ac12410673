import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Equidistribution } from "../../../runtime/system/mesh/equidistribute.js";
import { diagnosticsOf, expectNear, ROOT, solved } from "../../support.js";

/** A viscous shock, narrower than an even spacing, that runs from 0.25 to 0.75. `error` is against the exact front. */
function shock(remesh: string, { domain = "points = 61", left = "u'", more = "" } = {}) {
  return `
    param nu = 0.002, one = 1
    fn front(p, s) = (1 - tanh((p - 0.25 - s / 2) / (4 * nu))) / 2
    domain x in 0 .. 1 { ${domain} }
    ${remesh}
    var u(x) = front(x, 0)
    ${left} + diff(u^2 / 2, x) = nu * diff(u, x, 2)
    at x = 0: u = 1
    at x = 1: u = 0
    output error = u - front(x, t), total = integral(u, x), probe = u(0.6)
    time 0 .. 1
    ${more}`;
}

const numbers = (value: unknown) => value as number[];
const largest = (value: unknown) => Math.max(...numbers(value).map(Math.abs));
const spacings = (mesh: ArrayLike<number>) =>
  Array.from(mesh)
    .slice(1)
    .map((point, i) => point - mesh[i]);
const steepest = (mesh: ArrayLike<number>) =>
  Math.max(
    ...spacings(mesh)
      .slice(1)
      .map((h, i) => Math.max(h / spacings(mesh)[i], spacings(mesh)[i] / h)),
  );

describe("a mesh that follows a front", () => {
  test.each(["radau", "bdf"] as const)("resolves what an even one cannot, with %s", (method) => {
    expect(largest(solved(shock(""), { method, times: [] }).final.error)).toBeGreaterThan(0.1);
    const { final, stats } = solved(shock("remesh x"), { method, times: [] });
    expect(largest(final.error)).toBeLessThan(6e-3);
    expect(stats.remeshings).toBeGreaterThan(10);
  });

  test.each(["radau", "bdf", "rosenbrock"] as const)(
    "stays on it where every sag is below the tolerance, with %s",
    (method) => {
      const flame = readFileSync(join(ROOT, "models/examples/flame-remeshed.mol"), "utf8");
      const options = { print: ["W(5.3)"], times: [] };
      const fine = solved(flame.replace(/^remesh x$/m, ""), { ...options, points: { x: 1601 } });
      for (const x of [161, 201]) {
        const { final, stats } = solved(flame, { ...options, method, points: { x }, rtol: 1e-4, atol: 1e-4 });
        expectNear(final["W(5.3)"], fine.final["W(5.3)"] as number, 2e-3);
        expect(stats.remeshings).toBeLessThan(100);
      }
    },
  );

  test("converges at second order or better", () => {
    const [coarse, fine] = [61, 121].map((x) =>
      largest(solved(shock("remesh x"), { points: { x }, times: [] }).final.error),
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(1.9);
  });

  test.each(["remesh x", "remesh x { points = 15 .. 200, accuracy = 1e-4 }"])(
    "gives right results at any time: %s",
    (remesh) => {
      const solution = solved(shock(remesh));
      const start = Number(solution.at(0).total);
      for (let t = 0; t <= 1; t += 1 / 64) {
        const { x, u, error, total } = solution.at(t);
        expect(numbers(u)).toHaveLength(numbers(x).length);
        expect(largest(error)).toBeLessThan(6e-3);
        expectNear(total, start + t / 2, 1e-6);
      }
      expect(solution.mesh.x).toEqual(solution.final.x);
    },
  );

  test("is adapted before the first step", () => {
    const { x } = solved(shock("remesh x"), { times: [0] }).at(0);
    expect(numbers(x).filter((point) => Math.abs(point - 0.25) < 0.025).length).toBeGreaterThan(20);
  });

  test("carries an implicit model, its events and its discrete values", () => {
    const more = "discrete seen = 0\n when u(0.5) > 0.5: seen := seen + 1\n var passed = 0\n passed' = u(0.6)";
    const solution = solved(shock("remesh x", { left: "one * u'", more }));
    expect(largest(solution.final.error)).toBeLessThan(6e-3);
    expect(solution.events).toHaveLength(1);
    expectNear(solution.events[0].t, 0.5, 3e-4);
    expect([solution.at(0.4).seen, solution.final.seen]).toEqual([0, 1]);
    expectNear(solution.final.passed, 0.3, 3e-4);
  });

  test("carries an elliptic field", () => {
    // phi'' = u with phi = phi' = 0 on the right, so phi(0) is the first moment of u.
    const more =
      "var phi(x)\n diff(phi, x, 2) = u\n at x = 0: diff(phi, x) = -total\n at x = 1: phi = 0\n output moment = phi(0)";
    expectNear(solved(shock("remesh x", { more }), { times: [] }).final.moment, 0.75 ** 2 / 2, 1e-3);
  });
});

describe("options", () => {
  const run = (options: string, domain?: string) =>
    solved(shock(`remesh x { ${options} }`, { domain }), { rtol: 1e-4, atol: 1e-4, times: [0, 0.5, 1] });

  test("`steps`, `interval` and `threshold` say how often", () => {
    const { stats } = run("steps = 2, threshold = 0");
    expect(stats.remeshings).toBe(Math.floor((stats.steps - 1) / 2));
    expect(run("interval = 0.01, threshold = 0").stats.remeshings).toBe(99);
    expect(run("threshold = 1e9").stats.remeshings).toBeUndefined();
  });

  test("`ratio` bounds neighbouring spacings", () => {
    expect(steepest(numbers(run("ratio = 1.15").at(0.5).x))).toBeLessThanOrEqual(1.15);
    expect(steepest(numbers(run("ratio = 2").at(0.5).x))).toBeGreaterThan(1.5);
  });

  test("`bound` keeps a share of the points spread evenly", () => {
    expect(Math.max(...spacings(numbers(run("bound = 10").at(0).x)))).toBeLessThan(1.35 / 60);
  });

  test("`monitor` says where the points go", () => {
    const { x } = run("monitor = exp(-((x - 0.9) / 0.02)^2)").at(0);
    expectNear(numbers(x)[spacings(numbers(x)).indexOf(Math.min(...spacings(numbers(x))))], 0.9, 0.01);
  });

  test("a range of `points` follows `accuracy`, within its ends", () => {
    const count = (options: string) => numbers(run(options).final.x).length;
    expect(count("points = 15 .. 400, accuracy = 2e-5")).toBeGreaterThan(
      2 * count("points = 15 .. 400, accuracy = 1e-3"),
    );
    expect(count("points = 15 .. 70, accuracy = 2e-5")).toBe(70);
  });

  test("breaks stay put", () => {
    const solution = run("", "points = 81, breaks = [0.4, 2/3]");
    for (const t of solution.t) expect(solution.at(t).x).toEqual(expect.arrayContaining([0.4, 2 / 3]));
    expect(largest(solution.final.error)).toBeLessThan(1e-2);
  });

  test.each([
    ["remesh x { ratio = 1 }", "option"],
    ["remesh x { steps = 2, interval = 1 }", "option"],
    ["remesh x { points = 200 .. 15 }", "option"],
    ["remesh x { step = 2 }", "option"],
    ["remesh y", "unknown-name"],
    ["remesh x; remesh x", "duplicate"],
  ])("%s is refused", (remesh, code) => {
    expect(diagnosticsOf(shock(remesh)).map((diagnostic) => diagnostic.code)).toEqual([code]);
  });
});

test("a pulse goes once round a periodic domain, whole and better resolved", () => {
  const [even, moving] = ["", "remesh x { steps = 1 }"].map((remesh) => {
    const text = `
      domain x in 0 .. 1 { points = 121, periodic = true }
      ${remesh}
      fn pulse(s) = exp(-(sin(pi * (s - 0.5)) / 0.15)^2)
      var u(x) = pulse(x)
      u' + advect(1, u, x) = 0
      output error = sqrt(integral((u - pulse(x))^2, x)), total = integral(u, x)
      time 0 .. 1`;
    return solved(text, { rtol: 1e-4, atol: 1e-5, times: [0] });
  });
  expect(moving.final.error).toBeLessThan(Number(even.final.error) / 3);
  expectNear(moving.final.total, Number(moving.at(0).total), 1e-9);
});

test("what flows into a sphere is kept through every move", () => {
  const { final, stats } = solved(`
    domain r in 0 .. 1 { points = 31, geometry = spherical }
    remesh r
    var c(r) = 0
    c' = laplacian(c)
    at r = 1: diff(c, r) = if t < 0.1 then 10 else 0
    output centre = c(0)
    time 0 .. 2`);
  expect(stats.remeshings).toBeGreaterThan(2);
  expectNear(final.centre, 3, 1e-5);
});

test("any density gives an ascending mesh within the ratio", () => {
  const densities = fc.array(fc.double({ min: -3, max: 3, noNaN: true }), { minLength: 5, maxLength: 40 });
  fc.assert(
    fc.property(
      densities,
      fc.integer({ min: 5, max: 200 }),
      fc.double({ min: 1.05, max: 3, noNaN: true }),
      (exponents, count, ratio) => {
        const old = Float64Array.from(exponents, (_, i) => (i / (exponents.length - 1)) ** 2);
        const mesh = new Float64Array(count);
        new Equidistribution(ratio, false).place(
          old,
          Float64Array.from(exponents, (e) => 10 ** e),
          mesh,
        );
        expect([mesh[0], mesh[count - 1]]).toEqual([0, 1]);
        expect(Math.min(...spacings(mesh))).toBeGreaterThan(0);
        expect(steepest(mesh)).toBeLessThanOrEqual(ratio);
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
