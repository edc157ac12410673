import type { GridLayout } from "./grid-layout.js";
import { newArena } from "../../backend/arena.js";
import { axpy, maxNorm, scale, waxpby } from "../../backend/blas.wasm.js";
import { part, UNSET, vector } from "../../core/vectors.js";
import type { ComplexFactors, LinearSolver, ShiftableFactors } from "../solver.js";
import { Iteration, Workspace, type Demand } from "./iteration.js";
import { unconverged, type KrylovStatistics } from "./statistics.js";
import type { Preconditioner } from "./incomplete-lu.js";
import type { Operator } from "./operator.js";

/** What an iterative solver needs to know beside the matrix. */
export interface KrylovContext {
  gridLayout(): GridLayout;
  /** Writes the reciprocal of each unknown's tolerance, which must be positive. */
  weigh(out: Float64Array): void;
  demand(): Demand;
  readonly statistics: KrylovStatistics;
}

/** Given when the caller can fall back on a direct solver. */
export interface Fallback {
  /** Reports each solve; `parts` is 1 for a real one and 2 for a complex one. */
  spent(iterations: number, parts: number): void;
  /** Whether a solve may go on after so many iterations. */
  allows(iterations: number): boolean;
  /** Reports that GMRES has failed too often to be tried again. */
  isStuck(): void;
}

/** A preconditioner serves for shifts within this factor of its own. Beyond it, the added iterations cost more than a new one. */
const SHIFT_RANGE = 1.6;

/** GMRES with the interface of a factorisation. A solve that does not converge gives NaN, which no step accepts. */
export class KrylovSolver implements LinearSolver {
  readonly name = "gmres";
  private readonly arena = newArena();
  private readonly spaces: Workspace[] = [];

  constructor(
    readonly operator: Operator,
    private readonly context: KrylovContext,
    private readonly fallback?: Fallback,
  ) {}

  real(): ShiftableFactors {
    return new RealKrylov(this, this.space(1));
  }

  complex(): ComplexFactors {
    return this.arena.owning(() => new ComplexKrylov(this, this.space(2)));
  }

  /** Solves for a vector of one part or two. */
  run(iteration: Iteration, parts: number, x: Float64Array, shift: number): void {
    const { gmres, weights } = this.space(parts);
    const { context, fallback, operator } = this;
    const { size, name } = operator;
    if (!(maxNorm(x.length, x) < Infinity)) return void x.fill(NaN);
    context.weigh(parts === 1 ? weights : part(weights, 0, size));
    operator.raiseWeights?.(shift, weights);
    if (parts === 2) scale(size, 1, weights, part(weights, size, size));
    gmres.iterations = 0;
    const hasConverged = iteration.iterate(x, shift, context.demand());
    if (!hasConverged) x.fill(NaN);
    fallback?.spent(gmres.iterations, parts);
    if (context.statistics.record(name, gmres.iterations, hasConverged)) return;
    if (!fallback) throw unconverged(`choose the linear solver ${name === "ilu" ? "sparse" : "gmres or sparse"}`);
    fallback.isStuck();
  }

  private space(parts: number): Workspace {
    const mayGoOn = (iterations: number): boolean => this.fallback?.allows(parts * iterations) ?? true;
    return (this.spaces[parts] ??= this.arena.owning(() => new Workspace(parts * this.operator.size, mayGoOn)));
  }
}

abstract class Preconditioned extends Iteration {
  protected preconditioner!: Preconditioner;

  constructor(
    protected readonly solver: KrylovSolver,
    space: Workspace,
  ) {
    super(space);
  }

  protected prepare(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { operator } = this.solver;
    if (!operator.take(dFdyp, dFdy)) return false;
    this.renew();
    return (this.preconditioner ??= operator.preconditioner()).factor(shift, dFdyp, dFdy);
  }
}

class RealKrylov extends Preconditioned implements ShiftableFactors {
  private shift = UNSET;
  /** The preconditioner's shift; NaN while there is none. */
  private prepared = NaN;

  factor(shift: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const isRegular = this.prepare((this.shift = shift), dFdyp, dFdy);
    this.prepared = isRegular ? shift : NaN;
    return isRegular;
  }

  reshift(shift: number): boolean {
    const ratio = shift / this.prepared;
    if (!(ratio < SHIFT_RANGE && ratio > 1 / SHIFT_RANGE)) return false;
    this.shift = shift;
    return true;
  }

  solve(x: Float64Array): void {
    if (Number.isNaN(this.prepared)) x.fill(NaN);
    else this.solver.run(this, 1, x, this.shift);
  }

  protected times(x: Float64Array, out: Float64Array): void {
    this.solver.operator.times(this.shift, x, out);
  }

  protected precondition(b: Float64Array, x: Float64Array): void {
    this.preconditioner.solve(b, x);
  }
}

/**
 * (A + iB)(x + iy) = f + ig as a real system of twice the size, where B is a multiple of the mass matrix. Adding 2B to
 * its last block gives a preconditioner that needs only two real solves with A + B, and for diffusion leaves all
 * eigenvalues between 1/2 and 1 (Axelsson, Neytcheva and Ahmad, Numer. Algorithms 66, 2014).
 */
class ComplexKrylov extends Preconditioned implements ComplexFactors {
  private re = UNSET;
  /** Of the sign of `re`: if need be, the conjugate system is solved. */
  private im = UNSET;
  private sign = 1;
  private readonly both = vector(2 * this.solver.operator.size);
  private readonly work = vector(this.solver.operator.size);

  factor(re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    this.sign = re * im < 0 ? -1 : 1;
    [this.re, this.im] = [re, this.sign * im];
    return this.prepare(re + this.im, dFdyp, dFdy);
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { both, sign } = this;
    const [x, y] = halves(both);
    scale(x.length, 1, re, x);
    scale(y.length, sign, im, y);
    this.solver.run(this, 2, both, this.re + this.im);
    scale(x.length, 1, x, re);
    scale(y.length, sign, y, im);
  }

  protected times(both: Float64Array, out: Float64Array): void {
    const { operator } = this.solver;
    const [[x, y], [f, g]] = [halves(both), halves(out)];
    operator.times(this.re, x, f);
    operator.times(this.re, y, g);
    operator.addMass(-this.im, y, f);
    operator.addMass(this.im, x, g);
  }

  protected precondition(b: Float64Array, out: Float64Array): void {
    const { work, preconditioner } = this;
    const [[f, g], [x, y]] = [halves(b), halves(out)];
    waxpby(work.length, 1, f, 1, g, work);
    preconditioner.solve(work, y);
    scale(work.length, 1, f, work);
    this.solver.operator.addMass(this.im, y, work);
    preconditioner.solve(work, x);
    axpy(y.length, -1, x, y);
  }
}

function halves(x: Float64Array): [Float64Array, Float64Array] {
  return [part(x, 0, x.length / 2), part(x, x.length / 2, x.length / 2)];
}
