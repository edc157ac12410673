import { describe, expect, test } from "vitest";
import { equationsOf } from "../../../../runtime/index.js";
import { build } from "../../../../tools/library/build.js";
import { compiled, expectNear, failureOf, solved } from "../../../support.js";
import { expectValues } from "./support.js";

const INSULATED = "at x = 0: diff(u, x) = 0\nat x = 1: diff(u, x) = 0\n";

describe.each([
  ["points = 201, mesh = stretch", 3e-5],
  ["method = chebyshev, degree = 10, elements = 2", 1e-6],
])("with %s", (mesh, within) => {
  const decay = Math.exp(-0.5);
  const text = `
    domain x in 0 .. 1 { ${mesh} }
    var u(x) = cos(x), s = 0.1
    u' = diff(u, x, 2)
    s' = u(s) / (exp(-t) * cos(s))
    at x = 0: diff(u, x) = 0
    at x = 1: u = exp(-t) * cos(1)`;

  test("values, gradients and their rates can be read anywhere", () => {
    const [value, gradient] = [decay * Math.cos(0.37), -decay * Math.sin(0.37)];
    const values = {
      "u(0.37)": value,
      "u(0.37)'": -value,
      "at(diff(u, x), x = 0.37)": gradient,
      "at(diff(u, x), x = 0.37)'": -gradient,
      "at(diff(u, x, 2), x = 0.37)": -value,
      "integral(u, x in 0.37 .. 0)": gradient,
    };
    expectValues(text, values, within);
  });

  test("a position and the limit of an integral may move", () => {
    const [value, sine] = [decay * Math.cos(0.6), decay * Math.sin(0.6)];
    expectValues(text, { s: 0.6, "u(s)": value, "u(s)'": -value - sine, "integral(u, x in 0 .. s)": sine }, within);
  });

  test("`initial` may ask for a steady state", () => {
    const steady = `
      domain x in 0 .. 1 { ${mesh} }
      var u(x)
      initial: u' = 0
      u' = diff(u, x, 2) + 2
      at x = 0: u = 0
      at x = 1: diff(u, x) = -1
      time 0 .. 0.001`;
    expectValues(steady, { "u(0.3)": 0.21 }, 1e-8);
  });
});

test("a start value that is 0/0 at the centre takes its limit", () => {
  const text = `
    domain r in 0 .. pi { geometry = spherical }
    var u(r) = sin(r) / r
    u' = laplacian(u)
    at r = pi: u = 0`;
  expectValues(text, { "u(0)": Math.exp(-0.5) }, 5e-5);
});

test("the coordinate is not periodic in an integral over a ring", () => {
  const text = "domain x in 0 .. 1 { periodic = true }\nvar u(x) = 1\nu' = diff(u, x, 2)";
  expectValues(text, { "integral(x * u, x)": 0.5 }, 1e-12);
});

test("an event may change a whole field", () => {
  const text = `domain x in 0 .. 1\nvar u(x) = 1\nu' = diff(u, x, 2) - 1\n${INSULATED}when u(0.5) < 0.75: u := u + x`;
  expectValues(text, { "integral(u, x)": 1 }, 1e-7);
});

test("a requirement holds at every point", () => {
  expectNear(failureOf("domain x in 0 .. 1\nvar u(x) = 2 - x\nu' = -4\nrequire u >= 0\ntime 0 .. 1").t, 0.25, 1e-6);
});

describe.each([
  ["an integral", "u' = diff(u, x, 2) - u * integral(u, x)"],
  ["the rate of an integral", "u' = diff(u, x, 2) - 0.3 * integral(u, x)'"],
  ["points", "var s = 0.2\nu' = diff(u, x, 2) - u(0.3) - u(s)\ns' = 0.1 * integral(u, x in 0.2 .. 0.6)"],
  ["a constraint on an integral", "var p\nu' = diff(u, x, 2) + p\nintegral(u, x) = 1 + t"],
])("coupling through %s", (_, equations) => {
  const text = (points: number) =>
    `domain x in 0 .. 1 { points = ${points} }\nvar u(x) = 1 + cos(pi * x)\n${equations}\n${INSULATED}time 0 .. 0.1`;

  test("leaves a band with a border, which a fine mesh can afford", () => {
    expect(equationsOf(compiled(text(4001))).pattern.columns.length).toBeLessThan(15 * 4001);
    const [coarse, fine] = [201, 4001].map((points) => solved(text(points), { times: [], print: ["u(0.25)"] }));
    expectNear(fine.final["u(0.25)"], coarse.final["u(0.25)"] as number, 3e-5);
  });

  test("takes the same code on any mesh", () => {
    const [small, large] = [101, 100001].map((points) => {
      const { modules } = build("model.mol", { set: [], print: [] }, text(points));
      return JSON.stringify(modules).replaceAll(String(points), "N");
    });
    expect(large).toBe(small);
  });
});
