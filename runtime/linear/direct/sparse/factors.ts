import { Failure } from "../../../core/failure.js";
import { vector } from "../../../core/vectors.js";
import { swapRuns, type Parts } from "../arithmetic.js";
import { ScaledMatrix } from "../scaled-matrix.js";
import { MOST_ENTRIES, type Analysis } from "./analysis.js";

/** The loss of accuracy, as a factor, beyond which a solution is refined. */
const TOLERATED_LOSS = 1e4;

export function tooMuchFill(): Failure {
  return new Failure(
    "storage",
    `Sparse LU would store over ${MOST_ENTRIES.toLocaleString("en-US")} entries for this model, which is the limit. Choose the linear solver gmres, or use fewer points.`,
  );
}

/**
 * L and U, stored together, a column for each step of elimination. From `start[step]` come the entries of U, indexed
 * by earlier steps in an order fit for substitution. At `pivot[step]` is the pivot's reciprocal, and after it are the
 * entries of L; these are indexed by rows of the analysis.
 */
export abstract class Factors {
  readonly size: number;
  readonly matrix: ScaledMatrix;
  /** The column of the analysis that each step eliminates, and the row that it pivots on. */
  readonly columnAt: Int32Array;
  readonly rowAt: Int32Array;
  readonly start: Int32Array;
  readonly pivot: Int32Array;
  /** See `findPanels`. */
  readonly beginsPanel: Uint8Array;
  indices: Int32Array;
  values: Float64Array;

  /** The largest scaled entry of U, and the largest of L outside and inside the border. None counts as less than 1. */
  growth = 1;
  multiplier = 1;
  borderMultiplier = 1;
  /** The limit on multipliers in the border, under which the pivots were chosen. */
  borderLimit = 0;

  /** By row; all zero between calls. */
  protected readonly work: Float64Array;
  /** By step, during a solve. */
  protected readonly solution: Float64Array;

  constructor(
    readonly analysis: Analysis,
    readonly parts: Parts,
  ) {
    const { shape, slots } = analysis;
    const size = (this.size = shape.size);
    this.matrix = new ScaledMatrix(shape, slots, slots.length, parts);
    this.columnAt = new Int32Array(size);
    this.rowAt = new Int32Array(size);
    this.start = new Int32Array(size + 1);
    this.pivot = new Int32Array(size);
    this.beginsPanel = new Uint8Array(size);
    this.indices = new Int32Array(analysis.entries + size);
    this.values = vector(parts * this.indices.length);
    this.work = vector(parts * size);
    this.solution = vector(parts * size);
  }

  /** Fills the pattern of a step with its column of the matrix, less what the earlier steps take from it. */
  abstract eliminate(step: number): void;

  /** Turns the entries after a step's pivot into multipliers. False if the pivot has no reciprocal. */
  abstract divide(step: number): boolean;

  resetWatch(): void {
    this.growth = this.multiplier = this.borderMultiplier = 1;
  }

  /** One round of refinement wins back what sparing the border has cost (Govaerts and Pryce, BIT 30, 1990). */
  protected needsRefinement(): boolean {
    return this.growth * Math.max(this.multiplier, this.borderMultiplier) > TOLERATED_LOSS;
  }

  reserve(entries: number): void {
    if (entries <= this.indices.length) return;
    if (entries > MOST_ENTRIES) throw tooMuchFill();
    const { indices, values } = this;
    this.indices = new Int32Array(Math.min(2 * entries, MOST_ENTRIES));
    this.indices.set(indices);
    this.values = vector(this.parts * this.indices.length);
    this.values.set(values);
  }

  swapEntries(first: number, second: number): void {
    const { indices, parts } = this;
    const index = indices[first];
    indices[first] = indices[second];
    indices[second] = index;
    swapRuns(this.values, parts * first, parts * second, parts);
  }
}
