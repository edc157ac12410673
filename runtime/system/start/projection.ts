import { newArena } from "../../backend/arena.js";
import { NO_PIVOT, TooMuchFill } from "../../linear/echelon.js";
import { copy, lasting } from "../../core/vectors.js";
import { Choice } from "./assignment.js";
import { stacked, type Constraints } from "./constraints.js";
import type { Point } from "../../core/point.js";
import { HiddenConstraints, type Roles } from "./hidden.js";
import { Square, type Subject, type Workspace } from "./subsystem.js";

/** The order in which entries of a point are given up to the equations. From `given` on, someone chose the value. */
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
/**
 * Choosing by values sees rows that depend on each other; choosing by the pattern is far quicker. Values are used at
 * once up to the first number of rows, unless a grid would fill them in, and up to the second if the pattern has failed.
 */
const MOST_ROWS = { small: 3000, byValue: 100_000 };

/** Moves a point onto a set of equations, changing only the entries of lowest rank that it must. */
export class Projection {
  /** The last system that was tried. */
  square: Square | undefined;
  hidden: HiddenConstraints | undefined;
  private readonly workspace: Workspace = { arena: newArena() };
  private readonly point: Point;
  private readonly scale: Float64Array;
  private readonly before: Float64Array;
  private readonly isSmall: boolean;
  private readonly iterations: number;
  private isByValue: boolean;
  private hasFilledIn = false;

  constructor(
    private readonly equations: Constraints,
    private readonly more: readonly Constraints[],
    private readonly roles: Roles,
    private readonly subject: Subject,
  ) {
    ({ point: this.point, scale: this.scale } = subject);
    this.before = lasting(this.point.all.length);
    this.isSmall = equations.residuals.length <= MOST_ROWS.small;
    this.isByValue = this.isSmall && !subject.context.matrix.structure.isGrid;
    this.iterations = this.isSmall ? 1000 : 100;
  }

  /** With the same choice as the last time, which is quick. If that fails, the point is as it was. */
  again(): boolean {
    copy(this.point.all, this.before);
    const isSolved = this.square?.run(10) && (this.hidden?.isValid ?? true) && this.meetsSpareRows();
    if (!isSolved) copy(this.before, this.point.all);
    return isSolved ?? false;
  }

  /** Prefers a solution that `isWanted`. If it finds none at all, the point is where the first try gave up. */
  run(ranks: Float64Array, isWanted = (): boolean => true): boolean {
    const { all } = this.point;
    copy(all, this.before);
    const isSolved = this.solveFromGuesses(ranks);
    if (isSolved && isWanted()) return true;
    const [first, { square, hidden }] = [all.slice(), this];
    if (!isSolved && (this.solveByValue(ranks) || this.solveAtRest(ranks))) return true;
    if (this.solveFromAfar(ranks, (square as Square).choice, isWanted)) return true;
    copy(first, all);
    [this.square, this.hidden] = [square, hidden];
    square?.constraints.linearise(this.point);
    return isSolved;
  }

  /** Frees the factors. */
  release(): void {
    this.workspace.arena.free();
    this.workspace.user = undefined;
  }

  /** The columns that only a hidden constraint's derivative decides. */
  decidedByHidden(): number[] {
    const { equations, hidden, square } = this;
    return hidden && square ? square.columnsReachedBy(equations.residuals.length, hidden.residuals.length) : [];
  }

  private solveFromGuesses(ranks: Float64Array): boolean {
    const square = this.chooseNearby(ranks);
    if (square.choice.columnOf.some((column) => ranks[column] >= Rank.given)) {
      const { hidden } = this;
      if (this.solveInStages(ranks)) return true;
      [this.square, this.hidden] = [square, hidden];
      copy(this.before, this.point.all);
    }
    return this.solve(ranks, this.iterations);
  }

  /**
   * Whether a surplus equation bears on the chosen values shows only once the others hold: at rest, a pendulum's
   * x x′ + y y′ = 0 says nothing of x and y. So solve with those values fixed, and only then choose which must move.
   */
  private solveInStages(ranks: Float64Array): boolean {
    if (!this.chooseNearby(withGivenFixed(ranks)).run(this.iterations / 20)) return false;
    this.chooseHere(ranks);
    return this.solve(ranks, this.iterations / 20);
  }

  /** Surplus `initial` equations may follow from the others at rest and nowhere near it, so their values are not shifted. */
  private solveAtRest(ranks: Float64Array): boolean {
    if (this.more.length === 0) return false;
    const mentioned = new Set(this.more.flatMap(({ pattern }) => [...pattern.columns]));
    const fixed = withGivenFixed(ranks);
    this.shift(SHIFTS[0], (column) => fixed[column] < Rank.givenAlgebraic && !mentioned.has(column));
    this.chooseHere(fixed);
    return this.solve(fixed, this.iterations / 5);
  }

  private solveByValue(ranks: Float64Array): boolean {
    if (this.isByValue || this.hasFilledIn || this.equations.residuals.length > MOST_ROWS.byValue) return false;
    this.isByValue = true;
    return (this.isByValue = this.solveFromGuesses(ranks));
  }

  /** Tries ever further from the guesses, and last with no regard to them. */
  private solveFromAfar(ranks: Float64Array, { rowOf }: Choice, isWanted: () => boolean): boolean {
    const moves = (column: number): boolean => rowOf[column] !== NO_PIVOT || ranks[column] < Rank.givenAlgebraic;
    const tries = this.isSmall ? [...SHIFTS, 0] : SHIFTS.slice(0, 2);
    return tries.some((shift) => {
      this.shift(shift, moves);
      const { choice } = this.chooseHere(ranks);
      // A value that is not solved for after all must stay as it was.
      for (const [column, value] of this.before.entries())
        if (choice.rowOf[column] === NO_PIVOT) this.point.all[column] = value;
      return this.solve(ranks, this.iterations / 5) && isWanted();
    });
  }

  /** With the present choice. */
  private solve(ranks: Float64Array, iterations: number): boolean {
    let isSolved = (this.square as Square).run(iterations);
    // A combination of rows that depends on the point has to be found anew at the solution.
    for (let round = 0; isSolved && round < 10 && this.hidden?.isValid === false; round++)
      isSolved = this.chooseHere(ranks).run(iterations);
    return isSolved && this.meetsSpareRows();
  }

  /** Whether the rows that decide nothing hold too. */
  private meetsSpareRows(): boolean {
    const square = this.square as Square;
    if (!square.choice.columnOf.includes(NO_PIVOT)) return true;
    square.constraints.linearise(this.point);
    return square.unsatisfied().length === 0;
  }

  /** A guess may sit where a slope happens to vanish, so the choice is made from points beside it. */
  private chooseNearby(ranks: Float64Array): Square {
    const cost = ({ choice }: Square): number => choice.cost + 1000 * choice.columnOf.length;
    let best: { square: Square; hidden: HiddenConstraints | undefined } | undefined;
    for (const shift of SHIFTS.slice(0, this.isSmall ? 4 : 1)) {
      this.shift(shift, (column) => ranks[column] < Rank.given);
      const square = this.chooseHere(ranks);
      if (!best || cost(square) < cost(best.square)) best = { square, hidden: this.hidden };
      if (!this.hidden && square.choice.columnOf.every((column) => ranks[column] < Rank.given)) break;
    }
    copy(this.before, this.point.all);
    ({ square: this.square, hidden: this.hidden } = best as NonNullable<typeof best>);
    return this.square;
  }

  private chooseHere(ranks: Float64Array): Square {
    const { equations, point, scale, isByValue } = this;
    try {
      equations.linearise(point);
      this.hidden = isByValue ? HiddenConstraints.find(equations, this.roles, scale) : undefined;
      const constraints = stacked([equations, ...(this.hidden ? [this.hidden] : []), ...this.more]);
      constraints.linearise(point);
      const choice = isByValue ? Choice.byValue(constraints, ranks, scale) : Choice.byPattern(constraints, ranks);
      return (this.square = new Square(constraints, choice, this.subject, this.workspace));
    } catch (error) {
      if (!(error instanceof TooMuchFill)) throw error;
      this.isByValue = false;
      this.hasFilledIn = true;
      return this.chooseHere(ranks);
    }
  }

  /** A `size` of 0 replaces the values by ones near their scales. */
  private shift(size: number, moves: (column: number) => boolean): void {
    const { before, scale, point } = this;
    for (let column = 0; column < before.length; column++) {
      const [value, typical] = [before[column], scale[column % scale.length]];
      // Unequal shifts, so that differences of unknowns move too.
      const share = 0.5 + ((column * 0.618) % 1);
      const unit = (value === 0 || Math.abs(size) >= 1 ? typical : 0) + Math.abs(value);
      point.all[column] = !moves(column) ? value : size === 0 ? share * typical : value + size * share * unit;
    }
  }
}

function withGivenFixed(ranks: Float64Array): Float64Array {
  return ranks.map((rank) => (rank >= Rank.given ? Rank.absent : rank));
}
