import { part, UNSET, vector } from "./vectors.js";

/**
 * The solution over one step, as a polynomial in Newton's form. With s = (t - end) / h it is
 * c₀ + (s - x₀)(c₁ + (s - x₁)(c₂ + ...)), where x₀ = 0, so that c₀ is the value at the step's end.
 */
export class DenseOutput {
  end = UNSET;
  h = UNSET;
  degree = 0;
  readonly nodes: Float64Array;
  /** The vectors c₀, c₁, ... one after another. Only its integrator may read them directly; others call `withCoefficients()`. */
  readonly coefficients: Float64Array;
  y: Float64Array;

  constructor(
    readonly size: number,
    terms: number,
    storedTerms = terms,
  ) {
    this.nodes = vector(terms);
    this.coefficients = vector(storedTerms * size);
    this.y = part(this.coefficients, 0, size);
  }

  /** The same polynomial, with its `nodes` and `coefficients` filled in. */
  withCoefficients(): DenseOutput {
    return this;
  }

  /** Copies all of another polynomial except its coefficients. */
  copyShape({ end, h, degree, nodes }: DenseOutput): void {
    this.end = end;
    this.h = h;
    this.degree = degree;
    this.nodes.set(nodes);
  }

  /** Becomes the tangent at a point. `h` only sets the unit of s. */
  setLine(t: number, h: number, y: Float64Array, yp: Float64Array): void {
    const { size, coefficients } = this;
    this.end = t;
    this.h = h;
    this.degree = 1;
    this.nodes.fill(0);
    for (let i = 0; i < size; i++) {
      coefficients[i] = y[i];
      coefficients[size + i] = h * yp[i];
    }
  }

  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    const { size, degree, nodes, coefficients } = this;
    const perH = 1 / this.h;
    const s = (t - this.end) * perH;
    if (degree === 3) return this.evaluateCubic(s, perH, y, yp);
    for (let i = 0; i < size; i++) {
      let value = coefficients[degree * size + i];
      let slope = 0;
      for (let j = degree - 1; j >= 0; j--) {
        slope = value + (s - nodes[j]) * slope;
        value = coefficients[j * size + i] + (s - nodes[j]) * value;
      }
      y[i] = value;
      yp[i] = slope * perH;
    }
  }

  /** The same for the commonest degree, which a search for crossings evaluates many times in each step. */
  private evaluateCubic(s: number, perH: number, y: Float64Array, yp: Float64Array): void {
    const { size, nodes, coefficients } = this;
    const s1 = s - nodes[1];
    const s2 = s - nodes[2];
    for (let i = 0; i < size; i++) {
      const c3 = coefficients[3 * size + i];
      const v2 = coefficients[2 * size + i] + s2 * c3;
      const v1 = coefficients[size + i] + s1 * v2;
      y[i] = coefficients[i] + s * v1;
      yp[i] = (v1 + s * (v2 + s1 * c3)) * perH;
    }
  }
}
