import { expect, test } from "vitest";
import { axpy, axpyDot, clear, divide, dot, maxNorm, multiply } from "../../../runtime/backend/blas.wasm.js";
import { scale, waxpby } from "../../../runtime/backend/blas.wasm.js";
import { placed } from "../../../runtime/core/vectors.js";
import { bothWays } from "./both-ways.js";
import { range } from "./matrices.js";

const GUARD = 99;

test.each(range(10))(
  "the operations on %i numbers are exact on integers, and leave the next number alone",
  bothWays((n) => {
    const filled = (value: (i: number) => number) => placed(Float64Array.from([...range(n).map(value), GUARD]));
    const sum = (value: (i: number) => number) => range(n).reduce((total, i) => total + value(i), 0);
    const x = filled((i) => i + 1);
    const check = (operate: (y: Float64Array) => void, expected: (i: number) => number): void => {
      const y = filled((i) => 2 * i + 5);
      operate(y);
      expect([...y]).toEqual([...filled(expected)]);
    };
    // prettier-ignore
    {
      check((y) => clear(n, y), () => 0);
      check((y) => scale(n, 3, x, y), (i) => 3 * i + 3);
      check((y) => axpy(n, -2, x, y), () => 3);
      check((y) => waxpby(n, -4, x, 2, y, y), () => 6);
      check((y) => multiply(n, x, y, y), (i) => (i + 1) * (2 * i + 5));
      check((y) => divide(n, x, y, y), (i) => (i + 1) / (2 * i + 5));
      check((y) => expect(axpyDot(n, -1, x, y, y)).toBe(sum((i) => (i + 4) ** 2)), (i) => i + 4);
    }
    expect(dot(n, x, x)).toBe((n * (n + 1) * (2 * n + 1)) / 6);
    for (const at of range(n))
      for (const odd of [-50, -Infinity, NaN]) expect(maxNorm(n, placed(x.with(at, odd)))).toBe(-odd);
  }),
);
