import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateError } from "../../../../runtime/index.js";
import { build } from "../../../../tools/library/build.js";
import { compiled, diagnosticsOf, expectNear, failureOf, ROOT, solved } from "../../../support.js";
import { differentiated, expectDifferences } from "../sensitivity/support.js";
import { EXACT, FACES, onFaces, PLANE_EQUATIONS, SQUARE } from "./problems/planes.js";
import { PRODUCTS, SOLIDS } from "./problems/products.js";
import { errorsOf, expectOrder, expectValues } from "./support.js";

const square = (options: string) => SQUARE.replaceAll("@", options);
const SEALED = onFaces("xy", "diff(u, #) = 0");
const BRIEFLY = "\ntime 0 .. 0.1";

describe("second order", () => {
  test.each([...FACES, ...PLANE_EQUATIONS, ...PRODUCTS])("$name", ({ text, errors, points = 11 }) => {
    expectOrder({ text: text + BRIEFLY, errors, rtol: 1e-6 }, "mesh = stretch", points, 1.8, 2.25);
  });

  test.each(SOLIDS)("$name", ({ text, errors }) => {
    expectOrder({ text: text + BRIEFLY, errors, rtol: 1e-6 }, "points = 7", 7, 1.8, 2.25);
  });
});

test("collocation gives five digits from 9 points each way in a cylinder", () => {
  const problem = { text: PRODUCTS[0].text + BRIEFLY, errors: ["u - e"], rtol: 1e-7 };
  expect(errorsOf(problem, "method = chebyshev, degree = 8", 9)[0][0]).toBeLessThan(1e-5);
});

test("any mix of conditions keeps a quadratic exactly, in two and three dimensions", () => {
  const condition = fc.constantFrom(
    "u = e",
    "u^3 = e^3",
    "u' = e'",
    "diff(u, #) = diff(e, #)",
    "diff(u, #) + $ * u = diff(e, #) + $ * e",
    "sinh(diff(u, #)) = sinh(diff(e, #))",
    "$ * diff(u, #) + u' = $ * diff(e, #) + e'",
  );
  const domain = fc.tuple(fc.constantFrom("points = 4", "mesh = stretch"), condition, condition);
  const property = fc.property(fc.array(domain, { minLength: 2, maxLength: 3 }), (domains) => {
    const names = [..."xyz"].slice(0, domains.length);
    const lines = domains.flatMap(([options, ...conditions], k) => [
      `domain ${names[k]} in 0 .. 1 { ${options} }`,
      ...conditions.map(
        (text, end) => `at ${names[k]} = ${end}: ${text.replaceAll("#", names[k]).replaceAll("$", end ? "1" : "-1")}`,
      ),
    ]);
    const text = `${lines.join("\n")}
      let e = 1 + t + (${names.join(" + ")})^2 / 4
      var u(${names.toReversed()}) = e
      u' = laplacian(u) + e' - laplacian(e)${BRIEFLY}`;
    expect(errorsOf({ text, errors: ["u - e"] }, "", 4)[0][0]).toBeLessThan(1e-7);
  });
  fc.assert(property, { seed: 6, numRuns: 8 });
});

describe("totals are conserved", () => {
  const MESH = "points = 7, mesh = stretch";
  const TOTAL = "integral(integral(u, x), y)";

  test("with a flux through each face of an anisotropic plate", () => {
    const text = `${square(MESH)}
      var u(x, y) = x
      let a = (1 + u) * diff(u, x) + diff(u, y) / 3, b = diff(u, x) / 3 + diff(u, y)
      u' = div([a, b])
      at x = 0: a = -y
      at x = 1: a = 0
      at y = 0: b = 0
      at y = 1: b = 2`;
    expectValues(text, { [TOTAL]: 0.5 + 2.5 * 0.5 }, 1e-10);
  });

  test("between a plate and a bath, also at the corners", () => {
    const text = `${square(MESH)}
      var u(x, y) = x * y, bath = 0
      u' = div((1 + u) * grad(u))
      2 * bath' = integral(at((1 + u) * diff(u, x), x = 0), y)
      at x = 0: u = bath
      at x = 1: diff(u, x) = 0
      at y = 0: diff(u, y) = 0
      at y = 1: (1 + u) * diff(u, y) = 1`;
    expectValues(text, { [`${TOTAL} + 2 * bath`]: 0.75 }, 1e-6);
  });

  test("between a plate and a film on its face", () => {
    const text = `${square(MESH)}
      var u(x, y) = 1 + x, s(x) = 0
      u' = laplacian(u)
      s' = diff(s, x, 2) + at(diff(u, y), y = 0)
      at y = 0: diff(u, y) = u * (1 - s)
      at y = 1: diff(u, y) = 0
      ${onFaces("x", "diff(u, x) = 0; diff(s, x) = 0")}`;
    expectValues(text, { [`${TOTAL} + integral(s, x)`]: 1.5 }, 1e-10);
  });

  test("with a heater on a part of a face, and a start that jumps", () => {
    const text = `${square(`${MESH}, breaks = [0.4]`)}
      var u(x, y) = if x < 0.4 and y > 0.4 then 1 else 0
      u' = laplacian(u)
      ${onFaces("x", "diff(u, x) = 0")}
      at y = 0: diff(u, y) = if x < 0.4 then -1 else 0
      at y = 1: diff(u, y) = 0`;
    expectValues(text, { [TOTAL]: 0.24 + 0.4 * 0.5 }, 1e-10);
  });

  test("in a cylinder that is filled through its wall and one end", () => {
    const text = `
      domain r in 0 .. 1 { ${MESH}, geometry = cylindrical }
      domain z in 0 .. 1 { ${MESH} }
      var c(r, z) = 0
      c' = div((1 + c) * grad(c))
      let inflow = if t < 0.1 then 10 else 0
      at r = 1: (1 + c) * diff(c, r) = inflow
      at z = 0: diff(c, z) = 0
      at z = 1: (1 + c) * diff(c, z) = inflow
      time 0 .. 3`;
    expectValues(text, { "c(0.3, 0.7)": 3 }, 1e-6);
  });

  test("in a box, on its edges and corners too", () => {
    const text = `${square("points = 5, mesh = stretch")}
      domain z in 0 .. 1 { points = 4 }
      var u(x, y, z) = x * y * z
      u' = div((1 + u) * grad(u))
      ${onFaces("xyz", "(1 + u) * diff(u, #) = #")}`;
    expectValues(text, { [`integral(${TOTAL}, z)`]: 0.125 + 3 * 0.5 }, 1e-10);
  });

  test("where a block of another material fills a corner of a box", () => {
    const text = `${square("points = 5, breaks = [0.4]")}
      domain z in 0 .. 1 { points = 5, breaks = [0.5] }
      let k = if x < 0.4 and y < 0.4 and z < 0.5 then 10 else 1
      var u(x, y, z) = k
      k * u' = div(k * grad(u))
      ${onFaces("xyz", "diff(u, #) = 0")}${BRIEFLY}`;
    expectValues(text, { "integral(integral(integral(k * u, x), y), z)": 0.08 * 100 + 0.92 }, 1e-9);
  });

  test("by a swirl, which makes no new extrema", () => {
    const text = `${square("points = 13, periodic = true")}
      var u(x, y) = if abs(x - 0.5) < 0.25 and abs(y - 0.5) < 0.25 then 1 else 0
      u' + advect(sin(2 * pi * y), u, x) + advect(-1, u, y) = 0
      output total = ${TOTAL}
      time 0 .. 0.2`;
    const { u, total } = solved(text, { times: [], method: "dopri5", rtol: 1e-4, atol: 1e-4 }).final;
    expectNear(total, 0.25, 1e-12);
    for (const value of (u as number[][]).flat()) expectNear(value, 0.5, 0.5 + 1e-3);
  });
});

describe("a field on a grid", () => {
  const STILL = "domain x in 0 .. 1 { points = 3 }\ndomain y in 0 .. 3 { points = 4 }\ntime 0 .. 1";

  test("is nested in the order in which it names its domains", () => {
    const { final } = solved(`${STILL}\nvar u(y, x) = 10 * y + x, Y[k in 1..2](x, y) = k * x + y
      u' = 0; for k in 1..2 { Y[k]' = 0 }
      output probe = u(2, 0.5), row = u(y, 1), first = div([y * u, 0 * x])`);
    expect((final.u as number[][])[2]).toEqual([20, 20.5, 21]);
    expect((final.Y as number[][][])[1][2]).toEqual([2, 3, 4, 5]);
    expect([final.probe, final.row]).toEqual([20.5, [1, 11, 21, 31]]);
    expectNear((final.first as number[][])[1][2], 21, 1e-12);
  });

  test("takes at a corner the value that is written first, and no flux", () => {
    const { u } = solved(`${STILL}\nvar u(x, y) = 0\nu' = laplacian(u)
      at y = 3: u = 1
      at x = 0: u = 2
      at y = 0: u = 3
      at x = 1: diff(u, x) = 9`).final as { u: number[][] };
    expect([u[0][3], u[0][0], u[2][0], u[2][3]]).toEqual([1, 2, 3, 1]);
  });

  test("stays an explicit ODE, in code whose size does not depend on the mesh", () => {
    const text = (points: number) => `${square(`points = ${points}`)}\n${EXACT}
      var u(x, y) = e\nu' = laplacian(u)\n${onFaces("x", "u = e")}\n${onFaces("y", "diff(u, y) = u")}${BRIEFLY}`;
    const [small, large] = [1000, 3000].map((n) =>
      JSON.stringify(build("m.mol", { set: [], print: [] }, text(n)).modules),
    );
    expect(large.length).toBe(small.length);
    expect(compiled(text(5)).rhs).toBeDefined();
  });

  test("has fewer points by default in more dimensions", () => {
    const { domains } = compiled(`domain a in 0..1, b in 0..1, c in 0..1, d in 0..1, e in 0..1
      var u(a, b, c) = 0, v(c, d) = 0, w(e) = 0\nu' = 1; v' = 1; w' = 1${BRIEFLY}`);
    expect(domains.map(({ points }) => points)).toEqual([21, 21, 21, 51, 101]);
  });

  test("starts steady, and is set by events", () => {
    const text = `${square("points = 5")}
      var u(x, y)
      u' = laplacian(u) + 2
      initial: u' = 0
      ${onFaces("x", "u = 0")}\n${onFaces("y", "diff(u, y) = 0")}
      when t > 0.5 - 1e-9 { u := u + y }`;
    expectValues(text, { "u(0.5, 0.25)": 0.5 }, 1e-6);
  });

  test("may be decided by an integral over a larger one", () => {
    const text = `${square("points = 21")}
      var u(x, y), p(x)
      diff(u, y, 2) = p
      integral(u, y) = 1 + x
      ${onFaces("y", "u = 0")}`;
    expectValues(text, { "p(1)": -24 / (1 - 1 / 400) }, 1e-6);
  });

  test("follows a gradient that has one direction only", () => {
    const text = `${square("points = 5")}
      var u(x, y) = 1 - y, w(x) = x
      u' = div(exp(u) * (grad(u) + grad(y)))
      w' = div(grad(w) - w) + grad(w)
      ${onFaces("x", "diff(u, x) = 0; grad(w) = 1")}\n${onFaces("y", "diff(u, y) = -1")}`;
    expectValues(text, { "u(0.3, 0.3)": 0.7, "w(0.3)": 0.3, "at(dot(grad(u), grad(w)), x = 0.5, y = 0.5)": 0 }, 1e-9);
  });

  test("diffuses along the one domain that `div` names", () => {
    const text = `${square("points = 5")}
      var u(x, y) = x^2 + x * y, w(y) = y^2
      u' = div(grad(u, x) + grad(u, y), x); w' = div(at(grad(w), y = 1) * grad(w)) - 4
      ${onFaces("x", "diff(u, x) = 2 * x + y")}\n${onFaces("y", "diff(w, y) = 2 * y")}`;
    expectValues(text, { "u(0.5, 0.5)": 1.5, "w(0.5)": 0.25 }, 1e-9);
  });

  test("may have conditions that call for each other's rates at a corner", () => {
    const text = `${square("points = 5")}\nvar u(x, y) = 0\nu' = laplacian(u)
      ${onFaces("x", "diff(u, x) = diff(u, y) / 4")}\n${onFaces("y", "diff(u, y) = diff(u', x) / 4")}${BRIEFLY}`;
    expect(diagnosticsOf(text)).toEqual([]);
  });

  test("names its place when it fails", () => {
    const text = `${square("points = 11")}
      var u(x, y) = 1 + exp(-50 * ((x - 0.3)^2 + (y - 0.7)^2))
      u' = 0.001 * laplacian(u) + u^2\n${SEALED}\ntime 0 .. 1`;
    expect(failureOf(text, { rtol: 1e-3 }).message).toContain("`u(0.3, 0.7)` grows without bound");
  });

  test("names the point at which it breaks a requirement", () => {
    const text = `${square("points = 5")}\nvar u(x, y) = 1 + x + (y - 0.75)^2\nu' = -2\nrequire u > 0\ntime 0 .. 1`;
    expect(failureOf(text).message).toContain("It is worst at `x = 0, y = 0.75`.");
  });

  test("has sensitivities, also to the size of its domains", () => {
    const text = `param k = 0.7, a = 1.2, b = 0.8
      domain x in 0 .. a { points = 5 }
      domain y in 0 .. b { points = 6 }
      var u(x, y) = x * y
      u' = div(k * grad(u)) - u^2
      at x = 0: u = k * y
      at x = a: diff(u, x) = -k * u
      at y = 0: diff(u, y) = 0
      at y = b: u = k * b${BRIEFLY}`;
    expectDifferences(text, { k: 0.7, a: 1.2, b: 0.8 }, { print: ["u(0.4, 0.3)", "integral(integral(u, x), y)"] });
  });

  test("has its sensitivity reported at fixed positions", () => {
    const text = `param a = 2, b = 3
      domain x in 0 .. a { points = 3 }
      domain y in 0 .. b { points = 4 }
      var u(x, y) = a * x + x * y\nu' = 0${BRIEFLY}`;
    const { final } = differentiated(text, ["a", "b"]);
    expectNear((final["d(u)/d(a)"] as number[][])[1][2], 1, 1e-12);
    expectNear((final["d(u)/d(b)"] as number[][])[1][2], 0, 1e-12);
  });

  test("has its error estimated at each point", () => {
    const model = compiled(`
      domain x in 0 .. pi { points = 9 }
      domain y in 0 .. pi { points = 7 }
      var u(x, y) = sin(x) * sin(2 * y)
      u' = laplacian(u)
      at x = 0: u = 0\nat x = pi: u = 0\nat y = 0: u = 0\nat y = pi: u = 0
      output miss = u - exp(-5 * t) * sin(x) * sin(2 * y)${BRIEFLY}`);
    const { solution, final, advice } = estimateError(model, {});
    const [errors, misses] = [final.u, solution.final.miss].map((field) => (field as number[][]).flat());
    for (const [k, miss] of misses.entries()) expectNear(errors[k], Math.abs(miss), 0.05 * Math.abs(miss) + 1e-9);
    expect(advice).toBe("add-points");
  });
});

test("the RKC paper's heat problem has an error of 3.6e-3 on the paper's grid", () => {
  const text = `${readFileSync(join(ROOT, "models/papers/rkc-heat3d.mol"), "utf8")}\noutput miss = abs(u - exact)`;
  const misses = (solved(text, { times: [] }).final.miss as number[][][]).flat(2);
  expectNear(
    misses.reduce((a, b) => Math.max(a, b)),
    3.6e-3,
    1e-4,
  );
});
