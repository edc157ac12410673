import { describe, expect, test } from "vitest";
import { differentiation, nodes, quadrature } from "../../../../compiler/passes/space/chebyshev-tables.js";
import { expectValues } from "./support.js";

describe.each([1, 2, 3, 8, 25])("the tables of degree %i", (degree) => {
  const points = nodes(degree);
  const powers = Array.from({ length: degree + 1 }, (_, power) => power);
  const applied = (row: number[], power: number) => row.reduce((sum, entry, k) => sum + entry * points[k] ** power, 0);

  test("have the extrema of the polynomial as nodes", () => {
    for (const [k, point] of points.entries()) expect(point).toBeCloseTo(-Math.cos((k * Math.PI) / degree), 14);
  });

  test("differentiate every power up to the degree", () => {
    const matrix = differentiation(degree);
    for (const [k, point] of points.entries()) {
      const row = matrix.slice(k * (degree + 1), (k + 1) * (degree + 1));
      for (const power of powers) expect(applied(row, power)).toBeCloseTo(power && power * point ** (power - 1), 11);
    }
  });

  test("integrate every power up to the degree", () => {
    for (const power of powers)
      expect(applied(quadrature(degree), power)).toBeCloseTo(power % 2 === 0 ? 2 / (power + 1) : 0, 14);
  });
});

test.each([
  [1, 1],
  [2, 1],
  [1, 7],
  [40, 1],
])("degree %i with %i elements finds a straight steady state", (degree, elements) => {
  const text = `
    domain x in 0 .. 1 { method = chebyshev, degree = ${degree}, elements = ${elements} }
    var u(x) = 0
    u' = diff(u, x, 2)
    at x = 0: u = 0
    at x = 1: diff(u, x) = 1
    time 0 .. 20`;
  expectValues(text, { "u(0.3)": 0.3 }, 1e-7);
});

test("straight elements still give a second derivative", () => {
  const text = `
    domain x in 0 .. 1 { method = chebyshev, degree = 1, elements = 5 }
    var u(x) = x^2
    u' = 0`;
  expectValues(text, { "at(diff(u, x, 2), x = 0.3)": 2, "at(diff(u, x, 2), x = 1)": 2 }, 1e-10);
});

test("one element may close on itself", () => {
  const text = `
    domain x in 0 .. 2 * pi { method = chebyshev, degree = 20, elements = 1, periodic = true }
    var u(x) = sin(x)
    u' = diff(u, x, 2)`;
  expectValues(text, { "u(0.5)": Math.exp(-0.5) * Math.sin(0.5) }, 1e-7);
});
