import { UNSET, vector, weightedNorm } from "../core/vectors.js";
import type { SolverContext } from "./context.js";
import { ConvergenceTest, type ConvergenceRules, type Verdict } from "./convergence.js";
import { JacobianReuse } from "./jacobian-reuse.js";

/** A slow iteration ends early, because a new matrix or a shorter step is cheaper than many more residuals. */
const MOST_ITERATIONS = 4;
const RULES: ConvergenceRules = {
  initialRate: 0.9,
  rateMemory: 0.2,
  divergentRate: 0.9,
  divergentFrom: 2,
  stallRate: 0.9,
  stallSize: 0.1,
  extrapolates: false,
};

/** A formula that ties y′ to y at the end of a step. Both of its functions work on the corrector's vectors. */
export interface CorrectorFormula {
  /** Sets `y`, `yp` and `correction` to values that meet the formula. */
  predict(): void;
  /** Moves them along the formula, given the residual solved by the matrix in `work`. Returns the size of the move. */
  improve(): number;
}

export interface CorrectorSettings {
  /** As for `ConvergenceTest` and `JacobianReuse`. */
  readonly tolerance: number;
  readonly shiftRange: number;
  /** The share of that tolerance which an iterative linear solver may take up. */
  readonly linearShare: number;
}

/** Solves F(t, y, y′) = 0 along a formula by the simplified Newton method, for the methods of one implicit stage. */
export class Corrector {
  readonly y: Float64Array;
  readonly yp: Float64Array;
  /** How far `y` is from the extrapolated values. */
  readonly correction: Float64Array;
  /** The shift that this step's matrix should have. */
  shift = UNSET;
  readonly test: ConvergenceTest;
  readonly reuse: JacobianReuse;

  constructor(
    private readonly context: SolverContext,
    private readonly settings: CorrectorSettings,
    readonly work: Float64Array,
  ) {
    const n = context.system.size;
    this.y = vector(n);
    this.yp = vector(n);
    this.correction = vector(n);
    this.test = new ConvergenceTest(RULES, settings.tolerance, MOST_ITERATIONS);
    this.reuse = new JacobianReuse(context.matrix, settings.shiftRange);
  }

  /** Tries the old factors if they may serve, and then new ones. */
  solve(t: number, formula: CorrectorFormula): Exclude<Verdict, "continue"> | "singular" {
    const { reuse, shift } = this;
    const { matrix } = this.context;
    matrix.accuracy = this.settings.linearShare * this.test.tolerance;
    if (reuse.shift !== 0 && matrix.reshift(shift)) reuse.shift = shift;
    formula.predict();
    if (reuse.serves(shift)) {
      if (this.iterate(t, formula) === "converged") return "converged";
      formula.predict();
    }
    matrix.evaluate(t, this.y, this.yp);
    this.test.forgetRate();
    return reuse.renewed(shift, matrix.factor(shift)) ? this.iterate(t, formula) : "singular";
  }

  /** `improve`, for a formula in which y′ changes by `shift` times the change in y. */
  improveLinearly(): number {
    // With the factors of another shift, this is halfway between what the stiff and the non-stiff unknowns need.
    const damping = (2 * this.reuse.shift) / (this.reuse.shift + this.shift);
    this.test.leastRate = Math.abs(damping - 1);
    return this.move(-damping);
  }

  /** Moves y by `factor` times `work` along such a formula, and returns the size of `work`. */
  move(factor: number): number {
    const { y, yp, correction, work, shift } = this;
    for (let i = 0; i < y.length; i++) {
      const change = factor * work[i];
      y[i] += change;
      yp[i] += shift * change;
      correction[i] += change;
    }
    return weightedNorm(work, this.context.tolerance.weights);
  }

  /** out = (σM + J)⁻¹ σM x, with the factors as they are. This keeps the non-stiff part of x, and damps the stiff part. */
  filter(x: Float64Array, out: Float64Array): void {
    const { matrix } = this.context;
    matrix.massTimes(this.reuse.shift, x, out);
    matrix.factors.solve(out);
  }

  private iterate(t: number, formula: CorrectorFormula): Exclude<Verdict, "continue"> {
    const { system, matrix, counts } = this.context;
    const { y, yp, work, test } = this;
    test.begin(this.reuse.isFresh);
    for (;;) {
      counts.residuals++;
      if (system.rhs) {
        system.rhs(t, y, work);
        for (let i = 0; i < y.length; i++) work[i] = yp[i] - work[i];
      } else system.residual(t, y, yp, work);
      matrix.factors.solve(work);
      const verdict = test.judge(formula.improve());
      if (verdict !== "continue") return verdict;
    }
  }
}
