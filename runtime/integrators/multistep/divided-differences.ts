import { vector } from "../../core/vectors.js";
import type { DenseOutput } from "../../core/dense-output.js";

/**
 * A multistep method's history of one quantity: its divided differences over the last points, in units of the last step.
 * They and their nodes are stored in a dense output from the term `first` on, so that they move with it to another mesh.
 */
export class DividedDifferences {
  /** For the j-th difference: the gap 1 - xⱼ from its node to the new point, in new steps, and the product of earlier gaps. */
  readonly gaps: Float64Array;
  readonly products: Float64Array;
  /** After `integrate`: the integral over the step of each difference's polynomial, and of that times 1 - s. */
  readonly integrals: Float64Array;
  readonly moments: Float64Array;
  /** The j-th power of the ratio of the new step to the last, which converts the j-th difference to the new unit. */
  private readonly units: Float64Array;
  private readonly work: Float64Array;

  /** There is room for `terms` differences, and so for extrapolation of degree `terms - 2`. */
  constructor(
    readonly first: number,
    private readonly terms: number,
  ) {
    this.gaps = vector(terms);
    this.units = vector(terms);
    this.products = vector(terms + 1);
    this.integrals = vector(terms + 1);
    this.moments = vector(terms + 1);
    this.work = vector(terms + 2);
  }

  /** Begins a table with one point. */
  start({ coefficients, nodes, size }: DenseOutput, value: Float64Array): void {
    for (let i = 0; i < size; i++) coefficients[this.first * size + i] = value[i];
    nodes.fill(0, this.first, this.first + this.terms);
  }

  /** Sets the coefficients for a step of `h` from the last point. */
  prepare(last: DenseOutput, h: number, degree: number): void {
    const { gaps, products, units, first } = this;
    const ratio = h / last.h;
    products[0] = 1;
    for (let j = 0; j <= degree + 1; j++) {
      gaps[j] = 1 - last.nodes[first + j] / ratio;
      products[j + 1] = products[j] * gaps[j];
      units[j] = j === 0 ? 1 : units[j - 1] * ratio;
    }
  }

  /** The slope, in units of the step, of the polynomial that is 1 at the new point and 0 at the last `count`. */
  leadingSlope(count: number): number {
    let sum = 0;
    for (let j = 0; j < count; j++) sum += 1 / this.gaps[j];
    return sum;
  }

  /** Finds Adams's coefficients up to `highest`, by Krogh's recurrence on the integrals weighted by (1 - s)ᵠ. */
  integrate(highest: number): void {
    const { gaps, integrals, moments, work } = this;
    for (let q = 0; q <= highest; q++) work[q] = 1 / (q + 1);
    for (let j = 0; j < highest; j++) {
      const gap = gaps[j];
      integrals[j] = work[0];
      moments[j] = work[1];
      for (let q = 0; q < highest - j; q++) work[q] = gap * work[q] - work[q + 1];
    }
    integrals[highest] = work[0];
  }

  /** The value and the slope at the new point of the polynomial through the last `degree + 1`. */
  extrapolate(last: DenseOutput, h: number, degree: number, value: Float64Array, slope: Float64Array): void {
    const { gaps, products, work } = this;
    work[0] = 0;
    for (let j = 1, sum = 0; j <= degree; j++) {
      sum += 1 / gaps[j - 1];
      work[j] = (products[j] * sum) / h;
    }
    this.combine(last, degree, work, value, slope);
  }

  /** That polynomial's value, and its integral over the step. */
  accumulate(last: DenseOutput, h: number, degree: number, value: Float64Array, integral: Float64Array): void {
    const { integrals, work } = this;
    for (let j = 0; j <= degree; j++) work[j] = h * integrals[j];
    this.combine(last, degree, work, value, integral);
  }

  /**
   * Writes to `trial` the table with the new point, whose `value` is `correction` more than was extrapolated.
   * It goes from the highest difference down, which adds small numbers to large ones and cancels nothing.
   */
  extend(last: DenseOutput, trial: DenseOutput, degree: number, value: Float64Array, correction: Float64Array): void {
    const { gaps, units, first } = this;
    const { coefficients: old, size: n } = last;
    const { coefficients, nodes } = trial;
    const top = 1 / this.products[degree + 1];
    for (let i = 0, at = (first + degree + 1) * n; i < n; i++, at++) coefficients[at] = top * correction[i];
    for (let j = degree; j >= 1; j--) {
      const unit = units[j];
      const gap = gaps[j];
      const end = (first + j + 1) * n;
      for (let at = end - n; at < end; at++) coefficients[at] = unit * old[at] + gap * coefficients[at + n];
    }
    for (let i = 0, at = first * n; i < n; i++, at++) coefficients[at] = value[i];
    for (let j = 0; j <= Math.min(degree + 1, this.terms - 2); j++) nodes[first + j + 1] = -gaps[j];
  }

  /** Copies out the j-th difference. */
  read({ coefficients, size: n }: DenseOutput, j: number, out: Float64Array): void {
    for (let i = 0, at = (this.first + j) * n; i < n; i++, at++) out[i] = coefficients[at];
  }

  /** The difference after the j-th, which must be the highest of both tables. */
  readNext(last: DenseOutput, { coefficients, size: n }: DenseOutput, j: number, out: Float64Array): void {
    const old = last.coefficients;
    const unit = this.units[j];
    const perGap = 1 / this.gaps[j];
    for (let i = 0, at = (this.first + j) * n; i < n; i++, at++) out[i] = perGap * (coefficients[at] - unit * old[at]);
  }

  /** The extrapolated value, and the sum of the differences with other `weights`. The small terms are added first. */
  private combine(
    last: DenseOutput,
    degree: number,
    weights: Float64Array,
    value: Float64Array,
    other: Float64Array,
  ): void {
    const { products, units, first } = this;
    const { coefficients, size: n } = last;
    for (let i = 0; i < n; i++) value[i] = other[i] = 0;
    for (let j = degree; j >= 0; j--) {
      const valueWeight = products[j] * units[j];
      const otherWeight = weights[j] * units[j];
      for (let i = 0, at = (first + j) * n; i < n; i++, at++) {
        const difference = coefficients[at];
        value[i] += valueWeight * difference;
        other[i] += otherWeight * difference;
      }
    }
  }
}
