import { describe, expect, test } from "vitest";
import { equationsOf, OptionError, solve, SolveError } from "../../runtime/index.js";
import { compiled, expectNear, failureOf, solved, TIGHT } from "../support.js";

const decay = compiled("param k = 1, k2 = 2 * k\nvar y = 1\ny' = -k * y\noutput twice = k2\ntime 0 .. 1");

describe("solve", () => {
  test("gives results anywhere in the interval, and nowhere else", () => {
    const solution = solve(decay, TIGHT);
    for (const t of [0, 0.123, 1]) expectNear(solution.at(t).y, Math.exp(-t), 1e-9);
    expect(solution.final).toEqual(solution.at(1));
    expect(solution.t).toHaveLength(solution.stats.steps + 1);
    for (const t of [-0.1, 1.1, NaN]) expect(() => solution.at(t)).toThrow(/outside the solution/);
  });

  test("sets parameters for one solve only, and those that follow them", () => {
    const first = solve(decay, { params: { k: 3 } });
    expect(solve(decay, { params: { k: 3, k2: 1 } }).final.twice).toBe(1);
    expect(solve(decay).final.twice).toBe(2);
    expect(first.at(0.5).twice).toBe(6);
    expectNear(first.at(0.5).y, Math.exp(-1.5), 1e-6);
  });

  test("with times keeps only those, in order, and the end", () => {
    const solution = solve(decay, { times: Float64Array.of(0.5, 0.25, 0.5) });
    expect(solution.t).toEqual([0.25, 0.5]);
    expectNear(solution.final.y, Math.exp(-1), 1e-6);
    expect(() => solution.at(0.3)).toThrow(/not kept/);
  });

  test("until may run backward, or nowhere", () => {
    expectNear(solve(decay, { until: -1 }).at(-0.5).y, Math.exp(0.5), 1e-5);
    expect(solve(decay, { until: 0 })).toMatchObject({ t: [0], final: { y: 1 } });
  });

  test("keeps to maxStep, and to an atol given by name", () => {
    expect(solve(decay, { maxStep: 0.01 }).stats.steps).toBeGreaterThanOrEqual(99);
    const { final } = solve(decay, { params: { k: 50 }, atol: { y: 1e-30 } });
    expectNear(Number(final.y) / Math.exp(-50), 1, 1e-4);
  });

  test("gives arrays as nested lists, and fields with their mesh", () => {
    const array = solved("var p[i in 1..2, j in 0..2] = 10 * i + j\nfor i in 1..2, j in 0..2: p[i, j]' = 0\ntime 0..1");
    expect(array.final.p).toEqual([
      [10, 11, 12],
      [20, 21, 22],
    ]);
    const field = solved("domain x in 0 .. 4\nvar u(x) = x^2\nu' = 0\ntime 0 .. 1", { points: { x: 5 } });
    expect(field).toMatchObject({ mesh: { x: [0, 1, 2, 3, 4] }, final: { u: [0, 1, 4, 9, 16] } });
  });

  test("throws a failure with what was reached", () => {
    const error = failureOf("var y = 1\ny' = y^2\ntime 0 .. 2");
    expect(error).toMatchObject({ reason: "unbounded", unknowns: ["y"], solution: { status: "failed" } });
    expectNear(error.t, 1, 1e-5);
    expectNear(error.solution.at(0.5).y, 2, 1e-5);
  });

  test.each([
    [null, "must be an object"],
    [[0, 1], "must be an object"],
    [{ rtoll: 1 }, "Did you mean `rtol`?"],
    [{ rtol: "1e-6" }, "`rtol` must be"],
    [{ atol: 0 }, "positive"],
    [{ atol: { z: 1 } }, "no unknown `z`"],
    [{ method: "radua" }, "Did you mean `radau`?"],
    [{ until: Infinity }, "finite"],
    [{ times: 5 }, "list"],
    [{ times: [2] }, "not in the interval"],
    [{ params: { k9: 1 } }, "no parameter `k9`"],
    [{ params: { k: [1] } }, "takes a number"],
  ])("refuses the options %j", (options, words) => {
    expect(() => solve(decay, options as never)).toThrow(OptionError);
    expect(() => solve(decay, options as never)).toThrow(words);
  });

  test("refuses what is no model, and a model of another contract", () => {
    expect(() => solve(Promise.resolve(decay) as never)).toThrow(/await load/);
    expect(() => solve({ ...decay, contract: 2 } as never)).toThrow(/contract 2/);
  });
});

describe("equationsOf", () => {
  test.each([
    ["an ODE", "var a = 1, b = 2\na' = -a * b\nb' = sin(a) + t"],
    ["a DAE", "var a = 1, b ~ 1\n(1 + a^2) * a' = -b\nb^3 + b = 2 * a + t"],
    ["a pendulum", "var x = 0.6, y ~ -1, f\nx'' = -f * x\ny'' = -f * y - 1\nx^2 + y^2 = 1\ninitial: x' = 1"],
  ])("gives %s a consistent start and the Jacobians of its residual", (_, text) => {
    const { size, y0, yp0, pattern, residual, jacobians } = equationsOf(compiled(`${text}\ntime 0 .. 1`));
    const evaluate = () => {
      const out = new Float64Array(size);
      residual(0, y0, yp0, out);
      return out;
    };
    const base = evaluate();
    for (const value of base) expectNear(value, 0, 1e-8);
    const [dFdy, dFdyp] = [0, 1].map(() => new Float64Array(pattern.columns.length).fill(NaN));
    jacobians(0, y0, yp0, dFdy, dFdyp);
    for (const [vector, slopes] of [
      [y0, dFdy],
      [yp0, dFdyp],
    ]) {
      for (let column = 0; column < size; column++) {
        vector[column] += 1e-7;
        const moved = evaluate();
        vector[column] -= 1e-7;
        for (let row = 0; row < size; row++) {
          const entry = pattern.columns.indexOf(column, pattern.rowStart[row]);
          const slope = entry >= 0 && entry < pattern.rowStart[row + 1] ? slopes[entry] : 0;
          expectNear(slope, (moved[row] - base[row]) / 1e-7, 1e-5);
        }
      }
    }
  });

  test("binds parameters, and follows a jump as written", () => {
    const model = compiled("param k = 1\nvar y = 0\ny' = if t < 1 then k else 0\ntime 0 .. 2");
    const { y0, yp0, residual, nameOf, interval } = equationsOf(model, { params: { k: 5 } });
    expect([nameOf(0), yp0[0], interval]).toEqual(["y", 5, [0, 2]]);
    const out = new Float64Array(1);
    residual(1.5, y0, yp0, out);
    expect(out[0]).toBe(5);
  });

  test("refuses vectors of the wrong length, and options that it would ignore", () => {
    const { y0, yp0, residual } = equationsOf(decay);
    expect(() => residual(0, y0, yp0, new Float64Array(2))).toThrow("`out` must be a Float64Array of length 1");
    expect(() => equationsOf(decay, { method: "bdf" } as never)).toThrow(OptionError);
  });

  test("fails as solve does where there is no start", () => {
    expect(() => equationsOf(compiled("var y ~ 1\ny^2 = -1\ntime 0 .. 1"))).toThrow(SolveError);
  });
});

test("a large result becomes lists only when it is read, and then acts as any other", () => {
  const text = "domain x in 0 .. 1 { points = 20001 }\nvar u(x) = x, a = 1\nu' = 0\na' = 0\ntime 0 .. 1";
  const { final, mesh } = solved(text, { times: [] });
  expect(Object.getOwnPropertyDescriptor(final, "u")).not.toHaveProperty("value");
  expect(Object.keys(final)).toEqual(["u", "a"]);
  expect(final.u).toBe(final.u);
  expect(JSON.stringify(final)).toBe(JSON.stringify({ u: mesh.x, a: 1 }));
  expect(mesh.x[10_000]).toBe(0.5);
});
