import { NO_PIVOT } from "../../linear/echelon.js";
import { BoundEquations } from "../equations.js";
import { indicesAt } from "../../core/layout.js";
import { ownSize } from "../tangent-layout.js";
import { copy, vector } from "../../core/vectors.js";
import type { Consistency } from "./consistency.js";
import { EquationConstraints, type Constraints } from "./constraints.js";
import { conflict, freeStart, inconsistency, overruled, type Warning } from "./messages.js";
import { Rank, type Projection } from "./projection.js";
import type { Square } from "./subsystem.js";

export type { Warning };

const MOST_WARNINGS = 10;

/** Finds the values at the start, by the language's rules. */
export class Starter {
  readonly projection: Projection;
  private readonly initial: Constraints | undefined;
  /** The point as the model wrote it. */
  private readonly written: Float64Array;
  /** 1 for each unknown whose value was written with `=`, and for each that an `initial` equation holds. */
  private readonly given: Uint8Array;
  private readonly mentioned: Uint8Array;
  private readonly excess: Float64Array;

  constructor(private readonly problem: Consistency) {
    const { instance, scale, point } = problem;
    const { model, size, unknowns } = instance;
    this.initial = model.initial && new EquationConstraints(new BoundEquations(model.initial, instance, scale), size);
    this.projection = problem.projection(this.initial ? [this.initial] : []);
    this.excess = vector(model.requirements?.list.length ?? 0);
    this.written = point.all.slice();
    this.given = unknowns.spread((unknown) => Number(unknown.given ?? false));
    this.mentioned = new Uint8Array(size);
    for (const column of this.initial?.pattern.columns ?? []) this.mentioned[column % size] = 1;
  }

  run(): Warning[] {
    const { problem, given, written } = this;
    const { instance, point } = problem;
    const { choice } = this.solve();
    const free = problem.unknownsWhere((i) => !given[i] && choice.rowOf[i] === NO_PIVOT);
    if (free.length > 0) throw freeStart(instance, free);
    const changed = problem.unknownsWhere((i) => given[i] === 1 && problem.hasChanged(i, written));
    for (const i of changed.slice(0, 100)) {
      const rivals = choice.rivalsOf(i);
      if (rivals.length > 0) throw conflict(instance, [i, ...rivals], written);
    }
    return changed
      .filter((i) => i < ownSize(instance) && !this.mentioned[i] && !this.isOnBoundary(i))
      .slice(0, MOST_WARNINGS)
      .map((i) => overruled(instance, i, point.y[i], written[i]));
  }

  private solve(): Square {
    const { problem, projection } = this;
    const ranks = problem.ranks((i) => this.rankOf(i));
    if (projection.run(ranks, () => this.meetsRequirements())) return projection.square as Square;
    const failure = inconsistency(problem.instance, projection.square as Square, "No consistent start was found");
    if (this.retryFromEuler(ranks)) return projection.square as Square;
    throw failure;
  }

  private rankOf(i: number): number {
    if (!this.problem.isState(i)) return this.given[i] ? Rank.givenAlgebraic : Rank.algebraic;
    if (!this.given[i]) return Rank.guessed + this.problem.lateness(i);
    return this.mentioned[i] ? Rank.given : Rank.state;
  }

  private meetsRequirements(): boolean {
    const { instance, point } = this.problem;
    const { requirements } = instance.model;
    const { excess } = this;
    requirements?.excess(point.t, point.y, point.yp, instance.data, excess);
    return excess.every((value) => value <= 0);
  }

  /** Where Newton fails from the modeller's guesses, the model's own dynamics may give it better ones. */
  private retryFromEuler(ranks: Float64Array): boolean {
    const { problem, projection, written } = this;
    const { point, duration } = problem;
    const { rowOf } = (projection.square as Square).choice;
    const tries = [(): unknown => problem.backwardEuler().jump(point, 1e-6 * duration)];
    if (this.initial) tries.push(() => problem.backwardEuler().relax(point, 1e-9 * duration, 1e9 * duration));
    return tries.some((improve) => {
      copy(written, point.all);
      improve();
      const restored = problem.unknownsWhere((i) => this.given[i] === 1 && rowOf[i] === NO_PIVOT);
      for (const i of restored) point.y[i] = written[i];
      return projection.run(ranks);
    });
  }

  /** There a condition on the value wins over the start value without a word. */
  private isOnBoundary(unknown: number): boolean {
    const { extents, start } = this.problem.instance.unknowns.runAt(unknown);
    return indicesAt(extents, unknown - start).some((index, axis) => {
      const { domain, first, length } = extents[axis];
      return domain !== undefined && (index === first || index === first + length - 1);
    });
  }
}
