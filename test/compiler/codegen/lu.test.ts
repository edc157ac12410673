import { expect, test } from "vitest";
import { equationsOf } from "../../../runtime/index.js";
import { pivotingSolver } from "../../../runtime/linear/direct/pivoting.js";
import type { StraightLineLU } from "../../../runtime/core/contract.js";
import { compiled } from "../../support.js";
import { expectClose } from "../support.js";

/** A network with fill, a mass matrix and algebraic rows that are not in the order of their unknowns. */
function network(size: number) {
  const rows = Array.from({ length: size }, (_, k) => {
    const others = `y${(7 * k + 1) % size} * y${(k + 2) % size} / 9`;
    return k % 5 === 1 ? `3 * y${k} = 1 + ${others}` : `(2 + y${k}^2) * y${k}' = ${others} - y${k}`;
  });
  const unknowns = rows.map((_, k) => `y${k} ${k % 5 === 1 ? "~" : "="} ${Math.sin(k + 1)}`);
  return compiled(`var ${unknowns}\n${rows.reverse().join("\n")}\ntime 0 .. 1`);
}

test.each([
  [4, false],
  [70, true],
])("the straight-line LU of %i unknowns agrees with the pivoting one", (size, isSplit) => {
  const model = network(size);
  const lu = model.lu as StraightLineLU;
  expect([lu.factor, lu.solveComplex].map((code) => String(code).includes("Part2"))).toEqual([isSplit, isSplit]);
  const { pattern, y0, yp0, jacobians } = equationsOf(model);
  const [jacobian, mass] = [0, 1].map(() => new Float64Array(pattern.columns.length));
  jacobians(0, y0, yp0, jacobian, mass);
  const inMass = Uint8Array.from(mass, (entry) => Number(entry !== 0));
  const pivoting = pivotingSolver({ size, pattern, inMass, scale: new Float64Array(size).fill(1) }, "dense");
  const side = (phase: number) => Float64Array.from(y0, (_, k) => Math.cos(k + phase));
  const factors = new Float64Array(2 * lu.length);

  const [real, x, wanted] = [pivoting.real(), side(0), side(0)];
  real.factor(3, mass, jacobian);
  real.solve(wanted);
  expect(lu.factor(3, mass, jacobian, factors)).toBeLessThan(Infinity);
  lu.solve(factors, x);
  expectClose(x, wanted, 1e-12);

  const [complex, re, im, wantedRe, wantedIm] = [pivoting.complex(), side(0), side(1), side(0), side(1)];
  complex.factor(2, 3, mass, jacobian);
  complex.solve(wantedRe, wantedIm);
  expect(lu.factorComplex(2, 3, mass, jacobian, factors)).toBeLessThan(Infinity);
  lu.solveComplex(factors, re, im);
  expectClose([...re, ...im], [...wantedRe, ...wantedIm], 1e-12);
});

test("a zero pivot shows in the growth", () => {
  const lu = compiled("var y = 1\ny' = y\ntime 0 .. 1").lu as StraightLineLU;
  const [mass, jacobian, factors] = [Float64Array.of(1), Float64Array.of(-1), new Float64Array(2)];
  expect([lu.factor(1, mass, jacobian, factors), lu.factorComplex(1, 0, mass, jacobian, factors)]).toEqual([NaN, NaN]);
});
