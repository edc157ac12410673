import type { StraightLineLU } from "../problem.js";
import { vector } from "../vectors.js";
import { pivotingSolver } from "./pivoting.js";
import type { ComplexFactors, LinearSolver, MatrixShape, RealFactors } from "./solver.js";

/** A factorisation passes if it solves a trial system with a backward error below this. */
const BACKWARD_ERROR = 1e-7;
/** After a trial, multipliers may grow by this factor, or this many factorisations pass, before the next. */
const GROWTH_ALLOWED = 100;
const TRIAL_INTERVAL = 50;

/**
 * The LU that the compiler wrote for this model. Its pivots are fixed, so they are watched: when the multipliers grow,
 * the factors must solve a trial system, and if they do not, the pivoting solver does that factorisation.
 */
export function straightLineSolver(shape: MatrixShape, lu: StraightLineLU, isExplicit: boolean): LinearSolver {
  // The rows of y′ = f are scaled like its unknowns, so small multipliers are as good a proof as partial pivoting has.
  const trusted = isExplicit ? GROWTH_ALLOWED * shape.size : -1;
  let pivoting: LinearSolver | undefined;
  const fallback = (): LinearSolver => (pivoting ??= pivotingSolver(shape, "auto"));
  return {
    name: "sparse",
    real: () => new Real(shape, lu, fallback, trusted),
    complex: () => new Complex(shape, lu, fallback, trusted),
  };
}

abstract class Watched {
  protected readonly factors: Float64Array;
  protected isSound = true;
  private untilTrial = TRIAL_INTERVAL;
  private trial: { b: Float64Array; re: Float64Array; im: Float64Array } | undefined;

  constructor(
    private readonly shape: MatrixShape,
    protected readonly lu: StraightLineLU,
    protected readonly fallback: () => LinearSolver,
    private trusted: number,
    parts: number,
  ) {
    this.factors = vector(parts * lu.length);
  }

  protected abstract solveTrial(re: Float64Array, im: Float64Array): void;

  protected watch(growth: number, shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (growth <= this.trusted && this.untilTrial-- > 0) return (this.isSound = true);
    this.isSound = growth < Infinity && this.passesTrial(shiftRe, shiftIm, dFdyp, dFdy);
    this.trusted = this.isSound ? GROWTH_ALLOWED * (growth + 1) : -1;
    this.untilTrial = TRIAL_INTERVAL;
    return this.isSound;
  }

  /** The componentwise test of Oettli and Prager (1964), which no scaling of rows or columns can fool. */
  private passesTrial(shiftRe: number, shiftIm: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { size, scale } = this.shape;
    const { rowStart, columns } = this.shape.pattern;
    const { b, re, im } = (this.trial ??= { b: vector(size), re: vector(size), im: vector(size) });
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        sum += Math.abs(shiftRe * dFdyp[k] + dFdy[k]) * scale[columns[k]];
      re[row] = b[row] = sum * (1 + 0.37 * (row & 3));
      im[row] = 0;
    }
    this.solveTrial(re, im);
    for (let row = 0; row < size; row++) {
      let restRe = b[row];
      let restIm = 0;
      let bound = b[row];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const aRe = shiftRe * dFdyp[k] + dFdy[k];
        const aIm = shiftIm * dFdyp[k];
        const xRe = re[columns[k]];
        const xIm = im[columns[k]];
        restRe -= aRe * xRe - aIm * xIm;
        restIm -= aRe * xIm + aIm * xRe;
        bound += (Math.abs(aRe) + Math.abs(aIm)) * (Math.abs(xRe) + Math.abs(xIm));
      }
      if (!(Math.abs(restRe) + Math.abs(restIm) <= BACKWARD_ERROR * bound && bound < Infinity)) return false;
    }
    return true;
  }
}

class Real extends Watched implements RealFactors {
  private pivoted: RealFactors | undefined;

  constructor(shape: MatrixShape, lu: StraightLineLU, fallback: () => LinearSolver, trusted: number) {
    super(shape, lu, fallback, trusted, 1);
  }

  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (this.watch(this.lu.factor(shift, dFdyp, dFdy, this.factors), shift, 0, dFdyp, dFdy)) return true;
    return (this.pivoted ??= this.fallback().real()).factor(shift, dFdyp, dFdy);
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

  constructor(shape: MatrixShape, lu: StraightLineLU, fallback: () => LinearSolver, trusted: number) {
    super(shape, lu, fallback, trusted, 2);
  }

  factor(re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (this.watch(this.lu.factorComplex(re, im, dFdyp, dFdy, this.factors), re, im, dFdyp, dFdy)) return true;
    return (this.pivoted ??= this.fallback().complex()).factor(re, im, dFdyp, dFdy);
  }

  solve(re: Float64Array, im: Float64Array): void {
    if (this.isSound) this.lu.solveComplex(this.factors, re, im);
    else this.pivoted?.solve(re, im);
  }

  protected solveTrial(re: Float64Array, im: Float64Array): void {
    this.lu.solveComplex(this.factors, re, im);
  }
}
