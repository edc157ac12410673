import type { DenseOutput } from "../../core/dense-output.js";
import { copy, part, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { NativeEquations } from "../../nonlinear/system.js";
import * as layout from "./stages.kernel.js";
import { NOT_EVALUATED, RESIDUALS, SLOPES, VALUES } from "./stages.kernel.js";
import * as kernel from "./stages.wasm.js";
import { radauTableau, type Tableau } from "./tableau.js";

/** What an iterative solver may leave in the error estimate, in tolerances. The estimate needs only its first digit. */
const ESTIMATE_ACCURACY = 0.05;

const NO_NUMBERS = new Float64Array(0);
const NO_INDICES = new Int32Array(0);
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
  private readonly native: NativeEquations | undefined;
  /** Whether the kernel can evaluate the model itself in this step. */
  private isNative = false;
  /** The vectors in `stages.x`. Each view is made when first needed, since that takes as long as an iteration on a small model. */
  private readonly views: (Float64Array | undefined)[];
  /** y at the start of the step. */
  private start: Float64Array;

  constructor(
    private readonly context: SolverContext,
    readonly count: number,
  ) {
    const { system, tolerance } = context;
    const vectors = (system.rhs ? SLOPES : SLOPES + 1) * count;
    const method = vector((layout.EXTRAPOLATION + 1) * count * count);
    const native = (this.native = system.native?.());
    this.tableau = radauTableau(count);
    method.set(packed(this.tableau));
    this.stages = kernel.newStages({
      n: system.size,
      s: count,
      isExplicit: system.rhs ? 1 : 0,
      method,
      x: vector(vectors * layout.strideFor(system.size)),
      weights: tolerance.weights,
      slot: native?.slot ?? 0,
      data: native?.data ?? NO_NUMBERS,
      isReduced: native?.reduction ? 1 : 0,
      layout: native?.reduction?.layout ?? NO_INDICES,
      all: native?.reduction?.all ?? NO_NUMBERS,
    });
    this.views = new Array<Float64Array | undefined>(vectors);
    this.start = this.errorVector = this.vector(RESIDUALS, 0);
  }

  /** Extrapolates the last step's polynomial, of whatever degree, over `ratio` times its length, for a step of `h`. */
  predict(last: DenseOutput, ratio: number, h: number): void {
    this.start = last.y;
    this.isNative = this.native?.applies() === true;
    kernel.predict(this.stages, 1 / h, last.coefficients, last.nodes, last.degree, ratio);
  }

  /** Factors the real and the complex matrices, with the Jacobians at the middle stage. False if one is singular. */
  factor(t: number, h: number): boolean {
    const { matrix, system } = this.context;
    const { c, eigenvalues } = this.tableau;
    const middle = this.count >> 1;
    const y = this.vector(VALUES, middle);
    // The Jacobian of y′ = f does not read y′.
    matrix.evaluate(t + c[middle] * h, y, system.rhs ? y : this.vector(SLOPES, middle));
    return matrix.factor(1 / h, eigenvalues);
  }

  /** One Newton iteration. `end` is t + h without rounding. Returns the correction in units of the tolerance. */
  improve(t: number, h: number, end: number): number {
    const { counts, matrix } = this.context;
    const lu = matrix.factors.staticPivot;
    counts.residuals += this.count;
    if (!lu || !this.isNative) return this.improveInParts(t, h, end);
    const size = kernel.iterate(this.stages, t, h, end, this.start, lu.program, lu.values);
    return size === NOT_EVALUATED ? this.improveInParts(t, h, end) : size;
  }

  /**
   * Ends the iteration: writes the collocation polynomial to `trial`, whose `h` is set, and returns the error of the
   * step from `t` in units of the tolerance. The usual estimate is the polynomial's defect at the start, filtered by the
   * real matrix. It misses a stiff or algebraic unknown that is right at the stages and wrong between them, so if
   * `looksInside`, a second defect is taken there.
   */
  conclude(t: number, trial: DenseOutput, filtersTwice: boolean, looksInside: boolean): number {
    const { counts, matrix, tolerance } = this.context;
    const { stages, start } = this;
    const { h, coefficients, nodes } = trial;
    const lu = looksInside && !filtersTwice ? matrix.factors.staticPivot : undefined;
    let isFiltered = false;
    trial.degree = this.count;
    counts.residuals += 2;
    if (lu && this.isNative)
      isFiltered = kernel.conclude(stages, t, h, start, coefficients, nodes, lu.program, lu.values) !== NOT_EVALUATED;
    else kernel.interpolate(stages, 1 / h, start, coefficients, nodes);
    if (!isFiltered) {
      this.evaluateDefects(t, t + this.tableau.worstPlace * h);
      if (lu) kernel.filterDefects(stages, lu.program, lu.values);
      else this.filterInParts(trial, filtersTwice, looksInside);
    }
    return tolerance.measure(this.errorVector, trial.y);
  }

  /** For any equations and any linear solver. */
  private improveInParts(t: number, h: number, end: number): number {
    const { count, stages } = this;
    const { system, matrix } = this.context;
    const { factors } = matrix;
    const { c } = this.tableau;
    for (let k = 0; k < count; k++) {
      const time = k === count - 1 ? end : t + c[k] * h;
      if (system.rhs) system.rhs(time, this.vector(VALUES, k), this.vector(RESIDUALS, k));
      else system.residual(time, this.vector(VALUES, k), this.vector(SLOPES, k), this.vector(RESIDUALS, k));
    }
    const lu = factors.staticPivot;
    if (lu) return kernel.improve(stages, 1 / h, this.start, lu.program, lu.values);
    kernel.transform(stages, 1 / h);
    factors.solve(this.errorVector);
    for (let k = 1; k < count; k += 2)
      factors.complex[k >> 1].solve(this.vector(RESIDUALS, k), this.vector(RESIDUALS, k + 1));
    return kernel.correct(stages, 1 / h, this.start);
  }

  private evaluateDefects(t: number, innerTime: number): void {
    const { system } = this.context;
    const innerValue = this.vector(VALUES, 2);
    const innerDefect = this.vector(RESIDUALS, 1);
    if (system.rhs) {
      system.rhs(t, this.start, this.errorVector);
      system.rhs(innerTime, innerValue, innerDefect);
    } else {
      system.residual(t, this.start, this.vector(VALUES, 0), this.errorVector);
      system.residual(innerTime, innerValue, this.vector(VALUES, 1), innerDefect);
    }
  }

  private filterInParts(trial: DenseOutput, filtersTwice: boolean, looksInside: boolean): void {
    const { matrix, tolerance } = this.context;
    const { stages, errorVector } = this;
    matrix.accuracy = ESTIMATE_ACCURACY;
    kernel.formDefects(stages);
    matrix.factors.solve(errorVector);
    if (filtersTwice && tolerance.measure(errorVector, trial.y) > 1) {
      const once = this.vector(VALUES, 0);
      copy(errorVector, once);
      matrix.massTimes(this.tableau.eigenvalues[0] / trial.h, once, errorVector);
      matrix.factors.solve(errorVector);
    }
    if (!looksInside) return;
    matrix.factors.solve(this.vector(RESIDUALS, 1));
    kernel.mergeDefects(stages);
  }

  private vector(block: number, stage: number): Float64Array {
    const { n, s, x } = this.stages;
    return (this.views[block * s + stage] ??= part(x, (block * s + stage) * layout.strideFor(n), n));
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
  method.set([...c, ...atStart.slopes, ...inside.slopes, ...inside.values, worstPlace], layout.ROWS * s * s);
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
