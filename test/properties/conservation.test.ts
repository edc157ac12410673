import { expect, test } from "vitest";
import { irregular } from "../../runtime/core/irregular.js";
import { expectNear, failureOf, solved } from "../support.js";

const SEEDS = [1, 2, 3];
const METHODS = ["auto", "radau", "bdf", "rosenbrock", "dopri5", "adams", "blend"] as const;

/** The k-th random power of ten of a seed, between two exponents. */
function decade(seed: number, k: number, from: number, to: number): number {
  return Number((10 ** (from + (to - from) * irregular(100 * seed + k))).toPrecision(3));
}

function last(text: string, name: string, options: Parameters<typeof solved>[1] = {}): number {
  const solution = solved(text, { ...options, print: [name] });
  expect(solution.warnings, text).toEqual([]);
  return Number(solution.at(solution.t[solution.t.length - 1])[name]);
}

test.each(SEEDS)("a step passes a capacitor however it is spelt (%i)", (seed) => {
  const [C, R, height] = [decade(seed, 1, -12, 0), decade(seed, 2, 0, 6), decade(seed, 3, -1, 3)];
  const head = `param C = ${C}, R = ${R}; var v = 0; let s = if t < R * C then 0 else ${height}; time 0 .. 2 * R * C\n`;
  for (const equation of ["C * (s - v)' = v / R", "C * s' - v / R = C * v'", "(C * (v - s))' * R + v = 0"])
    expectNear(
      last(head + equation, "v", { method: METHODS[(seed + equation.length) % 7] }) / height,
      1 / Math.E,
      1e-4,
    );
  const divider = `${head}var i; i = C * (s - v)'; 3 * C * v' = i - v / R`;
  expectNear(last(divider, "v") / height, Math.exp(-1 / 4) / 4, 1e-4);
  expect(solved(`${head}C * (s - v)' = v / R`).stats.unknowns).toBe(1);
});

test("a jump moves the highest derivative, a discrete factor keeps the product, and an event still sets", () => {
  const step = "let s = if t < 1 then 0 else 1; time 0 .. 2\n";
  expectNear(last(`${step}var x = 0; x'' + (x - s)' = 0; initial: x' = 0`, "x"), 1 - 1 / Math.E, 1e-5);
  const events =
    "discrete C = 1; var v = 1; (C * v)' = 0; when t > 1 { C := 2 }; when t > 1.5 { v := v + 1 }; time 0 .. 2";
  expectNear(last(events, "v"), 1.5, 1e-9);
});

test.each(SEEDS)("a narrow latent heat is paid in full (%i)", (seed) => {
  const [c, width, latent] = [decade(seed, 1, 0, 4), decade(seed, 2, -4, -1), decade(seed, 3, 1, 2)];
  const melted = [`(1 + tanh(u)) / 2`, `erfc(-u) / 2`, `min(1, max(0, u))`][seed % 3];
  const head = `var T = 263; let u = (T - 273) / ${width}, m = ${melted}; time 0 .. ${c * (latent + 30)}\n`;
  for (const equation of [`${c} * (T + ${latent} * m)' = 1`, `${c} * T' = 1 - ${c * latent} * m'`])
    expectNear(last(head + equation, "T"), 293, 0.02);
});

test.each(SEEDS)("a steep coefficient takes in what its Kirchhoff transform does (%i)", (seed) => {
  const [a, size] = [decade(seed, 1, 1, 1.5), decade(seed, 2, -1, 3)];
  const [k, potential] = seed % 2 ? [`exp(${a} * (w - 1))`, `exp(${a} * (w - 1)) / ${a}`] : ["w^6", "w^7 / 7"];
  const intake = (right: string): number =>
    Number(
      solved(
        `domain x in 0 .. 1 { points = 21 }; var u(x) = 0; let w = u / ${size}; u' = ${right}
        at x = 0 { u = ${size} }; at x = 1 { diff(u, x) = 0 }; output total = integral(w, x); time 0 .. 0.5`,
      ).at(0.5).total,
    );
  expectNear(intake(`diff(${k} * diff(u, x), x)`), intake(`${size} * diff(${potential}, x, 2)`), 2e-3);
});

test.each(["theta' =", "var w(z); w = theta; w' =", "(if h < 0 then -0.7 * 8 * h * Se^3 / 2 else 0) * h' ="])(
  "a saturated column drains to rest above its water table, as %s",
  (left) => {
    const text = `domain z in 0 .. 1 { points = 11 }; var h(z) = 0
      let Se = if h < 0 then (1 + (2 * h)^2)^(-0.5) else 1, theta = 0.1 + 0.7 * Se, q = Se^4 * (diff(h, z) + 1)
      ${left} diff(q, z)
      at z = 0 { h = 0 }; at z = 1 { q = 0 }; time 0 .. 100`;
    expectNear(solved(text, { print: ["h(1)"] }).at(100)["h(1)"], -1, 1e-4);
  },
);

test("what enters soil through a pond is what it gains", () => {
  const text = `domain z in 0 .. 1 { points = 11 }; var h(z) = -5, intake = 0
    let Se = if h < 0 then (1 + (-2 * h)^1.5)^(-1 / 3) else 1, q = Se^6 * (diff(h, z) + 1)
    Se' = diff(q, z); intake' = at(q, z = 1)
    at z = 1 { h = 0.1 }; at z = 0 { q = 0 }; output kept = integral(Se, z) - intake; time 0 .. 0.2`;
  const solution = solved(text);
  expect(solution.at(0.2).intake).toBeGreaterThan(0.2);
  expectNear(solution.at(0.2).kept, Number(solution.at(0).kept), 1e-6);
});

test.each(SEEDS)("a start at the centre of a sphere has its limit (%i)", (seed) => {
  const [R, size] = [decade(seed, 1, -3, 6), decade(seed, 2, 0, 5)];
  const head = `param R = ${R}; var y = ${size}; initial { y' = 0 }; time 0 .. ${seed % 2 ? 3 : -3} * R\n`;
  for (const method of METHODS)
    expectNear(last(`${head}y'' + 2 / t * y' = -y / R^2`, "y", { method }) / size, Math.sin(3) / 3, 1e-3);
  for (const equation of ["t * y'' + 2 * y' + t * y / R^2 = 0", "(t^2 * y')' / t^2 = -y / R^2"])
    expectNear(last(head + equation, "y") / size, Math.sin(3) / 3, 1e-3);
});

test("Bessel's J1 keeps the slope that it starts with", () => {
  expectNear(
    last("var y = 0; y'' + y' / t + (1 - 1 / t^2) * y = 0; initial { y' = 0.5 }; time 0 .. 5", "y"),
    -0.3275791376,
    1e-5,
  );
});

test.each(["y' = 1 / t", "y' = 1e-14 / t", "y' = 1 / sqrt(t)"])("%s has no limit at its start", (equation) => {
  expect(failureOf(`var y = 0; ${equation}; time 0 .. 1`).message).toContain("t = 0");
});

test("a given field is overruled only by more than the mesh's error", () => {
  const codes = (factor: number): string[] =>
    solved(`domain x in 0 .. 1; var u(x) = sin(pi * x), v(x) = -${factor} * pi^2 * sin(pi * x)
      u' = 0.1 * v; v = diff(u, x, 2); at x = 0 { u = 0 }; at x = 1 { u = 0 }; time 0 .. 0.1`).warnings.map(
      ({ code }) => code,
    );
  expect(codes(1)).toEqual([]);
  expect(codes(1.01)).toEqual(["start-overruled"]);
});
