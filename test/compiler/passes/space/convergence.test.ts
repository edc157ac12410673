import { describe, expect, test } from "vitest";
import { CONDITIONS } from "./problems/conditions.js";
import { EQUATIONS } from "./problems/equations.js";
import { GEOMETRIES } from "./problems/geometries.js";
import { HIGH_ORDERS } from "./problems/high-orders.js";
import { errorsOf, expectOrder } from "./support.js";

describe.each([...CONDITIONS, ...EQUATIONS, ...HIGH_ORDERS, ...GEOMETRIES])("$name", (problem) => {
  test.each(["points = 41", "mesh = stretch"])("differences are of second order with %s", (options) => {
    expectOrder(problem, options, 41, 1.85, 2.15);
  });

  test("collocation gives six digits from 31 points", () => {
    const [errors] = errorsOf(problem, "method = chebyshev, degree = 10, mesh = stretch", 31);
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });
});

describe.each(["cartesian", "cylindrical", "spherical"])("collocation in %s geometry", (geometry) => {
  const text = `
    domain r in 0 .. 1 { @, geometry = ${geometry} }
    var u(r)
    laplacian(u) - u = laplacian(cos(3 * r)) - cos(3 * r)
    at r = 0: diff(u, r) = 0
    at r = 1: diff(u, r) + u = cos(3) - 3 * sin(3)`;

  // Collocation gains an order at odd degrees.
  test.each([
    [1, 2],
    [2, 4],
    [3, 4],
    [5, 6],
  ])("of degree %i is of order %i", (degree, order) => {
    const options = `method = chebyshev, degree = ${degree}, mesh = stretch`;
    expectOrder({ text, errors: ["u - cos(3 * r)"] }, options, 16 * degree + 1, order - 0.3, order + 0.3);
  });
});
