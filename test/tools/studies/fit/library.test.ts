import { describe, expect, test } from "vitest";
import { CompileError, FitError, OptionError, SolveError, type FitResult } from "../../../../tools/library/index.js";
import { expectNear } from "../../../support.js";
import { DECAY, evenly, fitted, LINE, noise } from "./support.js";

const t = evenly(20, 4);
const random = noise(3);
const exact = t.map((at) => 2 * Math.exp(-0.7 * at));
const y = exact.map((value) => value + 0.01 * random());
const codes = ({ warnings }: FitResult) => warnings.map(({ code, names }) => [code, ...names].join(" "));

describe("a straight line has the textbook's statistics", () => {
  const data = { t: [3, 0, 2, 1, 7], y: [5, 1, 2, 2, null] };

  test("from the scatter, in any order, past a missing cell and the model's own end", async () => {
    const {
      params,
      correlations,
      residuals,
      sumOfSquares,
      degreesOfFreedom,
      fitted: line,
    } = await fitted(LINE, data, { fit: ["a", "b"] });
    expect([params.a.value, params.b.value, sumOfSquares, line.y[4]]).toEqual(
      [0.7, 1.2, 1.8, 9.1].map((x) => expect.closeTo(x, 4)),
    );
    expect(degreesOfFreedom).toBe(2);
    expectNear(params.a.standardError, Math.sqrt(0.9 * 0.7), 1e-7);
    expectNear(params.b.standardError, Math.sqrt(0.9 / 5), 1e-7);
    expectNear(correlations.a.b, -1.5 / Math.sqrt(3.5), 1e-7);
    expect(residuals.y).toEqual([...[0.7, 0.3, -1.1, 0.1].map((x) => expect.closeTo(x, 4)), NaN]);
  });

  test("from a known sigma, which the residuals are held against", async () => {
    const result = await fitted(LINE, data, { fit: ["a", "b"], sigma: 0.1 });
    expectNear(result.params.b.standardError, 0.1 / Math.sqrt(5), 1e-8);
    expect(codes(result)).toEqual(["scatter y"]);
  });

  test.each([
    [{ y: [1, 4], "sigma(y)": [1, 2] }, {}, 1.6, Math.sqrt(0.8)],
    [{ y: [1, 4], "weight(y)": [2, 1] }, {}, 2, Math.sqrt(2)],
    [{ y: [1, null], "y + 0": [null, 4] }, { weights: { y: 2 } }, 2, Math.sqrt(2)],
    [{ y: [1, 2] }, { sigma: { y: "100%" as const } }, 1.2, Math.sqrt(0.8)],
  ])("as the weighted mean of %j %j", async (columns, options, value, error) => {
    const { a } = (await fitted(LINE, { t: [1, 1], ...columns }, { fit: ["a"], ...options })).params;
    expect([a.value, a.standardError]).toEqual([expect.closeTo(value, 4), expect.closeTo(error, 6)]);
  });

  test("with one parameter at its bound", async () => {
    const result = await fitted(LINE, data, { fit: ["a", "b"], bounds: { b: [-Infinity, 1] } });
    expect(result.params).toMatchObject({ a: { value: expect.closeTo(1, 4) }, b: { value: 1, atBound: "upper" } });
    expect(codes(result)).toContain("at-bound b");
  });
});

// Misra1a of NIST's Statistical Reference Datasets, y = b1 (1 - exp(-b2 x)), from both of its starts.
test.each([
  [500, 1e-4],
  [250, 5e-4],
])("NIST's certified values are reached from %d and %d", async (b1, b2) => {
  const data = {
    t: [77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760],
    y: [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78],
  };
  const source = `param b1 = ${b1}, b2 = ${b2}\nvar y = 0\ny' = b2 * (b1 - y)\ntime 0 .. 800`;
  const { params, sumOfSquares } = await fitted(source, data, { fit: ["b1", "b2"] });
  const found = [params.b1.value, params.b1.standardError, params.b2.value, params.b2.standardError, sumOfSquares];
  for (const [k, certified] of [238.94212918, 2.7070075241, 5.5015643181e-4, 7.2668688436e-6, 0.12455138894].entries())
    expectNear(found[k] / certified, 1, 2e-6);
});

describe("the search", () => {
  test("crosses decades in a logarithmic parameter, to the same answer", async () => {
    const plain = await fitted(DECAY, { t, y }, { fit: ["a", "k"] });
    const far = await fitted(DECAY, { t, y }, { fit: ["a", "k"], log: ["a", "k"], set: { a: 1e4, k: 1e-5 } });
    expect(far.params.k).toEqual({
      value: expect.closeTo(plain.params.k.value, 6),
      standardError: expect.closeTo(plain.params.k.standardError, 7),
      start: 1e-5,
    });
    expect(plain.warnings).toEqual([]);
  });

  test("shortens a step to where the solve fails", async () => {
    const data = { t, y: t.map((at) => 1 / (1 - 0.24 * at)) };
    const { params, stats } = await fitted("param k = 0.1\nvar y = 1\ny' = k * y^2\ntime 0 .. 4", data, { fit: ["k"] });
    expectNear(params.k.value, 0.24, 1e-8);
    expect(stats.failedSolves).toBeGreaterThan(0);
  });

  test("takes a parameter across zero, and does not take a plateau for a minimum", async () => {
    expectNear((await fitted(DECAY, { t, y: exact }, { fit: ["a", "k"], set: { k: -0.5 } })).params.k.value, 0.7, 1e-7);
    await expect(fitted(DECAY, { t, y }, { fit: ["k"], set: { k: 1000 } })).rejects.toThrow(
      "no effect where they start",
    );
  });

  test("follows a narrow, curved valley in few steps", async () => {
    const source = "param a = 1, b = 0.5, p = 1, q = 5\nvar x = a, z = b\nx' = -p * x\nz' = -q * z\ntime 0 .. 4";
    const data = { t, "x + z": t.map((at) => 2 * Math.exp(-1.5 * at) + Math.exp(-1.8 * at)) };
    const { params, stats } = await fitted(source, data, { fit: ["a", "b", "p", "q"] });
    expectNear(params.q.value, 1.8, 1e-4);
    expect(stats.iterations).toBeLessThan(50);
  });

  test("moves events, and leaves other elements of an array to follow their formulas", async () => {
    const source =
      "param s = 1.23, m[1..2] = [1, s]\nvar y = 0\ndiscrete on = 0\ny' = m[1] + on * m[2]\nwhen t > s: on := 1\ntime 0 .. 4";
    const data = { t, y: t.map((at) => 3 * at + 1.7 * Math.max(at - 1.7, 0)) };
    const { params } = await fitted(source, data, { fit: ["s", "m[1]"] });
    expect([params.s.value, params["m[1]"].value]).toEqual([expect.closeTo(1.7, 6), expect.closeTo(3, 6)]);
  });

  test("says why it ends short of a minimum, and keeps the best point", async () => {
    const short = await fitted(DECAY, { t, y }, { fit: ["a", "k"], maxIterations: 1 }).catch((error) => error);
    expect(short).toBeInstanceOf(FitError);
    expect(short.result).toMatchObject({ status: "max-iterations", stats: { iterations: 1 } });
    const walled = await fitted(`${DECAY}\nrequire k > 0.9`, { t, y }, { fit: ["k"], set: { a: 2 } }).catch(
      (error) => error,
    );
    expect(walled.result).toMatchObject({ status: "stalled", params: { k: { value: expect.closeTo(0.9, 4) } } });
    expect(walled.message).toContain("k > 0.9");
  });
});

describe("what the data cannot say", () => {
  const source = "param a = 1, p = 1, q = 2, idle = 3\nvar y = a, z = 0\ny' = -p * q * y\nz' = idle\ntime 0 .. 4";

  test("a product is known, but not its factors; nor a parameter that nothing measured depends on", async () => {
    const result = await fitted(source, { t, y }, { fit: ["a", "p", "q", "idle"] });
    const { a, p, q, idle } = result.params;
    const { params: alone } = await fitted(DECAY, { t, y }, { fit: ["a", "k"] });
    expect(codes(result)).toEqual(["no-effect idle", "inseparable p q"]);
    expect([p, q, idle].map(({ standardError }) => standardError)).toEqual([Infinity, Infinity, Infinity]);
    expectNear(p.value * q.value, alone.k.value, 1e-6);
    expectNear(a.standardError, alone.a.standardError, 1e-7);
    expect(idle.value).toBe(3);
  });

  test("far below saturation, the two constants of an enzyme hardly differ", async () => {
    const enzyme = "param V = 30, K = 50\nvar y = 2\ny' = -V * y / (K + y)\ntime 0 .. 4";
    const data = { t, y: y.map((value, k) => value + 0.003 * t[k] * exact[k] * (2 - t[k])) };
    expect(codes(await fitted(enzyme, data, { fit: ["V", "K"] }))).toEqual(["correlated V K"]);
  });

  test("a model of the wrong form, and columns of unlike noise", async () => {
    expect(codes(await fitted(LINE, { t, y }, { fit: ["a", "b"] }))).toEqual(["misfit y"]);
    const data = { t, y, "2 * y": exact.map((value) => 2 * value + 0.3 * random()) };
    expect(codes(await fitted(DECAY, data, { fit: ["a", "k"] }))).toContain("scatter 2 * y y");
  });
});

test.each([
  [{ t, y }, {}, OptionError, "`fit` must be"],
  [{ t, y }, { fit: ["kk"] }, CompileError, "Did you mean `k`?"],
  [{ t, y }, { fit: ["k"], log: ["a"] }, OptionError, "not among the parameters to fit"],
  [{ t, y }, { fit: ["k"], log: ["k"], set: { k: 0 } }, OptionError, "must be positive"],
  [{ t, y }, { fit: ["k"], bounds: { k: [2, 3] } }, OptionError, "outside its bounds"],
  [{ t, y }, { fit: ["k"], bounds: { k: [3, 0] } }, OptionError, "lower one first"],
  [{ t, y }, { fit: ["k"], sigma: 0 }, OptionError, "positive number"],
  [{ t, y }, { fit: ["k"], weights: { z: 1 } }, OptionError, "no measured column `z`"],
  [{ t, y, "2 * y": y }, { fit: ["k"], sigma: { y: 1 } }, OptionError, "no sigma for `2 * y`"],
  [{ t, z: y }, { fit: ["k"] }, OptionError, "`z` is not declared"],
  [{ t, y: [1] }, { fit: ["k"] }, OptionError, "no list of 20"],
  [{ t: [1, NaN], y: [1, 1] }, { fit: ["k"] }, OptionError, 'data["t"][1]'],
  [{ t: [-1], y: [1] }, { fit: ["k"] }, OptionError, "starts at t = 0"],
  [{ t: [1], y: [1] }, { fit: ["a", "k"] }, OptionError, "1 measurement cannot determine 2"],
  [{ t, y }, { fit: ["k"], source: `${DECAY}\nwhen y < 0.5: stop` }, OptionError, "stops at t = 0.693"],
  [{ t, y }, { fit: ["k"], source: `${DECAY}\nrequire y > 0.5` }, SolveError, "y > 0.5"],
])("wrong call %# is refused", async (data, options, kind, words) => {
  const error = await fitted(DECAY, data, options as never).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(kind);
  expect(error.message).toContain(words);
});
