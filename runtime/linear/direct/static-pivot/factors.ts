import type { Pattern } from "../../../../common/pattern.js";
import { Address, addressOf, Vector } from "../../workshop/floor-plan.js";
import type { Routines, Workshop } from "../../workshop/workshop.js";
import type { MatrixShape } from "../../solver.js";
import { PivotMonitor } from "./pivot-monitor.js";
import { choosePivots } from "./markowitz.js";
import { tabulate, type Tables } from "./tables.js";

/** Factorisations between two searches for pivots, once a search has been in vain. The wait doubles up to this. */
const LONGEST_WAIT = 256;
const SPARE = addressOf(Vector.spare);

/** The tables for a short step, which follow from the pattern alone and so serve every solve of a model. */
const usual = new WeakMap<Pattern, Tables | undefined>();

/**
 * Sparse LU in a workshop, of one real matrix or of all that a step of Radau needs. Its pivots stay fixed for as long as
 * the factors pass their trials, and are then chosen anew. Where `factor` is false, a pivoting solver has to decide.
 */
export class TabledFactors {
  readonly dFdy: Float64Array;
  readonly dFdyp: Float64Array;
  private tables: Tables | undefined;
  private readonly watch: PivotMonitor;
  /** Of the last factorisation; 1 if it was real. */
  private stages = 1;
  private wait = 0;
  private patience = 1;

  constructor(
    private readonly shape: MatrixShape,
    private readonly workshop: Workshop,
    isExplicit: boolean,
    /** Whether the pattern is likely to show good pivots. */
    isRegular: boolean,
  ) {
    const { pattern, inMass } = shape;
    this.dFdy = workshop.jacobian(Address.dFdy, inMass.length);
    this.dFdyp = workshop.jacobian(Address.dFdyp, inMass.length);
    this.watch = new PivotMonitor(shape, isExplicit);
    if (!isRegular) return;
    if (!usual.has(pattern)) usual.set(pattern, usualTables(shape));
    if ((this.tables = usual.get(pattern))) workshop.install(this.tables);
  }

  /** With `routines`, for the shifts of Radau's stages at a step of 1 / `shift`. */
  factor(shift: number, routines?: Routines): boolean {
    this.stages = routines ? routines.c.length : 1;
    if (this.tables && this.attempt(shift, routines)) return true;
    if (this.wait-- > 0) return false;
    const isSound = this.search(shift * (routines?.eigenvalues[0] ?? 1)) && this.attempt(shift, routines);
    this.patience = isSound ? 1 : Math.min(2 * this.patience, LONGEST_WAIT);
    this.wait = Math.max(this.wait, this.patience >> 2);
    return isSound;
  }

  /** With the real factors. */
  solve(x: Float64Array): void {
    const spare = this.workshop.vectors[Vector.spare];
    spare.set(x);
    this.workshop.solveReal(this.stages, SPARE, SPARE);
    x.set(spare);
  }

  private attempt(shift: number, routines: Routines | undefined): boolean {
    const { watch } = this;
    const growth = routines ? routines.factor(shift) : this.workshop.factorReal(shift);
    return watch.trusts(growth) || watch.conclude(growth, growth < Infinity && this.passesTrials(shift, routines));
  }

  private passesTrials(shift: number, routines: Routines | undefined): boolean {
    const { watch, dFdyp, dFdy } = this;
    if (!watch.passes(shift * (routines?.eigenvalues[0] ?? 1), 0, dFdyp, dFdy, (x) => this.solve(x))) return false;
    for (let k = 1; routines && k < this.stages; k += 2) {
      const [first, second] = this.workshop.vectors.slice(Vector.residuals + k);
      const solve = (re: Float64Array, im: Float64Array): void => {
        first.set(re);
        second.set(im);
        routines.solve();
        re.set(first);
        im.set(second);
      };
      const { eigenvalues } = routines;
      if (!watch.passes(shift * eigenvalues[k], shift * eigenvalues[k + 1], dFdyp, dFdy, solve)) return false;
    }
    return true;
  }

  private search(shift: number): boolean {
    const { shape, dFdyp, dFdy } = this;
    const pivots = choosePivots(
      shape,
      dFdy.map((slope, k) => shift * dFdyp[k] + slope),
    );
    if (pivots === "too-full") this.wait = Infinity;
    if (typeof pivots === "string") return false;
    this.workshop.install((this.tables = tabulate(shape.pattern, pivots)));
    this.watch.conclude(0, false);
    return true;
  }
}

/** From values in which ∂F/∂y′ dwarfs the rest, and nothing cancels. */
function usualTables(shape: MatrixShape): Tables | undefined {
  const values = Float64Array.from(shape.inMass, (isMass, k) => (isMass ? 1e6 : 1) * (1 + ((k * k * 0.618) % 1)));
  const pivots = choosePivots({ ...shape, scale: new Float64Array(shape.size).fill(1) }, values);
  return typeof pivots === "string" ? undefined : tabulate(shape.pattern, pivots);
}
