import { vector } from "../vectors.js";
import type { Equipment } from "./integrator.js";
import type { Piece } from "./piece.js";
import { alpha, beta, c, gamma, inverseT, T } from "./radau-table.js";

const [[t11, t12, t13], [t21, t22, t23]] = T;
const [[i11, i12, i13], [i21, i22, i23], [i31, i32, i33]] = inverseT;
const [c1, c2] = c;
/** The stages' times, as nodes of a `Piece`. */
const [x1, x2] = [c2 - 1, c1 - 1];

/**
 * The three stages of a Radau step. They are kept as W = T⁻¹ Z, where Z are their offsets from the step's start, since
 * Newton's equations then split into one real and one complex system.
 */
export class Stages {
  /** The residuals, and after `correct` the corrections to W. */
  readonly r1: Float64Array;
  readonly r2: Float64Array;
  readonly r3: Float64Array;
  readonly y1: Float64Array;
  readonly y2: Float64Array;
  readonly y3: Float64Array;
  /** Scratch for the stages' derivatives. */
  readonly yp: Float64Array;
  private readonly w1: Float64Array;
  private readonly w2: Float64Array;
  private readonly w3: Float64Array;

  constructor(private readonly equipment: Equipment) {
    const n = equipment.system.size;
    this.r1 = vector(n);
    this.r2 = vector(n);
    this.r3 = vector(n);
    this.y1 = vector(n);
    this.y2 = vector(n);
    this.y3 = vector(n);
    this.yp = vector(n);
    this.w1 = vector(n);
    this.w2 = vector(n);
    this.w3 = vector(n);
  }

  /** Extrapolates the last step's polynomial over a step of `h`. */
  predict(last: Piece, h: number): void {
    const { w1, w2, w3, y1, y2, y3 } = this;
    const { coefficients, size: n } = last;
    const s3 = h / last.h;
    const s1 = c1 * s3;
    const s2 = c2 * s3;
    const curved = last.degree > 1 ? 1 : 0;
    const a1 = curved * (s1 - x1);
    const a2 = curved * (s2 - x1);
    const a3 = curved * (s3 - x1);
    const b1 = s1 - x2;
    const b2 = s2 - x2;
    const b3 = s3 - x2;
    for (let i = 0; i < n; i++) {
      const y = coefficients[i];
      const d1 = coefficients[n + i];
      const d2 = coefficients[2 * n + i];
      const d3 = coefficients[3 * n + i];
      const z1 = s1 * (d1 + a1 * (d2 + b1 * d3));
      const z2 = s2 * (d1 + a2 * (d2 + b2 * d3));
      const z3 = s3 * (d1 + a3 * (d2 + b3 * d3));
      w1[i] = i11 * z1 + i12 * z2 + i13 * z3;
      w2[i] = i21 * z1 + i22 * z2 + i23 * z3;
      w3[i] = i31 * z1 + i32 * z2 + i33 * z3;
      y1[i] = y + z1;
      y2[i] = y + z2;
      y3[i] = y + z3;
    }
  }

  /** Leaves -F at each stage in the residuals, or f for an explicit system. `end` is t + h without rounding. */
  evaluate(t: number, h: number, end: number): void {
    const { system, counts } = this.equipment;
    counts.residuals += 3;
    if (system.rhs) {
      system.rhs(t + c1 * h, this.y1, this.r1);
      system.rhs(t + c2 * h, this.y2, this.r2);
      system.rhs(end, this.y3, this.r3);
    } else {
      system.residual(t + c1 * h, this.y1, this.slope(t11, t12, t13, h), this.r1);
      system.residual(t + c2 * h, this.y2, this.slope(t21, t22, t23, h), this.r2);
      system.residual(end, this.y3, this.slope(1, 1, 0, h), this.r3);
    }
  }

  middleSlope(h: number): Float64Array {
    return this.slope(t21, t22, t23, h);
  }

  /** One Newton iteration from the evaluated residuals. Returns the correction's size, in units of the tolerance. */
  correct(start: Float64Array, h: number): number {
    const { r1, r2, r3, w1, w2, w3, y1, y2, y3 } = this;
    const { system, matrix, tolerance } = this.equipment;
    const { weights } = tolerance;
    const n = r1.length;
    // For y′ = f the residual is still to be formed; else it only changes sign.
    const sign = system.rhs ? 1 : -1;
    const perH = system.rhs ? 1 / h : 0;
    const g = gamma * perH;
    const a = alpha * perH;
    const b = beta * perH;
    for (let i = 0; i < n; i++) {
      const f1 = sign * r1[i];
      const f2 = sign * r2[i];
      const f3 = sign * r3[i];
      r1[i] = i11 * f1 + i12 * f2 + i13 * f3 - g * w1[i];
      r2[i] = i21 * f1 + i22 * f2 + i23 * f3 - (a * w2[i] - b * w3[i]);
      r3[i] = i31 * f1 + i32 * f2 + i33 * f3 - (b * w2[i] + a * w3[i]);
    }
    matrix.real.solve(r1);
    matrix.complex?.solve(r2, r3);
    let largest = 0;
    let sum = 0;
    for (let i = 0; i < n; i++) {
      const d1 = r1[i];
      const d2 = r2[i];
      const d3 = r3[i];
      // The change in the last stage, and about that in the others.
      const size = (Math.abs(d1 + d2) + 0.25 * (Math.abs(d1) + Math.abs(d3))) * weights[i];
      if (size > largest) largest = size;
      sum += size;
      const v1 = (w1[i] += d1);
      const v2 = (w2[i] += d2);
      const v3 = (w3[i] += d3);
      const y = start[i];
      y1[i] = y + (t11 * v1 + t12 * v2 + t13 * v3);
      y2[i] = y + (t21 * v1 + t22 * v2 + t23 * v3);
      y3[i] = y + (v1 + v2);
    }
    return sum >= 0 ? largest : NaN;
  }

  /** Writes the collocation polynomial, by divided differences of Z. */
  interpolate(piece: Piece): void {
    const { w1, w2, w3, y3 } = this;
    const { coefficients, nodes, size: n } = piece;
    const p1 = 1 / x1;
    const p2 = 1 / x2;
    const p12 = 1 / (x2 - x1);
    const p23 = 1 / c1;
    const p13 = -1 / c2;
    piece.degree = 3;
    nodes[1] = x1;
    nodes[2] = x2;
    for (let i = 0; i < n; i++) {
      const z1 = t11 * w1[i] + t12 * w2[i] + t13 * w3[i];
      const z2 = t21 * w1[i] + t22 * w2[i] + t23 * w3[i];
      const d1 = (z2 - (w1[i] + w2[i])) * p1;
      const d12 = (z1 - z2) * p12;
      const d2 = (d12 - d1) * p2;
      coefficients[i] = y3[i];
      coefficients[n + i] = d1;
      coefficients[2 * n + i] = d2;
      coefficients[3 * n + i] = d2 - (z1 * p23 - d12) * p13;
    }
  }

  /** The derivative at the stage with this row of T, which is that row of T Λ W / h. */
  private slope(first: number, second: number, third: number, h: number): Float64Array {
    const { w1, w2, w3, yp } = this;
    const k1 = (first * gamma) / h;
    const k2 = (second * alpha + third * beta) / h;
    const k3 = (third * alpha - second * beta) / h;
    for (let i = 0; i < yp.length; i++) yp[i] = k1 * w1[i] + k2 * w2[i] + k3 * w3[i];
    return yp;
  }
}
