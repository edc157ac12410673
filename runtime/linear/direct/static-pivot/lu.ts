import type { Pattern } from "../../../../common/pattern.js";
import { newArena } from "../../../backend/arena.js";
import { allocatingFrom } from "../../../core/allocation.js";
import { irregular } from "../../../core/irregular.js";
import { currentAllocator, indexVector, vector } from "../../../core/vectors.js";
import type { MatrixShape } from "../../solver.js";
import { ENTRIES, slotWidth } from "./elimination.kernel.js";
import { factor, solve, solveReal } from "./elimination.wasm.js";
import { choosePivots, type NoPivots } from "./markowitz.js";
import { PivotMonitor } from "./pivot-monitor.js";
import { programFor } from "./program.js";

/** One real shift and three complex ones, as for seven stages of Radau. */
const MOST_SHIFTS = 7;
/** Each search for pivots that fails doubles the factorisations until the next, up to this many. */
const LONGEST_WAIT = 64;
/** This many searches in a row may fail before the first wait. */
const FREE_FAILURES = 1;
/** In a short step, ∂F/∂y′ outweighs ∂F/∂y by about this much. */
const SHORT_STEP_SHIFT = 1e6;

const NO_PROGRAM = new Int32Array(0);
const NO_FACTORS = new Float64Array(0);
/**
 * The pivots with which to start on a pattern. Those for a short step follow from the pattern alone, so they serve every
 * solve of a model. A reduced system's patterns last for one solve, and keep the pivots that were last found for them.
 */
const firstPrograms = new WeakMap<Pattern, Int32Array | NoPivots>();

/** What is known of the equations behind a matrix. */
export interface PivotHints {
  /** They have the form y′ = f. */
  readonly isExplicit: boolean;
  /** Index reduction made them, so that the pattern does not show good pivots. */
  readonly isReduced: boolean;
}

/**
 * Sparse LU with static pivots, of one real matrix or of all that a step of Radau needs. The pivots stay for as long as
 * the factors are accurate, and are then chosen anew.
 */
export class StaticPivotLU {
  /** The arguments of elimination.kernel.ts, for kernels that solve with the factors themselves. */
  program: Int32Array = NO_PROGRAM;
  values: Float64Array = NO_FACTORS;
  /** The shifts last factored: a real one, and then both parts of each complex one. */
  private readonly shifts = vector(MOST_SHIFTS);
  private count = 1;
  private readonly monitor: PivotMonitor;
  /** Holds `program` and `values` once pivots have been replaced. The first ones are not worth an arena's cost. */
  private readonly arena = newArena();
  private allocator = currentAllocator();
  private isFirst = true;
  private failedSearches = 0;
  private wait = 0;

  constructor(
    private readonly shape: MatrixShape,
    private readonly hints: PivotHints,
  ) {
    this.monitor = new PivotMonitor(shape, hints.isExplicit);
  }

  /** For the shifts `unit * multiples`. If false, the matrices may still be regular: a pivoting solver has to decide. */
  factor(unit: number, multiples: Float64Array, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    if (this.isFirst) this.takeFirstPivots();
    this.count = multiples.length;
    for (let k = 0; k < multiples.length; k++) this.shifts[k] = unit * multiples[k];
    if (this.program !== NO_PROGRAM && this.tryPivots(dFdyp, dFdy)) return true;
    if (this.wait-- > 0) return false;
    if (this.searchPivots(dFdyp, dFdy) && this.tryPivots(dFdyp, dFdy)) {
      this.failedSearches = this.wait = 0;
      return true;
    }
    const doublings = this.failedSearches++ - FREE_FAILURES;
    if (doublings >= 0) this.wait = Math.max(this.wait, Math.min(2 ** doublings, LONGEST_WAIT));
    return false;
  }

  /** With the real factors. */
  solve(x: Float64Array): void {
    solveReal(this.program, this.values, this.count, x);
  }

  /** With all the factors. `x` holds the real vector and then both parts of each complex one, `stride` apart. */
  solveAll(x: Float64Array, stride: number): void {
    if (this.count === 1) this.solve(x);
    else solve(this.program, this.values, this.count, x, stride);
  }

  private takeFirstPivots(): void {
    const { shape } = this;
    this.isFirst = false;
    if (!this.hints.isReduced && !firstPrograms.has(shape.pattern))
      firstPrograms.set(shape.pattern, shortStepProgram(shape));
    const program = firstPrograms.get(shape.pattern);
    if (program === "too-full") this.wait = Infinity;
    else if (typeof program === "object") this.install(program);
  }

  private tryPivots(dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { program, count, shifts, monitor } = this;
    const length = (program[ENTRIES] + this.shape.size) * slotWidth(count);
    if (this.values.length < length) this.allocateValues(length);
    const growth = factor(program, this.values, count, shifts, dFdyp, dFdy);
    return monitor.trusts(growth) || monitor.test(growth, this, shifts, count, dFdyp, dFdy);
  }

  private searchPivots(dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const { shape, shifts } = this;
    const matrix = new Float64Array(dFdy.length);
    for (let k = 0; k < matrix.length; k++) matrix[k] = shifts[0] * dFdyp[k] + dFdy[k];
    const pivots = choosePivots(shape, matrix);
    if (pivots === "too-full") this.wait = Infinity;
    if (typeof pivots === "string") return false;
    const program = programFor(shape.pattern, pivots);
    if (this.hints.isReduced) firstPrograms.set(shape.pattern, program);
    this.install(program);
    this.monitor.distrust();
    return true;
  }

  private install(program: Int32Array): void {
    if (this.program !== NO_PROGRAM) {
      this.arena.free();
      this.allocator = this.arena;
    }
    this.values = NO_FACTORS;
    this.program = allocatingFrom(this.allocator, () => indexVector(program.length));
    this.program.set(program);
  }

  private allocateValues(length: number): void {
    this.values = allocatingFrom(this.allocator, () => vector(length));
  }
}

/** Chooses pivots for made-up values, in which ∂F/∂y′ dominates and nothing cancels. */
function shortStepProgram(shape: MatrixShape): Int32Array | NoPivots {
  const { size, pattern, inMass } = shape;
  const values = new Float64Array(inMass.length);
  for (let k = 0; k < values.length; k++) values[k] = (inMass[k] ? SHORT_STEP_SHIFT : 1) * (1 + irregular(k * k));
  const pivots = choosePivots({ size, pattern, inMass, scale: new Float64Array(size).fill(1) }, values);
  return typeof pivots === "string" ? pivots : programFor(pattern, pivots);
}
