import { test } from "vitest";
import { expectOrder, expectValues } from "./support.js";

test("results are right at a break and beside it", () => {
  const text = `
    domain x in 0 .. 1 { breaks = [0.5], points = 11 }
    let D = if x <= 0.5 then 1 else 3
    var u(x)
    diff(D * diff(u, x), x) = 0
    at x = 0: u = 0
    at x = 1: u = 1`;
  expectValues(
    text,
    {
      "at(D * diff(u, x), x = 0.5)": 1.5,
      "at(D * diff(u, x), x = 0.49)": 1.5,
      "at(diff(u, x), x = 0.5)": 0.5,
      "at(diff(u, x, 2), x = 0.51)": 0,
      "integral(D * diff(u, x)^2, x)": 1.5,
    },
    1e-9,
  );
});

test("a start that jumps at a break keeps its heat", () => {
  const text = `
    domain x in 0 .. 1 { breaks = [0.5], points = 21 }
    let c = if x < 0.5 then 1 else 9, k = if x < 0.5 then 2 else 3
    var u(x) = if x < 0.5 then 1 else 0
    u' = diff(k * diff(u, x), x) / c
    at x = 0: diff(u, x) = 0
    at x = 1: diff(u, x) = 0
    time 0 .. 30`;
  expectValues(text, { "u(0.5)": 0.1, "integral(c * u, x)": 0.5 }, 1e-7);
});

test("a start that jumps in a sphere keeps its heat", () => {
  const text = `
    domain r in 0 .. 1 { breaks = [0.5], points = 21, geometry = spherical }
    var u(r) = if r < 0.5 then 1 else 0
    u' = laplacian(u)
    at r = 1: diff(u, r) = 0
    time 0 .. 30`;
  expectValues(text, { "u(0.5)": 0.125 }, 1e-7);
});

test("a layer may be far thinner than the spacing", () => {
  const text = `
    domain x in 0 .. 1 { breaks = [0.5, 0.500001] }
    var u(x) = 0
    u' = diff((if 0.5 < x < 0.500001 then 1e-6 else 1) * diff(u, x), x)
    at x = 0: u = 0
    at x = 1: u = 1
    time 0 .. 10`;
  expectValues(text, { "u(0.5)": 0.5 / 1.999999, "u(0.500001)": 1.5 / 1.999999 }, 1e-7);
});

test("a break joins a listed mesh", () => {
  const text = `
    domain x in 0 .. 1 { mesh = [0, 0.5, 0.7, 1], breaks = [1 / 3] }
    var u(x)
    diff((if x < 1 / 3 then 1 else 10) * diff(u, x), x) = 0
    at x = 0: u = 0
    at x = 1: u = 1`;
  expectValues(text, { "u(1 / 3)": 5 / 6, "u(0.3)": 0.75, "at(diff(u, x), x = 0.3)": 2.5 }, 1e-9);
});

test("a break joins a listed mesh of parameters", () => {
  const text = `
    param L = 1
    domain x in 0 .. L { mesh = [0, 0.1 * L, 0.2 * L, 0.5 * L, 0.7 * L, L], breaks = [L / 3] }
    var u(x)
    diff((if x < 1 / 3 then 1 else 10) * diff(u, x), x) = 0
    at x = 0: u = 0
    at x = L: u = 1`;
  expectValues(text, { "u(1 / 3)": 5 / 6 }, 1e-9);
});

test("a coefficient that jumps may be a field", () => {
  const text = `
    domain x in 0 .. 1 { breaks = [0.5], points = 21 }
    var u(x), D(x)
    D = if x < 0.5 then 1 else 100
    diff(D * diff(u, x), x) = 0
    at x = 0: u = 0
    at x = 1: u = 1`;
  expectValues(text, { "u(0.5)": 100 / 101 }, 1e-9);
});

test("a source that stops just at the ends fills their cells", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = 0
    u' = diff(u, x, 2) + (if 0 < x < 1 then 1 else 0)
    at x = 0: diff(u, x) = 0
    at x = 1: diff(u, x) = 0`;
  expectValues(text, { "integral(u, x)": 0.5 }, 1e-9);
});

test.each(["points = 21", "method = chebyshev, degree = 4"])(
  "a stepped beam bends by its moment, with %s",
  (options) => {
    const text = `
    domain x in 0 .. 1 { ${options}, breaks = [0.4] }
    let moment = (if x < 0.4 then 1 else 4) * diff(u, x, 2)
    var u(x)
    diff(moment, x, 2) = 0
    at x = 0 { u = 0; diff(u, x) = 0 }
    at x = 1 { moment = 1; diff(moment, x) = 0 }`;
    expectValues(text, { "u(1)": 0.365, "at(diff(u, x, 2), x = 0.39)": 1 }, 1e-9);
  },
);

test("a speed that jumps at a break keeps second order", () => {
  const text = `
    domain x in 0 .. 1 { @, breaks = [0.4] }
    let e = if x < 0.4 then exp(x - t) else exp(0.4 + (x - 0.4) / 2 - t)
    var u(x) = e
    u' + (if x < 0.4 then 1 else 2) * diff(u, x) = 0
    at x = 0: u = e`;
  expectOrder({ text, errors: ["u - e"] }, "points = 41", 41, 1.8, 2.2);
});
