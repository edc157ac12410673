import { expect, test } from "vitest";
import { expectClose, valuesOf } from "../support.js";

/** Each call twice: folded by the compiler, and computed by generated code. */
function bothWays(name: string, calls: number[][]) {
  const texts = ["", " * one"].flatMap((factor) => calls.map((args) => `${name}(${args.map((x) => x + factor)})`));
  // The compiler keeps no sign on a zero.
  const values = valuesOf("param one = 1", ...texts).map((value) => value + 0);
  expect(values.slice(calls.length)).toEqual(values.slice(0, calls.length));
  return values.slice(calls.length);
}

test.each(
  "exp log log10 log2 expm1 log1p sqrt cbrt abs sign floor ceil sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split(
    " ",
  ),
)("%s is JavaScript's", (name) => {
  const points = name === "acosh" ? [1.5, 3] : /^(log|sqrt)/.test(name) ? [0.3, 7] : [-0.6, 0.3];
  expect(
    bothWays(
      name,
      points.map((x) => [x]),
    ),
  ).toEqual(points.map((x) => Math[name as "exp"](x) + 0));
});

test("functions of several arguments", () => {
  expect(
    bothWays("mod", [
      [7, 3],
      [-7, 3],
      [7, -3],
      [-7, -3],
      [-6, 3],
      [5.5, 2],
    ]),
  ).toEqual([1, 2, -2, -1, 0, 1.5]);
  expect(
    bothWays("min", [
      [2, 1],
      [3, 2, -1],
    ]),
  ).toEqual([1, -1]);
  expect(
    bothWays("max", [
      [2, 1],
      [3, 5, -1],
    ]),
  ).toEqual([2, 5]);
  expectClose(
    bothWays("hypot", [
      [3, -4],
      [3, 4, 12],
    ]),
    [5, 13],
    1e-15,
  );
  expectClose(
    bothWays("atan2", [
      [1, -1],
      [-1, 0],
    ]),
    [0.75 * Math.PI, -Math.PI / 2],
    1e-15,
  );
});

test("erf and erfc match tabulated values to 14 digits, far into the tail", () => {
  const tables = {
    erf: [
      [1e-10, 1.1283791670955126e-10],
      [0.5, 0.5204998778130465],
      [-1, -0.8427007929497149],
      [1.5, 0.9661051464753108],
      [-2, -0.9953222650189527],
      [7, 1],
    ],
    erfc: [
      [-3, 1.9999779095030015],
      [1, 0.15729920705028513],
      [1.5, 0.033894853524689274],
      [2, 0.004677734981047266],
      [5, 1.5374597944280349e-12],
      [10, 2.088487583762545e-45],
    ],
  };
  for (const [name, table] of Object.entries(tables)) {
    const ratios = bothWays(
      name,
      table.map(([x]) => [x]),
    ).map((value, k) => value / table[k][1]);
    expectClose(
      ratios,
      table.map(() => 1),
      5e-15,
      name,
    );
  }
});

test("powers that are multiplied out keep their values", () => {
  const exponents = [-17, -3, -2.5, -1, -0.5, 0, 0.5, 1.5, 2, 3, 4, 7, 7.5, 16, 17, 0.3];
  const values = valuesOf("param x = 1.3", ...exponents.map((p) => `x^${p}`), "(-x)^3", "sqrt((-x)^2)");
  expectClose(values, [...exponents.map((p) => 1.3 ** p), -(1.3 ** 3), 1.3], 1e-14);
});
