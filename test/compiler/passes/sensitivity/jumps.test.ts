import { expect, test } from "vitest";
import { METHODS } from "../../../../common/choices.js";
import { solved } from "../../../support.js";
import { expectClose } from "../../support.js";
import { differentiated, expectDifferences, expectSlopes } from "./support.js";

const { exp, sqrt, log } = Math;

test.each(METHODS)("an event whose time moves, with %s", (method) => {
  // After the event, y = (a / low) exp(-k t).
  const text = "param k = 1, a = 1, low = 0.5; var y = a; y' = -k * y; when y < low { y := 1 }; time 0 .. 1";
  const slopes = { "y/k": -2 * exp(-1), "y/a": 2 * exp(-1), "y/low": -4 * exp(-1) };
  expectSlopes(text, slopes, { method, rtol: 1e-8, atol: 1e-10 }, 1e-4);
});

test("a discrete that notes the time, and the results at a stop", () => {
  const text = `param k = 2; var y = 1; discrete at_half = 0; y' = -k * y
    when y < 0.5: at_half := t
    when y < 0.25: stop
    time 0 .. 9`;
  expectSlopes(text, { "at_half/k": -log(2) / 4, "t/k": -log(4) / 4, "y/k": 0 });
  expectClose([differentiated(text, ["k"]).at(0.5)["d(y)/d(k)"]], [-0.5 * exp(-1)], 1e-8);
});

test("bounces", () => {
  const text = `param g = 9.81, e = 0.8, h = 1; var x = h; x'' = -g; initial: x' = 0
    when x < 0: x' := -e * x'
    time 0 .. 2`;
  expectSlopes(text, { "x/e": sqrt(2 * 9.81) * (1 - sqrt(2 / 9.81)) }, { until: 1 });
  expectDifferences(text, { g: 9.81, e: 0.8, h: 1 });
});

test("jumps in time", () => {
  expectSlopes("param a = 0.3; var y = 0; y' = if t < a then 2 else -1; time 0 .. 1", { "y/a": 3 });
  expectSlopes("param a = 0.3; var y = 0; y' = if t < a then 2 else -1; time 1 .. 0", { "y/a": -3 });
  expectSlopes("param T = 0.3; var y = 0; y' = floor(t / T); time 0 .. 1", { "y/T": -6 });
  const doses = `param T = 0.3, k = 2; var y = 0; discrete next = T; y' = -k * y
    when t > next { y := y + 1; next := next + T }
    time 0 .. 1`;
  expectDifferences(doses, { T: 0.3, k: 2 });
});

test("jumps on the state, and kinks", () => {
  expectSlopes("param c = 1; var y = 0; y' = 2 + sign(y - c); time 0 .. 2", { "y/c": -2 });
  expectSlopes("param c = 1.5; var y = 1; y' = min(y, c); time 0 .. 1", { "y/c": 1 - log(1.5) });
  expectDifferences("param c = 0.4; var y = 1; y' = 1 + floor(y / c) + mod(y, c); time 0 .. 0.5", { c: 0.41 });
});

test("a threshold on an algebraic unknown or a derivative", () => {
  const text = `param k = 1, c = 0.3; var y = 1, z ~ 1; discrete gain = 1
    y' = -k * z; z^3 + z = gain * y + 0.1 * t
    when z < c: gain := 1 + z + t * y'
    time 0 .. 3`;
  expectDifferences(text, { k: 1, c: 0.3 });
  const peak = "param w = 2; var x = 0; discrete top = 0; x' = cos(w * t); when x' < 0 { top := x + t }; time 0 .. 1";
  expectSlopes(peak, { "top/w": -(1 + Math.PI / 2) / 4 });
});

test("an impact under a constraint", () => {
  const text = `param L = 1, e = 0.7, wall = -0.2; var x = 0.6 * L, y ~ -1, T
    x'' = -T * x; y'' = -T * y - 9.81; x^2 + y^2 = L^2; initial: x' = 0
    when x < wall { x' := -e * x'; y' := -e * y' }
    time 0 .. 1.2`;
  expectDifferences(text, { L: 1.1, e: 0.7, wall: -0.2 });
});

test("a constraint that jumps, and so the state", () => {
  const text = `param a = 0.4, C = 2; var u = 0, v ~ 0, i
    u' = i - u; C * v' = -i; u - v = if t < a then 0 else 1 + t; time 0 .. 1`;
  expectDifferences(text, { a: 0.4, C: 2 }, {}, 1e-4);
});

test("jumps at one instant that the parameters would part", () => {
  const text = `param a = 0.5, b = 0.5; var y = 0, z = 0
    y' = (if t < a then 1 else 0) + (if t < b then 2 else 0) + (if t < 0.5 then 4 else 0); z' = z
    when t > b: z := 1
    time 0 .. 1`;
  expectSlopes(text, { "y/a": 1, "y/b": 2, "z/b": -exp(0.5), "z/a": 0 });
});

test("events at one instant are refused if the parameters would part them", () => {
  const text = `param a = 0.5, k = 1; var y = 1; y' = -k * y
    when t > a: y := 2 * y
    when 2 * t > 1: y := y + 1
    time 0 .. 1`;
  expect(() => differentiated(text, ["a"])).toThrow(/model\.mol:2.*same instant.*model\.mol:3/);
  expectDifferences(text, { k: 1 });
});

test("a tiny parameter that times a crossing", () => {
  const text = "param C = 1e-12; var v = 0, i; C * v' = i; i = (1 - v) / 1e3; when v > 0.5 { v := 0 }; time 0 .. 3e-9";
  expectDifferences(text, { C: 1e-12 }, { print: ["v"], atol: 1e-14 });
});

test("sliding is refused, even where it is too short to end a plain solve", () => {
  const text = "param a = 0.3; var y = 1; y' = a - sign(y); time 0 .. 1.4287";
  expect(solved(text, { atol: 1e-5 }).status).toBe("ok");
  expect(() => differentiated(text, ["a"], { atol: 1e-5 })).toThrow(/sensitivities.*slides/);
});

test("friction from rest, which starts on its threshold", () => {
  const text = "param mu = 0.05; var x = 1; x'' = -x - mu * sign(x'); initial { x' = 0 }; time 0 .. 4";
  expectSlopes(text, { "x/mu": -1 - 3 * Math.cos(4) });
});
