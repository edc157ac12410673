import type { Consistency } from "./consistency.js";
import { inconsistency } from "./messages.js";
import { Rank, type Projection } from "./projection.js";
import type { Subsystem } from "./subsystem.js";

/** A content has jumped if it moves by this share of its tolerance. Less may be the error in locating a kink. */
const JUMPED = 1e-3;
/** Where a content does not change with its unknowns at the start, its `atol` is this share of the usual one. */
const LEAST_ATOL = 1e-9;
/** Added to the rank of a state: a content yields after all states, and x′ before x. */
const YIELDING = { content: 0.5, perPrime: -(2 ** -6) };

/** The row `content - e = 0`. */
interface Definition {
  readonly unknown: number;
  readonly row: number;
}

/**
 * The unknowns that stand for the e of an equation e′ = f. The integrator sees e′ expanded by the chain rule, which
 * knows nothing of a jump in e and can step over a steep rise. So error control watches e, and a transition keeps it.
 */
export class Contents {
  private readonly definitions: Definition[] = [];
  /** During a transition, the value of each from before it. */
  private kept: number[] | undefined;
  private projection: Projection | undefined;

  constructor(private readonly consistency: Consistency) {
    const { constraints, bound } = consistency;
    const { rowStart, columns } = constraints.pattern;
    const isContent = bound.instance.unknowns.spread(({ content }) => Number(content ?? false));
    for (let row = 0; row + 1 < rowStart.length; row++)
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        if (isContent[columns[k]]) this.definitions.push({ unknown: columns[k], row });
    this.setTolerances();
  }

  keepDuring(transition: () => void): void {
    const { constraints, bound } = this.consistency;
    constraints.evaluate(bound.point);
    this.kept = this.definitions.map(({ unknown, row }) => bound.point.y[unknown] - constraints.residuals[row]);
    try {
      transition();
    } finally {
      this.kept = undefined;
    }
  }

  /** After a restart, moves the states until each content is as it was, unless an event has `assigned` part of it. */
  restore(assigned: Float64Array | undefined): void {
    const { consistency, definitions, kept } = this;
    const { point, instance } = consistency.bound;
    if (!kept) return;
    const { rowStart, columns } = consistency.constraints.pattern;
    const isKept = definitions.map(
      ({ unknown, row }) =>
        !consistency.isState(unknown) && !columns.subarray(rowStart[row], rowStart[row + 1]).some((i) => assigned?.[i]),
    );
    const hasJumped = ({ unknown }: Definition, k: number): boolean =>
      isKept[k] && Math.abs(point.y[unknown] - kept[k]) > JUMPED * consistency.toleranceOf(unknown, kept[k]);
    if (definitions.some(hasJumped)) {
      const before = point.all.slice();
      const ranks = this.ranks(isKept, assigned);
      for (const [k, { unknown }] of definitions.entries()) if (isKept[k]) point.y[unknown] = kept[k];
      const projection = (this.projection ??= consistency.projection([]));
      if (!projection.run(ranks)) {
        const heading = "No values were found that conserve what is under a `'` across this jump";
        const failure = inconsistency(instance, projection.subsystem as Subsystem, heading);
        point.all.set(before);
        throw failure;
      }
    }
    for (const [k, { unknown }] of definitions.entries()) if (!isKept[k]) kept[k] = point.y[unknown];
  }

  private ranks(isKept: readonly boolean[], assigned: Float64Array | undefined): Float64Array {
    const { consistency } = this;
    const primes = consistency.bound.instance.unknowns.spread(({ name }) => name.split("'").length - 1);
    const contents = new Set(this.definitions.filter((_, k) => isKept[k]).map(({ unknown }) => unknown));
    return consistency.ranks((i) => {
      if (contents.has(i)) return Rank.state + YIELDING.content;
      if (!consistency.isState(i)) return Rank.algebraic;
      return assigned?.[i] ? Rank.assigned : Rank.state + YIELDING.perPrime * primes[i];
    });
  }

  /** A content's `atol` is what those of its unknowns amount to. With a constant mass matrix it needs no watching. */
  private setTolerances(): void {
    const { constraints, bound } = this.consistency;
    const { atol, point, instance, context } = bound;
    const { rowStart, columns } = constraints.pattern;
    constraints.linearise(point);
    for (const { unknown, row } of this.definitions) {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        if (columns[k] !== unknown) sum += Math.abs(constraints.values[k]) * atol[columns[k] % instance.size];
      atol[unknown] = Math.max(sum, LEAST_ATOL * atol[unknown]);
      if (!instance.model.constantMass || this.consistency.isState(unknown))
        context.tolerance.atol[unknown] = bound.requestedAtol[unknown] = atol[unknown];
    }
  }
}
