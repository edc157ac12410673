import { expect, test } from "vitest";
import { solved } from "../../../support.js";
import { expectOrder, expectValues } from "./support.js";

test("a shock moves at its speed and does not overshoot", () => {
  const text = `
    domain x in 0 .. 1 { points = 60 }
    var u(x) = if x < 0.25 then 1 else 0
    u' + advect(u / 2, u, x) = 0
    at x = 0: u = 1`;
  expectValues(text, { "u(0.3)": 1, "u(0.4)": 1, "u(0.6)": 0 }, 1e-4);
});

test("a fan opens through a sonic point", () => {
  const text = `
    domain x in -1 .. 1 { points = 60 }
    var u(x) = if x < 0 then -1 else 1
    u' + advect(u / 2, u, x) = 0
    at x = -1: u = -1`;
  expectValues(text, { "u(-0.25)": -0.5, "u(0)": 0, "u(0.25)": 0.5 }, 1e-2);
});

test("a jam grows backward against the traffic", () => {
  const text = `
    domain x in -1 .. 1 { points = 101 }
    var u(x) = if x < 0 then 0.4 else 1
    u' + advect(1 - u, u, x) = 0
    at x = -1: u = 0.4`;
  expectValues(text, { "u(-0.4)": 0.4, "u(-0.1)": 1, "u(-0.06)": 1, "u(0.25)": 1 }, 1e-3);
});

test("a queue dissolves at a green light", () => {
  const text = `
    domain x in -1 .. 1 { points = 101 }
    var u(x) = if x < 0 then 1 else 0
    u' + advect(1 - u, u, x) = 0
    at x = -1: u = 1`;
  expectValues(text, { "u(-0.25)": 0.75, "u(0)": 0.5, "u(0.25)": 0.25 }, 1e-2);
});

test("a speed may be a root of what it carries", () => {
  const text = `
    domain x in 0 .. 1
    var h(x) = 0
    h' + advect(h^(2 / 3), h, x) = 1
    at x = 0: h = 0
    time 0 .. 3`;
  expectValues(text, { "h(0.5)": 0.5 ** 0.6 }, 3e-3);
});

test("a boundary layer that the mesh misses does not spread", () => {
  const text = `
    domain x in 0 .. 1
    var u(x)
    advect(1, u, x) = 1e-4 * diff(u, x, 2)
    at x = 0: u = 1
    at x = 1: u = 0`;
  expectValues(text, { "u(0.5)": 1, "u(0.97)": 1 }, 1e-6);
});

const RING = `
  domain x in 0 .. 1 { @, periodic = true }
  var u(x) = sin(2 * pi * x)
  u' + advect(-1, u, x) = 0
  time 0 .. 0.25`;

// Limiters flatten extrema, which costs some order in the mean.
test.each([
  ["koren", 2, 2.6],
  ["vanleer", 1.7, 2.2],
  ["minmod", 1.6, 2],
  ["upwind", 0.9, 1.1],
])("the order of %s on a wave", (limiter, low, high) => {
  const errors = ["integral(abs(u - sin(2 * pi * (x + t))), x)"];
  expectOrder({ text: RING, errors }, `limiter = ${limiter}`, 31, low, high);
});

test.each(["koren", "vanleer", "minmod", "upwind"])("%s makes no new extremum as the flow turns", (limiter) => {
  const text = `
    domain x in 0 .. 1 { points = 41, periodic = true, limiter = ${limiter} }
    var u(x) = if 0.3 < x < 0.6 then 1 else 0
    u' + advect(cos(4 * t), u, x) = 0
    time 0 .. 0.6`;
  const u = solved(text, { times: [] }).final.u as number[];
  expect(Math.min(...u)).toBeGreaterThan(-1e-6);
  expect(Math.max(...u)).toBeLessThan(1 + 1e-6);
  expect(Math.max(...u)).toBeGreaterThan(0.8);
});
