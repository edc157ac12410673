import { copy, vector } from "../../core/vectors.js";
import type { Consistency } from "./consistency.js";
import { inconsistency } from "./messages.js";
import { Rank, type Projection } from "./projection.js";
import type { Square } from "./subsystem.js";

/** A conserved sum ranks this much above the other states, so that they give way before it. */
const CONSERVED = 0.5;

/** Makes the values consistent again after an event or a switch. */
export class Restarter {
  readonly projection: Projection;
  private readonly before: Float64Array;

  constructor(private readonly problem: Consistency) {
    this.projection = problem.projection([]);
    this.before = vector(problem.point.all.length);
  }

  /** Keeps the states, above all the `assigned` ones, unless a constraint has jumped. `h` is a step that the solution allows. */
  run(assigned: Float64Array | undefined, h: number): void {
    const { problem, projection, before } = this;
    const { point, instance } = problem;
    copy(point.all, before);
    if (projection.again() && this.movedStates(before).length === 0) return;
    copy(before, point.all);
    const ranks = this.ranks(assigned);
    if (this.settle(ranks) || this.followImpulse(ranks, h)) return;
    const failure = inconsistency(
      instance,
      projection.square as Square,
      "No consistent values were found to go on from",
    );
    copy(before, point.all);
    throw failure;
  }

  private ranks(assigned: Float64Array | undefined): Float64Array {
    const { problem } = this;
    const isAuxiliary = problem.instance.unknowns.spread((unknown) => Number(unknown.auxiliary ?? false));
    return problem.ranks((i) => {
      if (!problem.isState(i)) return Rank.algebraic;
      return assigned?.[i] ? Rank.assigned : Rank.state + problem.lateness(i) + isAuxiliary[i] * CONSERVED;
    });
  }

  /** Solves the equations, and returns whether that moved no state but those that they alone decide. */
  private settle(ranks: Float64Array): boolean {
    const from = this.problem.point.y.slice();
    if (!this.projection.run(ranks)) return false;
    const { choice } = this.projection.square as Square;
    const levelOf = (column: number): number => ranks[column] - (ranks[column] % 1 >= CONSERVED ? CONSERVED : 0);
    return this.movedStates(from).every((i) => choice.rivalsOf(i, levelOf).length === 0);
  }

  /** Which states give way is for the equations to say: charge and momentum are conserved through a jump. */
  private followImpulse(ranks: Float64Array, h: number): boolean {
    const { problem, before } = this;
    const deepest = problem.equations.rows.runs.reduce((most, { item }) => Math.max(most, item.constraint ?? 0), 1);
    for (let depth = 1; depth <= deepest; depth++) {
      const unit = depth === 1 ? h : Math.sign(h) * problem.duration;
      for (const share of [1e-6, 1e-4, 1e-8]) {
        copy(before, problem.point.all);
        if (problem.backwardEuler(depth).jump(problem.point, share * unit) && this.settle(ranks)) return true;
      }
    }
    return false;
  }

  private movedStates(from: Float64Array): number[] {
    return this.problem.unknownsWhere((i) => this.problem.isState(i) && this.problem.hasChanged(i, from));
  }
}
