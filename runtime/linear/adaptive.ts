import { unconverged } from "./krylov/statistics.js";
import { StoredOperator } from "./krylov/operator.js";
import { KrylovSolver, type KrylovContext } from "./krylov/solver.js";
import type { ComplexFactors, LinearSolver, MatrixShape, ShiftableFactors } from "./solver.js";
import type { Cost } from "./direct/sparse/ordering.js";
import { SparseAnalyser, sparseSolver } from "./direct/sparse/solver.js";

/** Sparse LU is taken from the start if it needs no more products than this for each unknown. */
const CHEAP = 300;
/** Beyond this size it seldom does, and is not even analysed before GMRES has proved slow. */
const MOST_ANALYSED = 20_000;
/** In products of a factorisation: an iteration, for each entry and each unknown, and a direct solve, for each entry. */
const PRICE = { entry: 2, unknown: 15, solve: 1 };
/** GMRES gives way when it has fallen behind by so many factorisations. */
const PATIENCE = 5;

/** For a large matrix with no band: GMRES where sparse LU would be dear, until it fails or proves the dearer. */
export class AdaptiveSolver implements LinearSolver {
  private readonly planner: SparseAnalyser;
  private readonly direct: LinearSolver;
  private krylov: KrylovSolver | undefined;
  private isDirect = false;
  /** Of sparse LU. Until it has been analysed, a hopeful guess: that of a square grid. */
  private cost: Cost;
  private isAnalysed = false;
  /** The products that GMRES has spent beyond what sparse LU would have, since it was last ahead. */
  private debt = 0;
  private values!: readonly [dFdyp: Float64Array, dFdy: Float64Array];

  constructor(
    private readonly shape: MatrixShape,
    private readonly context: KrylovContext,
  ) {
    this.planner = new SparseAnalyser(shape);
    this.direct = sparseSolver(shape, this.planner);
    this.cost = { entries: 40 * shape.size, products: 8 * shape.size ** 1.5 };
  }

  get name(): string {
    return this.isDirect ? "sparse" : "gmres";
  }

  real(): ShiftableFactors {
    const current = this.following((solver) => solver.real());
    const kept = new Float64Array(this.shape.size);
    let factors: ShiftableFactors;
    let present = 0;
    return {
      factor: (shift, dFdyp, dFdy) => {
        this.review(dFdyp, dFdy);
        return (factors = current()).factor((present = shift), dFdyp, dFdy);
      },
      reshift(shift) {
        const isDone = factors === current() && factors.reshift?.(shift) === true;
        if (isDone) present = shift;
        return isDone;
      },
      solve: (x) => {
        if (!this.isDirect) kept.set(x);
        const wasDirect = this.isDirect;
        factors.solve(x);
        if (wasDirect || !this.isDirect) return;
        x.set(kept);
        if ((factors = current()).factor(present, ...this.values)) factors.solve(x);
        else x.fill(NaN);
      },
    };
  }

  complex(): ComplexFactors {
    const current = this.following((solver) => solver.complex());
    let factors: ComplexFactors;
    return {
      factor: (re, im, dFdyp, dFdy) => {
        this.review(dFdyp, dFdy, 3);
        return (factors = current()).factor(re, im, dFdyp, dFdy);
      },
      solve: (re, im) => factors.solve(re, im),
    };
  }

  /** Gives the factors of whichever solver is in use. */
  private following<Factors>(make: (solver: LinearSolver) => Factors): () => Factors {
    let made: { solver: LinearSolver; factors: Factors } | undefined;
    return () => {
      const solver = this.isDirect ? this.direct : (this.krylov ??= this.iterative());
      if (made?.solver !== solver) made = { solver, factors: make(solver) };
      return made.factors;
    };
  }

  private iterative(): KrylovSolver {
    const { shape, context } = this;
    const price = PRICE.entry * shape.inMass.length + PRICE.unknown * shape.size;
    return new KrylovSolver(new StoredOperator(shape, "ilu", context.sites()), context, {
      spent: (iterations, parts) => (this.debt += parts * (price * iterations - PRICE.solve * this.cost.entries)),
      allows: (iterations) => !this.givesWay(this.debt + price * iterations),
      isStuck: () => {
        if (this.analyse().entries === Infinity) throw unconverged("use fewer points, so that sparse LU has room");
        this.turnDirect();
      },
    });
  }

  /** Before each factorisation, which would cost `weight` real ones. */
  private review(dFdyp: Float64Array, dFdy: Float64Array, weight = 1): void {
    this.values = [dFdyp, dFdy];
    if (this.isDirect) return;
    const { size } = this.shape;
    if (!this.krylov && size <= MOST_ANALYSED && this.analyse().products <= CHEAP * size) return this.turnDirect();
    this.debt = Math.max(0, this.debt - weight * this.cost.products) || 0;
    this.givesWay(this.debt);
  }

  private givesWay(debt: number): boolean {
    if (debt > PATIENCE * this.cost.products && debt > PATIENCE * this.analyse().products) this.turnDirect();
    return this.isDirect;
  }

  private analyse(): Cost {
    if (!this.isAnalysed) {
      // With no analysis the matrix is singular or not finite, which sparse LU is quick to say.
      this.cost = this.planner.analysis(...this.values) ?? { entries: 0, products: 0 };
      this.isAnalysed = true;
    }
    return this.cost;
  }

  private turnDirect(): void {
    this.isDirect = true;
    this.krylov = undefined;
  }
}
