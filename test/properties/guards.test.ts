import { describe, expect, test } from "vitest";
import { METHODS } from "../../common/choices.js";
import { OptionError, solve, type SolveOptions } from "../../runtime/index.js";
import { compiled, failureOf, solved } from "../support.js";
import { drawsFrom } from "./networks.js";

/** MODELC_SEEDS=100-999 searches further. */
const [FIRST, LAST] = (process.env.MODELC_SEEDS ?? "1-12").split("-").map(Number);
const SEEDS = Array.from({ length: LAST - FIRST + 1 }, (_, k) => FIRST + k);
/** Once the substrate is gone the equation is as stiff as 1 / K. */
const STIFF_METHODS = ["auto", "radau", "bdf", "blend", "rosenbrock", "theta"] as const;

/** Pulses in u, each with its area. */
const PULSES: readonly (readonly [text: string, area: number])[] = [
  ["exp(-u^2)", Math.sqrt(Math.PI)],
  ["exp(-0.5 * u * u)", Math.sqrt(2 * Math.PI)],
  ["1 / cosh(u)^2", 2],
  ["1 - tanh(u)^2", 2],
  ["tanh(u + 1) - tanh(u - 1)", 4],
  ["erf(u + 3) - erf(u - 3)", 12],
  ["1 / (1 + exp(-u - 1)) - 1 / (1 + exp(1 - u))", 2],
  ["1 / (1 + u^4)", Math.PI / Math.SQRT2],
  ["(1 + u^2)^-2", Math.PI / 2],
  ["u^2 * exp(-u^2)", Math.sqrt(Math.PI) / 2],
];

/** The last value of `result`, or undefined if the method does not take the model. */
function lastOf(model: ReturnType<typeof compiled>, options: SolveOptions<never>): number | undefined {
  try {
    const solution = solve(model, options);
    return Number(solution.at(solution.t[solution.t.length - 1]).result);
  } catch (error) {
    if (error instanceof OptionError) return undefined;
    throw error;
  }
}

function expectResult(text: string, methods: readonly SolveOptions<never>["method"][], truth: number, within: number) {
  const model = compiled(text);
  const results = methods.map((method) => [method, lastOf(model, { method })] as const);
  expect(results.some(([, result]) => result !== undefined)).toBe(true);
  for (const [method, result = truth] of results)
    expect.soft(Math.abs(result - truth), `${method} on\n${text}`).toBeLessThan(within);
}

describe.each(SEEDS)("random model %i", (seed) => {
  const { below, oneOf, between } = drawsFrom(seed);
  const second = 10 ** (below(13) - 6);
  const methods = ["auto", METHODS[seed % METHODS.length]] as const;

  test("keeps the area of a narrow pulse, in time or in a state, forward or backward", () => {
    const [pulse, area] = PULSES[seed % PULSES.length];
    const [centre, width] = [between(0.1, 0.9) * second, 10 ** -between(3, 6) * second];
    const [from, to, sign] = below(3) === 0 ? [second, 0, -1] : [0, second, 1];
    const clock = oneOf("t", `x * ${second}`);
    const text = `var x = ${from / second}, y = 0; let u = (${clock} - ${centre}) / ${width}
      x' = ${1 / second}; y' = (${pulse}) / ${width}; output result = y; time ${from} .. ${to}`;
    expectResult(text, methods, sign * area, 0.005 * area);
  });

  test("stops at the end of a saturated uptake, however it is spelled", () => {
    const [start, rest] = [10 ** between(-3, 3), oneOf(0, 0, 1)];
    const uptake = oneOf(
      "s' = -V * d / (K + d)",
      "s' = -V * d * (d + K)^-1",
      "s' = -V * (1 - 1 / (1 + d / K))",
      "(K + d) * s' = -V * d",
      "var v; s' = -v; v * (K + d) = V * d",
    );
    const text = `param K = ${start * 10 ** -between(3, 7)}, V = ${start / second}; var s = ${(1 + rest) * start}
      let d = s - ${rest * start}; ${uptake}; output result = d / ${start}; time 0 .. ${between(2, 9) * second}`;
    expectResult(text, ["auto", oneOf(...STIFF_METHODS)], 0, 1e-5);
  });

  test("follows the positive root of a titration", () => {
    const acid = 10 ** -between(1, 3);
    const text = `var H ~ ${acid}, base = 0; base' = ${(2 * acid) / second}; H + base = 1e-14 / H + ${acid}
      output result = -log10(H); time 0 .. ${second}`;
    expectResult(text, ["auto", oneOf(...STIFF_METHODS)], 14 + Math.log10(acid), 0.002);
  });
});

test("a weak pole is a failure that names its line, for every method", () => {
  for (const method of METHODS) {
    const failure = failureOf("var x = 1, y = 0; x' = -1\ny' = 1e-6 / x\ntime 0 .. 2.3", { method });
    expect(failure.message).toMatch(/pole of the equation for `y` at model.mol:2: a denominator that holds `x`/);
  }
});

test("a removable singularity is passed, also where the poles of two terms cancel", () => {
  const odd = "var x = -5, y = 0; x' = 1; y' = 1 / tanh(x) - 1 / x; output result = y; time 0 .. 10";
  expectResult(odd, METHODS, 0, 1e-3);
  // x / (exp(x) - 1) + x / 2 is even, and so its integral times x is 0.
  const bernoulli = "var x = -2, y = 0; x' = 1; y' = x * (x / (exp(x) - 1) + x / 2); output result = y; time 0 .. 4";
  expectResult(bernoulli, METHODS, 0, 5e-3);
});

test("an event may wait at a pole, and a switch may move a root over one", () => {
  expect(solved("var r = 1; r' = -1 / r; when r < 0: stop\ntime 0 .. 2").t.at(-1)).toBeCloseTo(0.5, 5);
  const flip = "var z ~ 1, y = 0; 1 / z = if t < 1 then 1 else -1; y' = z; output result = y; time 0 .. 3";
  expectResult(flip, ["auto"], -1, 1e-6);
});

test("a latent heat far from zero is kept, though `rtol` spans much of its width", () => {
  const text = `var T = 250; (2000 + 3e5 * exp(-((T - 273) / 0.01)^2) / (0.01 * sqrt(pi))) * T' = 1000
    output result = T; time 0 .. 400`;
  expectResult(text, ["auto", "bdf", "blend"], 300, 0.2);
});

test("a particle comes back from a thin barrier, also at a loose tolerance", () => {
  const model = compiled(
    "var x = -20; x'' = 2e4 * x * exp(-1000 * x^2); output result = x; time 0 .. 40\ninitial: x' = 1",
  );
  for (const method of ["auto", "radau", "bdf", "blend", "adams"] as const)
    expect(Math.abs(Number(lastOf(model, { method, rtol: 1e-3, atol: 1e-5 })) + 20.09), method).toBeLessThan(1);
});

test("every pulse of a periodic train counts", () => {
  // Wallis's integral, and the Bessel function I₀, for large arguments.
  expectResult("var y = 0; y' = sin(t)^2000; output result = y; time 0 .. 20 * pi", ["auto", "bdf"], 1.12086, 1e-3);
  const daily = "var y = 0; y' = exp(1e4 * (cos(2 * pi * (t - 7) / 24) - 1)); output result = y; time 0 .. 480";
  expectResult(daily, ["auto", "radau"], 1.91495, 1e-3);
});

describe("the start of a field", () => {
  test("finds a dead zone, and not the root beyond the pole", () => {
    // As K goes to 0, s = (1 - 2x)² up to x = 1/2.
    const text = `domain x in 0 .. 1 { points = 401 }; var s(x) ~ 1; diff(s, x, 2) = 8 * s / (1e-6 + s)
      at x = 0: s = 1
      at x = 1: diff(s, x) = 0
      output result = s(0.25); time 0 .. 1`;
    expectResult(text, ["auto"], 0.25, 1e-3);
  });

  test("is steered by `require` to the upper branch of Bratu's problem", () => {
    const text = `domain x in 0 .. 1; var u(x) ~ 0; diff(u, x, 2) + exp(u) = 0
      at x = 0: u = 0
      at x = 1: u = 0
      require u(0.5) >= 1; output result = u(0.5); time 0 .. 1`;
    expectResult(text, ["auto"], 4.09147, 0.01);
  });
});

describe("unknowns that cannot go negative", () => {
  const provedOf = (text: string): string[] => {
    const { nonNegative, unknowns } = compiled(`${text}; time 0 .. 1`);
    return (nonNegative?.list ?? []).map(({ unknown }) => unknowns[unknown].name);
  };

  test("are found from the equations", () => {
    expect(provedOf("var a = 1, b = 0, c = 1; a' = -a * b; b' = a - b^2; c' = -a")).toEqual(["a", "b"]);
    expect(provedOf("var a = 1, b = 0; a' = b; b' = -a")).toEqual([]);
    expect(provedOf("var a = 1; a' = -a / a^2")).toEqual([]);
  });

  test.each([
    ["a rate", "param p = 1; var y = 1; y' = p - y", -1, 2 * Math.exp(-3) - 1],
    ["an order", "param p = 1; var y = 1; y' = -y^p", 0, -2],
    ["a half saturation", "param p = 1; var y = 1; y' = -y / (p + y)", 0, -2],
    ["a start", "param p = 1; var y = p; y' = -y", -1, -Math.exp(-3)],
  ])("are let go where %s is set against the proof", (_, text, p, truth) => {
    const model = compiled(`${text}; output result = y; time 0 .. 3`);
    expect(lastOf(model, { params: { p } as never })).toBeCloseTo(truth, 5);
  });

  test("are let go once an event makes a source negative", () => {
    const text = "var y = 0; discrete q = 1; y' = q; when t > 1: q := -1\noutput result = y; time 0 .. 4";
    expectResult(text, ["auto"], -2, 1e-6);
  });
});
