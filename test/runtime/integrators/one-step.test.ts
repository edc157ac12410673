import { describe, expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { explicitForm } from "../../../runtime/integrators/explicit-form.js";
import { integratorFor, methodsFor, objection, type MethodName } from "../../../runtime/integrators/methods.js";
import { SpectralRadius } from "../../../runtime/integrators/rkc/spectral-radius.js";
import { expectNear } from "../../support.js";
import { modelOf, started } from "./support.js";

/** Each has y = exp(sin t), and holds both the time and a nonlinear term. */
const ODE = "var y = 1\n y' = y * cos(t) + (y^2 - exp(2 * sin(t))) / 4";
const MASS = "param m = 3\n var y = 1\n m * y' = m * (y * cos(t) + (y^2 - exp(2 * sin(t))) / 4)";
const DAE = "var y = 1, z = 1\n y' = y * cos(t) + (z - exp(2 * sin(t))) / 4\n z + z^2 / 100 = y^2 + y^4 / 100";
const exact = (t: number) => Math.exp(Math.sin(t));

function running(method: MethodName, text: string, h: number, rtol = 1e-9) {
  const { context, point } = started(`${text}\n time 0 .. 1`, { rtol, atol: rtol });
  const integrator = integratorFor(method, context);
  integrator.restart(0, point.y, point.yp, h);
  return { integrator, point };
}

describe("order of convergence", () => {
  test.each([
    ["dopri5", 5, 40, ODE],
    ["dopri5", 5, 40, MASS],
    ["rosenbrock", 5, 20, ODE],
    ["rosenbrock", 5, 30, DAE],
    ["rkc", 2, 200, ODE],
    ["rkc", 2, 200, MASS],
    ["theta", 1, 2000, ODE],
    ["theta", 1, 2000, DAE],
    ["theta-switch", 1, 2000, MASS],
  ] as const)("%s has order %d at fixed steps (%#)", (method, order, fewest, text) => {
    const errorWith = (steps: number) => {
      const { integrator } = running(method, text, 1 / steps);
      let largest = 0;
      for (let k = 1; k <= steps; k++) {
        integrator.attempt(k / steps);
        integrator.accept(1);
        largest = Math.max(largest, Math.abs(integrator.history.y[0] - exact(k / steps)));
      }
      return largest;
    };
    expectNear(Math.log2(errorWith(fewest) / errorWith(2 * fewest)), order, 0.1);
  });

  test.each([
    ["dopri5", 5, 5],
    ["rosenbrock", 5, 5],
    ["rkc", 3, 3],
  ] as const)("%s errs within a step by h^%d, and estimates an error of h^%d", (method, inside, estimated) => {
    const errorsWith = (h: number) => {
      const { integrator, point } = running(method, "var y = 1\n y' = 2 * y - y^3", h);
      const estimate = integrator.attempt(h);
      integrator.trial.evaluate(0.6 * h, point.y, point.yp);
      return [Math.abs(point.y[0] - Math.sqrt(2 / (1 + Math.exp(-2.4 * h)))), estimate];
    };
    const [long, short] = [errorsWith(0.006), errorsWith(0.003)];
    expectNear(Math.log2(long[0] / short[0]), inside, 0.1);
    expectNear(Math.log2(long[1] / short[1]), estimated, 0.1);
  });
});

describe("objections", () => {
  const systemOf = (text: string) => started(`${text}\n time 0 .. 1`).context.system;

  test.each([
    ["var y = 1, z\n y' = z\n z + y = 0", "`z` is algebraic"],
    ["param C = 0\n var v = 0\n C * v' = sin(t) - v", "`v` is algebraic"],
    ["var x = 1, y = 0, T\n initial: y' = 0\n x'' = -T * x\n y'' = -T * y - 1\n x^2 + y^2 = 1", "constraint"],
    ["param c = 0.1\n var a = 0, b = 0\n c * a' - 3 * c * b' = t - a\n c * a' / 3 - c * b' = b", "sum of derivatives"],
    ["var y = 1\n (1 + t) * y' = y", "factor that changes"],
  ])("an explicit method says what is wrong with %j", (text, reason) => {
    expect(objection("dopri5", systemOf(text))).toContain(reason);
    expect(methodsFor(systemOf(text))).toEqual(expect.arrayContaining(["radau", "theta", "theta-switch"]));
    expect(methodsFor(systemOf(text))).not.toContain("rkc");
  });
});

test("auxiliary unknowns are right within an explicit step", () => {
  const text = "domain x in 0 .. 1 { points = 5 }\n var u(x) = 1\n u' = -integral(u^2, x)";
  const { integrator, point } = running("dopri5", text, 0.05, 1e-6);
  const sum = point.y[5];
  expect(integrator.attempt(0.05)).toBeLessThan(1);
  for (const t of [0, 0.017, 0.04, 0.05]) {
    integrator.trial.evaluate(t, point.y, point.yp);
    expectNear(point.y[5], sum / (1 + t) ** 2, 1e-7);
  }
});

test.each([0.1, 1])("dopri5 measures a step that is %d of its stability bound", (share) => {
  const h = (3.3 * share) / 1000;
  const { integrator } = running("dopri5", "var y = 1, z = 1\n y' = -1000 * (y - z)\n z' = -z", h);
  integrator.accept(integrator.attempt(h));
  expectNear(integrator.stiffness, share, 0.02 * share);
});

const heat = (capacity: string, points: number) => `
  param c = 1
  domain x in 0 .. pi { points = ${points} }
  var u(x) = sin(x)
  ${capacity}u' = diff(u, x, 2)
  at x = 0: u = 0
  at x = pi: u = 0
  output probe = u(pi / 2)
  time 0 .. 1`;

describe("rkc", () => {
  test.each([
    ["Gershgorin's bound", heat("", 101), 4 * (100 / Math.PI) ** 2, true],
    ["the power method, through a mass matrix", heat("c * ", 101), 4 * (100 / Math.PI) ** 2, false],
    [
      "the power method, where the bound is loose",
      "var x = 1, v = 0\n x' = v\n v' = -1e6 * x\n time 0 .. 1",
      1e3,
      false,
    ],
  ])("has its spectral radius from %s", (_, text, radius, isBound) => {
    const { context, point } = started(text);
    const form = explicitForm(context);
    const spectrum = new SpectralRadius(context, form);
    form.refresh(0, point.y);
    form.slope(0, point.y, point.yp);
    expectNear(spectrum.estimate(0, point.y, point.yp) / radius, 1.11, 0.111);
    expect(spectrum.isBound).toBe(isBound);
  });

  test("pays for stiffness with stages, as its square root, and bounds a constant Jacobian once", () => {
    const [coarse, fine] = [101, 401].map(
      (points) => solve(modelOf(heat("", points)), { method: "rkc", rtol: 1e-4, atol: 1e-4 }).stats,
    );
    expectNear(fine.steps, coarse.steps, 3);
    expectNear(fine.residuals / coarse.residuals, 4, 0.3);
    expect(fine).toMatchObject({ jacobians: 1, rejected: 0, linear: "none" });
  });

  test("shortens its steps where more stages would let rounding exceed the tolerance", () => {
    const model = modelOf("var y = 1, z = 1\n y' = -1e6 * (y - z)\n z' = 0\n time 0 .. 1");
    const { final, stats } = solve(model, { method: "rkc", rtol: 1e-11 });
    expectNear(stats.residuals / stats.steps, Math.sqrt(1e-11 / (10 * Number.EPSILON)), 2);
    expectNear(final.y, 1, 1e-11);
  });

  test("follows a spectral radius that grows", () => {
    const model = modelOf("param c = 1\n var y = 1\n c * y' = -exp(t) * (y - cos(t)) - sin(t)\n time 0 .. 10");
    const { final, stats } = solve(model, { method: "rkc", rtol: 1e-4, atol: 1e-4 });
    expectNear(final.y, Math.cos(10), 1e-3);
    expect(stats.rejected).toBeLessThan(stats.steps / 5);
  });
});

test("theta-switch factors a matrix only while the problem is stiff", () => {
  const model = modelOf("var y = 0\n y' = -1e6 * exp(-(t - 10)^2) * (y - sin(t)) + cos(t)\n time 0 .. 1");
  const statsAt = (method: MethodName, until: number) => solve(model, { method, until, rtol: 1e-5, atol: 1e-5 }).stats;
  const [before, after, later] = [5, 15, 30].map((until) => statsAt("theta-switch", until));
  expect(before).toMatchObject({ factorizations: 0, linear: "none" });
  expect(after.factorizations).toBeGreaterThan(5);
  expect(later.factorizations).toBe(after.factorizations);
  expect(later.steps).toBeLessThan(1.2 * statsAt("theta", 30).steps);
});
