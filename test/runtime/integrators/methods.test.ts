import { describe, expect, test } from "vitest";
import { BoundModel } from "../../../runtime/system/bound-model.js";
import { Initializer } from "../../../runtime/system/start/initializer.js";
import { OptionError, solve, type SolveOptions } from "../../../runtime/index.js";
import { prepare } from "../../../runtime/analysis/integration.js";
import { INTEGRATORS, type MethodName } from "../../../runtime/integrators/methods.js";
import { compiled, expectNear } from "../../support.js";
import { FORMS, logistic, modelOf } from "./support.js";

const METHODS = Object.keys(INTEGRATORS) as MethodName[];
const LINEAR = ["auto", "dense", "band", "sparse"] as const;

/**
 * Tolerances to try, and the global error allowed at each, in its units. A method of order p that keeps the solution
 * whose error it estimates has a global error of about rtol^(p / (p + 1)).
 */
interface Accuracy {
  readonly rtols: readonly number[];
  readonly within: (rtol: number) => number;
}
const HIGH_ORDER = [1e-4, 1e-7, 1e-10];
const USUAL: Accuracy = { rtols: HIGH_ORDER, within: () => 100 };
const FIRST_ORDER: Accuracy = { rtols: [1e-4, 1e-6, 1e-8], within: (rtol) => 1.2 * rtol ** (-1 / 2) };
const ACCURACY: Partial<Record<MethodName, Accuracy>> = {
  radau: { rtols: HIGH_ORDER, within: () => 2 },
  rosenbrock: { rtols: HIGH_ORDER, within: () => 3 },
  dopri5: { rtols: HIGH_ORDER, within: () => 20 },
  rkc: { rtols: [1e-4, 1e-6, 1e-8], within: (rtol) => 2 * rtol ** (-1 / 3) },
  theta: FIRST_ORDER,
  "theta-switch": FIRST_ORDER,
};

const CHAIN = `
  const N = 30
  var y[i in 1..N] = sin(pi * i / (N + 1)) + sin(pi * N * i / (N + 1))
  for i in 1..N: y[i]' = 100 * ((if i > 1 then y[i-1] else 0) - 2 * y[i] + (if i < N then y[i+1] else 0))
  output probe = y[10]
  time 0 .. 2`;

/** Models whose meshes bring in auxiliary unknowns or a mass matrix, each with its output `probe`. */
const FIELDS = {
  "a shared integral, in a condition too": `
    domain x in 0 .. 1 { points = 11 }
    var u(x) = 1 + cos(pi * x)
    let total = integral(u^2, x)
    u' = 0.1 * diff(u, x, 2) - (if total > 0.5 then total else 2 * total)
    at x = 0: diff(u, x) = 0
    at x = 1: diff(u, x) = 0
    output probe = u(0.2)
    time 0 .. 1`,
  "nested integrals": `
    domain x in 0 .. 1 { points = 11 }
    var u(x) = 1 + x
    let mean = integral(u, x)
    u' = -mean - integral((u - mean^2)^2, x)
    output probe = u(0.2)
    time 0 .. 1`,
  "a fourth derivative": `
    domain x in 0 .. pi { points = 11 }
    var w(x) = sin(x)
    w' = -diff(w, x, 4)
    at x = 0 { w = 0; diff(w, x, 2) = 0 }
    at x = pi { w = 0; diff(w, x, 2) = 0 }
    output probe = w(1)
    time 0 .. 1`,
  "a heat capacity": `
    param c = 4
    domain x in 0 .. pi { points = 21 }
    var u(x) = sin(x)
    c * u' = diff(u, x, 2)
    at x = 0: u = 0
    at x = pi: u = sin(t)
    output probe = u(2)
    time 0 .. 1`,
};

describe.each(METHODS)("%s", (method) => {
  const { takes } = INTEGRATORS[method];
  const { rtols, within } = ACCURACY[method] ?? USUAL;
  const allowed = (rtol: number) => within(rtol) * rtol;
  const solved = (text: string, options: SolveOptions<never> = {}) => solve(modelOf(text), { method, ...options });
  const isStiff = takes !== "explicit" && (method as string) !== "adams";
  const forms = Object.entries(FORMS);
  const taken = forms.length - { implicit: 0, "constant-mass": 1, explicit: 3 }[takes];

  describe.each(forms.slice(0, taken))("on a model that is %s", (_, text) => {
    test.each([5, -5])("follows the tolerance, between steps too, up to t = %d", (until) => {
      for (const rtol of rtols) {
        const solution = solved(`${text}\n time 0 .. 1`, { rtol, atol: rtol * 1e-4, until });
        for (let k = 0; k <= 50; k++) {
          const t = (until * k) / 50;
          expectNear(Number(solution.at(t).y) / logistic(t), 1, allowed(rtol));
        }
      }
    });
  });

  test.each(forms.slice(taken))("refuses a model that is %s, and names methods that take it", (_, text) => {
    const attempt = () => solved(`${text}\n time 0 .. 1`);
    expect(attempt).toThrow(OptionError);
    expect(attempt).toThrow(new RegExp(`\`${method}\` cannot .*Choose (?!.*${method}).*radau`));
  });

  test("finds events, and takes up the values that they assign", () => {
    const text =
      "param m = 2\n var y = 1\n m * y' = -m * y\n when y < 0.5 { y := 1; m2 := m2 + 1 }\n discrete m2 = 0\n time 0 .. 2";
    const { events, final } = solved(text, { rtol: 1e-7 });
    expect([events.length, final.m2]).toEqual([2, 2]);
    for (const [k, { t }] of events.entries()) expectNear(t, (k + 1) * Math.LN2, 2 * allowed(1e-7));
    expectNear(final.y, 4 * Math.exp(-2), 2 * allowed(1e-7));
  });

  test("follows a force that depends on time, and jumps", () => {
    const solution = solved("var y = 0\n y' = (if t < 1 then cos(t) else 0) - y\n time 0 .. 3", { rtol: 1e-7 });
    const before = (t: number) => (Math.cos(t) + Math.sin(t) - Math.exp(-t)) / 2;
    for (let t = 0; t <= 3; t += 0.13)
      expectNear(solution.at(t).y, t < 1 ? before(t) : before(1) * Math.exp(1 - t), allowed(1e-7));
  });

  test.each(Object.entries(FIELDS))("solves a field with %s", (_, text) => {
    const [solution, exact] = [solved(text, { atol: 1e-6 }), solved(text, { method: "radau", rtol: 1e-9 })];
    for (const t of [0.1, 0.47, 1]) expectNear(solution.at(t).probe, Number(exact.at(t).probe), 3 * allowed(1e-6));
    if (takes === "explicit") expect(solution.stats).toMatchObject({ linear: "none", factorizations: 0 });
  });

  test.each(["", "param c = 1\n"])("goes on through remeshing %#", (capacity) => {
    const text = `${capacity}
      domain x in 0 .. 1 { points = 31 }
      remesh x
      let exact = 1 / (1 + exp((x - 0.25 - t / 2) / 0.04))
      var u(x) = exact
      ${capacity && "c * "}u' = 0.02 * diff(u, x, 2) - u * diff(u, x)
      at x = 0: u = exact
      at x = 1: u = exact
      output probe = u(0.5)
      time 0 .. 0.5`;
    const { final, stats } = solved(text, { rtol: 1e-5, atol: 1e-5 });
    expectNear(final.probe, 0.5, 0.02);
    expect(stats.remeshings).toBeGreaterThan(2);
  });

  test.each(takes === "explicit" ? LINEAR.slice(0, 1) : LINEAR)("solves a stiff chain with linear = %s", (linear) => {
    const { final, stats } = solved(CHAIN, { linear, rtol: 1e-8, atol: 1e-10 });
    const exact = Math.sin((10 * Math.PI) / 31) * Math.exp(-800 * Math.sin(Math.PI / 62) ** 2);
    expectNear(final.probe, exact, allowed(1e-8) / 5);
    if (!isStiff) return;
    // That method has no need of a matrix at steps this short.
    if (method !== "theta-switch") expect(stats.linear).toBe(linear === "auto" ? "sparse" : linear);
    expect(stats.steps).toBeLessThan(rtols === HIGH_ORDER ? 500 : 20_000);
  });

  test.runIf(isStiff)("is right between the steps of a very stiff unknown (Prothero and Robinson)", () => {
    const solution = solved("var y = 1\n y' = -1e9 * (y - cos(t)) - sin(t)\n time 0 .. 200", { atol: 1e-6 });
    for (let t = 0; t <= 200; t += 0.77) expectNear(solution.at(t).y, Math.cos(t), 5e-6);
  });

  test.runIf(takes !== "explicit")("is right between the steps of an algebraic unknown", () => {
    const solution = solved("var y = 1, z\n y' = 0\n z^3 + z = y * (sin(t)^3 + sin(t))\n time 0 .. 100", {
      atol: 1e-6,
    });
    for (let t = 0; t <= 100; t += 0.37) expectNear(solution.at(t).z, Math.sin(t), 1e-5);
  });

  test.runIf(isStiff)("notices when the stiffness that its matrix describes has gone", () => {
    const text = "var y = 0\n y' = -1e12 * exp(-t^2) * (y - sin(t)) + cos(t)\n time 0 .. 30";
    expectNear(solved(text).final.y, Math.sin(30), Math.max(1e-4, allowed(1e-6)));
  });

  test("retries a step that meets NaN", () => {
    // y = (1 - t/2)², whose last steps reach below zero.
    const rtol = rtols === HIGH_ORDER ? 1e-3 : 1e-6;
    const { final } = solved("var y = 1\n y' = -sqrt(y)\n time 0 .. 1.99", { rtol, atol: 1e-6 });
    expectNear(final.y, 2.5e-5, 2e-5);
  });

  test.each([
    ["y' = y^2", "unbounded"],
    ["y' = sqrt(1 - t) * y", "not-finite"],
  ])("says why %s cannot pass t = 1", (equation, reason) => {
    const failure = { reason, t: expect.closeTo(1, 2) as number };
    expect(() => solved(`var y = 1\n ${equation}\n time 0 .. 2`)).toThrow(expect.objectContaining(failure));
  });

  test("holds each unknown to its own tolerance", () => {
    const error = (scale: string, atol?: number | Record<string, number>) => {
      const text = `var tiny = 1e-12 ${scale}, big = 1\n tiny' = -5 * tiny\n big' = 0\n time 0 .. 1`;
      return Math.abs(Number(solved(text, { atol }).final.tiny) / (1e-12 * Math.exp(-5)) - 1);
    };
    const bound = Math.max(1e-4, allowed(1e-6));
    expect(error("", 1e-9)).toBeGreaterThan(1e-2);
    expect(error("")).toBeLessThan(bound);
    expect(error("{ scale = 1e-12 }")).toBeLessThan(bound);
    expect(error("", { tiny: 1e-21 })).toBeLessThan(bound);
  });

  test.runIf(takes !== "explicit")("falls back to pivoting where the generated LU's pivot vanishes", () => {
    // Whichever of the two pivots the compiler fixed, one choice of parameters makes it zero.
    const text = "param a = 0, b = 1\n var y = 1, p, q\n y' = -p\n a * p + b * q = y\n b * p + a * q = y\n time 0 .. 1";
    for (const params of [
      { a: 0, b: 1 },
      { a: 1, b: 0 },
      { a: 1e-17, b: 1 },
      { a: 1, b: 1e-17 },
    ]) {
      expectNear(solved(text, { params: params as never }).final.q, Math.exp(-1), allowed(1e-6) / 10);
    }
  });
});

describe("order of convergence at fixed steps", () => {
  /** Sets an integrator on the logistic curve, with a tolerance that leaves Newton's error far below the method's. */
  function integratorFor(method: (typeof METHODS)[number], text: string) {
    const { instance, settings } = prepare(compiled(`${text}\n time 0 .. 4`), { rtol: 1e-9, atol: 1e-12 });
    const counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
    const bound = new BoundModel(instance, settings, counts);
    new Initializer(bound).start();
    bound.context.tolerance.weigh(bound.point.y);
    return { integrator: new INTEGRATORS[method].Integrator(bound.context), point: bound.point };
  }

  test.each(Object.entries(FORMS))("radau has order 5 on a model that is %s", (_, text) => {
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
    expectNear(Math.log2(errorWith(20) / errorWith(40)), 5, 0.15);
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
