import { copy, part, UNSET, vector } from "./vectors.js";
import * as source from "./vectors.kernel.js";
import { evaluateNewtonForm } from "./vectors.wasm.js";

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
    copy(nodes, this.nodes);
  }

  /** Becomes the tangent at a point. `h` only sets the unit of s. */
  setLine(t: number, h: number, y: Float64Array, yp: Float64Array): void {
    const { size, nodes, coefficients } = this;
    this.end = t;
    this.h = h;
    this.degree = 1;
    for (let j = 0; j < nodes.length; j++) nodes[j] = 0;
    for (let i = 0; i < size; i++) {
      coefficients[i] = y[i];
      coefficients[size + i] = h * yp[i];
    }
  }

  evaluate(t: number, y: Float64Array, yp: Float64Array): void {
    const { size, degree, nodes, coefficients } = this;
    const perH = 1 / this.h;
    const s = (t - this.end) * perH;
    if (size < source.WORTH_A_CALL) source.evaluateNewtonForm(size, degree, nodes, coefficients, s, perH, y, yp);
    else evaluateNewtonForm(size, degree, nodes, coefficients, s, perH, y, yp);
  }
}
