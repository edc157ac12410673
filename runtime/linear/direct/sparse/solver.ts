import { newArena } from "../../../backend/arena.js";
import { OptionError } from "../../../core/errors.js";
import { allFinite } from "../../../core/vectors.js";
import type { LinearSolver, MatrixShape } from "../../solver.js";
import { assemble } from "../assembly.wasm.js";
import { directSolver, matrixMaker, trivialSolver, type Decomposition } from "../decomposition.js";
import { analyse, orderedPattern, type Analysis } from "./analysis.js";
import { SparseFactors, tooMuchFill } from "./factors.js";
import { findPanels } from "./panels.js";
import { PivotSearch } from "./pivot-search.js";

/** Old pivots may break the limits by this factor, or values near a limit would start a search every time. */
const LENIENCY = 10;
/**
 * From this many products for each entry of the factors, the diagonal is tried before any search. A search goes column
 * by column, at a quarter of the speed of a factorisation whose pivots are known.
 */
const HEAVY_FILL = 20;

/** Sparse LU, which reuses its pivots and fill for as long as they stay good. */
export function sparseSolver(shape: MatrixShape, analyser = new SparseAnalyser(shape)): LinearSolver {
  if (shape.size === 0) return trivialSolver("sparse", shape);
  return directSolver("sparse", (parts) => new SparseLU(analyser, parts));
}

/** What all the factorisations of one shape share. */
interface Symbolic {
  readonly search: PivotSearch;
  readonly hasHeavyFill: boolean;
  newFactors(parts: number): SparseFactors;
}

/** Analyses a shape once. It waits for values, because they show which entries of algebraic rows suit the diagonal. */
export class SparseAnalyser {
  private readonly arena = newArena();
  private isAnalysed = false;
  private known: Analysis | undefined;
  private shared: Symbolic | undefined;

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
  symbolic(dFdyp: Float64Array, dFdy: Float64Array): Symbolic | undefined {
    const analysis = this.analysis(dFdyp, dFdy);
    if (analysis?.entries === Infinity) throw new OptionError(tooMuchFill().message);
    return analysis && (this.shared ??= this.arena.owning(() => this.prepare(analysis)));
  }

  private prepare(analysis: Analysis): Symbolic {
    const { shape, arena } = this;
    const pattern = orderedPattern(shape.pattern, analysis);
    const newMatrix = matrixMaker(shape, pattern.slots, pattern.slots.length);
    return {
      search: new PivotSearch(shape.size, pattern.borderRows),
      hasHeavyFill: analysis.products >= HEAVY_FILL * analysis.entries,
      newFactors: (parts) =>
        arena.owning(() => new SparseFactors(pattern, newMatrix(parts), analysis.entries + shape.size)),
    };
  }
}

class SparseLU implements Decomposition {
  private factors: SparseFactors | undefined;
  private hasPivots = false;
  private hasPanels = false;

  constructor(
    private readonly analyser: SparseAnalyser,
    private readonly parts: number,
  ) {}

  factor(re: number, im: number, dFdyp: Float64Array, dFdy: Float64Array): boolean {
    const symbolic = this.analyser.symbolic(dFdyp, dFdy);
    if (!symbolic) return false;
    const factors = (this.factors ??= symbolic.newFactors(this.parts));
    if (!assemble(factors.matrix, re, im, dFdyp, dFdy)) return false;
    if (!this.hasPivots && symbolic.hasHeavyFill) symbolic.search.assumeDiagonal(factors);
    if (this.hasPivots || symbolic.hasHeavyFill) {
      if (!this.hasPanels) findPanels(factors.lu);
      this.hasPanels = true;
      if (factors.refactor(this.hasPivots ? LENIENCY : 1)) return (this.hasPivots = true);
    }
    this.hasPivots = this.hasPanels = false;
    return (this.hasPivots = symbolic.search.factor(factors));
  }

  solve(re: Float64Array, im: Float64Array): void {
    // Without pivots the indices are incomplete, and the kernel would write outside its vectors.
    if (this.hasPivots) this.factors?.solve(re, im);
  }
}
