import { placed } from "../../../runtime/core/vectors.js";
import type { LinearSolver, MatrixShape } from "../../../runtime/linear/solver.js";

export type Random = () => number;

/** Uniform on [0, 1), from a linear congruential generator. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const keyed = items.map((item) => ({ item, key: random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

export type Entry = [column: number, dFdy: number, dFdyp?: number];
export type Rows = Entry[][];

export interface System {
  shape: MatrixShape;
  dFdyp: Float64Array;
  dFdy: Float64Array;
}

export function system(rows: Rows): System {
  const entries = rows.flatMap((row) => row.toSorted((a, b) => a[0] - b[0]));
  const rowStart = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (rowStart[i + 1] = rowStart[i] + row.length));
  return {
    shape: {
      size: rows.length,
      pattern: { rowStart, columns: Int32Array.from(entries, ([column]) => column) },
      inMass: Uint8Array.from(entries, ([, , mass]) => (mass === undefined ? 0 : 1)),
      scale: new Float64Array(rows.length).fill(1),
    },
    dFdyp: Float64Array.from(entries, ([, , mass]) => mass ?? 0),
    dFdy: Float64Array.from(entries, ([, value]) => value),
  };
}

/** A matrix without mass entries, written in full. Its zeros are left out of the pattern. */
export function written(matrix: number[][]): Rows {
  return matrix.map((row) => row.map((value, column): Entry => [column, value]).filter(([, value]) => value !== 0));
}

/** A regular pattern in shuffled rows, about half of them with a mass entry. */
export function randomRows(size: number, perRow: number, random: Random): Rows {
  return shuffled(range(size), random).map((own) => {
    const others = range(size).filter((column) => column !== own && random() * size < perRow);
    const value = 0.5 + random();
    return [random() < 0.5 ? [own, value, 1] : [own, value], ...others.map((j): Entry => [j, 2 * random() - 1])];
  });
}

/** Diffusion on a grid, field by field. The fields react with each other at every point. */
export function diffusion(width: number, height = 1, fields = 1): Rows {
  const points = width * height;
  return range(fields * points).map((own) => {
    const point = own % points;
    const row: Entry[] = [[own, (height > 1 ? 4 : 2) + (fields - 1) / 4, 1]];
    if (point % width > 0) row.push([own - 1, -1]);
    if (point % width < width - 1) row.push([own + 1, -1]);
    if (point >= width) row.push([own - width, -1]);
    if (point < points - width) row.push([own + width, -1]);
    for (let other = point; other < fields * points; other += points) if (other !== own) row.push([other, -0.25]);
    return row;
  });
}

export function withoutMass(rows: Rows): Rows {
  return rows.map((row) => row.map(([column, value]): Entry => [column, value]));
}

/** Adds an unknown that every equation uses, and an equation that uses every unknown; its own only with a `corner`. */
export function bordered(rows: Rows, inRow: (i: number) => number, inColumn: (i: number) => number, corner = 0): Rows {
  const last = rows.length;
  const border = range(last).map((i): Entry => [i, inRow(i)]);
  if (corner !== 0) border.push([last, corner]);
  return [...rows.map((row, i): Entry[] => [...row, [last, inColumn(i)]]), border];
}

export interface Vector {
  re: Float64Array;
  im: Float64Array;
}

export type Field = "real" | "complex";

/** Real or complex factors behind one interface. The complex shift is `shift * (1 + 0.75i)`. */
export class Trial {
  private readonly factors;

  constructor(solver: LinearSolver, field: Field) {
    this.factors = field === "real" ? { real: solver.real() } : { complex: solver.complex() };
  }

  factor(matrix: System, shift = 1): boolean {
    const [dFdyp, dFdy] = [placed(matrix.dFdyp), placed(matrix.dFdy)];
    const { real, complex } = this.factors;
    return real ? real.factor(shift, dFdyp, dFdy) : complex.factor(shift, 0.75 * shift, dFdyp, dFdy);
  }

  /** Factors, then solves for a known solution. The backward error is that of the worst row, relative to that row. */
  errors(matrix: System, shift = 1): { forward: number; backward: number } {
    if (!this.factor(matrix, shift)) return { forward: Infinity, backward: Infinity };
    const { real, complex } = this.factors;
    const { scale } = matrix.shape;
    const shiftIm = real ? 0 : 0.75 * shift;
    const known = {
      re: scale.map((size, i) => size * Math.cos(i)),
      im: scale.map((size, i) => (real ? 0 : size * Math.sin(3 * i))),
    };
    const b = multiply(matrix, shift, shiftIm, known);
    const x = { re: b.re.slice(), im: b.im.slice() };
    if (real) real.solve(x.re);
    else complex.solve(x.re, x.im);
    const forward = distance(x, known, scale);
    return { forward, backward: distance(multiply(matrix, shift, shiftIm, x), b, b.rowSize) / (1 + forward) };
  }
}

function distance(a: Vector, b: Vector, unit: Float64Array): number {
  return unit.reduce((worst, size, i) => Math.max(worst, Math.hypot(a.re[i] - b.re[i], a.im[i] - b.im[i]) / size), 0);
}

function multiply({ shape, dFdyp, dFdy }: System, shiftRe: number, shiftIm: number, x: Vector) {
  const { rowStart, columns } = shape.pattern;
  const [re, im, rowSize] = range(3).map(() => new Float64Array(shape.size));
  for (let row = 0; row < shape.size; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const entryRe = shiftRe * dFdyp[k] + dFdy[k];
      const entryIm = shiftIm * dFdyp[k];
      re[row] += entryRe * x.re[columns[k]] - entryIm * x.im[columns[k]];
      im[row] += entryRe * x.im[columns[k]] + entryIm * x.re[columns[k]];
      rowSize[row] += Math.hypot(entryRe, entryIm) * shape.scale[columns[k]];
    }
  }
  return { re, im, rowSize };
}
