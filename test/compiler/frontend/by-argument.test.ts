import { expect, test } from "vitest";
import { diagnosticsOf, solved, TIGHT } from "../../support.js";

const MODEL = `
  domain x in 0 .. 1 { points = 5 }
  var y = 1, u(x) = x^2
  y' = 3 * y; u' = 0
  fn exact(x, t) = sin(2 * x) * exp(-t)
  time 0 .. 1
`;

test.each([
  ["fn V(t) = diff(sin(t), t)", "V(0)", 1],
  ["fn V(t) = sin(t)'", "V(0)", 1],
  ["fn V(t) = (t^3)''", "V(2)", 12],
  ["fn V(t) = diff(t^3, t, 2)", "V(2 * t)", 12],
  ["fn V(t) = diff(t^3, t)", "V(2 * t)'", 24],
  ["fn V(t) { let w = t^2; w' }", "V(y)", 2 * Math.exp(3)],
  ["fn V(t) = (t^3)', A(t) = V(t)'", "A(2)", 12],
  ["fn V(t, a) = diff(a * t^2, t)", "V(3, 3)", 18],
  ["fn V(s) = diff(s^3, s)", "V(2)", 12],
  ["fn slope(x, t) = diff(exact(x, t), x)", "slope(0, t)", 2 * Math.exp(-1)],
  ["fn rate(x, t) = diff(exact(x, t), t)", "at(rate(x, 0), x = 0.5)", -Math.sin(1)],
  ["fn V(t, q) = (t * q)'", "V(t, y)", 4 * Math.exp(3)],
  ["fn V(t, q) = (t * q)'", "V(t + 1, y)", 7 * Math.exp(3)],
  ["fn V(t, q) = t * q'", "V(2, y)", 6 * Math.exp(3)],
  ["fn slope(f, x) = diff(f, x)", "at(slope(u, x), x = 0.5)", 1],
])("with %s, %s is right", (fn, expression, value) => {
  expect(solved(MODEL + fn, { ...TIGHT, print: [expression] }).final[expression]).toBeCloseTo(value, 5);
});

test.each([
  "fn V(t, q) = (t * q)'\noutput a = V(0, y)",
  "fn slope(f, x) = diff(f, x)\noutput a = slope(u, 0.5)",
  "fn rate(q, s) = diff(q, s)\noutput a = rate(y, 0)",
])("%j has no meaning, and is refused", (text) => {
  expect(diagnosticsOf(MODEL + text)).toMatchObject([{ code: "wrong-kind", mend: expect.stringContaining("partial") }]);
});

test.each([
  ["let f(z) = z^2\noutput a = f(2)", /`fn f\(z\) = ...`.*`domain z in/],
  ["param f(a, b) = a * b", /`fn f\(a, b\) = ...`/],
  ["var w(z) = z\nw' = 0", /^For a field, declare/],
])("%j is told of `fn` or `domain`", (text, mend) => {
  expect(diagnosticsOf(MODEL + text)).toMatchObject([{ code: "unknown-name", mend: expect.stringMatching(mend) }]);
});
