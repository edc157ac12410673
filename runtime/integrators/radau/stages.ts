import type { DenseOutput } from "../../core/dense-output.js";
import { copy, part, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import * as layout from "./stages.kernel.js";
import * as kernel from "./stages.wasm.js";
import { radauTableau, type Tableau } from "./tableau.js";

/** What an iterative solver may leave in the error estimate, in tolerances. The estimate needs only its first digit. */
const ESTIMATE_ACCURACY = 0.05;

const packedMethods = new Map<Tableau, Float64Array>();

/**
 * The stages of a Radau step, and the simplified Newton iteration on them (Hairer and Wanner, IV.8). The transformation
 * T decouples Newton's equations into one real system and some complex ones. It is too ill-conditioned to hold the
 * solution at tight tolerances, so only residuals and corrections pass through it.
 */
export class RadauStages {
  /** The last correction or error estimate, by unknown. */
  readonly errorVector: Float64Array;
  private readonly tableau: Tableau;
  private readonly stages: layout.Stages;
  /** A vector for each stage. Equations of the form y′ = f have no slopes of their own. */
  private readonly residuals: Float64Array[];
  private readonly values: Float64Array[];
  private readonly slopes: Float64Array[];
  /** y at the start of the step. */
  private start: Float64Array;

  constructor(
    private readonly context: SolverContext,
    readonly count: number,
  ) {
    const { size, rhs } = context.system;
    const stride = layout.strideFor(size);
    const x = vector((rhs ? layout.SLOPES : layout.SLOPES + 1) * count * stride);
    const method = vector((layout.EXTRAPOLATION + 1) * count * count);
    const block = (kind: number): Float64Array[] => {
      const vectors: Float64Array[] = [];
      for (let k = 0; k < count; k++) vectors.push(part(x, (kind * count + k) * stride, size));
      return vectors;
    };
    this.tableau = radauTableau(count);
    copy(packed(this.tableau), method);
    const { weights } = context.tolerance;
    this.stages = kernel.newStages({ n: size, s: count, isExplicit: rhs ? 1 : 0, method, x, weights });
    this.residuals = block(layout.RESIDUALS);
    this.values = block(layout.VALUES);
    this.slopes = rhs ? this.values : block(layout.SLOPES);
    this.start = this.errorVector = this.residuals[0];
  }

  /** Extrapolates the last step's polynomial, of whatever degree, over `ratio` times its length, for a step of `h`. */
  predict(last: DenseOutput, ratio: number, h: number): void {
    this.start = last.y;
    kernel.predict(this.stages, 1 / h, last.coefficients, last.nodes, last.degree, ratio);
  }

  /** Factors the real and the complex matrices, with the Jacobians at the middle stage. False if one is singular. */
  factor(t: number, h: number): boolean {
    const { matrix } = this.context;
    const { c, eigenvalues } = this.tableau;
    const middle = this.count >> 1;
    matrix.evaluate(t + c[middle] * h, this.values[middle], this.slopes[middle]);
    return matrix.factor(1 / h, eigenvalues);
  }

  /** One Newton iteration. `end` is t + h without rounding. Returns the correction in units of the tolerance. */
  improve(t: number, h: number, end: number): number {
    const { count, stages, values, slopes, residuals } = this;
    const { system, counts, matrix } = this.context;
    const { c } = this.tableau;
    counts.residuals += count;
    for (let k = 0; k < count; k++) {
      const time = k === count - 1 ? end : t + c[k] * h;
      if (system.rhs) system.rhs(time, values[k], residuals[k]);
      else system.residual(time, values[k], slopes[k], residuals[k]);
    }
    const lu = matrix.factors.staticPivot;
    if (lu) return kernel.improve(stages, 1 / h, this.start, lu.program, lu.values);
    kernel.transform(stages, 1 / h);
    matrix.factors.solveEach(residuals);
    return kernel.correct(stages, 1 / h, this.start);
  }

  /** Writes the collocation polynomial to a dense output whose `h` is set. The iteration cannot go on afterwards. */
  interpolate(output: DenseOutput): void {
    output.degree = this.count;
    kernel.interpolate(this.stages, 1 / output.h, this.start, output.coefficients, output.nodes);
  }

  /**
   * After `interpolate`: the error of the step from `t`, in units of the tolerance. The usual estimate is the
   * polynomial's defect at the start, filtered by the real matrix. It misses a stiff or algebraic unknown that is right
   * at the stages and wrong between them, so if `looksInside`, a second defect is taken there.
   */
  estimateError(t: number, trial: DenseOutput, filtersTwice: boolean, looksInside: boolean): number {
    const { system, counts, matrix, tolerance } = this.context;
    const { residuals, values, start } = this;
    const error = residuals[0];
    const inner = residuals[1];
    const innerTime = t + this.tableau.worstPlace * trial.h;
    counts.residuals += 2;
    if (system.rhs) {
      system.rhs(t, start, error);
      system.rhs(innerTime, values[2], inner);
    } else {
      system.residual(t, start, values[0], error);
      system.residual(innerTime, values[2], values[1], inner);
    }
    const lu = matrix.factors.staticPivot;
    if (lu && looksInside && !filtersTwice) {
      kernel.filterDefects(this.stages, lu.program, lu.values);
      return tolerance.measure(error, trial.y);
    }
    matrix.accuracy = ESTIMATE_ACCURACY;
    kernel.formDefects(this.stages);
    matrix.factors.solve(error);
    if (filtersTwice && tolerance.measure(error, trial.y) > 1) {
      copy(error, values[0]);
      matrix.massTimes(this.tableau.eigenvalues[0] / trial.h, values[0], error);
      matrix.factors.solve(error);
    }
    if (looksInside) {
      matrix.factors.solve(inner);
      kernel.mergeDefects(this.stages);
    }
    return tolerance.measure(error, trial.y);
  }
}

/** A method's constants, laid out as stages.kernel.ts reads them. */
function packed(tableau: Tableau): Float64Array {
  const known = packedMethods.get(tableau);
  if (known) return known;
  const { stages: s, c, inverseT, T, D, worstPlace } = tableau;
  const method = new Float64Array(layout.EXTRAPOLATION * s * s);
  method.set(inverseT, layout.INVERSE_T * s * s);
  method.set(T, layout.T * s * s);
  method.set(D, layout.D * s * s);
  for (let level = 0; level < s; level++)
    for (let k = level; k < s; k++)
      method[(layout.GAPS * s + level) * s + k] = 1 / (c[k] - (k > level ? c[k - level - 1] : 0));
  const [atStart, inside] = [newtonBasis(c, 0), newtonBasis(c, worstPlace)];
  method.set([...c, ...atStart.slopes, ...inside.slopes, ...inside.values], layout.ROWS * s * s);
  packedMethods.set(tableau, method);
  return method;
}

/** The products (x - cₛ), (x - cₛ)(x - cₛ₋₁), ... that multiply the polynomial's coefficients, and their slopes. */
function newtonBasis(c: Float64Array, x: number): { values: number[]; slopes: number[] } {
  const [values, slopes]: number[][] = [[], []];
  for (let k = c.length - 1, value = 1, slope = 0; k >= 0; k--) {
    slopes.push((slope = value + (x - c[k]) * slope));
    values.push((value *= x - c[k]));
  }
  return { values, slopes };
}
