import { NO_PIVOT } from "../../linear/echelon.js";
import { BoundEquations } from "../equations.js";
import { indicesAt } from "../../core/layout.js";
import { copy, lasting, vector } from "../../core/vectors.js";
import type { Consistency } from "./consistency.js";
import { EquationConstraints, type Constraints } from "./constraints.js";
import { meshErrorOf } from "./mesh-error.js";
import { conflict, freeStart, inconsistency, warnOverruled } from "./messages.js";
import { Rank, type Projection } from "./projection.js";
import type { Subsystem } from "./subsystem.js";

/** Of the values that changed, so many are checked for a conflict. Each check searches the whole assignment. */
const MOST_CHECKED = 100;
/** Backward Euler's steps, as shares of the interval: through an initial jump, and toward a steady state. */
const EULER_STEP = { jump: 1e-6, first: 1e-9, last: 1e9 };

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

  constructor(private readonly consistency: Consistency) {
    const { instance, context, point } = consistency.bound;
    const { scale } = context.system;
    const { model, size, unknowns } = instance;
    this.initial = model.initial && new EquationConstraints(new BoundEquations(model.initial, instance, scale), size);
    this.projection = consistency.projection(this.initial ? [this.initial] : []);
    this.excess = vector(model.requirements?.list.length ?? 0);
    copy(point.all, (this.written = lasting(point.all.length)));
    this.given = unknowns.spread((unknown) => Number(unknown.given ?? false));
    this.mentioned = new Uint8Array(size);
    for (const column of this.initial?.pattern.columns ?? []) this.mentioned[column % size] = 1;
  }

  run(): void {
    const { consistency, given, written } = this;
    const { instance, point } = consistency.bound;
    const { assignment } = this.solve();
    const free = consistency.unknownsWhere((i) => !given[i] && assignment.rowOf[i] === NO_PIVOT);
    if (free.length > 0) throw freeStart(instance, free);
    const changed = this.overruled();
    for (const i of changed.slice(0, MOST_CHECKED)) {
      const alternatives = assignment.alternativesTo(i);
      if (alternatives.length > 0) throw conflict(instance, [i, ...alternatives], written);
    }
    for (const i of changed)
      if (i < instance.ownSize && !this.mentioned[i] && !this.isOnBoundary(i))
        warnOverruled(consistency.bound, i, point.y[i], written[i]);
  }

  /** The given values that have changed by more than the tolerance and the mesh's error. */
  private overruled(): number[] {
    const { consistency, given, written } = this;
    const { instance, point } = consistency.bound;
    const changed = consistency.unknownsWhere((i) => given[i] === 1 && consistency.hasChanged(i, written));
    let [end, meshError] = [0, 0];
    return changed.filter((i) => {
      if (i >= end) {
        const run = instance.unknowns.runAt(i);
        [end, meshError] = [run.start + run.length, meshErrorOf(run, written, instance)];
      }
      return Math.abs(point.y[i] - written[i]) > meshError;
    });
  }

  private solve(): Subsystem {
    const { consistency, projection } = this;
    const ranks = consistency.ranks((i) => this.rankOf(i));
    if (projection.run(ranks, () => this.meetsRequirements())) return projection.subsystem as Subsystem;
    const failure = inconsistency(
      consistency.bound.instance,
      projection.subsystem as Subsystem,
      "No consistent start was found",
    );
    if (this.retryFromEuler(ranks)) return projection.subsystem as Subsystem;
    throw failure;
  }

  private rankOf(i: number): number {
    if (!this.consistency.isState(i)) return this.given[i] ? Rank.givenAlgebraic : Rank.algebraic;
    if (!this.given[i]) return Rank.guessed + this.consistency.rankInChain(i);
    return this.mentioned[i] ? Rank.given : Rank.state;
  }

  private meetsRequirements(): boolean {
    const { instance, point } = this.consistency.bound;
    const { requirements } = instance.model;
    const { excess } = this;
    requirements?.excess(point.t, point.y, point.yp, instance.data, excess);
    return excess.every((value) => value <= 0);
  }

  /** Where Newton fails from the modeller's guesses, the model's own dynamics may give it better ones. */
  private retryFromEuler(ranks: Float64Array): boolean {
    const { consistency, projection, written } = this;
    const { point, duration } = consistency.bound;
    const { rowOf } = (projection.subsystem as Subsystem).assignment;
    const tries = [(): unknown => consistency.backwardEuler().jump(point, EULER_STEP.jump * duration)];
    if (this.initial)
      tries.push(() =>
        consistency.backwardEuler().relax(point, EULER_STEP.first * duration, EULER_STEP.last * duration),
      );
    return tries.some((improve) => {
      copy(written, point.all);
      improve();
      const restored = consistency.unknownsWhere((i) => this.given[i] === 1 && rowOf[i] === NO_PIVOT);
      for (const i of restored) point.y[i] = written[i];
      return projection.run(ranks);
    });
  }

  /** A boundary condition overrules a start value with no warning. */
  private isOnBoundary(unknown: number): boolean {
    const { extents, start } = this.consistency.bound.instance.unknowns.runAt(unknown);
    return indicesAt(extents, unknown - start).some((index, axis) => {
      const { domain, first, length } = extents[axis];
      return domain !== undefined && (index === first || index === first + length - 1);
    });
  }
}
