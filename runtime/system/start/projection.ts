import { newArena } from "../../backend/arena.js";
import { NO_PIVOT, TooMuchFill } from "../../linear/echelon.js";
import { irregular } from "../../core/irregular.js";
import type { BoundModel } from "../bound-model.js";
import { copy, lasting } from "../../core/vectors.js";
import { Assignment, UNASSIGNED_COST } from "./assignment.js";
import { StartBarrier } from "./barrier.js";
import { stacked, type Constraints } from "./constraints.js";
import type { Point } from "../../core/point.js";
import { HiddenConstraints, type Roles } from "./hidden.js";
import { Subsystem, type ToleranceOf, type FactorSpace } from "./subsystem.js";

/** Equations are solved for a point's entries in this order. From `given` on, the model chose the value. */
export const Rank = {
  rate: 0,
  algebraic: 1,
  guessed: 2,
  givenAlgebraic: 3,
  given: 4,
  state: 5,
  assigned: 6,
  absent: Infinity,
} as const;

/** Sizes of the shifts that move poor guesses, in units of each unknown's scale. */
const SHIFTS = [0.1, -0.1, 1, -1, 10, -10, 1e3, -1e3, 1e6, -1e6];
/** Another root of a field is smooth, and is found from guesses that are all shifted alike, by these sizes. */
const EVEN_SHIFTS = [1, 2, 3, 5, 10, 30, 100, 1e3].flatMap((size) => [size, -size]);
/**
 * Choosing by values sees rows that depend on each other; choosing by the pattern is far quicker. Values are used at
 * once up to the first number of rows, unless a grid would fill them in, and up to the second if the pattern has failed.
 */
const MOST_ROWS = { small: 3000, byValue: 100_000 };
/** Limits on Newton's iterations. From a poor guess it may need hundreds; other tries get less, since there are many. */
const ITERATIONS = {
  small: { first: 1000, retry: 200, stage: 50 },
  large: { first: 100, retry: 20, stage: 5 },
  repeat: 10,
};
/** Hidden constraints that depend on the point are found anew at most this often. */
const MOST_HIDDEN_ROUNDS = 10;

/** Moves a point onto a set of equations, changing only the entries of lowest rank that it must. */
export class Projection {
  /** The last system that was tried. */
  subsystem: Subsystem | undefined;
  hidden: HiddenConstraints | undefined;
  private readonly workspace: FactorSpace;
  private readonly point: Point;
  private readonly scale: Float64Array;
  private readonly before: Float64Array;
  private readonly isSmall: boolean;
  private readonly iterations: typeof ITERATIONS.small;
  /** The equations and `more`, with no hidden constraint. */
  private plain: Constraints | undefined;
  private isByValue: boolean;
  private hasFilledIn = false;

  constructor(
    private readonly bound: BoundModel,
    private readonly equations: Constraints,
    private readonly more: readonly Constraints[],
    private readonly roles: Roles,
    private readonly toleranceOf: ToleranceOf,
  ) {
    this.point = bound.point;
    this.scale = bound.context.system.scale;
    this.workspace = { arena: newArena(), barrier: StartBarrier.for(bound) };
    this.before = lasting(this.point.all.length);
    this.isSmall = equations.residuals.length <= MOST_ROWS.small;
    this.isByValue = this.isSmall && !bound.structure.isGrid;
    this.iterations = this.isSmall ? ITERATIONS.small : ITERATIONS.large;
  }

  /** With the same assignment as the last time, which is quick. If that fails, the point is as it was. */
  again(): boolean {
    copy(this.point.all, this.before);
    const isSolved = this.subsystem?.run(ITERATIONS.repeat) && (this.hidden?.isValid ?? true) && this.meetsSpareRows();
    if (!isSolved) copy(this.before, this.point.all);
    return isSolved ?? false;
  }

  /**
   * Prefers a solution that `isWanted`, and one with no pole between it and the guesses. If it finds none at all, the
   * point is where the first try gave up.
   */
  run(ranks: Float64Array, isWanted = (): boolean => true): boolean {
    const { all } = this.point;
    const { barrier } = this.workspace;
    copy(all, this.before);
    barrier?.beginSearch();
    const solveNearby = (): boolean => {
      copy(this.before, all);
      return this.solveInOrder(ranks) || this.solveFromGuesses(ranks);
    };
    let isSolved = solveNearby();
    if (!isSolved && barrier?.mayBeLifted) isSolved = barrier.lifted(solveNearby);
    if (isSolved && isWanted()) return true;
    const [first, { subsystem, hidden }] = [all.slice(), this];
    if (barrier?.withinRequirements(() => solveNearby() && isWanted())) return true;
    if (!isSolved && (this.solveByValue(ranks) || this.solveAtRest(ranks))) return true;
    const solveFromAfar = (isGood: () => boolean): boolean =>
      this.solveFromAfar(ranks, (subsystem as Subsystem).assignment, isSolved, isGood);
    if (solveFromAfar(() => isWanted() && !barrier?.separates(this.before))) return true;
    if (barrier?.mayBeLifted && solveFromAfar(isWanted)) return true;
    copy(first, all);
    [this.subsystem, this.hidden] = [subsystem, hidden];
    subsystem?.constraints.linearise(this.point);
    return isSolved;
  }

  /** Frees the factors. */
  release(): void {
    this.workspace.arena.free();
    this.workspace.user = undefined;
  }

  /** The columns that only a hidden constraint's derivative decides. */
  decidedByHidden(): number[] {
    const { equations, hidden, subsystem } = this;
    return hidden && subsystem ? subsystem.columnsReachedBy(equations.residuals.length, hidden.residuals.length) : [];
  }

  /** A triangular system with no zero on its diagonal hides no constraint and leaves no choice, so none is searched for. */
  private solveInOrder(ranks: Float64Array): boolean {
    const constraints = (this.plain ??= stacked([this.equations, ...this.more]));
    const assignment = Assignment.triangular(constraints.pattern, ranks, Rank.givenAlgebraic);
    if (!assignment) return false;
    for (let row = 0; row < this.equations.residuals.length; row++)
      if (ranks[assignment.columnOf[row]] >= Rank.guessed) return false;
    const subsystem = new Subsystem(constraints, assignment, this.bound, this.toleranceOf, this.workspace);
    if (!subsystem.isRegular()) return false;
    [this.subsystem, this.hidden] = [subsystem, undefined];
    if (subsystem.run(this.iterations.first)) return true;
    copy(this.before, this.point.all);
    return false;
  }

  private solveFromGuesses(ranks: Float64Array): boolean {
    const subsystem = this.chooseNearby(ranks);
    if (subsystem.assignment.columnOf.some((column) => ranks[column] >= Rank.given)) {
      const { hidden } = this;
      if (this.solveInStages(ranks)) return true;
      [this.subsystem, this.hidden] = [subsystem, hidden];
      copy(this.before, this.point.all);
    }
    return this.solve(ranks, this.iterations.first);
  }

  /**
   * Whether a surplus equation bears on the chosen values shows only once the others hold: at rest, a pendulum's
   * x x′ + y y′ = 0 says nothing of x and y. So solve with those values fixed, and only then choose which must move.
   */
  private solveInStages(ranks: Float64Array): boolean {
    if (!this.chooseNearby(withGivenFixed(ranks)).run(this.iterations.stage)) return false;
    this.chooseHere(ranks);
    return this.solve(ranks, this.iterations.stage);
  }

  /** Surplus `initial` equations may be redundant only at a steady state, so their unknowns are not shifted. */
  private solveAtRest(ranks: Float64Array): boolean {
    if (this.more.length === 0) return false;
    const mentioned = new Set(this.more.flatMap(({ pattern }) => [...pattern.columns]));
    const fixed = withGivenFixed(ranks);
    this.shift(SHIFTS[0], (column) => fixed[column] < Rank.givenAlgebraic && !mentioned.has(column));
    this.chooseHere(fixed);
    return this.solve(fixed, this.iterations.retry);
  }

  private solveByValue(ranks: Float64Array): boolean {
    if (this.isByValue || this.hasFilledIn || this.equations.residuals.length > MOST_ROWS.byValue) return false;
    this.isByValue = true;
    return (this.isByValue = this.solveFromGuesses(ranks));
  }

  /** Tries ever further from the guesses, and last with no regard to them. With `hasRoot`, it looks for another one. */
  private solveFromAfar(
    ranks: Float64Array,
    { rowOf }: Assignment,
    hasRoot: boolean,
    isWanted: () => boolean,
  ): boolean {
    const moves = (column: number): boolean => rowOf[column] !== NO_PIVOT || ranks[column] < Rank.givenAlgebraic;
    const rough = this.isSmall ? [...SHIFTS, 0] : SHIFTS.slice(0, 2);
    return [...rough, ...(hasRoot ? EVEN_SHIFTS : [])].some((shift, k) => {
      this.shift(shift, moves, k >= rough.length);
      const { assignment } = this.chooseHere(ranks);
      // A value that is not solved for after all must stay as it was.
      for (const [column, value] of this.before.entries())
        if (assignment.rowOf[column] === NO_PIVOT) this.point.all[column] = value;
      return this.solve(ranks, this.iterations.retry) && isWanted();
    });
  }

  /** Solves the present subsystem. */
  private solve(ranks: Float64Array, iterations: number): boolean {
    let isSolved = (this.subsystem as Subsystem).run(iterations);
    // A combination of rows that depends on the point has to be found anew at the solution.
    for (let round = 0; isSolved && round < MOST_HIDDEN_ROUNDS && this.hidden?.isValid === false; round++)
      isSolved = this.chooseHere(ranks).run(iterations);
    return isSolved && this.meetsSpareRows();
  }

  /** Whether the rows that decide nothing hold too. */
  private meetsSpareRows(): boolean {
    const subsystem = this.subsystem as Subsystem;
    if (!subsystem.assignment.columnOf.includes(NO_PIVOT)) return true;
    subsystem.constraints.linearise(this.point);
    return subsystem.unsatisfied().length === 0;
  }

  /** A guess may sit where a slope happens to vanish, so the choice is made from points beside it. */
  private chooseNearby(ranks: Float64Array): Subsystem {
    const cost = ({ assignment }: Subsystem): number => assignment.cost + UNASSIGNED_COST * assignment.columnOf.length;
    let best: { subsystem: Subsystem; hidden: HiddenConstraints | undefined } | undefined;
    for (const shift of SHIFTS.slice(0, this.isSmall ? 4 : 1)) {
      this.shift(shift, (column) => ranks[column] < Rank.given);
      const subsystem = this.chooseHere(ranks);
      if (!best || cost(subsystem) < cost(best.subsystem)) best = { subsystem, hidden: this.hidden };
      if (!this.hidden && subsystem.assignment.columnOf.every((column) => ranks[column] < Rank.given)) break;
    }
    copy(this.before, this.point.all);
    ({ subsystem: this.subsystem, hidden: this.hidden } = best as NonNullable<typeof best>);
    return this.subsystem;
  }

  private chooseHere(ranks: Float64Array): Subsystem {
    const { equations, point, scale, isByValue } = this;
    try {
      equations.linearise(point);
      this.hidden =
        isByValue && !this.roles.isSaturating ? HiddenConstraints.find(equations, this.roles, scale) : undefined;
      const constraints = stacked([equations, ...(this.hidden ? [this.hidden] : []), ...this.more]);
      constraints.linearise(point);
      const assignment = isByValue
        ? Assignment.byValue(constraints, ranks, scale)
        : Assignment.byPattern(constraints, ranks);
      return (this.subsystem = new Subsystem(constraints, assignment, this.bound, this.toleranceOf, this.workspace));
    } catch (error) {
      if (!(error instanceof TooMuchFill)) throw error;
      this.isByValue = false;
      this.hasFilledIn = true;
      return this.chooseHere(ranks);
    }
  }

  /** Sets the point to its first values, with those that it `moves` shifted. A `size` of 0 puts them near their scales. */
  private shift(size: number, moves: (column: number) => boolean, isEven = false): void {
    const { before, scale, point } = this;
    for (let column = 0; column < before.length; column++) {
      const [value, typical] = [before[column], scale[column % scale.length]];
      const share = isEven ? 1 : 0.5 + irregular(column);
      const unit = (value === 0 || Math.abs(size) >= 1 ? typical : 0) + Math.abs(value);
      point.all[column] = !moves(column) ? value : size === 0 ? share * typical : value + size * share * unit;
    }
  }
}

function withGivenFixed(ranks: Float64Array): Float64Array {
  return ranks.map((rank) => (rank >= Rank.given ? Rank.absent : rank));
}
