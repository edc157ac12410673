import { Address, Length, Most, Vector } from "../../linear/workshop/floor-plan.js";
import type { Routines, Workshop } from "../../linear/workshop/workshop.js";
import type { SolverContext } from "../../nonlinear/context.js";
import { DenseOutput } from "../../core/dense-output.js";
import type { Stages } from "./stages.js";

/** One of the two pieces that a workshop has room for, and that `SimdStages` can read and write. */
export function pieceIn(workshop: Workshop, size: number, k: 0 | 1): DenseOutput {
  const [address, terms] = [Address.pieces + k * Length.piece, Most.stages + 1];
  return new DenseOutput(size, terms, terms, {
    address,
    nodes: workshop.view(address, terms),
    coefficients: workshop.view(address + Length.nodes, terms * size),
  });
}

/** The stages of a small system, of any order. All but the equations themselves runs in WebAssembly. */
export class SimdStages implements Stages {
  readonly gamma: number;
  readonly worstPlace: number;
  readonly r1: Float64Array;
  readonly r2: Float64Array;
  readonly y1: Float64Array;
  readonly y2: Float64Array;
  readonly y3: Float64Array;
  private readonly routines: Routines;
  private readonly vectors: readonly Float64Array[];
  private readonly isExplicit: number;
  /** Whether the factors are in the workshop. If not, a pivoting solver has them. */
  private isTabled = false;

  constructor(
    private readonly context: SolverContext,
    private readonly workshop: Workshop,
    readonly count: number,
  ) {
    const vectors = (this.vectors = workshop.vectors);
    this.routines = workshop.routinesFor(count);
    this.gamma = this.routines.eigenvalues[0];
    this.worstPlace = this.routines.worstPlace;
    this.isExplicit = context.system.rhs ? 1 : 0;
    vectors[Vector.atol].set(context.tolerance.atol);
    this.r1 = vectors[Vector.residuals];
    this.r2 = vectors[Vector.residuals + 1];
    this.y1 = vectors[Vector.values];
    this.y2 = vectors[Vector.values + 1];
    this.y3 = vectors[Vector.values + 2];
  }

  predict(last: DenseOutput, ratio: number, h: number): void {
    const { atol, rtol } = this.context.tolerance;
    // Only a DAE changes its tolerances.
    if (!this.isExplicit) this.vectors[Vector.atol].set(atol);
    this.routines.predict(last.address, Math.min(last.degree, this.count), ratio, 1 / h, rtol);
  }

  factor(t: number, h: number): boolean {
    const { vectors, routines } = this;
    const { matrix } = this.context;
    const middle = this.count >> 1;
    matrix.evaluate(t + routines.c[middle] * h, vectors[Vector.values + middle], vectors[Vector.slopes + middle]);
    this.isTabled = matrix.factorTabled(1 / h, routines);
    return this.isTabled || matrix.factorEach(routines.eigenvalues, h);
  }

  improve(t: number, h: number, end: number): number {
    const { count, vectors, routines } = this;
    const { system, counts, matrix } = this.context;
    const { c } = routines;
    counts.residuals += count;
    for (let k = 0; k < count; k++) {
      const time = k === count - 1 ? end : t + c[k] * h;
      if (system.rhs) system.rhs(time, vectors[Vector.values + k], vectors[Vector.residuals + k]);
      else system.residual(time, vectors[Vector.values + k], vectors[Vector.slopes + k], vectors[Vector.residuals + k]);
    }
    if (this.isTabled) return routines.improve(this.isExplicit, 1 / h);
    routines.transform(this.isExplicit);
    matrix.solveEach(vectors, count);
    return routines.correct(1 / h);
  }

  interpolate(piece: DenseOutput): void {
    piece.degree = this.count;
    this.routines.interpolate(piece.address, 1 / piece.h);
  }

  estimate(piece: DenseOutput): number {
    const { rtol } = this.context.tolerance;
    return this.isTabled ? this.workshop.estimate(this.count, this.isExplicit, piece.address, rtol) : -1;
  }
}
