import { expect, test } from "vitest";
import { diagnosticsOf } from "../../../support.js";
import { onFaces } from "./problems/planes.js";

const PLATE = "domain x in 0 .. 1\ndomain y in 0 .. 1\nvar u(x, y) = 0\n";
const HEAT = `${PLATE}u' = laplacian(u)\n${onFaces("x", "u = 0")}\nat y = 0: u = 0\n`;
const WHOLE = `${HEAT}at y = 1: u = 0\n`;
const found = (text: string) => diagnosticsOf(`${text}\ntime 0 .. 1`);

test.each([
  ["boundary", "`u` lacks a boundary condition at `y = 1`", HEAT],
  ["boundary", "too many for `u`", `${WHOLE}at y = 1: diff(u, y) = 0`],
  ["boundary", "too many for `u`", `${PLATE}u' = laplacian(u, x)\n${onFaces("x", "u = 0")}\nat y = 0: u = 0`],
  ["boundary", "every point of the face", `${WHOLE}at y = 1: integral(u, x) = 0`],
  ["boundary", "varies along `y`, and `w` does not", `${WHOLE}var w(x) = 0\nw' = 1\nat x = 0: w = y`],
  ["unbalanced", "every point of `x` and `y`", `${WHOLE}u = 1`],
  ["duplicate", "already lies on `x`", "domain x in 0 .. 1\nvar u(x, x) = 0"],
  ["limit", "at most 5 domains", `domain ${[..."abcdef"].map((name) => `${name} in 0..1`)}\nvar u(a, b, c, d, e, f)`],
  [
    "limit",
    "16,000,000 unknowns",
    "domain x in 0..1 { points = 4000 }, y in 0..1 { points = 4000 }\nvar u(x, y) = 0\nu' = 1",
  ],
  ["unsupported", "one dimension only", `${WHOLE}remesh x`],
  [
    "unsupported",
    "one dimension only",
    "domain x in 0..1, y in 0..1\nvar u(x) = 0\nu' = 1\nremesh x\noutput v = u * y",
  ],
  ["arguments", "`u(0.5, 0.5)` or `at(u, x = 0.5)`", `${WHOLE}output p = u(0.5)`],
  ["outside-domain", "`y in 0 .. 1`", `${WHOLE}output p = u(0.5, 2)`],
  ["wrong-kind", "`grad(u)` is a vector", `${HEAT}at y = 1: grad(u) = 0`],
  ["wrong-kind", "`grad(u)` is a vector", `${PLATE}u' = abs(grad(u))`],
  ["wrong-kind", "`-grad(u)` is a vector", `${WHOLE}output q = -grad(u)`],
  ["wrong-kind", "Only a `let`", `${WHOLE}param v = [1, 2]`],
  ["wrong-kind", "is not a vector", `${PLATE}u' = div(grad(u) - u)`],
  ["wrong-kind", "is not a vector", `${PLATE}u' = div(grad(u) * grad(u))`],
  ["wrong-kind", "is not a vector", `${PLATE}u' = dot(u, grad(u))`],
  ["arguments", "not clear along which domain", `${PLATE}u' = div(u)`],
  ["shape", "3 components", `${PLATE}u' = div([u, u, u])`],
  ["convection", "advect(speed, u, y)", `${PLATE}u' + diff(u, y) = 0.001 * laplacian(u)\n${onFaces("xy", "u = 0")}`],
  ["convection", "a little diffusion", `${PLATE}u' + advect(y - 0.5, u, x) = 0\nat x = 0: u = 0`],
  ["jump", "y = 0.333333", `${PLATE}u' = if y < 1 / 3 then x else 0`],
  ["jump", "x = 0.333333", `${HEAT}at y = 1: diff(u, y) = if x < 1 / 3 then 1 else 0`],
])("%s: %s", (code, words, text) => {
  const diagnostics = found(text);
  expect(diagnostics.map((diagnostic) => diagnostic.code)).toEqual([code]);
  expect(`${diagnostics[0].message} ${diagnostics[0].mend}`).toContain(words);
});
