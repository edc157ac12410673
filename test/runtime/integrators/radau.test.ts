import { describe, expect, test } from "vitest";
import { OrderChoice } from "../../../runtime/integrators/radau/order.js";
import { radauTableau } from "../../../runtime/integrators/radau/tableau.js";
import { Radau } from "../../../runtime/integrators/radau/radau.js";
import { expectNear, solved } from "../../support.js";
import { degreesOf, MOVING_FRONT, pieceThrough, setUp } from "./by-hand.js";

const CIRCLES = {
  explicit: "var x = 1, v = 0\n x' = -v\n v' = x",
  implicit: "var x = 1, v = 0, w\n x' + v' = x - w\n v' - x' = x + w\n w = v",
};
const VAN_DER_POL = "var x = 2, v = 0\n x' = v\n v' = 1e4 * ((1 - x^2) * v - x)";

describe.each([3, 5, 7])("the tableau of %d stages", (s) => {
  const { c, D, T, inverseT, eigenvalues } = radauTableau(s);
  const range = (length: number) => [...Array(length).keys()];
  const sum = (term: (k: number) => number) => range(s).reduce((total, k) => total + term(k), 0);

  test("meets C(s): A⁻¹ differentiates the powers up to s", () => {
    for (const i of range(s))
      for (const q of range(s))
        expectNear(
          sum((j) => D[i * s + j] * c[j] ** (q + 1)),
          (q + 1) * c[i] ** q,
          3e-14,
        );
  });

  test("meets B(2s - 1), and not B(2s)", () => {
    // The last row of A = T Λ⁻¹ T⁻¹ would carry the rounding of T, so solve Dᵀ b = eₛ by elimination.
    const rows = range(s).map((i) => [...range(s).map((j) => D[j * s + i]), i === s - 1 ? 1 : 0]);
    for (const k of range(s))
      for (const i of range(s))
        if (i !== k) rows[i] = rows[i].map((entry, j, row) => entry - (row[k] / rows[k][k]) * rows[k][j]);
    const defect = (q: number) => Math.abs(sum((j) => (rows[j][s] / rows[j][j]) * c[j] ** q) - 1 / (q + 1));
    for (const q of range(2 * s - 1)) expect(defect(q)).toBeLessThan(1e-15);
    expect(defect(2 * s - 1)).toBeGreaterThan(1e-8);
  });

  test("is split by T into one real eigenvalue and pairs", () => {
    const block = (i: number, j: number) => {
      if (i === j) return eigenvalues[i === 0 || i % 2 === 1 ? i : i - 1];
      return i % 2 === 1 && j === i + 1 ? -eigenvalues[j] : j % 2 === 1 && i === j + 1 ? eigenvalues[i] : 0;
    };
    for (const i of range(s))
      for (const j of range(s))
        expectNear(
          sum((k) => sum((l) => T[i * s + k] * block(k, l) * inverseT[l * s + j])),
          D[i * s + j],
          1e-8,
        );
  });
});

test("the derived tableau of three stages is Hairer and Wanner's", () => {
  const { c, eigenvalues, worstPlace } = radauTableau(3);
  const [root3, root9] = [Math.cbrt(3), Math.cbrt(9)];
  const nodes = [(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1];
  const written = [...nodes, 3 + root9 - root3, 3 + (root3 - root9) / 2, ((root3 + root9) * Math.sqrt(3)) / 2, 0.86];
  for (const [k, value] of [...c, ...eigenvalues, worstPlace].entries()) expectNear(value, written[k], 5e-15);
});

describe.each(Object.entries(CIRCLES))("on an %s model", (_, text) => {
  test.each([
    [3, "auto", 0.2],
    [5, "auto", 0.8],
    [7, "auto", 1.1],
    [3, "dense", 0.2],
    [5, "dense", 0.8],
    [7, "dense", 1.1],
  ] as const)("%d stages have order 2s - 1, with the linear solver %s", (stages, linear, h) => {
    const errorWith = (step: number) => {
      // A linear model needs one Newton iteration, and so loose a tolerance keeps the order as it is given.
      const { context, point } = setUp(text, 1e-3, 1e-3, linear);
      const radau = new Radau(context);
      const exact = (t: number) => [Math.cos(t), Math.sin(t), Math.sin(t)].slice(0, point.y.length);
      radau.resume(
        pieceThrough(exact, step, [
          ...radauTableau(stages)
            .c.map((c) => c - 1)
            .reverse(),
          -1,
        ]),
      );
      const steps = Math.round((20 * h) / step);
      for (let k = 1; k <= steps; k++) {
        expect(radau.attempt(k * step)).toBeLessThan(Infinity);
        radau.accept(1);
      }
      const { y, end, degree } = radau.history;
      expect(degree).toBe(stages);
      return Math.hypot(y[0] - Math.cos(end), y[1] - Math.sin(end));
    };
    expectNear(Math.log(errorWith(1.25 * h) / errorWith(h)) / Math.log(1.25), 2 * stages - 1, 0.07);
  });

  test.each([40, -40])("high orders follow the tolerance between steps, up to t = %d", (until) => {
    const solution = solved(`${text}\n time 0 .. 1`, { method: "radau", rtol: 1e-12, atol: 1e-12, until });
    for (let k = 0; k <= 300; k++) expectNear(solution.at((until * k) / 300).x, Math.cos((until * k) / 300), 2e-12);
    expect(solution.stats.steps).toBeLessThan(250);
  });
});

test("high orders carry their history to a new mesh", () => {
  const { final, stats } = solved(MOVING_FRONT, { method: "radau", rtol: 1e-11, atol: 1e-11, times: [] });
  expectNear(final.probe, 0.5, 0.01);
  expect(stats.remeshings).toBeGreaterThan(2);
  expect(stats.residuals / stats.steps).toBeGreaterThan(12);
});

describe("the order strategy", () => {
  const share = (degrees: number[], stages: number) => degrees.filter((s) => s === stages).length / degrees.length;

  test("keeps to three stages, and to their memory, at a loose tolerance", () => {
    const setup = setUp(VAN_DER_POL, 1e-4, 1e-4, "dense");
    expect(share(degreesOf(Radau, setup, 2), 3)).toBe(1);
    expect(setup.context.matrix.factors.complex).toHaveLength(1);
  });

  test("takes seven stages at a tight tolerance", () => {
    const degrees = degreesOf(Radau, setUp(VAN_DER_POL, 1e-12), 2);
    expect(share(degrees, 7)).toBeGreaterThan(0.7);
    expect(degrees.length).toBeLessThan(700);
  });

  test("keeps to three stages while something else holds the step back", () => {
    const options = { method: "radau", rtol: 1e-10, atol: 1e-10, maxStep: 1e-3 } as const;
    const { stats } = solved(`${CIRCLES.explicit}\n time 0 .. 1`, options);
    expect(stats.residuals / stats.steps).toBeLessThan(6.5);
  });

  test("rises only if Newton's method contracts fast, and falls if it is slow", () => {
    const after = (stages: number, rate: number) => {
      const choice = OrderChoice.for(setUp("var y = 1\n y' = y", 1e-12).context, false);
      const nodes = Array.from({ length: stages + 1 }, (_, j) => -j / stages);
      const piece = pieceThrough((t) => [Math.exp(t)], stages === 3 ? 0.004 : 0.1, nodes);
      return [1, 2, 3, 4].map(() => choice?.afterStep(piece, 0.5, rate)).at(-1);
    };
    expect([after(3, 1e-4), after(3, 0.1), after(5, 0.1), after(5, 0.6)]).toEqual([5, 3, 5, 3]);
  });
});
