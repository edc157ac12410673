import { OptionError } from "../../../core/errors.js";
import { allFinite } from "../../../core/vectors.js";
import { COMPLEX, REAL } from "../arithmetic.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "../../solver.js";
import { emptySolver } from "../trivial.js";
import { analyse, type Analysis } from "./analysis.js";
import { ComplexKernels } from "./complex-kernels.js";
import { tooMuchFill, type Factors } from "./factors.js";
import { findPanels } from "./panels.js";
import { PivotSearch } from "./pivot-search.js";
import { RealKernels } from "./real-kernels.js";
import { refactor } from "./stability.js";

/** Sparse LU, which reuses its pivots and fill for as long as they stay good. */
export function sparseSolver(shape: MatrixShape, planner = new Planner(shape)): LinearSolver {
  if (shape.size === 0) return emptySolver("sparse");
  return { name: "sparse", real: () => new RealSparse(planner), complex: () => new ComplexSparse(planner) };
}

interface Plan {
  readonly analysis: Analysis;
  readonly search: PivotSearch;
}

/** Analyses the shape once for all factorisations. It waits for values: they show the diagonal of algebraic rows. */
export class Planner {
  private isAnalysed = false;
  private known: Analysis | undefined;
  private result: Plan | undefined;

  constructor(private readonly shape: MatrixShape) {}

  /** Undefined if the pattern is singular, or no values have been finite yet. */
  analysis(dFdyp: Float64Array, dFdy: Float64Array): Analysis | undefined {
    if (!this.isAnalysed && allFinite(dFdyp) && allFinite(dFdy)) {
      this.known = analyse(this.shape, dFdyp, dFdy);
      this.isAnalysed = true;
    }
    return this.known;
  }

  /** Refuses factors that would not fit, before any room is made for them. */
  plan(dFdyp: Float64Array, dFdy: Float64Array): Plan | undefined {
    const analysis = this.analysis(dFdyp, dFdy);
    if (analysis?.entries === Infinity) throw new OptionError(tooMuchFill().message);
    return analysis && (this.result ??= { analysis, search: new PivotSearch(analysis) });
  }
}

class SparseFactors {
  private hasPivots = false;
  private hasPanels = false;

  constructor(protected readonly planner: Planner) {}

  protected decompose(factors: Factors, search: PivotSearch): boolean {
    if (this.hasPivots) {
      if (!this.hasPanels) findPanels(factors);
      this.hasPanels = true;
      if (refactor(factors)) return true;
    }
    this.hasPivots = search.factor(factors);
    this.hasPanels = false;
    return this.hasPivots;
  }
}

class RealSparse extends SparseFactors implements RealFactors {
  private kernels: RealKernels | undefined;

  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const plan = this.planner.plan(dFdyp, dFdy);
    if (!plan) return false;
    const kernels = (this.kernels ??= new RealKernels(plan.analysis, REAL));
    return kernels.matrix.assembleReal(shift, dFdyp, dFdy) && this.decompose(kernels, plan.search);
  }

  solve(x: Float64Array): void {
    this.kernels?.solve(x);
  }
}

class ComplexSparse extends SparseFactors implements ComplexFactors {
  private kernels: ComplexKernels | undefined;

  factor(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const plan = this.planner.plan(dFdyp, dFdy);
    if (!plan) return false;
    const kernels = (this.kernels ??= new ComplexKernels(plan.analysis, COMPLEX));
    return kernels.matrix.assembleComplex(shiftRe, shiftIm, dFdyp, dFdy) && this.decompose(kernels, plan.search);
  }

  solve(re: Float64Array, im: Float64Array): void {
    this.kernels?.solve(re, im);
  }
}
