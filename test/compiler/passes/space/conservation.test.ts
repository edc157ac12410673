import { describe, test } from "vitest";
import { expectValues } from "./support.js";

// In a cylinder or a sphere, collocation conserves only as well as it resolves, hence the degree.
const MESHES = ["points = 15", "points = 15, mesh = stretch", "method = chebyshev, degree = 10, elements = 2"];
const WITHIN = 1e-7;

describe.each(MESHES)("with %s", (mesh) => {
  test.each([
    ["cartesian", 0, 1],
    ["cylindrical", 0, 1 / 2],
    ["spherical", 0, 1 / 3],
    ["cylindrical", 0.5, 3 / 8],
    ["spherical", 0.5, 7 / 24],
  ])("what flows into a %s body from %f stays there", (geometry, from, volume) => {
    const text = `
      domain r in ${from} .. 1 { ${mesh}, geometry = ${geometry} }
      var c(r) = 0
      c' = div((1 + c) * grad(c))
      at r = ${from}: diff(c, r) = 0
      at r = 1: (1 + c) * diff(c, r) = if t < 0.1 then 10 * ${volume} else 0
      time 0 .. 5`;
    expectValues(text, { "c(0.7)": 1 }, WITHIN);
  });

  test("a bath gains what a rod that it touches loses", () => {
    const text = `
      domain x in 0 .. 1 { ${mesh} }
      var u(x) = x, bath = 0
      u' = diff((1 + u) * diff(u, x), x)
      2 * bath' = at((1 + u) * diff(u, x), x = 0)
      at x = 0: u = bath
      at x = 1: diff(u, x) = 0`;
    expectValues(text, { "integral(u, x) + 2 * bath": 0.5 }, WITHIN);
  });

  test("nothing is lost at the joint of two domains", () => {
    const text = `
      domain x in 0 .. 1 { ${mesh} }
      domain y in 1 .. 3 { ${mesh} }
      var u(x) = 1 - x, w(y) = 0
      u' = diff(u, x, 2)
      w' = 3 * diff(w, y, 2)
      at x = 0: diff(u, x) = 0
      at x = 1 { u = w(1); diff(u, x) = 3 * at(diff(w, y), y = 1) }
      at y = 3: diff(w, y) = 0`;
    expectValues(text, { "integral(u, x) + integral(w, y)": 0.5 }, WITHIN);
  });

  test("an immobile field takes up what a mobile one loses beyond a break", () => {
    const text = `
      domain x in 0 .. 1 { ${mesh}, breaks = [0.4] }
      var u(x) = 1, v(x) = 0
      let uptake = if x < 0.4 then 0 else 5 * u
      u' = diff(u, x, 2) - uptake
      v' = uptake
      at x = 0: diff(u, x) = 0
      at x = 1: diff(u, x) = 0`;
    expectValues(text, { "integral(u + v, x)": 1 }, WITHIN);
  });

  test("a reactor with Danckwerts' conditions holds what came in and has not left", () => {
    const text = `
      domain x in 0 .. 1 { ${mesh} }
      var c(x) = 0, left = 0
      c' + advect(2, c, x) = 0.2 * diff(c, x, 2)
      left' = 2 * c(1)
      at x = 0: 2 * c - 0.2 * diff(c, x) = 2
      at x = 1: diff(c, x) = 0`;
    expectValues(text, { "integral(c, x) + left": 1 }, WITHIN);
  });

  test("a flow and a fourth derivative move nothing off a ring", () => {
    const text = `
      domain x in 0 .. 1 { ${mesh}, periodic = true }
      var u(x) = 1
      u' + advect(u * (2 + sin(2 * pi * x)), u, x) = -0.001 * diff(u, x, 4)
      time 0 .. 0.1`;
    expectValues(text, { "integral(u, x)": 1 }, WITHIN);
  });
});
