import { copy, vector } from "../../core/vectors.js";
import type { Consistency } from "./consistency.js";
import { inconsistency } from "./messages.js";
import { Rank, type Projection } from "./projection.js";
import type { Subsystem } from "./subsystem.js";

/** A conserved sum ranks this much above the other states, so that they give way before it. */
const CONSERVED = 0.5;
/** Backward Euler's steps through a jump, as shares of a step. Short ones suffer from rounding, long from drift. */
const IMPULSE_STEPS = [1e-6, 1e-4, 1e-8];

/** Makes the values consistent again after an event or a switch. */
export class Restarter {
  readonly projection: Projection;
  private readonly before: Float64Array;

  constructor(private readonly consistency: Consistency) {
    this.projection = consistency.projection([]);
    this.before = vector(consistency.bound.point.all.length);
  }

  /** Keeps the states, above all the `assigned` ones, unless a constraint has jumped. `h` is a recent step. */
  run(assigned: Float64Array | undefined, h: number): void {
    const { consistency, projection, before } = this;
    const { point, instance } = consistency.bound;
    copy(point.all, before);
    if (projection.again() && this.movedStates(before).length === 0) return;
    copy(before, point.all);
    const ranks = this.ranks(assigned);
    if (this.settle(ranks) || this.followImpulse(ranks, h)) return;
    const heading = "No consistent values were found to go on from";
    const failure = inconsistency(instance, projection.subsystem as Subsystem, heading);
    copy(before, point.all);
    throw failure;
  }

  private ranks(assigned: Float64Array | undefined): Float64Array {
    const { consistency } = this;
    const isAuxiliary = consistency.bound.instance.unknowns.spread((unknown) => Number(unknown.auxiliary ?? false));
    return consistency.ranks((i) => {
      if (consistency.isSaturating(i)) return Rank.assigned;
      if (!consistency.isState(i)) return Rank.algebraic;
      return assigned?.[i] ? Rank.assigned : Rank.state + consistency.rankInChain(i) + isAuxiliary[i] * CONSERVED;
    });
  }

  /** Solves the equations, and returns whether that moved no state but those that they alone decide. */
  private settle(ranks: Float64Array): boolean {
    const from = this.consistency.bound.point.y.slice();
    if (!this.projection.run(ranks)) return false;
    const { assignment } = this.projection.subsystem as Subsystem;
    const levelOf = (column: number): number => ranks[column] - (ranks[column] % 1 >= CONSERVED ? CONSERVED : 0);
    return this.movedStates(from).every((i) => assignment.alternativesTo(i, levelOf).length === 0);
  }

  /** Lets backward Euler decide which states jump with a constraint, which conserves charge and momentum. */
  private followImpulse(ranks: Float64Array, h: number): boolean {
    const { consistency, before } = this;
    const deepest = consistency.bound.equations.rows.runs.reduce(
      (most, { item }) => Math.max(most, item.constraint ?? 0),
      1,
    );
    for (let depth = 1; depth <= deepest; depth++) {
      const unit = depth === 1 ? h : Math.sign(h) * consistency.bound.duration;
      for (const share of IMPULSE_STEPS) {
        copy(before, consistency.bound.point.all);
        if (consistency.backwardEuler(depth).jump(consistency.bound.point, share * unit) && this.settle(ranks))
          return true;
      }
    }
    return false;
  }

  private movedStates(from: Float64Array): number[] {
    return this.consistency.unknownsWhere((i) => this.consistency.isState(i) && this.consistency.hasChanged(i, from));
  }
}
