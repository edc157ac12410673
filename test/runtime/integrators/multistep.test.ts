import { describe, expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { Adams } from "../../../runtime/integrators/multistep/adams.js";
import { BDF, BDF_FORMULAS } from "../../../runtime/integrators/multistep/bdf.js";
import { Blend, BLENDED_FORMULAS } from "../../../runtime/integrators/multistep/blend.js";
import { DividedDifferences } from "../../../runtime/integrators/multistep/divided-differences.js";
import type { Integrator } from "../../../runtime/integrators/integrator.js";
import { DenseOutput } from "../../../runtime/core/dense-output.js";
import { rootsAreWithin, type Formulas } from "../../../runtime/integrators/multistep/stability-limit.js";
import { compiled, expectNear, failureOf, solved } from "../../support.js";
import { degreesOf, MOVING_FRONT, pieceThrough, setUp } from "./by-hand.js";

const UNEVEN = [0, -1, -1.7, -2.8, -3.6, -4.6, -5.7, -6.5, -7.5, -8.3, -9.4, -10.3, -11.2];
const upTo = (last: number) => Array.from({ length: last }, (_, k) => k + 1);
const CIRCLE = "var x = 1, v = 0\n x' = -v\n v' = x";

describe("Adams's coefficients", () => {
  function integrated(nodes: number[]) {
    const last = new DenseOutput(1, 13);
    const differences = new DividedDifferences(0, 13);
    last.nodes.set(nodes);
    differences.prepare(last, last.h, 11);
    differences.integrate(12);
    return differences;
  }

  test("at even steps are Bashforth's", () => {
    const { integrals, products } = integrated(upTo(13).map((k) => 1 - k));
    for (const [j, gamma] of [1, 1 / 2, 5 / 12, 3 / 8, 251 / 720, 95 / 288, 19087 / 60480].entries())
      expectNear(integrals[j] / products[j], gamma, 1e-15);
  });

  test.each(upTo(12))("at uneven steps integrate the power %d exactly", (power) => {
    const { integrals } = integrated(UNEVEN);
    const { coefficients } = pieceThrough((t) => [((t + 5) / 6) ** power], 1, UNEVEN.slice(0, power + 1));
    const sum = coefficients.reduce((total, difference, j) => total + difference * integrals[j], 0);
    expectNear(sum, (6 * (1 - (5 / 6) ** (power + 1))) / (power + 1), 1e-13);
  });
});

describe("the local error on uneven steps", () => {
  /** Gives an integrator the history of y = exp(t) for k steps, with that of y′ from the term `slopesAt` on. */
  function stepFromExact(integrator: Integrator, k: number, slopesAt: number, h: number) {
    const { size, nodes } = integrator.history;
    const exact = (t: number) => Array<number>(size).fill(Math.exp(t));
    const history = new DenseOutput(size, nodes.length);
    const values = pieceThrough(exact, h, UNEVEN.slice(0, k + 1));
    history.copyShape(values);
    history.degree = k + 1;
    history.coefficients.set(values.coefficients);
    history.coefficients.set(values.coefficients.subarray(0, k * size), slopesAt * size);
    history.nodes.set(UNEVEN.slice(0, k), slopesAt);
    if (integrator instanceof Adams) history.nodes.fill(0, 0, slopesAt);
    integrator.resume(history);
    expect(integrator.attempt(1.1 * h)).toBeLessThan(Infinity);
    return Math.abs(integrator.trial.y[0] - Math.exp(1.1 * h));
  }

  /** The slope of log error against log h, extrapolated to h = 0, since rounding forbids short steps at high order. */
  function measuredPower(k: number, errorWith: (h: number) => number) {
    const longest = 1e-7 ** (1 / (k + 2));
    const [a, b, c] = [1, 0.8, 0.64].map((share) => errorWith(share * longest));
    const [coarse, fine] = [a / b, b / c].map((ratio) => Math.log(ratio) / Math.log(1.25));
    return fine + 4 * (fine - coarse);
  }

  test.each(upTo(12))("of adams, predicting at order %d, is that of the next order", (k) => {
    const { context } = setUp("var y = 1\n y' = y", 1e-3);
    expectNear(
      measuredPower(k, (h) => stepFromExact(new Adams(context), k, 14, h)),
      k + 2,
      0.1,
    );
  });

  describe.each(["var y = 1\n y' = y", "var y = 1, z = 1\n y' = z\n z = y"])("of blend on %j", (text) => {
    test.each(upTo(11))("with %d steps is that of the next order", (k) => {
      const { context } = setUp(text, 1e-12);
      expectNear(
        measuredPower(k, (h) => stepFromExact(new Blend(context), k, 13, h)),
        k + 2,
        0.1,
      );
    });
  });
});

describe("the wedge of stability", () => {
  function isStableAlong(formulas: Formulas, order: number, degrees: number) {
    const angle = (degrees * Math.PI) / 180;
    for (let r = 0.002; r < 1e3; r *= 1.01)
      if (!rootsAreWithin(formulas, order, -r * Math.cos(angle), r * Math.sin(angle), 1)) return false;
    return true;
  }

  test.each([
    ["bdf", BDF_FORMULAS, [90, 90, 86.0, 73.4, 51.8]],
    ["blend", BLENDED_FORMULAS, [90, 90, 90, 89.4, 87.0, 82.9, 77.4, 70.2, 60.7, 47.6, 28.7]],
  ])("of %s has its known angles", (_, formulas, angles) => {
    for (const [k, angle] of angles.entries()) {
      expect(isStableAlong(formulas, k + 1, angle - 0.1), `inside at ${k + 1}`).toBe(true);
      expect(isStableAlong(formulas, k + 1, angle + 0.1), `outside at ${k + 1}`).toBe(false);
    }
  });
});

describe("the order strategy", () => {
  /** The median degree of the steps, which for adams and blend is the order of the corrector. */
  const typical = (degrees: number[]) => degrees.toSorted((a, b) => a - b)[degrees.length >> 1];

  test.each([
    ["adams", Adams, 6, 11],
    ["blend", Blend, 6, 9],
  ])("of %s follows the tolerance", (_, Method, loose, tight) => {
    expect(typical(degreesOf(Method, setUp(CIRCLE, 1e-2), 60))).toBeLessThanOrEqual(loose);
    expect(typical(degreesOf(Method, setUp(CIRCLE, 1e-12), 60))).toBeGreaterThanOrEqual(tight);
  });

  test("of adams keeps to the low orders, which are the more stable, on a stiff model", () => {
    const setup = setUp("var y = 1\n y' = -200 * (y - cos(t)) - sin(t)", 1e-5);
    expect(typical(degreesOf(Adams, setup, 5))).toBeLessThanOrEqual(5);
  });

  test("of bdf keeps its order for a damped oscillation that it has to follow", () => {
    const degrees = degreesOf(BDF, setUp("var x = 1, v = 0\n x' = -v - x / 100\n v' = x - v / 100", 1e-5), 100);
    expect(new Set(degrees.slice(40))).toEqual(new Set([5]));
  });
});

describe.each([
  ["explicit", "var u = 2, v = 1, s = 1\n u' = -10 * (u - s) + 1000 * (v - s) - s / 10"],
  ["implicit", "var u = 2, v = 1, s = 1, w\n u' = -10 * (u - s) + 1000 * w - s / 10\n w = v - s"],
])("with eigenvalues -10 ± 1000i beside a slow mode, in an %s model", (_, start) => {
  const model = compiled(`${start}\n v' = -1000 * (u - s) - 10 * (v - s) - s / 10\n s' = -s / 10\n time 0 .. 50`);

  // At the edge of stability, either method would take over 60,000 steps.
  test.each([
    ["bdf", 1e-3, 1300],
    ["bdf", 1e-7, 9000],
    ["blend", 1e-3, 1100],
    ["blend", 1e-7, 4200],
  ] as const)("%s at a tolerance of %d takes long steps once the oscillation has died", (method, rtol, most) => {
    const { final, stats } = solve(model, { method, rtol, atol: rtol });
    expectNear(final.u, Math.exp(-5), 2 * rtol);
    expect(stats.steps).toBeLessThan(most);
  });
});

test.each(["bdf", "adams", "blend"] as const)("%s does not step over a pole at high order", (method) => {
  for (const rtol of [1e-3, 3e-4, 1e-4, 5e-5])
    expectNear(failureOf("var y = 0\n y' = 1 / (1 - t)\n time 0 .. 2", { method, rtol, atol: rtol / 100 }).t, 1, 1e-6);
});

test.each(["adams", "blend"] as const)("%s carries its history to a new mesh", (method) => {
  const { final, stats } = solved(MOVING_FRONT, { method, times: [] });
  expectNear(final.probe, 0.5, 0.01);
  expect(stats.remeshings).toBeGreaterThan(2);
});

test("blend takes a stiff DAE of index one", () => {
  const text = "var y = 2, z\n y' = -1e6 * (z / 2 - cos(t)) - sin(t)\n z^3 + z = 8 * y^3 + 2 * y\n time 0 .. 3";
  const solution = solved(text, { method: "blend", rtol: 1e-8, atol: 1e-8 });
  for (let t = 0.01; t < 3; t += 0.07) expectNear(solution.at(t).z, 2 * Math.cos(t), 4e-8);
  expect(solution.stats.steps).toBeLessThan(300);
});

test("adams measures hλ against its stability bound", () => {
  const { context, point } = setUp("var y = 1\n y' = -300 * y", 1e-2, 1);
  const adams = new Adams(context);
  adams.restart(0, point.y, point.yp, 1e-3);
  expect(adams.attempt(1e-3)).toBeLessThan(1);
  expectNear(adams.stiffness, 0.3 / 1.5, 1e-12);
});

test("adams takes two evaluations a step, and no matrix", () => {
  const { final, stats } = solved(`${CIRCLE}\n time 0 .. 100`, { method: "adams", rtol: 1e-11, atol: 1e-11 });
  expectNear(final.x, Math.cos(100), 1e-9);
  expect(stats.residuals).toBeLessThan(1800);
  expect(stats.jacobians + stats.factorizations).toBe(0);
});
