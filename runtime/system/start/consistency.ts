import type { SolverContext } from "../../nonlinear/context.js";
import { NO_PIVOT } from "../../linear/echelon.js";
import type { BoundEquations } from "../equations.js";
import type { Instance } from "../instance.js";
import { depthOf, ReducedSystem, NO_LINK } from "../dummy-derivatives.js";
import type { System } from "../../nonlinear/system.js";
import { ownSize } from "../tangent-layout.js";
import { BackwardEuler } from "./backward-euler.js";
import { EquationConstraints, type Constraints } from "./constraints.js";
import { vector } from "../../core/vectors.js";
import type { Point } from "../../core/point.js";
import type { Roles } from "./hidden.js";
import { Projection, Rank } from "./projection.js";

/** A value counts as changed if it moves by this many tolerances. */
const CHANGED = 10;
/** An unknown ranks this much above its tangents, so that their equations are never solved for it. */
const OVER_TANGENTS = 2 ** -12;

/** The problem of making a point satisfy a model's equations: what the first start and each restart have in common. */
export class Consistency {
  readonly scale: Float64Array;
  private readonly constraints: Constraints;
  private readonly roles: Roles;
  private readonly eulers: BackwardEuler[] = [];

  constructor(
    readonly instance: Instance,
    readonly equations: BoundEquations,
    private readonly links: Int32Array | undefined,
    readonly point: Point,
    private readonly context: SolverContext,
    /** The absolute tolerance of each unknown, the auxiliary ones too, and the length of the interval. */
    private readonly atol: Float64Array,
    readonly duration: number,
  ) {
    this.scale = context.system.shape.scale;
    this.constraints = new EquationConstraints(equations, instance.size);
    this.roles = this.findRoles();
  }

  /** Whether the solution keeps this unknown's value across a restart. */
  isState(unknown: number): boolean {
    return this.roles.rateOf[unknown] !== NO_PIVOT;
  }

  hasChanged(unknown: number, from: Float64Array): boolean {
    return Math.abs(this.point.y[unknown] - from[unknown]) > CHANGED * this.toleranceOf(unknown, from[unknown]);
  }

  unknownsWhere(test: (unknown: number) => boolean): number[] {
    const found: number[] = [];
    for (let i = 0; i < this.instance.size; i++) if (test(i)) found.push(i);
    return found;
  }

  /** Less than 1, and lower for a higher derivative, which the equations should decide first. */
  lateness(unknown: number): number {
    return this.links ? Math.max(depthOf(this.links, unknown) - 1, 0) / 256 : 0;
  }

  /** The rank of each entry of the point. */
  ranks(ofUnknown: (unknown: number) => number): Float64Array {
    const { size } = this.instance;
    const ranks = new Float64Array(2 * size).fill(Rank.absent);
    const own = this.instance.model.sensitivities ? ownSize(this.instance) : 0;
    for (let i = 0; i < size; i++) {
      const lead = i < own ? OVER_TANGENTS : 0;
      ranks[i] = ofUnknown(i) + lead;
      if (this.roles.rateOf[i] === size + i) ranks[size + i] = Rank.rate + lead;
    }
    return ranks;
  }

  /** Onto the model's equations, and `more`. */
  projection(more: readonly Constraints[]): Projection {
    const { all } = this.point;
    const { size } = this.instance;
    const toleranceOf = (column: number): number =>
      column < size
        ? this.toleranceOf(column, all[column])
        : this.toleranceOf(column - size, all[column] * this.duration) / this.duration;
    const { point, scale, context } = this;
    return new Projection(this.constraints, more, this.roles, { point, scale, toleranceOf, context });
  }

  /**
   * Backward Euler, with each constraint differentiated until it is at most `depth` derivatives short of the last.
   * An impulse can act through such a one. Each level deeper divides rounding by the step once more.
   */
  backwardEuler(depth = 1): BackwardEuler {
    const { links, context } = this;
    // What carries the impulse is solved for again afterwards, and need not converge.
    const toleranceOf = (i: number, value: number): number =>
      this.isState(i) && !(links && links[i] !== NO_LINK && depthOf(links, i) < depth)
        ? this.toleranceOf(i, value)
        : Infinity;
    return (this.eulers[depth] ??= new BackwardEuler(this.partlyReduced(depth), toleranceOf, context.matrix));
  }

  private partlyReduced(depth: number): System {
    const { instance, equations, links } = this;
    if (!links) return this.context.system;
    const isKept = equations.rows.spread(({ derived, constraint = 0 }) =>
      Number(constraint === depth || (!derived && constraint < depth)),
    );
    const rows = [...isKept.keys()].filter((row) => isKept[row]);
    const system = new ReducedSystem(instance, equations, rows, links, this.scale);
    system.link(this.unknownsWhere((i) => links[i] !== NO_LINK));
    return system;
  }

  private toleranceOf(unknown: number, value: number): number {
    return this.atol[unknown] + this.context.tolerance.rtol * Math.abs(value);
  }

  private findRoles(): Roles {
    const { instance, constraints, links, equations } = this;
    const { size, model, data } = instance;
    const rateOf = new Int32Array(2 * size).fill(NO_PIVOT);
    // A parameter may have set a derivative's coefficient to zero, which makes its unknown algebraic.
    if (model.constantMass) constraints.linearise(this.point);
    for (const [k, column] of constraints.pattern.columns.entries()) {
      if (column >= size && (!model.constantMass || constraints.values[k] !== 0)) rateOf[column - size] = column;
    }
    for (const [unknown, next] of links?.entries() ?? []) if (next !== NO_LINK) rateOf[unknown] = next;
    const isConstraint = equations.rows.spread((row) => row.constraint ?? 0);
    const leadingRows = [...isConstraint.keys()].filter((row) => isConstraint[row] === 0);
    const partials = vector(equations.rows.end);
    const timePartial = ({ t, y, yp }: Point): Float64Array => {
      model.timePartial?.(t, y, yp, data, partials);
      return partials;
    };
    return { leadingRows, rateOf, timePartial };
  }
}
