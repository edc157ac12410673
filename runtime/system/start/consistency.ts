import { NO_PIVOT } from "../../linear/echelon.js";
import type { BoundModel } from "../bound-model.js";
import { derivativesAbove, ReducedSystem, NO_DERIVATIVE } from "../dummy-derivatives.js";
import type { System } from "../../nonlinear/system.js";
import { BackwardEuler } from "./backward-euler.js";
import { EquationConstraints, type Constraints } from "./constraints.js";
import { lasting, vector } from "../../core/vectors.js";
import type { Point } from "../../core/point.js";
import type { Roles } from "./hidden.js";
import { Projection, Rank } from "./projection.js";
import { withoutSaturatedRows } from "./saturated-rows.js";

/** A value counts as changed if it moves by this many tolerances. */
const CHANGED = 10;
/** An unknown ranks this much above its tangents, so that their equations are never solved for it. */
const OVER_TANGENTS = 2 ** -12;
/** The rank that each derivative above an unknown adds. It outweighs `OVER_TANGENTS`, and never adds up to half a rank. */
const PER_DERIVATIVE = 2 ** -8;

/** The problem of making a point satisfy a model's equations: what the first start and each restart have in common. */
export class Consistency {
  readonly constraints: Constraints;
  private readonly saturating: Uint8Array | undefined;
  private readonly roles: Roles;
  private readonly eulers: BackwardEuler[] = [];

  constructor(readonly bound: BoundModel) {
    const { model, unknowns } = bound.instance;
    this.saturating = model.unknowns.some(({ saturates }) => saturates)
      ? unknowns.spread(({ saturates }) => Number(saturates ?? false))
      : undefined;
    const equations = new EquationConstraints(bound.equations, bound.instance.size);
    this.constraints = this.saturating ? withoutSaturatedRows(equations, this.saturating) : equations;
    this.roles = this.findRoles();
  }

  /** Whether the equations hold this unknown's derivative, so that a restart keeps its value. */
  isState(unknown: number): boolean {
    return this.roles.rateOf[unknown] !== NO_PIVOT;
  }

  /** Whether its content may say nothing of its value, so that a restart keeps it too. */
  isSaturating(unknown: number): boolean {
    return this.saturating?.[unknown] === 1;
  }

  hasChanged(unknown: number, from: Float64Array): boolean {
    return Math.abs(this.bound.point.y[unknown] - from[unknown]) > CHANGED * this.toleranceOf(unknown, from[unknown]);
  }

  unknownsWhere(test: (unknown: number) => boolean): number[] {
    const found: number[] = [];
    for (let i = 0; i < this.bound.instance.size; i++) if (test(i)) found.push(i);
    return found;
  }

  /** Added to a rank, it has the equations solved for the higher derivatives of a chain before the lower. */
  rankInChain(unknown: number): number {
    const { derivativeOf } = this.bound;
    return derivativeOf ? PER_DERIVATIVE * Math.max(derivativesAbove(derivativeOf, unknown) - 1, 0) : 0;
  }

  /** The rank of each entry of the point. */
  ranks(ofUnknown: (unknown: number) => number): Float64Array {
    const { size, ownSize } = this.bound.instance;
    const ranks = lasting(2 * size).fill(Rank.absent);
    const own = ownSize < size ? ownSize : 0;
    for (let i = 0; i < size; i++) {
      const lead = i < own ? OVER_TANGENTS : 0;
      ranks[i] = ofUnknown(i) + lead;
      if (this.roles.rateOf[i] === size + i) ranks[size + i] = Rank.rate + lead;
    }
    return ranks;
  }

  /** Onto the model's equations, and `more`. */
  projection(more: readonly Constraints[]): Projection {
    const { bound, constraints, roles } = this;
    const { point, instance, duration } = bound;
    const toleranceOf = (column: number): number =>
      column < instance.size
        ? this.toleranceOf(column, point.all[column])
        : this.toleranceOf(column - instance.size, point.all[column] * duration) / duration;
    return new Projection(bound, constraints, more, roles, toleranceOf);
  }

  /**
   * Backward Euler on a system of index `depth` + 1: each constraint is taken `depth` differentiations before its last,
   * so that a jump in it causes an impulse. Each further level divides rounding errors by the step once more.
   */
  backwardEuler(depth = 1): BackwardEuler {
    const { derivativeOf, context } = this.bound;
    // What carries the impulse is solved for again afterwards, and need not converge.
    const toleranceOf = (i: number, value: number): number =>
      (this.isState(i) || this.isSaturating(i)) &&
      !(derivativeOf && derivativeOf[i] !== NO_DERIVATIVE && derivativesAbove(derivativeOf, i) < depth)
        ? this.toleranceOf(i, value)
        : Infinity;
    return (this.eulers[depth] ??= new BackwardEuler(this.partlyReduced(depth), toleranceOf, context.matrix));
  }

  private partlyReduced(depth: number): System {
    const { instance, equations, derivativeOf, context } = this.bound;
    if (!derivativeOf) return context.system;
    const isKept = equations.rows.spread(({ derived, constraint = 0 }) =>
      Number(constraint === depth || (!derived && constraint < depth)),
    );
    const rows = [...isKept.keys()].filter((row) => isKept[row]);
    const system = new ReducedSystem(instance, equations, rows, derivativeOf, context.system.scale);
    system.setStates(this.unknownsWhere((i) => derivativeOf[i] !== NO_DERIVATIVE));
    return system;
  }

  toleranceOf(unknown: number, value: number): number {
    return this.bound.atol[unknown] + this.bound.context.tolerance.rtol * Math.abs(value);
  }

  private findRoles(): Roles {
    const { constraints } = this;
    const { instance, derivativeOf, equations, point } = this.bound;
    const { size, model, data } = instance;
    const rateOf = new Int32Array(2 * size).fill(NO_PIVOT);
    // A parameter may have set a derivative's coefficient to zero, which makes its unknown algebraic.
    if (model.constantMass) constraints.linearise(point);
    const { columns } = constraints.pattern;
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k];
      if (column >= size && (!model.constantMass || constraints.values[k] !== 0)) rateOf[column - size] = column;
    }
    for (const [unknown, next] of derivativeOf?.entries() ?? []) if (next !== NO_DERIVATIVE) rateOf[unknown] = next;
    const leadingRows: number[] = [];
    for (const { item, start, length } of equations.rows.runs)
      for (let row = start; !item.constraint && row < start + length; row++) leadingRows.push(row);
    const partials = vector(equations.rows.end);
    const timePartial = ({ t, y, yp }: Point): Float64Array => {
      model.timePartial?.(t, y, yp, data, partials);
      return partials;
    };
    return { leadingRows, rateOf, isSaturating: this.saturating, timePartial };
  }
}
