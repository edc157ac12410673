import { expect } from "vitest";
import { equationsOf } from "../../runtime/index.js";
import { compiled, diagnosticsOf, solved } from "../support.js";

/** Makes a model of declarations that have no unknown and no interval. */
export const REST = "\nvar clock = 0\nclock' = 1\ntime 0 .. 1\n";

/** What the generated code makes of expressions at t = 1. */
export function valuesOf(declarations: string, ...expressions: string[]) {
  const { final } = solved(declarations + REST, { print: expressions });
  return expressions.map((expression) => final[expression] as number);
}

export function expectClose(actual: ArrayLike<unknown>, expected: ArrayLike<number>, within: number, note = "") {
  expect(actual.length, note).toBe(expected.length);
  for (let k = 0; k < expected.length; k++) {
    const error = Math.abs(Number(actual[k]) - expected[k]) / (1 + Math.abs(expected[k]));
    expect(error, `${note} item ${k}: ${actual[k]} should be ${expected[k]}`).toBeLessThanOrEqual(within);
  }
}

/** Expects one diagnostic and no other, with `words` in its message or mend. */
export function expectFault(text: string, code: string, words: string) {
  const found = diagnosticsOf(/^time /m.test(text) ? text : text + REST);
  expect(
    found.map((fault) => fault.code),
    JSON.stringify(found),
  ).toEqual([code]);
  expect(`${found[0].message} ${found[0].mend}`).toContain(words);
}

/** A model at its start, with the first `size` rows and columns of both Jacobians. */
export function linearised(text: string, size?: number) {
  const equations = equationsOf(compiled(text));
  const { y0, yp0, interval, pattern } = equations;
  const count = size ?? equations.size;
  const values = [0, 1].map(() => new Float64Array(pattern.columns.length));
  equations.jacobians(interval[0], y0, yp0, values[0], values[1]);
  const [dFdy, dFdyp] = values.map((entries) =>
    Array.from({ length: count }, (_, row) => {
      const dense = new Float64Array(equations.size);
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++) dense[pattern.columns[k]] = entries[k];
      return dense.slice(0, count);
    }),
  );
  return { equations, t: interval[0], y: y0.slice(0, count), yp: yp0.slice(0, count), dFdy, dFdyp };
}

/** The derivative of `f` at `x`, by central differences of fourth order. */
export function slopeOf(f: (x: number) => number, x: number, h = 1e-5) {
  return (8 * (f(x + h) - f(x - h)) - (f(x + 2 * h) - f(x - 2 * h))) / (12 * h);
}
