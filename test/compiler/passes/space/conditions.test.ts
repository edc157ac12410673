import { test } from "vitest";
import { expectValues } from "./support.js";

test("the law of a moving front may stand among the conditions", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = exp(0.1 * (1 - x)) - 1, s = 0.1
    s^2 * u' = diff(u, x, 2) + x * s * s' * diff(u, x)
    at x = 0: u = exp(t) - 1
    at x = 1 { u = 0; s * s' = -diff(u, x) }
    time 0.1 .. 1`;
  expectValues(text, { s: 1, "u(0.5)": Math.exp(0.5) - 1 }, 1e-5);
});

test("a flux condition may hold the rate of a scalar", () => {
  const text = `
    domain x in 0 .. 1
    var c(x) = 1, th = 0
    c' = diff(c, x, 2)
    at x = 0 { diff(c, x) = th'; th' = c * (1 - th) - th }
    at x = 1: diff(c, x) = 0
    time 0 .. 20`;
  expectValues(text, { th: (3 - Math.sqrt(5)) / 2, "integral(c, x) + th": 1 }, 1e-6);
});

test("a nonlinear condition on the value wins over the start silently", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = 0
    u' = diff(u, x, 2)
    at x = 0: u^3 + u = 2
    at x = 1: u = 1
    time 0 .. 5`;
  expectValues(text, { "u(0)": 1 }, 1e-8);
});

test("a condition may turn from the gradient to the value", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = 0
    u' = diff(u, x, 2)
    at x = 0: (if t < 1 then diff(u, x) else u - 1) = 0
    at x = 1: u = 1
    time 0 .. 9`;
  expectValues(text, { "u(0.5)": 1 }, 1e-6);
});

test("an event may turn a condition from the gradient to the value", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = 0
    discrete on = 0
    when t > 1: on := 1
    u' = diff(u, x, 2)
    at x = 0: on * (u - 2) + (1 - on) * diff(u, x) = 0
    at x = 1: u = 1
    time 0 .. 9`;
  expectValues(text, { "u(0.5)": 1.5 }, 1e-6);
});

test("a Robin condition may have no gradient", () => {
  const text = `
    param a = 1, b = 0
    domain x in 0 .. 1
    var u(x) = 0
    u' = diff(u, x, 2)
    at x = 0: a * u + b * diff(u, x) = 1
    at x = 1: u = 1
    time 0 .. 9`;
  expectValues(text, { "u(0.5)": 1 }, 1e-6);
});

test("a flux enters where its coefficient vanishes, however it is worded", () => {
  const text = `
    domain x in 0 .. 1 { points = 21 }
    param D = 2
    var u(x) = 0
    u' = diff(D * u * diff(u, x), x)
    at x = 0: D * u * diff(u, x) + 1 = 0
    at x = 1: u * diff(u, x) = 0`;
  expectValues(text, { "integral(u, x)": 0.5 }, 1e-7);
});

test("a boundary value may start at an infinite rate", () => {
  const text = `
    domain x in 0 .. 5
    var u(x) = 0, Q = 0
    u' = laplacian(u)
    Q' = -at(diff(u, x), x = 0)
    at x = 0: u = sqrt(t)
    at x = 5: diff(u, x) = 0`;
  expectValues(text, { "at(diff(u, x), x = 0)": -Math.sqrt(Math.PI) / 2 }, 1e-3);
});

test("symmetry is implied for a flux of first order", () => {
  const text = `
    domain r in 0 .. 1 { geometry = spherical }
    var u(r), E(r)
    div(E) = 6
    E = -grad(u)
    at r = 1: u = 0`;
  expectValues(text, { "u(0)": 1, "E(1)": 2 }, 1e-9);
});

test("a value at the centre may decide a scalar", () => {
  const text = `
    domain r in 0 .. 1 { geometry = spherical }
    var u(r) ~ 1 - r^2, k ~ 8
    laplacian(u) + k * u = 0
    at r = 0: u = 1
    at r = 1: u = 0`;
  expectValues(text, { k: Math.PI ** 2 }, 1e-3);
});

test("a beam may rest on a spring", () => {
  const text = `
    domain x in 0 .. 1
    var u(x)
    diff(u, x, 4) = 0
    at x = 0 { u = 0; diff(u, x, 2) = diff(u, x) }
    at x = 1 { diff(u, x, 2) = 0; diff(u, x, 3) = -3 }`;
  expectValues(text, { "u(1)": 4 }, 1e-4);
});

test("damping of fourth order needs no conditions of its own", () => {
  const text = `
    domain x in 0 .. 1 { points = 51 }
    var u(x) = sin(pi * x)
    initial: u' = 0
    u'' + 0.01 * diff(u', x, 4) = -diff(u, x, 4)
    at x = 0 { u = 0; diff(u, x, 2) = 0 }
    at x = 1 { u = 0; diff(u, x, 2) = 0 }
    time 0 .. 1 / pi`;
  const decay = 0.005 * Math.PI ** 4;
  const frequency = Math.sqrt(Math.PI ** 4 - decay ** 2);
  const [cosine, sine] = [Math.cos(frequency / Math.PI), Math.sin(frequency / Math.PI)];
  expectValues(text, { "u(0.5)": Math.exp(-decay / Math.PI) * (cosine + (decay / frequency) * sine) }, 1e-4);
});

test("an event on an integral may reverse a flux", () => {
  const text = `
    domain x in 0 .. 1
    var u(x) = 0
    discrete inflow = 1
    u' = diff(u, x, 2)
    at x = 0: -diff(u, x) = inflow
    at x = 1: diff(u, x) = 0
    when integral(u, x) > 0.25: inflow := -1
    time 0 .. 0.4`;
  expectValues(text, { "integral(u, x)": 0.1 }, 1e-6);
});
