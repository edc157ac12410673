import { newArena } from "../../backend/arena.js";
import { addressOf, copy, placed, vector } from "../../core/vectors.js";
import type { LinearSolver, MatrixShape } from "../solver.js";
import { COMPLEX, REAL } from "./arithmetic.js";
import type { Matrix } from "./assembly.kernel.js";
import { newMatrix } from "./assembly.wasm.js";

/** One LU factorisation, real or complex. A real one ignores each `im`. */
export interface Decomposition {
  factor(re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean;
  solve(re: Float64Array, im: Float64Array): void;
}

/** A solver from a way to make decompositions. Their storage belongs to the arena that is in use at this call. */
export function directSolver(name: string, decompose: (parts: number) => Decomposition): LinearSolver {
  const arena = newArena();
  // A caller's vector outside the solve's memory is copied in, since it would keep the kernel out of WebAssembly.
  const copies: Float64Array[] = [];
  const copyIn = (x: Float64Array, part: number): Float64Array => {
    if (addressOf(x) || !arena.heap) return x;
    copy(x, (copies[part] ??= arena.owning(() => vector(x.length))));
    return copies[part];
  };
  const solve = (lu: Decomposition, re: Float64Array, im: Float64Array): void => {
    const ownRe = copyIn(re, 0);
    const ownIm = im === re ? ownRe : copyIn(im, 1);
    lu.solve(ownRe, ownIm);
    if (ownRe !== re) copy(ownRe, re);
    if (ownIm !== im && im !== re) copy(ownIm, im);
  };
  return {
    name,
    real() {
      const lu = arena.owning(() => decompose(REAL));
      return { factor: (shift, dFdyp, dFdy) => lu.factor(shift, 0, dFdyp, dFdy), solve: (x) => solve(lu, x, x) };
    },
    complex() {
      const lu = arena.owning(() => decompose(COMPLEX));
      return { factor: lu.factor.bind(lu), solve: (re, im) => solve(lu, re, im) };
    },
  };
}

/**
 * For a shape with no unknowns, which is regular, or with a pattern that no values can make regular. Elimination could
 * mistake a rounding error for a pivot of the latter.
 */
export function trivialSolver(name: string, { size }: MatrixShape): LinearSolver {
  const factors = { factor: () => size === 0, solve: () => undefined };
  return { name, real: () => factors, complex: () => factors };
}

/** Makes matrices of `length` numbers, among which entry `k` of the shape's pattern is number `slots[k]`. */
export function matrixMaker(shape: MatrixShape, slots: Int32Array, length: number): (parts: number) => Matrix {
  const { size, pattern } = shape;
  const [rowStart, columns, scale] = [placed(pattern.rowStart), placed(pattern.columns), placed(shape.scale)];
  return (parts) =>
    newMatrix({ size, parts, rowStart, columns, scale, slots, values: vector(parts * length), rowScale: vector(size) });
}
