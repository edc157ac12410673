import { vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Stages } from "./stages.js";
import { radauTableau, type Tableau } from "./tableau.js";

/**
 * Five or seven stages. Their T is too ill-conditioned to hold the solution at the tolerances that they serve, so they
 * are kept as their offsets Z from the step's start, and only residuals and corrections pass through T.
 */
export class ManyStages implements Stages {
  readonly gamma: number;
  readonly worstPlace: number;
  readonly r1: Float64Array;
  readonly r2: Float64Array;
  readonly y1: Float64Array;
  readonly y2: Float64Array;
  readonly y3: Float64Array;
  private readonly tableau: Tableau;
  /** Four blocks with a vector for each stage: residuals, values, slopes and Z. Then the values at the step's start. */
  private readonly all: Float64Array;
  private readonly residuals: Float64Array[];
  private readonly values: Float64Array[];
  private readonly slopes: Float64Array[];
  /** A matrix that changes with the step. */
  private readonly weights: Float64Array;
  private readonly n: number;
  private readonly block: number;

  constructor(
    private readonly context: SolverContext,
    readonly count: number,
  ) {
    const n = (this.n = context.system.size);
    const block = (this.block = count * n);
    const all = (this.all = vector(4 * block + n));
    const vectorsFrom = (start: number): Float64Array[] =>
      Array.from({ length: count }, (_, k) => all.subarray(start + k * n, start + (k + 1) * n));
    this.tableau = radauTableau(count);
    this.gamma = this.tableau.eigenvalues[0];
    this.worstPlace = this.tableau.worstPlace;
    this.weights = vector(count * count);
    [this.r1, this.r2] = this.residuals = vectorsFrom(0);
    [this.y1, this.y2, this.y3] = this.values = vectorsFrom(block);
    this.slopes = vectorsFrom(2 * block);
  }

  predict(last: DenseOutput, ratio: number): void {
    const { all, n, block, count, weights } = this;
    const { coefficients, nodes } = last;
    const { c } = this.tableau;
    const known = Math.min(last.degree, count) * n;
    for (let k = 0; k < count; k++) {
      const s = c[k] * ratio;
      for (let j = 0, product = 1; j < count; j++)
        weights[k * count + j] = product *= j < last.degree ? s - nodes[j] : 0;
    }
    for (let at = 0; at < block; at++) all[at] = at < known ? coefficients[n + at] : 0;
    for (let i = 0; i < n; i++) all[4 * block + i] = coefficients[i];
    this.multiply(weights, 1, 0, 3 * block);
    for (let at = 0; at < block;)
      for (let i = 0; i < n; i++, at++) all[block + at] = all[4 * block + i] + all[3 * block + at];
  }

  factor(t: number, h: number): boolean {
    const { matrix, system } = this.context;
    const { c, D, eigenvalues } = this.tableau;
    const middle = this.count >> 1;
    if (!system.rhs) this.multiply(D, 1 / h, 3 * this.block, 2 * this.block);
    matrix.evaluate(t + c[middle] * h, this.values[middle], this.slopes[middle]);
    return matrix.factorEach(eigenvalues, h);
  }

  improve(t: number, h: number, end: number): number {
    this.evaluate(t, h, end);
    this.multiply(this.tableau.inverseT, 1, 0, 0);
    this.context.matrix.solveEach(this.residuals, this.count);
    this.multiply(this.tableau.T, 1, 0, 0);
    return this.correct();
  }

  interpolate(piece: DenseOutput): void {
    const { all, n, block, count } = this;
    const { coefficients, nodes } = piece;
    const { c } = this.tableau;
    piece.degree = count;
    // Divided differences of Z, from the end of the step back to its start, where Z is 0.
    for (let j = 0; j < count; j++) {
      const from = 3 * block + (count - 1 - j) * n;
      nodes[j] = c[count - 1 - j] - 1;
      for (let i = 0; i < n; i++) coefficients[j * n + i] = all[from + i];
    }
    nodes[count] = -1;
    for (let i = 0; i < n; i++) coefficients[block + i] = 0;
    for (let level = 1; level <= count; level++)
      for (let j = count; j >= level; j--) {
        const perGap = 1 / (nodes[j] - nodes[j - level]);
        for (let at = j * n; at < (j + 1) * n; at++)
          coefficients[at] = perGap * (coefficients[at] - coefficients[at - n]);
      }
    for (let i = 0; i < n; i++) coefficients[i] += all[4 * block + i];
    this.sample(piece);
  }

  /** Leaves F at each stage in the residuals. */
  private evaluate(t: number, h: number, end: number): void {
    const { all, block, count, residuals, values, slopes } = this;
    const { system, counts } = this.context;
    const { c, D } = this.tableau;
    counts.residuals += count;
    this.multiply(D, 1 / h, 3 * block, 2 * block);
    for (let k = 0; k < count; k++) {
      const time = k === count - 1 ? end : t + c[k] * h;
      if (system.rhs) system.rhs(time, values[k], residuals[k]);
      else system.residual(time, values[k], slopes[k], residuals[k]);
    }
    if (system.rhs) for (let at = 0; at < block; at++) all[at] = all[2 * block + at] - all[at];
  }

  private correct(): number {
    const { all, n, block } = this;
    const { weights } = this.context.tolerance;
    let largest = 0;
    let sum = 0;
    for (let i = 0; i < n; i++) {
      const y = all[4 * block + i];
      const weight = weights[i];
      for (let at = i; at < block; at += n) {
        const change = all[at];
        const size = Math.abs(change) * weight;
        if (size > largest) largest = size;
        sum += size;
        all[block + at] = y + (all[3 * block + at] -= change);
      }
    }
    return sum >= 0 ? largest : NaN;
  }

  /** Fills `y1`, `y2` and `y3`. It works in shares of the step, which t may be too coarse to resolve. */
  private sample({ coefficients, nodes, h }: DenseOutput): void {
    const { all, n, block, count } = this;
    const place = this.worstPlace - 1;
    const perH = 1 / h;
    for (let i = 0; i < n; i++) {
      let start = coefficients[block + i];
      let inner = start;
      let startSlope = 0;
      let innerSlope = 0;
      for (let j = count - 1; j >= 0; j--) {
        const coefficient = coefficients[j * n + i];
        const node = nodes[j];
        startSlope = start - (1 + node) * startSlope;
        start = coefficient - (1 + node) * start;
        innerSlope = inner + (place - node) * innerSlope;
        inner = coefficient + (place - node) * inner;
      }
      all[block + i] = perH * startSlope;
      all[block + n + i] = perH * innerSlope;
      all[block + 2 * n + i] = inner;
    }
  }

  /** The block at `to` becomes factor * m times the block at `from`, which may be the same. */
  private multiply(m: Float64Array, factor: number, from: number, to: number): void {
    const { all, n, count } = this;
    for (let i = 0; i < n; i++) {
      const at = from + i;
      const x0 = factor * all[at];
      const x1 = factor * all[at + n];
      const x2 = factor * all[at + 2 * n];
      const x3 = factor * all[at + 3 * n];
      const x4 = factor * all[at + 4 * n];
      if (count === 5) {
        for (let k = 0, out = to + i; k < 25; k += 5, out += n)
          all[out] = m[k] * x0 + m[k + 1] * x1 + m[k + 2] * x2 + m[k + 3] * x3 + m[k + 4] * x4;
        continue;
      }
      const x5 = factor * all[at + 5 * n];
      const x6 = factor * all[at + 6 * n];
      for (let k = 0, out = to + i; k < 49; k += 7, out += n)
        all[out] =
          m[k] * x0 + m[k + 1] * x1 + m[k + 2] * x2 + m[k + 3] * x3 + m[k + 4] * x4 + m[k + 5] * x5 + m[k + 6] * x6;
    }
  }
}
