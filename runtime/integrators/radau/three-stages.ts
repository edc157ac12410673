import { vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import type { Stages } from "./stages.js";
import { R } from "./table.js";

/**
 * The three stages of a Radau step. They are kept as W = T⁻¹ Z, where Z are their offsets from the step's start, since
 * Newton's equations then split into one real and one complex system.
 */
export class ThreeStages implements Stages {
  readonly count = 3;
  readonly gamma = R.gamma;
  readonly worstPlace = R.worstPlace;
  /** The residuals, and after `correct` the corrections to W. */
  readonly r1: Float64Array;
  readonly r2: Float64Array;
  readonly r3: Float64Array;
  readonly y1: Float64Array;
  readonly y2: Float64Array;
  readonly y3: Float64Array;
  /** Scratch for the stages' derivatives, which an explicit system has no use for. */
  readonly yp: Float64Array;
  /**
   * All of the above but `yp`, and then for each unknown its three components of W and its value at the step's start.
   * V8 checks each array anew in each pass of a loop, so the loops go through this one.
   */
  private readonly all: Float64Array;
  private readonly n: number;

  constructor(private readonly context: SolverContext) {
    const n = (this.n = context.system.size);
    const all = (this.all = vector(10 * n));
    this.r1 = all.subarray(0, n);
    this.r2 = all.subarray(n, 2 * n);
    this.r3 = all.subarray(2 * n, 3 * n);
    this.y1 = all.subarray(3 * n, 4 * n);
    this.y2 = all.subarray(4 * n, 5 * n);
    this.y3 = all.subarray(5 * n, 6 * n);
    this.yp = context.system.rhs ? this.y1 : vector(n);
  }

  /** Of a polynomial of higher degree it takes the first four terms. */
  predict(last: DenseOutput, s3: number): void {
    const { all, n } = this;
    const { coefficients } = last;
    const x1 = last.nodes[1];
    const x2 = last.nodes[2];
    const s1 = R.c1 * s3;
    const s2 = R.c2 * s3;
    for (let i = 0, k = 6 * n; i < n; i++, k += 4) {
      const y = coefficients[i];
      const d1 = coefficients[n + i];
      const d2 = coefficients[2 * n + i];
      const d3 = coefficients[3 * n + i];
      const z1 = s1 * (d1 + (s1 - x1) * (d2 + (s1 - x2) * d3));
      const z2 = s2 * (d1 + (s2 - x1) * (d2 + (s2 - x2) * d3));
      const z3 = s3 * (d1 + (s3 - x1) * (d2 + (s3 - x2) * d3));
      const common = R.i11 * z1 + R.i12 * z2;
      all[k] = common + R.i13 * z3;
      all[k + 1] = R.i23 * z3 - common;
      all[k + 2] = R.i31 * z1 + R.i32 * z2 + R.i33 * z3;
      all[k + 3] = y;
      all[3 * n + i] = y + z1;
      all[4 * n + i] = y + z2;
      all[5 * n + i] = y + z3;
    }
  }

  factor(t: number, h: number): boolean {
    const { matrix, system } = this.context;
    matrix.evaluate(t + R.c2 * h, this.y2, system.rhs ? this.yp : this.middleSlope(h));
    return matrix.factor(R.gamma / h) && matrix.factorComplex(R.alpha / h, R.beta / h, 0);
  }

  improve(t: number, h: number, end: number): number {
    const { real, complex } = this.context.matrix;
    this.evaluate(t, h, end);
    real.solve(this.r1);
    complex[0].solve(this.r2, this.r3);
    return this.correct();
  }

  /** Leaves the right-hand sides of Newton's equations in the residuals. */
  private evaluate(t: number, h: number, end: number): void {
    const { system, counts } = this.context;
    counts.residuals += 3;
    if (system.rhs) {
      system.rhs(t + R.c1 * h, this.y1, this.r1);
      system.rhs(t + R.c2 * h, this.y2, this.r2);
      system.rhs(end, this.y3, this.r3);
      this.transform(1, 1 / h);
    } else {
      system.residual(t + R.c1 * h, this.y1, this.slope(R.t11, R.t12, R.t13, h), this.r1);
      system.residual(t + R.c2 * h, this.y2, this.middleSlope(h), this.r2);
      system.residual(end, this.y3, this.slope(1, 1, 0, h), this.r3);
      this.transform(-1, 0);
    }
  }

  private middleSlope(h: number): Float64Array {
    return this.slope(R.t21, R.t22, R.t23, h);
  }

  /** Adds the solved corrections, and returns their size in units of the tolerance. */
  private correct(): number {
    const { all, n } = this;
    const { weights } = this.context.tolerance;
    let largest = 0;
    let sum = 0;
    for (let i = 0, k = 6 * n; i < n; i++, k += 4) {
      const d1 = all[i];
      const d2 = all[n + i];
      const d3 = all[2 * n + i];
      // The change in the last stage, and about that in the others.
      const size = (Math.abs(d1 + d2) + 0.25 * (Math.abs(d1) + Math.abs(d3))) * weights[i];
      if (size > largest) largest = size;
      sum += size;
      const y = all[k + 3];
      const v1 = (all[k] += d1);
      const v2 = (all[k + 1] += d2);
      const v3 = (all[k + 2] += d3);
      all[3 * n + i] = y + (R.t11 * v1 + R.t12 * v2 + R.t13 * v3);
      all[4 * n + i] = y + (R.t21 * v1 + R.t22 * v2 + R.t23 * v3);
      all[5 * n + i] = y + (v1 + v2);
    }
    return sum >= 0 ? largest : NaN;
  }

  /** By divided differences of Z. */
  interpolate(piece: DenseOutput): void {
    const { all, n } = this;
    const { coefficients, nodes } = piece;
    const perH = 1 / piece.h;
    const s0 = R.worstPlace - 1;
    const s1 = R.worstPlace - R.c2;
    const s2 = R.worstPlace - R.c1;
    const k2 = s0 + s1;
    const k3 = s0 * s1 + s0 * s2 + s1 * s2;
    piece.degree = 3;
    nodes[1] = R.c2 - 1;
    nodes[2] = R.c1 - 1;
    for (let i = 0, k = 6 * n; i < n; i++, k += 4) {
      const y = all[k + 3];
      const v1 = all[k];
      const v2 = all[k + 1];
      const v3 = all[k + 2];
      const z1 = R.t11 * v1 + R.t12 * v2 + R.t13 * v3;
      const z2 = R.t21 * v1 + R.t22 * v2 + R.t23 * v3;
      const z3 = v1 + v2;
      const d1 = (z3 - z2) * (1 / (1 - R.c2));
      const d12 = (z2 - z1) * (1 / (R.c2 - R.c1));
      const d2 = (d1 - d12) * (1 / (1 - R.c1));
      const d3 = d2 - (d12 - z1 * (1 / R.c1)) * (1 / R.c2);
      coefficients[i] = y + z3;
      coefficients[n + i] = d1;
      coefficients[2 * n + i] = d2;
      coefficients[3 * n + i] = d3;
      all[3 * n + i] = perH * (d1 - (1 + R.c2) * d2 + (R.c1 + R.c2 + R.c1 * R.c2) * d3);
      all[4 * n + i] = perH * (d1 + k2 * d2 + k3 * d3);
      all[5 * n + i] = y + (z3 + s0 * (d1 + s1 * (d2 + s2 * d3)));
    }
  }

  /** sign * T⁻¹ r - perH * Λ W. */
  private transform(sign: number, perH: number): void {
    const { all, n } = this;
    const g = R.gamma * perH;
    const a = R.alpha * perH;
    const b = R.beta * perH;
    for (let i = 0, k = 6 * n; i < n; i++, k += 4) {
      const f1 = sign * all[i];
      const f2 = sign * all[n + i];
      const f3 = sign * all[2 * n + i];
      const v3 = all[k + 2];
      const v2 = all[k + 1];
      const common = R.i11 * f1 + R.i12 * f2;
      all[i] = common + R.i13 * f3 - g * all[k];
      all[n + i] = R.i23 * f3 - common - (a * v2 - b * v3);
      all[2 * n + i] = R.i31 * f1 + R.i32 * f2 + R.i33 * f3 - (b * v2 + a * v3);
    }
  }

  /** The derivative at the stage with this row of T, which is that row of T Λ W / h. */
  private slope(first: number, second: number, third: number, h: number): Float64Array {
    const { all, n, yp } = this;
    const k1 = (first * R.gamma) / h;
    const k2 = (second * R.alpha + third * R.beta) / h;
    const k3 = (third * R.alpha - second * R.beta) / h;
    for (let i = 0, k = 6 * n; i < n; i++, k += 4) yp[i] = k1 * all[k] + k2 * all[k + 1] + k3 * all[k + 2];
    return yp;
  }
}
