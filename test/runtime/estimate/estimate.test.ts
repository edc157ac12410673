import { expect, test } from "vitest";
import { estimateError } from "../../../runtime/index.js";
import { compiled } from "../../support.js";

/** Each model reports `value`, and `miss`: how far that is from the exact answer. */
function heat(domain: string, more = "") {
  return `
    fn stretch(s) = s * (1 + s) / 2
    domain x in 0 .. 1 { ${domain} }
    var u(x) = sin(pi * x)
    u' = diff(u, x, 2)
    at x = 0: u = 0
    at x = 1: u = 0
    let off = u - exp(-pi^2 * t) * sin(pi * x)
    output value = u(0.5), miss = off(0.5), everywhere = off
    time 0 .. 0.3
    ${more}`;
}
const ORBIT = "var y = 1, v = 0\n y' = v\n v' = -y\n output value = y, miss = y - cos(t)\n time 0 .. 40";
const FRONT = `
  fn front(p, s) = (1 - tanh((p - 0.25 - s / 2) / 0.04)) / 2
  domain x in 0 .. 1 { points = 41 }
  remesh x
  var u(x) = front(x, 0)
  u' + diff(u^2 / 2, x) = 0.01 * diff(u, x, 2)
  at x = 0: u = front(0, t)
  at x = 1: u = front(1, t)
  output value = u(0.53), miss = value - front(0.53, t)
  time 0 .. 0.5`;
const LOOSE = { rtol: 1e-2, atol: 1e-4, method: "bdf" } as const;

test.each([
  ["an ODE by bdf", ORBIT, { rtol: 1e-4, method: "bdf" }, "tighten-tolerances"],
  ["an ODE by radau", ORBIT, { rtol: 1e-3, method: "radau" }, "tighten-tolerances"],
  ["a coarse mesh", heat("points = 21"), {}, "add-points"],
  ["a stretched mesh", heat("points = 21, mesh = stretch"), {}, "add-points"],
  ["a listed mesh", heat("mesh = [0, 0.1, 0.25, 0.4, 0.5, 0.65, 0.8, 0.9, 1]"), {}, "add-points"],
  ["collocation", heat("method = chebyshev, degree = 4, elements = 1"), {}, "add-points"],
  ["a mesh that moves", FRONT, {}, "add-points"],
  ["loose tolerances on a fine mesh", heat("points = 801"), LOOSE, "tighten-tolerances"],
] as const)("is within a factor of 2 for %s", (_, text, options, advice) => {
  const estimate = estimateError(compiled(text, ["value", "miss"]), options);
  const ratio = Number(estimate.final.value) / Math.abs(Number(estimate.solution.final.miss));
  expect(ratio).toBeGreaterThan(0.5);
  expect(ratio).toBeLessThan(2);
  expect(estimate.advice).toBe(advice);
});

test("covers a whole field, at each time that is kept", () => {
  const estimate = estimateError(compiled(heat("points = 21, breaks = [0.33]")), { times: [0.1, 0.2] });
  for (const t of [0.1, 0.2]) {
    const exact = estimate.solution.at(t).everywhere as number[];
    for (const [i, error] of (estimate.at(t).u as number[]).slice(1, -1).entries()) {
      expect(Math.abs(Math.log2(error / Math.abs(exact[i + 1])))).toBeLessThan(0.3);
    }
  }
  expect(() => estimate.at(0.15)).toThrow("not kept");
});

test("compares solves that an event stops at their own ends", () => {
  const text = "var y = 1\n y' = -y\n when y < 0.01: stop\n output value = t\n time 0 .. 10";
  const { final, solution } = estimateError(compiled(text), { rtol: 1e-3, atol: 1e-5, method: "bdf" });
  expect(Number(final.value) / Math.abs(Number(solution.final.value) - Math.log(100))).toBeCloseTo(1, 0);
});
