import { NO_PIVOT } from "../linear/echelon.js";
import { copy, vector } from "../vectors.js";
import { Choice, MOST_ROWS_BY_VALUE } from "./choice.js";
import { stacked, type Constraints, type Point } from "./constraints.js";
import { HiddenConstraints, type Roles } from "./hidden.js";
import { Square } from "./square.js";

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
const SHIFTS = [0.1, -0.1, 1, -1, 10, -10, 1e3, -1e3];

/** Moves a point onto a set of equations, changing only the entries of lowest rank that it must. */
export class Projection {
  /** The last system that was tried. */
  square: Square | undefined;
  hidden: HiddenConstraints | undefined;
  private readonly before: Float64Array;

  constructor(
    private readonly equations: Constraints,
    private readonly more: readonly Constraints[],
    private readonly roles: Roles,
    private readonly point: Point,
    private readonly scale: Float64Array,
    private readonly toleranceOf: (column: number) => number,
  ) {
    this.before = vector(point.all.length);
  }

  /** With the same choice as the last time, which is quick. If that fails, the point is as it was. */
  again(): boolean {
    copy(this.point.all, this.before);
    const { square } = this;
    const isSolved = square?.run(10) && (this.hidden?.isValid ?? true) && !square.choice.columnOf.includes(NO_PIVOT);
    if (!isSolved) copy(this.before, this.point.all);
    return isSolved ?? false;
  }

  /** If it fails, the point is where the first try gave up. */
  run(ranks: Float64Array): boolean {
    const { all } = this.point;
    copy(all, this.before);
    const isLarge = this.equations.residuals.length > MOST_ROWS_BY_VALUE;
    const iterations = isLarge ? 100 : 1000;
    let square = this.choose(ranks, SHIFTS.slice(0, isLarge ? 1 : 4));
    let isSolved = square.run(iterations);
    const stuck = all.slice();
    for (const shift of isLarge ? SHIFTS.slice(0, 2) : SHIFTS) {
      if (isSolved) break;
      this.shift(shift, (column) => square.choice.rowOf[column] !== NO_PIVOT);
      isSolved = square.run(iterations / 5);
    }
    if (!isSolved) copy(stuck, all);
    // A combination of rows that depends on the point has to be found anew at the solution.
    for (let round = 0; isSolved && round < 10 && this.hidden?.isValid === false; round++) {
      square = this.square = this.chooseHere(ranks);
      isSolved = square.run(iterations);
    }
    square.constraints.linearise(this.point);
    return isSolved && (!square.choice.columnOf.includes(NO_PIVOT) || square.unsatisfied().length === 0);
  }

  /** A guess may sit where a slope happens to vanish, so the choice is made from points beside it. */
  private choose(ranks: Float64Array, shifts: readonly number[]): Square {
    let best: { square: Square; hidden: HiddenConstraints | undefined } | undefined;
    for (const shift of shifts) {
      this.shift(shift, (column) => ranks[column] < Rank.given);
      const square = this.chooseHere(ranks);
      const cost = (candidate: Square): number => candidate.choice.cost + 1000 * candidate.choice.columnOf.length;
      if (!best || cost(square) < cost(best.square)) best = { square, hidden: this.hidden };
      if (!this.hidden && square.choice.columnOf.every((column) => ranks[column] < Rank.given)) break;
    }
    copy(this.before, this.point.all);
    ({ square: this.square, hidden: this.hidden } = best as NonNullable<typeof best>);
    return this.square;
  }

  private chooseHere(ranks: Float64Array): Square {
    const { equations, point, scale } = this;
    equations.linearise(point);
    this.hidden =
      equations.residuals.length <= MOST_ROWS_BY_VALUE
        ? HiddenConstraints.find(equations, this.roles, scale)
        : undefined;
    const constraints = stacked([equations, ...(this.hidden ? [this.hidden] : []), ...this.more]);
    constraints.linearise(point);
    return new Square(constraints, Choice.of(constraints, ranks, scale), point, scale, this.toleranceOf);
  }

  private shift(size: number, moves: (column: number) => boolean): void {
    const { before, scale, point } = this;
    for (let column = 0; column < before.length; column++) {
      // Unequal shifts, so that differences of unknowns move too.
      const unit =
        (before[column] === 0 || Math.abs(size) >= 1 ? scale[column % scale.length] : 0) + Math.abs(before[column]);
      point.all[column] = before[column] + (moves(column) ? size * (0.5 + ((column * 0.618) % 1)) * unit : 0);
    }
  }
}
