import { allocatingFrom } from "../../core/allocation.js";
import { Tolerance } from "../../core/tolerance.js";
import { copy, currentAllocator, vector, weightedNorm } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { Corrector } from "../../nonlinear/corrector.js";
import type { System } from "../../nonlinear/system.js";
import { BDF } from "./bdf.js";

/** At a double root, as on the edge of saturation, each iteration only halves the error. */
const MOST_ITERATIONS = 50;
/** The last correction, in tolerances. */
const CONVERGED = 0.1;
/**
 * Just below saturation, rounding makes a staircase of a conductivity such as Mualem's, and there may be no root. After
 * so many `iterations`, corrections that have stopped shrinking may be this `size` in the field, if not in the content.
 */
const STAIRCASE = { iterations: 6, size: 300 };
/** The Jacobian is kept while the corrections shrink at least at this rate. */
const FAST_RATE = 0.2;
/** A correction that takes an unknown back goes at most this share of the way that it came, as in bisection. */
const TURNING_BACK = 0.5;
/** The relative error that a few roundings leave in each term of a residual. */
const ROUNDING = 8 * Number.EPSILON;
/**
 * A body that is saturated throughout, with no value given at an end, has a singular matrix. The guess is then shifted by
 * these shares of the field's size. A first correction beyond `singular` times that size shows such a matrix too.
 */
const UNSATURATE = { shifts: [0, -1e-3, 1e-3, -1.001, 1.001], singular: 1e8 };

/** Whether the system has a field whose content saturates, as soil's water does. */
export function saturates({ unknowns = [] }: System): boolean {
  return unknowns.some(({ item }) => item?.saturates);
}

/**
 * BDF for a content that stops changing with its field (the mixed form of Richards' equation). Each time a cell
 * saturates, that field jumps a little, which no step can resolve and no fixed Jacobian can follow. So error control
 * looks at the content alone, and where the simplified Newton iteration fails, a full one takes over.
 */
export class SaturatingBDF extends BDF {
  /** The solve's own tolerance. That of `context` leaves out the saturating fields. */
  private readonly asked: Tolerance;
  /** For Newton's method, in which a saturating field counts relative to its size as a whole. */
  private readonly weights: Float64Array;
  /** That size for each element of such a field, and 0 for other unknowns. */
  private readonly sizes: Float64Array;
  private readonly lastMove: Float64Array;
  private readonly terms: readonly [Float64Array, Float64Array];
  private readonly allocator = currentAllocator();
  private mass: Float64Array | undefined;

  constructor(context: SolverContext) {
    const { size } = context.system;
    super({ ...context, tolerance: new Tolerance(context.tolerance.rtol, vector(size)) });
    this.asked = context.tolerance;
    [this.weights, this.sizes, this.lastMove] = [vector(size), vector(size), vector(size)];
    this.terms = [vector(size), vector(size)];
  }

  override improve(): number {
    super.improve();
    return weightedNorm(this.corrector.work, this.weights);
  }

  protected override correct(end: number): ReturnType<Corrector["solve"]> {
    const verdict = this.iterate(end);
    if (verdict === "converged" && !this.context.system.constantMass) this.weighByCapacity(end);
    return verdict;
  }

  /**
   * With no content among the unknowns, as in C(h) h′ = f, an error in h counts as far as it changes the content. The
   * larger C of the step's two ends serves, or a step could fill a cell for nothing.
   */
  private weighByCapacity(end: number): void {
    const { system, tolerance } = this.context;
    const { asked, last, corrector } = this;
    const [capacities] = this.terms;
    const { columns } = system.shape.pattern;
    const mass = (this.mass ??= allocatingFrom(this.allocator, () => vector(columns.length)));
    capacities.fill(0);
    for (const y of [last.y, corrector.y]) {
      system.mass(end, y, corrector.yp, mass);
      for (let k = 0; k < columns.length; k++)
        capacities[columns[k]] = Math.max(capacities[columns[k]], Math.abs(mass[k]));
    }
    for (const { item, start, length } of system.unknowns ?? []) {
      if (!item?.saturates) continue;
      const largest = capacities.subarray(start, start + length).reduce((a, b) => Math.max(a, b), 0);
      for (let i = start; i < start + length; i++)
        if (capacities[i] > 0)
          tolerance.atol[i] = ((asked.atol[i] + asked.rtol * system.scale[i]) * largest) / capacities[i];
    }
    tolerance.weigh(last.y);
  }

  private iterate(end: number): ReturnType<Corrector["solve"]> {
    const { sizes, last, corrector } = this;
    this.weigh();
    let verdict = super.correct(end);
    if (verdict === "converged") return verdict;
    for (const shift of UNSATURATE.shifts) {
      this.predict();
      // A polynomial through a jump predicts worse than the last value does.
      for (let i = 0; i < sizes.length; i++)
        corrector.work[i] = sizes[i] > 0 ? last.y[i] + shift * sizes[i] - corrector.y[i] : 0;
      corrector.move(1);
      verdict = this.fullNewton(end);
      if (verdict !== "singular") break;
    }
    return verdict;
  }

  private weigh(): void {
    const { asked, sizes, weights } = this;
    const { tolerance, system } = this.context;
    const { y } = this.last;
    copy(asked.atol, tolerance.atol);
    for (const { item, start, length } of system.unknowns ?? []) {
      if (!item?.saturates) continue;
      let size = system.scale[start];
      for (let i = start; i < start + length; i++) size = Math.max(size, Math.abs(y[i]));
      sizes.fill(size, start, start + length);
      tolerance.atol.fill(Infinity, start, start + length);
    }
    tolerance.weigh(y);
    for (let i = 0; i < y.length; i++)
      weights[i] = sizes[i] > 0 ? 1 / (asked.atol[i] + asked.rtol * sizes[i]) : tolerance.weights[i];
  }

  /** No line search, since from saturation the way to the root leads far beyond it first. */
  private fullNewton(end: number): ReturnType<Corrector["solve"]> {
    const { corrector, lastMove, sizes } = this;
    const { system, matrix, counts, tolerance } = this.context;
    const { y, yp, work, shift, reuse } = corrector;
    lastMove.fill(0);
    for (let iteration = 0, lastSize = 0, isFast = false; iteration < MOST_ITERATIONS; iteration++) {
      counts.residuals++;
      system.residual(end, y, yp, work);
      if (!isFast) matrix.evaluate(end, y, yp);
      if (!isFast && !reuse.renewed(shift, matrix.factor(shift))) return iteration === 0 ? "singular" : "divergence";
      if (this.isRounding(work)) return "converged";
      matrix.factors.solve(work);
      const size = weightedNorm(work, this.weights);
      if (iteration === 0 && sizes.some((own, i) => own > 0 && Math.abs(work[i]) > UNSATURATE.singular * own))
        return "singular";
      if (!(size < Infinity)) return "not-finite";
      const isStalled = iteration >= STAIRCASE.iterations && size >= lastSize && size <= STAIRCASE.size;
      if (isStalled && weightedNorm(work, tolerance.weights) <= CONVERGED) return "converged";
      for (let i = 0; i < work.length; i++) {
        const limit = TURNING_BACK * Math.abs(lastMove[i]);
        if (sizes[i] > 0 && work[i] * lastMove[i] < 0 && Math.abs(work[i]) > limit)
          work[i] = Math.sign(work[i]) * limit;
        lastMove[i] = work[i];
      }
      corrector.move(-1);
      if (size <= CONVERGED) return "converged";
      isFast = size <= FAST_RATE * lastSize;
      lastSize = size;
    }
    return "divergence";
  }

  private isRounding(residual: Float64Array): boolean {
    const { y, yp, shift } = this.corrector;
    const { matrix } = this.context;
    const [own, ofFormula] = this.terms;
    matrix.jacobians?.termSizes(y, yp, own);
    matrix.massTimes(shift, y, ofFormula);
    return residual.every((value, row) => Math.abs(value) <= ROUNDING * (own[row] + Math.abs(ofFormula[row])));
  }
}
