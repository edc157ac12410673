import { describe, expect, test } from "vitest";
import { Setup } from "../../../runtime/driver/setup.js";
import { prepare } from "../../../runtime/integration.js";
import { INTEGRATORS } from "../../../runtime/integrators/methods.js";
import { R } from "../../../runtime/integrators/radau-table.js";
import { compiled, expectNear, solved } from "../../support.js";

const METHODS = ["radau", "bdf"] as const;
const LINEAR = ["auto", "dense", "band", "sparse"] as const;

/** The logistic curve y = 1 / (1 + 9 exp(-t)), in each form that the integrators treat apart. */
const FORMS = {
  explicit: "var y = 0.1\n y' = y * (1 - y)",
  "constant mass": "param m = 3\n var y = 0.1, z\n m * y' = m * y * z\n z + y = 1",
  implicit: "var y = 0.1\n exp(y') + y * y' = exp(y * (1 - y)) + y^2 * (1 - y)",
};
const logistic = (t: number) => 1 / (1 + 9 * Math.exp(-t));

describe.each(METHODS)("%s", (method) => {
  describe.each(Object.entries(FORMS))("on an %s model", (_, text) => {
    test.each([5, -5])("follows the tolerance, between steps too, up to t = %d", (until) => {
      for (const rtol of [1e-4, 1e-7, 1e-10]) {
        const solution = solved(`${text}\n time 0 .. 1`, { method, rtol, atol: rtol * 1e-4, until });
        for (let k = 0; k <= 50; k++) {
          const t = (until * k) / 50;
          expectNear(Number(solution.at(t).y) / logistic(t), 1, (method === "radau" ? 2 : 100) * rtol);
        }
      }
    });
  });

  test.each(LINEAR)("solves a stiff chain with the %s solver", (linear) => {
    const text = `
      const N = 30
      var y[i in 1..N] = sin(pi * i / (N + 1)) + sin(pi * N * i / (N + 1))
      for i in 1..N: y[i]' = 100 * ((if i > 1 then y[i-1] else 0) - 2 * y[i] + (if i < N then y[i+1] else 0))
      output probe = y[10]
      time 0 .. 2`;
    const { final, stats } = solved(text, { method, linear, rtol: 1e-8, atol: 1e-10 });
    expectNear(final.probe, Math.sin((10 * Math.PI) / 31) * Math.exp(-800 * Math.sin(Math.PI / 62) ** 2), 2e-7);
    expect(stats.linear).toBe(linear === "auto" ? "sparse" : linear);
    expect(stats.steps).toBeLessThan(500);
  });

  test("is right between the steps of a very stiff unknown (Prothero and Robinson)", () => {
    const solution = solved("var y = 1\n y' = -1e9 * (y - cos(t)) - sin(t)\n time 0 .. 200", { method, atol: 1e-6 });
    for (let t = 0; t <= 200; t += 0.77) expectNear(solution.at(t).y, Math.cos(t), 5e-6);
  });

  test("notices when the stiffness that its matrix describes has gone", () => {
    const text = "var y = 0\n y' = -1e12 * exp(-t^2) * (y - sin(t)) + cos(t)\n time 0 .. 30";
    expectNear(solved(text, { method }).final.y, Math.sin(30), 1e-4);
  });

  test("retries a step that meets NaN", () => {
    // y = (1 - t/2)², whose last steps reach below zero.
    const { final } = solved("var y = 1\n y' = -sqrt(y)\n time 0 .. 1.99", { method, rtol: 1e-3, atol: 1e-6 });
    expectNear(final.y, 2.5e-5, 2e-5);
  });

  test("holds each unknown to its own tolerance", () => {
    const error = (scale: string, atol?: Record<string, number>) => {
      const text = `var tiny = 1e-12 ${scale}, big = 1\n tiny' = -5 * tiny\n big' = 0\n time 0 .. 1`;
      return Math.abs(Number(solved(text, { method, atol }).final.tiny) / (1e-12 * Math.exp(-5)) - 1);
    };
    expect(error("")).toBeGreaterThan(1e-2);
    expect(error("{ scale = 1e-12 }")).toBeLessThan(1e-4);
    expect(error("", { tiny: 1e-21 })).toBeLessThan(1e-4);
  });

  test("falls back to pivoting where the generated LU's pivot vanishes", () => {
    // Whichever of the two pivots the compiler fixed, one choice of parameters makes it zero.
    const text = "param a = 0, b = 1\n var y = 1, p, q\n y' = -p\n a * p + b * q = y\n b * p + a * q = y\n time 0 .. 1";
    for (const params of [
      { a: 0, b: 1 },
      { a: 1, b: 0 },
      { a: 1e-17, b: 1 },
      { a: 1, b: 1e-17 },
    ]) {
      expectNear(solved(text, { method, params: params as never }).final.q, Math.exp(-1), 1e-5);
    }
  });
});

describe("order of convergence at fixed steps", () => {
  /** Sets an integrator on the logistic curve, with a tolerance that leaves Newton's error far below the method's. */
  function integratorFor(method: (typeof METHODS)[number], text: string) {
    const { instance, settings } = prepare(compiled(`${text}\n time 0 .. 4`), { rtol: 1e-9, atol: 1e-12 });
    const counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
    const setup = new Setup(instance, settings, counts);
    setup.start();
    setup.equipment.tolerance.weigh(setup.point.y);
    return { integrator: new INTEGRATORS[method].Integrator(setup.equipment), point: setup.point };
  }

  test.each(Object.entries(FORMS))("radau has order 5 on an %s model", (_, text) => {
    const errorWith = (steps: number) => {
      const { integrator, point } = integratorFor("radau", text);
      integrator.restart(0, point.y, point.yp, 2 / steps);
      for (let k = 1; k <= steps; k++) {
        expect(integrator.attempt((2 * k) / steps)).toBeLessThan(Infinity);
        // A step with error to spare gives no reason for more stages.
        integrator.accept(0);
      }
      return Math.abs(integrator.history.y[0] - logistic(2));
    };
    expectNear(Math.log2(errorWith(12) / errorWith(24)), 5, 0.15);
  });

  test.each([1, 2, 3, 4, 5])("bdf of order %d has a local error of the next order, on uneven steps", (order) => {
    const errorWith = (h: number) => {
      const { integrator } = integratorFor("bdf", "var y = 1\n y' = y");
      const { history } = integrator;
      // The exact solution's divided differences, in units of h.
      const nodes = [0, -1, -1.7, -3, -3.8, -5].slice(0, order + 1);
      const differences = nodes.map((node) => Math.exp(h * node));
      for (let j = 1; j <= order; j++)
        for (let k = order; k >= j; k--)
          differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - j]);
      integrator.resume(
        Object.assign(Object.create(history), {
          end: 0,
          h,
          degree: order,
          nodes: Float64Array.from(nodes),
          coefficients: Float64Array.from(differences),
        }),
      );
      integrator.attempt(1.3 * h);
      return Math.abs(integrator.trial.y[0] - Math.exp(1.3 * h));
    };
    expectNear(Math.log2(errorWith(0.02) / errorWith(0.01)), order + 1, 0.08);
  });
});

test("Radau's table meets the conditions B(5) and C(3), which give order 5", () => {
  const times = (a: number[][], b: number[][]) =>
    a.map((row) => b[0].map((_, j) => row.reduce((sum, entry, k) => sum + entry * b[k][j], 0)));
  const T = [
    [R.t11, R.t12, R.t13],
    [R.t21, R.t22, R.t23],
    [1, 1, 0],
  ];
  const inverse = [
    [R.i11, R.i12, R.i13],
    [R.i21, R.i22, R.i23],
    [R.i31, R.i32, R.i33],
  ];
  const size = R.alpha ** 2 + R.beta ** 2;
  const A = times(
    times(T, [
      [1 / R.gamma, 0, 0],
      [0, R.alpha / size, R.beta / size],
      [0, -R.beta / size, R.alpha / size],
    ]),
    inverse,
  );
  const c = [R.c1, R.c2, 1];
  const moment = (row: number[], power: number) => row.reduce((sum, entry, j) => sum + entry * c[j] ** (power - 1), 0);
  for (const power of [1, 2, 3, 4, 5]) expectNear(moment(A[2], power), 1 / power, 1e-15);
  for (const power of [1, 2, 3])
    for (const i of [0, 1, 2]) expectNear(moment(A[i], power), c[i] ** power / power, 1e-15);
  expect(
    times(T, inverse)
      .flat()
      .map((entry) => Math.round(entry * 1e14) / 1e14 + 0),
  ).toEqual([1, 0, 0, 0, 1, 0, 0, 0, 1]);
});
