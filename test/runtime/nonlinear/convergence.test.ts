import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ConvergenceTest, type ConvergenceRules } from "../../../runtime/nonlinear/convergence.js";
import { JacobianReuse } from "../../../runtime/nonlinear/jacobian-reuse.js";

const RULES: ConvergenceRules = {
  initialRate: 0.9,
  rateMemory: 0,
  divergentRate: 1,
  divergentFrom: 2,
  stallRate: 0.9,
  stallSize: 0.1,
  extrapolates: false,
};
const testWith = (rules: Partial<ConvergenceRules> = {}, most = 7) =>
  new ConvergenceTest({ ...RULES, ...rules }, 0.01, most);

/** The verdict on some corrections, and how many of them it took. */
function outcome(convergence: ConvergenceTest, sizes: number[], isFresh = true): string {
  convergence.begin(isFresh);
  for (const size of sizes) {
    const verdict = convergence.judge(size);
    if (verdict !== "continue") return `${verdict} at ${convergence.iterations}`;
  }
  return "continue";
}

describe("the convergence test", () => {
  test("stops a linear contraction at the first iterate that is within the tolerance", () => {
    const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const property = fc.property(between(1e-3, 0.85), between(-2, 3), fc.boolean(), (rate, exponent, extrapolates) => {
      const convergence = testWith({ extrapolates }, 200);
      let error = 10 ** exponent;
      let verdict = "continue";
      for (convergence.begin(true); verdict === "continue"; error *= rate)
        verdict = convergence.judge(error * (1 - rate));
      expect(verdict).toBe("converged");
      expect(error).toBeLessThan(0.01 * (1 + 1e-9));
      if (convergence.iterations > 2) expect(error / rate).toBeGreaterThan(0.01 * (1 - 1e-9));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    [[0], "converged at 1"],
    [[1, NaN], "not-finite at 2"],
    [[Infinity], "not-finite at 1"],
    [[1, 1], "divergence at 2"],
    [[1, 3], "divergence at 2"],
    [[64, 32, 16, 8, 4, 2, 1, 0.5], "divergence at 7"],
  ])("judges the corrections %j", (sizes, expected) => {
    expect(outcome(testWith(), sizes)).toBe(expected);
  });

  test("trusts the last step's rate until it is told to forget it", () => {
    const convergence = testWith();
    expect(outcome(convergence, [1, 1e-3])).toBe("converged at 2");
    expect(outcome(convergence, [1])).toBe("converged at 1");
    convergence.leastRate = 0.1;
    expect(outcome(convergence, [1])).toBe("continue");
    convergence.leastRate = 0;
    convergence.forgetRate();
    expect(outcome(convergence, [1])).toBe("continue");
  });

  test("does not trust one small correction, if it has a memory", () => {
    expect(outcome(testWith(), [100, 0.1])).toBe("converged at 2");
    expect(outcome(testWith({ rateMemory: 0.2 }), [100, 0.1])).toBe("continue");
  });

  test("takes small corrections that stall for rounding, but only with a fresh Jacobian", () => {
    const convergence = testWith();
    expect(outcome(convergence, [0.04, 0.05])).toBe("converged at 2");
    expect([convergence.lastRate, convergence.contractivity]).toEqual([1.25, 0]);
    expect(outcome(convergence, [0.04, 0.05], false)).toBe("divergence at 2");
  });

  test("may let the second correction grow", () => {
    expect(outcome(testWith({ divergentFrom: 3 }), [1, 2, 0.01])).toBe("converged at 3");
    expect(outcome(testWith({ divergentFrom: 3 }), [1, 2, 4])).toBe("divergence at 3");
  });

  test("by extrapolating, gives up early, and measures the rate again after some steps", () => {
    const convergence = testWith({ extrapolates: true });
    expect(outcome(convergence, [64, 32, 16, 8])).toBe("divergence at 3");
    outcome(convergence, [1, 1e-4]);
    expect([1, 2, 3].map(() => outcome(convergence, [1]))).toEqual(["converged at 1", "converged at 1", "continue"]);
  });
});

describe("factors", () => {
  test.each([1, -1])("serve for shifts near their own, of sign %d", (sign) => {
    const factors = new JacobianReuse({ isCurrent: true }, 0.25);
    expect([0.5, 1].some((shift) => factors.serves(sign * shift))).toBe(false);
    factors.renewed(sign, true);
    expect([0.7, 0.9, 1.3, 1.4, -1].map((shift) => factors.serves(sign * shift))).toEqual([
      false,
      true,
      true,
      false,
      false,
    ]);
  });

  test("serve until they are old, or the equations change", () => {
    const matrix = { isCurrent: true };
    const factors = new JacobianReuse(matrix, 0.25, 2);
    factors.renewed(1, true);
    expect(factors.isFresh).toBe(true);
    factors.countStep();
    expect([factors.isFresh, factors.serves(1)]).toEqual([false, true]);
    factors.countStep();
    expect(factors.serves(1)).toBe(false);
    factors.renewed(1, true);
    matrix.isCurrent = false;
    expect(factors.serves(1)).toBe(false);
  });

  test("of a singular matrix never serve", () => {
    const factors = new JacobianReuse({ isCurrent: true }, 0.25);
    expect([factors.renewed(1, false), factors.serves(1)]).toEqual([false, false]);
  });
});
