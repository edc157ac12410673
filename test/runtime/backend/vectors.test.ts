import { describe, expect, test } from "vitest";
import { DenseOutput } from "../../../runtime/core/dense-output.js";
import { Tolerance } from "../../../runtime/core/tolerance.js";
import { allFinite, copy, part, vector, weightedNorm } from "../../../runtime/core/vectors.js";
import { BACKENDS } from "../linear/both-ways.js";

/** Its neighbours in memory are NaN, so reading past either end shows. */
function fenced(n: number, value: (i: number) => number): { x: Float64Array; isFenced: () => boolean } {
  const whole = vector(n + 2).fill(NaN);
  const x = part(whole, 1, n);
  for (let i = 0; i < n; i++) x[i] = value(i);
  return { x, isFenced: () => Number.isNaN(whole[0]) && Number.isNaN(whole[n + 1]) };
}

describe.each(BACKENDS)("in %s", (_, run) => {
  describe.each([1, 2, 5, 6, 7, 12, 33])("a vector of %d numbers", (n) => {
    test("is copied, checked and measured to its last number and no further", () =>
      run(() => {
        const [{ x }, to] = [fenced(n, (i) => -1 - i), fenced(n, () => 0)];
        copy(x, to.x);
        expect([...to.x]).toEqual([...x]);
        expect(to.isFenced()).toBe(true);
        expect(allFinite(x)).toBe(true);
        expect(weightedNorm(x, fenced(n, () => 2).x)).toBe(2 * n);
        const tolerance = new Tolerance(0.5, fenced(n, () => 1).x);
        tolerance.weigh(fenced(n, () => -2).x);
        expect(tolerance.measure(x, fenced(n, () => 0).x)).toBe(n / 2);
        expect(tolerance.measure(x, fenced(n, () => 6).x)).toBe(n / 4);
        for (const place of [0, n >> 1, n - 1]) {
          const spoilt = fenced(n, (i) => (i === place ? NaN : 1)).x;
          expect(allFinite(spoilt)).toBe(false);
          expect(weightedNorm(spoilt, tolerance.weights)).toBeNaN();
          expect(tolerance.measure(spoilt, x)).toBeNaN();
        }
      }));

    test.each([0, 1, 3, 7])("follows a polynomial of degree %d", (degree) =>
      run(() => {
        // With all nodes at 0, and only a leading coefficient, component i is (i + 1) s^degree.
        const output = new DenseOutput(n, degree + 1);
        [output.end, output.h, output.degree] = [1, 2, degree];
        for (let i = 0; i < n; i++) output.coefficients[degree * n + i] = i + 1;
        const [y, yp] = [fenced(n, () => 0), fenced(n, () => 0)];
        output.evaluate(2, y.x, yp.x);
        expect([...y.x]).toEqual([...y.x.keys()].map((i) => (i + 1) * 0.5 ** degree));
        expect([...yp.x]).toEqual([...y.x.keys()].map((i) => (i + 1) * degree * 0.5 ** degree));
        expect(y.isFenced() && yp.isFenced()).toBe(true);
      }),
    );
  });
});
