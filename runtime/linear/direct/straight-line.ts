import type { StraightLineLU } from "../../core/contract.js";
import { vector } from "../../core/vectors.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "../solver.js";
import { PivotMonitor } from "./static-pivot/pivot-monitor.js";

/** The LU that the compiler wrote for this model. A factorisation that its fixed pivots do not suit goes to `fallback`. */
export function straightLineSolver(
  shape: MatrixShape,
  lu: StraightLineLU,
  isExplicit: boolean,
  fallback: LinearSolver,
): LinearSolver {
  return {
    name: "sparse",
    real: () => new Real(lu, fallback, new PivotMonitor(shape, isExplicit), 1),
    complex: () => new Complex(lu, fallback, new PivotMonitor(shape, isExplicit), 2),
  };
}

abstract class Watched {
  protected readonly factors: Float64Array;
  protected isSound = true;

  constructor(
    protected readonly lu: StraightLineLU,
    protected readonly fallback: LinearSolver,
    private readonly watch: PivotMonitor,
    parts: number,
  ) {
    this.factors = vector(parts * lu.length);
  }

  protected abstract solveTrial(re: Float64Array, im: Float64Array): void;

  protected judge(growth: number, re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    return (this.isSound = this.watch.trusts(growth) || this.passesTrial(growth, re, im, dFdyp, dFdy));
  }

  private passesTrial(growth: number, re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { watch } = this;
    return watch.conclude(growth, growth < Infinity && watch.passes(re, im, dFdyp, dFdy, this.solveTrial.bind(this)));
  }
}

class Real extends Watched implements RealFactors {
  private pivoted: RealFactors | undefined;

  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (this.judge(this.lu.factor(shift, dFdyp, dFdy, this.factors), shift, 0, dFdyp, dFdy)) return true;
    return (this.pivoted ??= this.fallback.real()).factor(shift, dFdyp, dFdy);
  }

  solve(x: Float64Array): void {
    if (this.isSound) this.lu.solve(this.factors, x);
    else this.pivoted?.solve(x);
  }

  protected solveTrial(re: Float64Array): void {
    this.lu.solve(this.factors, re);
  }
}

class Complex extends Watched implements ComplexFactors {
  private pivoted: ComplexFactors | undefined;

  factor(re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (this.judge(this.lu.factorComplex(re, im, dFdyp, dFdy, this.factors), re, im, dFdyp, dFdy)) return true;
    return (this.pivoted ??= this.fallback.complex()).factor(re, im, dFdyp, dFdy);
  }

  solve(re: Float64Array, im: Float64Array): void {
    if (this.isSound) this.lu.solveComplex(this.factors, re, im);
    else this.pivoted?.solve(re, im);
  }

  protected solveTrial(re: Float64Array, im: Float64Array): void {
    this.lu.solveComplex(this.factors, re, im);
  }
}
