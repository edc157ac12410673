import { inOrdinaryMemory } from "./allocation.js";
import { DenseOutput } from "./dense-output.js";
import { copy } from "./vectors.js";

const NODES = [0, -1, -1];

/**
 * Hermite's cubic through the values and slopes at the ends of a step, which stay in the integrator's own vectors.
 * Coefficients would double the memory of a large grid, so they are made only by `withCoefficients`.
 */
export class HermiteOutput extends DenseOutput {
  /** The next attempt may overwrite these two. The end can still be evaluated after that. */
  start: Float64Array = this.y;
  startSlope: Float64Array = this.y;
  slope: Float64Array = this.y;
  private expansion: DenseOutput | undefined;
  private isExpanded = false;

  constructor(size: number) {
    super(size, NODES.length + 1, 0);
  }

  /** Sets the step. With a `degree` of 1, the output is the tangent at its end. */
  place(end: number, h: number, degree: 1 | 3): void {
    this.end = end;
    this.h = h;
    this.degree = degree;
    this.isExpanded = false;
  }

  /** The cubic's leading coefficient. */
  cubic(i: number): number {
    return this.h * (this.startSlope[i] + this.slope[i]) - 2 * (this.y[i] - this.start[i]);
  }

  override withCoefficients(): DenseOutput {
    const { size: n, y, start, startSlope, h } = this;
    const expansion = (this.expansion ??= inOrdinaryMemory(() => new DenseOutput(n, NODES.length + 1)));
    if (this.isExpanded) return expansion;
    this.isExpanded = true;
    expansion.setLine(this.end, h, y, this.slope);
    expansion.nodes.set(NODES);
    expansion.degree = this.degree;
    for (let i = 0; i < n && this.degree > 1; i++) {
      const chord = y[i] - start[i];
      expansion.coefficients[n + i] = chord;
      expansion.coefficients[2 * n + i] = chord - h * startSlope[i];
      expansion.coefficients[3 * n + i] = this.cubic(i);
    }
    return expansion;
  }

  override evaluate(t: number, values: Float64Array, slopes: Float64Array): void {
    if (this.isExpanded) return this.withCoefficients().evaluate(t, values, slopes);
    const { size, y, start, startSlope, h } = this;
    if (t === this.end) {
      copy(y, values);
      return copy(this.slope, slopes);
    }
    const s = (t - this.end) / h;
    for (let i = 0; i < size; i++) {
      const chord = y[i] - start[i];
      const cubic = this.cubic(i);
      const bend = chord - h * startSlope[i] + (s + 1) * cubic;
      const secant = chord + (s + 1) * bend;
      values[i] = y[i] + s * secant;
      slopes[i] = (secant + s * (bend + (s + 1) * cubic)) / h;
    }
  }
}
