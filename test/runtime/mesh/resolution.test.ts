import { expect, test } from "vitest";
import { diagnosticsOf, solved } from "../../support.js";
import { folderWith } from "../../tools/folder.js";
import { call } from "../../tools/in-process.js";

const rod = (options = "") => `domain x in 0 .. 1 { ${options} }\n`;
const plate = (points: number) => `${rod(`points = ${points}`)}domain y in 0 .. 1 { points = ${points} }\n`;
const ends = (from: string | number, to: number, name = "x") =>
  `at ${name} = 0: u = ${from}\nat ${name} = 1: u = ${to}\n`;
const CLOSED = "at x = 0: diff(u, x) = 0\nat x = 1: diff(u, x) = 0\n";
const SHOCK = `var u(x) = (1 - tanh((x - 0.25) / 0.02)) / 2\nu' + diff(u^2 / 2, x) = 0.005 * diff(u, x, 2)\n${ends(1, 0)}`;
const DRIFT = `${rod()}var u(x) = 0\nu' + diff(u, x) = 0.001 * diff(u, x, 2)\n${ends(1, 0)}`;
const SLOW = `${rod()}var u(x) = 0\nu' = 0.01 * diff(u, x, 2)\n${ends(1, 0)}`;
const FIELDS = `${rod()}var Y[1..12](x) = 0
for i in 1..12 { Y[i]' + diff(Y[i], x) = (if x < 1 / 3 then 1e-3 else 2e-3) * diff(Y[i], x, 2)
  at x = 0: Y[i] = 1
  at x = 1: Y[i] = 0 }\n`;

const warningsOf = (text: string, times?: number[]) =>
  solved(`${text}time 0 .. 1`, { times }).warnings.map(({ code, message }) => `${code}: ${message}`);

test.each([
  ["a strong drift", DRIFT, /^ringing: `u` .*advect/],
  [
    "a thin layer on a slope",
    `${rod()}var u(x)\n0 = 1e-7 * diff(u, x, 2) - u + x\n${ends(1, 1)}`,
    /^unresolved.*x = 0.01 .*remesh x/,
  ],
  ["too few elements", rod("method = chebyshev, elements = 2") + SHOCK, /`u`.*on twice as many/],
  ["too few moving points", `${rod("points = 9")}remesh x\n${SHOCK}`, /`u`/],
  [
    "a source that no point sees",
    `${rod()}var u(x) = 0\nu' = diff(u, x, 2) + exp(-((x - 0.503) / 1e-6)^2)\n${ends(0, 0)}`,
    /near x = 0.503: the points miss it/,
  ],
  [
    "a source at the centre of a sphere",
    `${rod("geometry = spherical")}var u(x) = 0\nu' = laplacian(u) + exp(-(x / 0.004)^2)\nat x = 1: u = 0\n`,
    /too narrow.*x = 0:/,
  ],
  [
    "a start value between points",
    `${rod()}var u(x) = if abs(x - 0.505) < 0.002 then 1 else 0\nu' = diff(u, x, 2)\n${CLOSED}`,
    /start value of `u`/,
  ],
  [
    "a spot on a face",
    `${plate(21)}var u(x, y) = 0\nu' = laplacian(u)\n${ends(0, 0)}at y = 0: u = 0\nat y = 1: diff(u, y) = exp(-((x - 0.52) / 0.005)^2)\n`,
    /x = 0.52/,
  ],
  [
    "a layer along one axis",
    `${plate(21)}var u(x, y) = 0\nu' = laplacian(u) + 1e4 * (1 - u)\n${CLOSED}${ends(0, 0, "y")}`,
    /`points` along `y`, or/,
  ],
  [
    "a front that has soon passed",
    `${rod()}var u(x) = 0\nu' + 12 * diff(u, x) = 0.006 * diff(u, x, 2)\nat x = 0: u = 1\nat x = 1: diff(u, x) = 0\n`,
    /`u`/,
  ],
  [
    "a source that is on only briefly",
    `${rod()}var u(x) = 0\nu' = diff(u, x, 2) + (if t < 1e-3 and abs(x - 0.305) < 0.002 then 1 else 0)\n${CLOSED}`,
    /miss it/,
  ],
  ["the fields of an array", FIELDS, /`Y\[1\]`/],
])("one warning is given for %s", (_, text, words) => {
  expect(warningsOf(text)).toEqual([expect.stringMatching(words)]);
});

test.each([
  ["a start at odds with its condition", SLOW],
  [
    "a kink at a break",
    `${rod("points = 21, breaks = [0.33]")}var u(x) = 0\nu' = diff((if x < 0.33 then 1 else 99) * diff(u, x), x)\n${ends(1, 0)}`,
  ],
  [
    "a kink at a point that the halved mesh lacks",
    `${rod("points = 31")}var u(x) = 0\nu' = diff((if x < 0.1 then 1 else 99) * diff(u, x), x)\n${ends(1, 0)}`,
  ],
  ["an upwinded front", `${rod()}var u(x) = 0\nu' + advect(0.7, u, x) = 0\nat x = 0: u = 1\n`],
  [
    "a condition that jumps at round times",
    `${rod()}var u(x) = 0\nu' = 0.1 * diff(u, x, 2)\n${ends("if mod(t, 0.25) < 0.125 then 1 else 0", 0)}`,
  ],
  [
    "a chaotic pattern",
    `domain x in 0 .. 100 { points = 257, periodic = true }\nvar u(x) = cos(pi * x / 50) * (1 + sin(pi * x / 50))\nu' / 150 + u * diff(u, x) + diff(u, x, 2) + diff(u, x, 4) = 0\n`,
  ],
  ["rounding errors", `${rod()}var u(x) = sin(100 * pi * x)\nu' = 1e-6 * diff(u, x, 2)\n${ends(0, 0)}`],
  ["enough elements", rod("method = chebyshev, elements = 8") + SHOCK],
  ["a singular corner", `${plate(21)}var u(x, y) = 0\nu' = laplacian(u)\n${ends(0, 0)}${ends(1, 0, "y")}`],
  ["a field of noise", `${rod()}var u(x) = 1 + 1e-12 * sin(300 * x)\nu' = 1e-9 * diff(u, x, 2)\n${CLOSED}`],
  ["a jump in a field that does not move", `${rod()}var u(x) = if abs(x - 0.5) < 0.002 then 1 else 0\nu' = -u\n`],
])("there is no warning for %s", (_, text) => {
  expect(warningsOf(text)).toEqual([]);
});

test("an early time is judged if it is asked for", () => {
  expect(warningsOf(SLOW, [0.002, 1])).toEqual([expect.stringContaining("t = 0.002")]);
});

test("a large grid is judged at its end", () => {
  const text = `${plate(230)}var u(x, y) = 0\nu' = 1e-6 * laplacian(u)\n${CLOSED}${ends(1, 0, "y")}`;
  expect(warningsOf(text, [1])).toEqual([expect.stringContaining("along `y`")]);
});

test("a solve that an event stops early is judged", () => {
  const text = `${DRIFT}when u(0.5) > 0.5 { stop }\ntime 0 .. 1000`;
  expect(solved(text, { points: { x: 41 } }).warnings.map(({ code }) => code)).toEqual(["ringing"]);
});

test("the compiler warns once of the fields of an array", () => {
  expect(diagnosticsOf(`${FIELDS}time 0 .. 1`).map(({ code }) => code)).toEqual(["convection"]);
});

test("`run` gives its own verdict in place of the compiler's forecast", async () => {
  const path = folderWith({ "m.mol": `${DRIFT}time 0 .. 0.3` })("m.mol");
  const codesWith = async (...args: string[]) => (await call("run", path, ...args)).stderr.match(/(?<=warning\[)\w+/g);
  expect([await codesWith(), await codesWith("--points=x=1001")]).toEqual([
    [expect.stringMatching(/ringing|unresolved/)],
    null,
  ]);
});
