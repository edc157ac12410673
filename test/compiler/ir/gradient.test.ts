import { expect, test } from "vitest";
import { BALLAST, randomModel, SIZE } from "../random-models.js";
import { expectClose, linearised, slopeOf } from "../support.js";

const SEEDS = Array.from({ length: 60 }, (_, k) => k + 1);

test.each([
  ["unrolled", ""],
  ["in loops", BALLAST],
])("random models, %s, have the values and Jacobians of a plain JavaScript version", (_, ballast) => {
  for (const seed of SEEDS) {
    const { text, rhs } = randomModel(seed);
    const { t, y, yp, dFdy } = linearised(text + ballast, SIZE);
    expectClose(
      yp,
      y.map((_, row) => rhs(t, y, row)),
      1e-11,
      text,
    );
    for (const [row, entries] of dFdy.entries()) {
      const slopes = y.map((at, column) => -slopeOf((x) => rhs(t, y.with(column, x), row), at));
      expectClose(entries, slopes, 1e-6, `${text}row ${row}`);
    }
  }
});

test.each([5, 70])("both Jacobians of %i implicit equations match differences, on the least pattern", (n) => {
  const { equations, t, y, yp, dFdy, dFdyp } = linearised(`
    var y[i in 1..${n}] = 1 + sin(i) / 2
    let left[i in 1..${n}] = if i > 1 then y[i-1] else 0
    for i in 1..${n}: (y[i]^3)' + left[i]' / 9 + tanh(y[i]) * y[i]' = -y[i] * left[i]
    time 0 .. 1`);
  const out = new Float64Array(n);
  const F = (state: typeof y, rates: typeof y, row: number) => (equations.residual(t, state, rates, out), out[row]);
  for (const row of [0, 1, n - 1]) {
    expectClose(
      dFdy[row],
      y.map((at, k) => slopeOf((x) => F(y.with(k, x), yp, row), at)),
      1e-8,
    );
    expectClose(
      dFdyp[row],
      yp.map((at, k) => slopeOf((x) => F(y, yp.with(k, x), row), at)),
      1e-8,
    );
  }
  expect(equations.pattern.columns.length).toBe(2 * n - 1);
});

test("an element that only an empty sum names has no entry", () => {
  const { equations } = linearised(`var y[1..70] = 1
    for i in 1..70: y[i]' = sum(y[999] + y[i + 70] for j in i..i/i - 1)
    time 0 .. 1`);
  expect([...equations.pattern.columns]).toEqual(Array.from({ length: 70 }, (_, k) => k));
});
