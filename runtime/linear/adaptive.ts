import { newArena } from "../backend/arena.js";
import { scale } from "../backend/blas.wasm.js";
import { vector } from "../core/vectors.js";
import { unconverged } from "./krylov/statistics.js";
import { StoredOperator } from "./krylov/operator.js";
import { KrylovSolver, type KrylovContext } from "./krylov/solver.js";
import type { ComplexFactors, LinearSolver, MatrixShape, ShiftableFactors } from "./solver.js";
import type { Cost } from "./direct/sparse/ordering.js";
import { SparseAnalyser, sparseSolver } from "./direct/sparse/solver.js";

/** Sparse LU is taken from the start if it needs no more products than this for each unknown. */
const FEW_PRODUCTS = 300;
/** Beyond this size it seldom does, and is not even analysed before GMRES has proved slow. */
const MOST_ANALYSED = 20_000;
/** Times, in products of a factorisation: of an iteration for each entry and unknown, and of a direct solve for each entry. */
const PRICE = { entry: 4, unknown: 25, solve: 3 };
/** GMRES gives way when it has fallen behind by so many factorisations, since a few slow solves prove little. */
const MOST_DEBT = 5;

/** For a large matrix with no band: GMRES where sparse LU would be expensive, until it fails or costs more. */
export class AdaptiveSolver implements LinearSolver {
  private readonly analyser: SparseAnalyser;
  private readonly direct: LinearSolver;
  private krylov: KrylovSolver | undefined;
  /** GMRES's storage, which is freed when the last of the factors that it has handed out gives way to direct ones. */
  private readonly krylovArena = newArena();
  private krylovFactors = 0;
  private readonly savedRightSide: Float64Array;
  private isDirect = false;
  /** Of sparse LU. Until it has been analysed, an optimistic guess: that of a square grid. */
  private cost: Cost;
  private isAnalysed = false;
  /** The products that GMRES has spent beyond what sparse LU would have, since it was last ahead. */
  private debt = 0;
  private values!: readonly [dFdyp: Float64Array, dFdy: Float64Array];

  constructor(
    private readonly shape: MatrixShape,
    private readonly context: KrylovContext,
  ) {
    this.analyser = new SparseAnalyser(shape);
    this.direct = sparseSolver(shape, this.analyser);
    this.savedRightSide = vector(shape.size);
    this.cost = { entries: 40 * shape.size, products: 8 * shape.size ** 1.5 };
  }

  get name(): string {
    return this.isDirect ? "sparse" : "gmres";
  }

  real(): ShiftableFactors {
    const current = this.following((solver) => solver.real());
    const kept = this.savedRightSide;
    let factors: ShiftableFactors;
    let present = 0;
    return {
      factor: (shift, dFdyp, dFdy) => {
        this.review(dFdyp, dFdy);
        return (factors = current()).factor((present = shift), dFdyp, dFdy);
      },
      reshift: (shift) => {
        const isDone = !this.isDirect && factors.reshift?.(shift) === true;
        if (isDone) present = shift;
        return isDone;
      },
      solve: (x) => {
        if (!this.isDirect) scale(x.length, 1, x, kept);
        const wasDirect = this.isDirect;
        factors.solve(x);
        if (wasDirect || !this.isDirect) return;
        scale(x.length, 1, kept, x);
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
      const solver = this.isDirect ? this.direct : (this.krylov ??= this.krylovArena.owning(() => this.iterative()));
      if (made?.solver === solver) return made.factors;
      if (!this.isDirect) this.krylovFactors++;
      else if (made && --this.krylovFactors === 0) this.krylovArena.free();
      made = { solver, factors: make(solver) };
      return made.factors;
    };
  }

  private iterative(): KrylovSolver {
    const { shape, context } = this;
    const price = PRICE.entry * shape.inMass.length + PRICE.unknown * shape.size;
    return new KrylovSolver(new StoredOperator(shape, "ilu", context.gridLayout()), context, {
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
    if (!this.krylov && size <= MOST_ANALYSED && this.analyse().products <= FEW_PRODUCTS * size)
      return this.turnDirect();
    this.debt = Math.max(0, this.debt - weight * this.cost.products) || 0;
    this.givesWay(this.debt);
  }

  private givesWay(debt: number): boolean {
    if (debt > MOST_DEBT * this.cost.products && debt > MOST_DEBT * this.analyse().products) this.turnDirect();
    return this.isDirect;
  }

  private analyse(): Cost {
    if (!this.isAnalysed) {
      // With no analysis the matrix is singular or not finite, which sparse LU is quick to say.
      this.cost = this.analyser.analysis(...this.values) ?? { entries: 0, products: 0 };
      this.isAnalysed = true;
    }
    return this.cost;
  }

  private turnDirect(): void {
    this.isDirect = true;
    this.krylov = undefined;
  }
}
