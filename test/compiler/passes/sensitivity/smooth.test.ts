import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../../support.js";
import { expectClose } from "../../support.js";
import { differentiated, expectDifferences, expectSlopes } from "./support.js";

const { exp, sqrt, sin, cos } = Math;

test("a parameter that is defined from another follows it, unless it is set", () => {
  const text = "param a = 1, k = 2 * a, c = k^2; var y = c; y' = -k * y; time 0 .. 1";
  expectSlopes(text, { "y/a": 0, "y/k": 0, "y/c": exp(-2) });
  expectSlopes(text, { "y/a": -8 * exp(-2) }, { params: { c: 4 } });
  expectSlopes(text, { "y/a": 0, "y/k": -3 * exp(-3) }, { params: { k: 3 } });
});

test.each([3, 70])("elements of an array of %i, whose loops are written out or kept", (n) => {
  const text = `param c = 1, m[i in 1..${n}] = c * i; var y[1..${n}] = 1
    for i in 1..${n}: y[i]' = -m[i] * y[i]
    output total = sum(y[i] for i in 1..3)
    time 0 .. 1`;
  const byScale = -exp(-1) - 2 * exp(-2) - 3 * exp(-3);
  expectSlopes(text, { "y[2]/m[2]": -exp(-2), "y[3]/m[2]": 0, "total/m[3]": -exp(-3), "total/c": byScale });
});

test("a steady start, an algebraic unknown and a derivative among the results", () => {
  const text = `param feed = 4, k = 1; var c ~ 1, z ~ 1
    c' = feed * (1 + t) - z; z = k * c^2; initial { c' = 0 }; time 0 .. 1`;
  expectSlopes(text, { "c/feed": 0.25, "c/k": -1, "z/feed": 1, "z/k": 0, "c'/k": 0 }, { until: 0 });
  expectDifferences(text, { feed: 4, k: 1 }, { print: ["c", "z", "c'"] });
});

test("a start value that the equations overrule is warned of once", () => {
  const { warnings, final } = differentiated("param k = 2; var y = 1, z = 0; y' = -z; z = k * y; time 0 .. 1", ["k"]);
  expect(warnings).toHaveLength(1);
  expectClose([final["d(z)/d(k)"]], [-exp(-2)], 1e-8);
});

test("a start time that is a parameter", () => {
  // y = exp(t0 - t) + t - 1, and x = cos(t - t0).
  const first = "param t0 = 0.5; var y = t, z; y' = z; z = t - y; time t0 .. 2";
  expectSlopes(first, { "y/t0": exp(-1.5), "z/t0": -exp(-1.5) });
  expectSlopes("param t0 = 0.5; var x = 1; x'' = -x; initial { x' = 0 }; time t0 .. 2", { "x/t0": sin(1.5) });
  expectSlopes("param t0 = 1; var y ~ 0; y' = t^2 - y; initial { y' = 0 }; time t0 .. 2", { "y/t0": 2 * exp(-1) });
});

test("results are at fixed times, so the end time moves none", () => {
  expectSlopes("param T = 1; var y = 1; y' = -y; time 0 .. T", { "y/T": 0 });
});

test("index 3", () => {
  const driven = "param w = 2, m = 3; var x, f; m * x'' = f; x = sin(w * t); time 0 .. 1";
  expectSlopes(driven, { "f/m": -4 * sin(2), "f/w": -12 * sin(2) - 12 * cos(2) });
  const pendulum = `param L = 1, g = 9.81, a = 1.2, t0 = 0.1; var x = L * sin(a), y ~ -1, T
    x'' = -T * x; y'' = -T * y - g; x^2 + y^2 = L^2; initial { x' = 0 }; time t0 .. 1.5`;
  expectDifferences(pendulum, { L: 1.3, g: 9.81, a: 1.2, t0: 0.1 });
});

test("a start that no nearby parameter could have is refused", () => {
  const text = `param L = 5; var x = 3, y = -4, T
    x'' = -T * x; y'' = -T * y - 1; x^2 + y^2 = L^2; initial { x' = 0 }; time 0 .. 1`;
  expect(() => differentiated(text, ["L"])).toThrow("d(x)/d(L)");
});

test("derivatives that are coupled, or not linear", () => {
  const coupled = `param C = 2, R = 3; var u = 0, v ~ 0
    C * (u' - v') = (sin(t) - u) / R; C * (v' - u') = -v; time 0 .. 2`;
  expectDifferences(coupled, { C: 2, R: 3 });
  expectDifferences("param k = 2; var y = 1; y'^3 + y' = -k * y; time 0 .. 1", { k: 2 });
});

test("roots at zero", () => {
  expectSlopes("param k = 2; var y = 0; y' = k * sqrt(t); when y > 9 { stop }; time 0 .. 1", { "y/k": 2 / 3 });
  // v = sqrt(g / c) tanh(sqrt(g c) t)
  const drag = "param g = 1, c = 1; var u = 0, v = 0; u' = -c * u * hypot(u, v); v' = g - c * v * sqrt(u^2 + v^2)";
  expectSlopes(`${drag}; time 0 .. 1`, { "v/c": (1 / Math.cosh(1) ** 2 - Math.tanh(1)) / 2 });
});

test("the tolerance of a tangent goes with the size of its parameter", () => {
  const text = "param k = 1e12; var y = 1, z = 0; y' = 0; z' = (k / 1e12 - 1) * cos(40 * t) * y; time 0 .. 1";
  const { final } = differentiated(text, ["k"], { rtol: 1e-8, atol: 1e-10 });
  expectClose([1e12 * Number(final["d(z)/d(k)"])], [sin(40) / 40], 1e-7);
});

test("backward in time, and by a parameter that is zero", () => {
  expectSlopes("param k = 0; var y = 2; y' = k * sqrt(y); time 1 .. 0", { "y/k": -sqrt(2) });
});

test("a stiff shipped model", () => {
  const text = readFileSync(join(ROOT, "models/examples/enzyme.mol"), "utf8");
  const [, name, value] = /^param (\w+) = ([\d.e+-]+)/m.exec(text) ?? [];
  expectDifferences(text, { [name]: Number(value) });
});
