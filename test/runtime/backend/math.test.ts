import { describe, expect, test } from "vitest";
import { compiled } from "../../support.js";
import { backEnds, seeded } from "./support.js";

const N = 40_000;
const random = seeded(7);
const around = (x: number) => [x, x * (1 + 2 ** -52), x * (1 - 2 ** -53)];
const EDGES = [0, 5e-324, 2 ** -1022, 1e-20, 0.5, Math.SQRT1_2, 1, Math.SQRT2, 2, 20, 40, 700, 708.4, 709.782712893384]
  .concat([710.4758600739439, 745.1332191019411, 746, 1e5, 1e22, Number.MAX_VALUE, Infinity, NaN])
  .concat(Array.from({ length: 2000 }, (_, k) => ((k + 1) * 31 * Math.PI) / 2))
  .flatMap(around)
  .flatMap((x) => [x, -x]);
/** The edges, then in turn: any double at all, and the ranges where the functions change most. */
const ARGUMENTS = Float64Array.from({ length: N }, (_, k) => {
  const sign = random() < 0.5 ? -1 : 1;
  return EDGES[k] ?? sign * [2 ** (2098 * random() - 1074), 750 * random(), 4 * random(), 2 ** (-30 * random())][k % 4];
});

const slopesOf = (f: string) =>
  backEnds(compiled(`domain x in 0 .. 1\nvar u(x) = 0\nu' = ${f}\ntime 0 .. 1`), { x: N }).slopes;

function ulps(actual: number, exact: number) {
  if (!Number.isFinite(exact) || !Number.isFinite(actual)) return Object.is(actual, exact) ? 0 : Infinity;
  return Math.abs(actual - exact) / Math.max(2 ** (Math.floor(Math.log2(Math.abs(exact))) - 52), 5e-324);
}

describe("a kernel's functions, beside Math's, which are good to 1 ulp", () => {
  const vectorised = ["exp", "expm1", "log", "log2", "log10", "log1p", "tanh", "sinh", "cosh", "sin", "cos"] as const;
  const exact = [
    "sqrt",
    "abs",
    "sign",
    "floor",
    "ceil",
    "cbrt",
    "tan",
    "asin",
    "acos",
    "atan",
    "asinh",
    "atanh",
  ] as const;
  test.each([...vectorised.map((name) => [name, 4] as const), ...exact.map((name) => [name, 0] as const)])(
    "%s is within %i ulp over all doubles",
    (name, most) => {
      const { wasm } = slopesOf(`${name}(u)`)(0, ARGUMENTS);
      const errors = ARGUMENTS.map((x, k) => ulps(wasm[k], Math[name](x)));
      const worst = errors.indexOf(errors.reduce((a, b) => Math.max(a, b)));
      expect(errors[worst], `${name}(${ARGUMENTS[worst]}) = ${wasm[worst]}`).toBeLessThanOrEqual(most);
    },
  );

  test("a value does not depend on the one in the other lane", () => {
    const slopes = slopesOf("sin(u) + log(u)");
    const shifted = slopes(0, Float64Array.of(1, ...ARGUMENTS.subarray(0, -1))).wasm;
    expect(
      Buffer.from(shifted.slice(1).buffer).equals(Buffer.from(slopes(0, ARGUMENTS).wasm.slice(0, -1).buffer)),
    ).toBe(true);
  });
});
