import { allocatingFrom } from "../core/allocation.js";
import { currentAllocator } from "../core/vectors.js";
import type { StaticPivotLU } from "../linear/direct/static-pivot/lu.js";
import type { SelectedSolver } from "../linear/select.js";
import type { ComplexFactors, ShiftableFactors } from "../linear/solver.js";

/** The factors of `shift * ∂F/∂y′ + ∂F/∂y` for one real shift, and for the complex ones of a Runge–Kutta method. */
export class Factorization {
  /** Set if the static-pivot LU holds the factors last made, and not the solver's own. */
  staticPivot: StaticPivotLU | undefined;
  private real: ShiftableFactors | undefined;
  /** The solver's own factors for each complex shift. They are current only without `staticPivot`. */
  readonly complex: ComplexFactors[] = [];
  private readonly allocator = currentAllocator();

  constructor(
    private readonly solver: SelectedSolver,
    private readonly dFdyp: Float64Array,
    private readonly dFdy: Float64Array,
  ) {}

  /**
   * For the shifts `unit * multiples`, which list a real one and then both parts of each complex one.
   * False if a matrix is singular or not finite.
   */
  factor(unit: number, multiples: Float64Array): boolean {
    const { solver, dFdyp, dFdy } = this;
    const lu = multiples.length === 1 && solver.isStaticOnlyWithComplex ? undefined : solver.staticPivot;
    this.staticPivot = lu?.factor(unit, multiples, dFdyp, dFdy) ? lu : undefined;
    if (this.staticPivot) return true;
    if (!(this.real ?? this.newReal()).factor(unit * multiples[0], dFdyp, dFdy)) return false;
    for (let k = 1; k < multiples.length; k += 2) {
      const factors = this.complex[k >> 1] ?? this.newComplex(k >> 1);
      if (!factors.factor(unit * multiples[k], unit * multiples[k + 1], dFdyp, dFdy)) return false;
    }
    return true;
  }

  /** With the real factors. It replaces a right-hand side with the solution. */
  solve(x: Float64Array): void {
    if (this.staticPivot) this.staticPivot.solve(x);
    else (this.real as ShiftableFactors).solve(x);
  }

  /** Makes the real factors serve another shift, if they can with no new work, as those of an iterative solver can. */
  reshift(shift: number): boolean {
    return !this.staticPivot && this.real?.reshift?.(shift) === true;
  }

  private newReal(): ShiftableFactors {
    return (this.real = allocatingFrom(this.allocator, () => this.solver.real()));
  }

  private newComplex(pair: number): ComplexFactors {
    return (this.complex[pair] = allocatingFrom(this.allocator, () => this.solver.complex()));
  }
}
