import { newArena, type Arena } from "../../../backend/arena.js";
import { clear } from "../../../backend/blas.wasm.js";
import { Failure } from "../../../core/failure.js";
import { indexVector, vector } from "../../../core/vectors.js";
import { swapNumbers } from "../arithmetic.js";
import type { Matrix } from "../assembly.kernel.js";
import { MOST_FACTOR_ENTRIES, type OrderedPattern } from "./analysis.js";
import { BLOCK, BORDER_MULTIPLIER, GROWTH, MULTIPLIER, type Factors } from "./lu.kernel.js";
import { newFactors, refactor, solve } from "./lu.wasm.js";

/** The diagonal keeps the fill low, so it is the pivot while no multiplier exceeds this. */
export const MULTIPLIER_LIMIT = 1000;
/** The loss of accuracy, as a factor, beyond which a solution is refined. */
const TOLERATED_LOSS = 1e4;

/** How large entries may become, against 1 in the scaled matrix. A border adds up `size` terms in the normal course. */
export function growthLimit(size: number): number {
  return TOLERATED_LOSS + 10 * size;
}

export function tooMuchFill(): Failure {
  return new Failure(
    "storage",
    `Sparse LU would store over ${MOST_FACTOR_ENTRIES.toLocaleString("en-US")} entries for this model, which is the limit. Choose the linear solver gmres, or use fewer points.`,
  );
}

/** The storage of one sparse factorisation, which grows if pivots off the diagonal add fill. */
export class SparseFactors {
  /** A new record each time that the storage grows. */
  lu: Factors;
  /** The limit on multipliers in the border, under which the pivots were chosen. */
  borderLimit: number;
  /** `indices` and `values` move from one of these to the other as they grow. */
  private readonly arenas: Arena[] = [newArena(), newArena()];

  /** With room for so many entries at first. */
  constructor(
    pattern: OrderedPattern,
    readonly matrix: Matrix,
    room: number,
  ) {
    const { size, parts, values: entries, rowScale, scale } = matrix;
    this.borderLimit = growthLimit(size);
    this.lu = newFactors({
      ...pattern,
      ...{ size, parts, entries, rowScale, scale },
      columnAt: indexVector(size),
      stepOf: indexVector(size),
      start: indexVector(size + 1),
      pivot: indexVector(size),
      beginsPanel: indexVector(size),
      largest: vector(3),
      work: vector(BLOCK * size),
      correction: vector(parts * size),
      cursors: indexVector(BLOCK),
      multipliers: vector(BLOCK * BLOCK),
      ...this.allocate(room),
    });
  }

  /** Factors the matrix on the present pivots. False if they break the limits of stability by more than `leniency`. */
  refactor(leniency: number): boolean {
    const { lu } = this;
    lu.largest.fill(1);
    const isStable =
      refactor(lu, leniency * growthLimit(lu.size), leniency * MULTIPLIER_LIMIT) !== 0 &&
      lu.largest[BORDER_MULTIPLIER] < leniency * this.borderLimit;
    if (!isStable) clear(lu.work.length, lu.work);
    return isStable;
  }

  /** One round of refinement wins back what sparing the border has cost (Govaerts and Pryce, BIT 30, 1990). */
  solve(re: Float64Array, im: Float64Array): void {
    const { largest } = this.lu;
    const loss = largest[GROWTH] * Math.max(largest[MULTIPLIER], largest[BORDER_MULTIPLIER]);
    solve(this.lu, re, im, loss > TOLERATED_LOSS ? 1 : 0);
  }

  reserve(entries: number): void {
    const { lu, arenas } = this;
    if (entries <= lu.indices.length) return;
    if (entries > MOST_FACTOR_ENTRIES) throw tooMuchFill();
    arenas.reverse();
    this.lu = arenas[0].owning(() =>
      newFactors({ ...lu, ...this.allocate(Math.min(2 * entries, MOST_FACTOR_ENTRIES)) }),
    );
    this.lu.indices.set(lu.indices);
    this.lu.values.set(lu.values);
    arenas[1].free();
  }

  swapEntries(first: number, second: number): void {
    const { indices, values, parts } = this.lu;
    const index = indices[first];
    indices[first] = indices[second];
    indices[second] = index;
    swapNumbers(values, first, second, parts);
  }

  private allocate(room: number): Pick<Factors, "indices" | "values"> {
    return this.arenas[0].owning(() => ({ indices: indexVector(room), values: vector(this.matrix.parts * room) }));
  }
}
