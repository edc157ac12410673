import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { diagnosticsOf, ROOT, solved } from "../../../support.js";

const ROD = "domain x in 0 .. 1\nvar u(x) = 0\n";
const HEAT = `${ROD}u' = diff(u, x, 2)\n`;
const ENDS = "at x = 0: u = 1\nat x = 1: u = 0\n";
const still = (domain: string) => `domain x in ${domain}\nvar u(x) = 0\nu' = 1\n`;
const found = (text: string) => diagnosticsOf(`${text}\ntime 0 .. 1`);

test.each([
  ["boundary", "lacks a boundary condition at `x = 1`", `${HEAT}at x = 0: u = 1`],
  ["boundary", "too many for `u`", `${HEAT}${ENDS}at x = 1: diff(u, x) = 0`],
  ["boundary", "too many for `u`", `${HEAT}${ENDS}var unused = 0\nat x = 1: diff(u, x) = 0`],
  ["boundary", "too many for `u`", `${ROD}u' = -u\nat x = 0: u = 0`],
  ["boundary", "too many for `u`", `${ROD}u' + advect(1, u, x) = 0\n${ENDS}`],
  ["boundary", "where the flow enters", `${ROD}u' + advect(1, u, x) = 0`],
  ["boundary", "`u` lacks", `${ROD}u' = -diff(u, x, 4)\n${ENDS}at x = 0: diff(u, x) = 0`],
  ["boundary", "holds no field", `${HEAT}${ENDS}at x = 0: t = 1`],
  ["boundary", "periodic", `${still("0 .. 1 { periodic = true }")}at x = 0: u = 0`],
  [
    "boundary",
    "No flux can pass",
    "domain x in 0 .. 1 { geometry = spherical }\nvar u(x) = 0\nu' = laplacian(u)\nat x = 0: diff(u, x) + 1 = 0\nat x = 1: u = 0",
  ],
  ["unbalanced", "the field `v`", `${HEAT}${ENDS}var v(x) = 0`],
  ["unbalanced", "no field is left", `${HEAT}${ENDS}u = 1`],
  ["limit", "order 5", `${ROD}u' = diff(u, x, 5)`],
  ["not-constant", "limits of an integral", `${ROD}u' = integral(u, x in 0 .. x)`],
  ["outside-domain", "`2` is outside", `${ROD}u' = u(2)`],
  ["outside-domain", "must end above", still("1 .. 0")],
  ["outside-domain", "breaks must ascend", still("0 .. 1 { breaks = [0.6, 0.3] }")],
  ["outside-domain", "start and end", still("0 .. 1 { mesh = [0, 0.5, 0.9] }")],
  ["outside-domain", "take 0 to 0", `fn half(s) = s / 2\n${still("0 .. 1 { mesh = half }")}`],
  ["outside-domain", "inner radius", still("-1 .. 1 { geometry = spherical }")],
  ["option", "cannot have 2 points", still("0 .. 1 { points = 2 }")],
  ["option", "2 `elements`", still("0 .. 1 { method = chebyshev, elements = 1, breaks = [0.5] }")],
  ["option", "length of the `mesh`", still("0 .. 1 { points = 9, mesh = [0, 0.5, 1] }")],
  ["option", "cannot be periodic", still("0 .. 1 { periodic = true, geometry = cylindrical }")],
  ["convection", "is 10, above 2", `${ROD}u' + diff(u, x) = 0.001 * diff(u, x, 2)\n${ENDS}`],
  ["convection", "is 10, above 2", `domain x in 0 .. 1\nvar u(x)\ndiff(u, x) = 0.001 * diff(u, x, 2)\n${ENDS}`],
  ["convection", "advect(speed, u, x)", `${ROD}u' + diff(u, x) = 0\nat x = 0: u = 1`],
  ["convection", "flows in at `x = 1`", `${ROD}u' + advect(-1, u, x) = 0\nat x = 0: u = 1`],
  ["convection", "a little diffusion", `${ROD}u' + advect(0.5 - x, u, x) = 0\nat x = 0: u = 1`],
  ["jump", "x = 0.333333", `${ROD}u' = diff((if x < 1 / 3 then 1 else 9) * diff(u, x), x)\n${ENDS}`],
  ["jump", "x = 0.502", `${ROD}u' = if abs(x - 0.503) < 0.001 then 1 else 0`],
])("%s: %s", (code, words, text) => {
  const diagnostics = found(text);
  expect(diagnostics.map((diagnostic) => diagnostic.code)).toEqual([code]);
  expect(`${diagnostics[0].message} ${diagnostics[0].mend}`).toContain(words);
});

test("a condition cannot stand in for that of a field which it does not affect", () => {
  const text = `${HEAT}${ENDS}var v(x) = 0\nv' = diff(v, x, 2)\nat x = 0: diff(u, x) = 0\nat x = 1: v = 0`;
  expect(found(text).map(({ message }) => message)).toEqual([
    expect.stringContaining("too many for `u`"),
    expect.stringContaining("`v` lacks"),
  ]);
});

test.each([
  ["resolved convection", `${ROD}u' + diff(u, x) = 0.01 * diff(u, x, 2)\n${ENDS}`],
  ["curvature", `${ROD}u' = diff(u, x, 2) + 2 / x * diff(u, x)\nat x = 0: diff(u, x) = 0\nat x = 1: u = 1`],
  ["a diffusivity that starts at zero", `${ROD}u' = diff(u * diff(u, x), x)\n${ENDS}`],
  ["dispersion", `${ROD}u' + diff(u, x) = diff(u', x, 2)\n${ENDS}`],
  ["a jump at a mesh point", `${ROD}u' = if x < 0.3 then 1 else 0`],
])("there is no warning for %s", (_, text) => {
  expect(found(text)).toEqual([]);
});

const SHIPPED = ["papers", "examples"].flatMap((folder) =>
  readdirSync(join(ROOT, "models", folder)).flatMap((name) => (name.endsWith(".mol") ? join(folder, name) : [])),
);

test.each(SHIPPED.filter((name) => /^domain /m.test(readFileSync(join(ROOT, "models", name), "utf8"))))(
  "there is no warning for %s",
  (name) => {
    expect(diagnosticsOf(readFileSync(join(ROOT, "models", name), "utf8"))).toEqual([]);
  },
);

test.each([
  ["0 .. 1 { mesh = [0, 0.5, 1] }", 9, "listed in the model"],
  ["0 .. 1 { method = chebyshev, degree = 4 }", 10, "such as 9 or 13"],
  ["0 .. 1 { breaks = [0.5] }", 4, "at least 5"],
  ["0 .. 1 { breaks = [1e-300] }", 101, "at 1e-300 is too close to 0"],
  ["0 .. 1 { breaks = [0.3, 0.1 + 0.2] }", 101, "too close to 0.3 "],
  ["0 .. 1 { breaks = [1 - 1e-16] }", 101, "too close to 1 "],
])("the domain %s refuses %i points", (domain, x, words) => {
  expect(() => solved(`${still(domain)}time 0 .. 1`, { points: { x } })).toThrow(words);
});
