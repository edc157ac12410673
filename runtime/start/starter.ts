import { listed, rounded } from "../../common/words.js";
import { Failure, located, quoted } from "../failure.js";
import type { Equipment } from "../integrators/integrator.js";
import { NO_PIVOT } from "../linear/echelon.js";
import { BoundEquations } from "../model/equations.js";
import type { Instance } from "../model/instance.js";
import { depthOf, LinkedSystem, NO_LINK } from "../model/links.js";
import type { Place } from "../problem.js";
import { copy, vector } from "../vectors.js";
import { BackwardEuler } from "./backward-euler.js";
import { EquationConstraints, type Constraints, type Point } from "./constraints.js";
import type { Roles } from "./hidden.js";
import { Projection, Rank } from "./projection.js";
import type { Square } from "./square.js";

export interface Warning extends Place {
  readonly message: string;
}

/** A value counts as changed if it moves by this many tolerances. */
const CHANGED = 10;
const MOST_WARNINGS = 10;

/** Finds values that satisfy the equations: at the start, by the language's rules, and again after each event or switch. */
export class Starter {
  private readonly constraints: Constraints;
  private readonly roles: Roles;
  private readonly before: Float64Array;
  private restarting: Projection | undefined;
  private readonly eulers: BackwardEuler[] = [];
  /** The equations have constraints that their pattern does not show. */
  hasHidden = false;

  constructor(
    private readonly instance: Instance,
    private readonly equations: BoundEquations,
    private readonly links: Int32Array | undefined,
    private readonly point: Point,
    private readonly equipment: Equipment,
    /** The absolute tolerance of each unknown, the auxiliary ones too, and the length of the interval. */
    private readonly atol: Float64Array,
    private readonly duration: number,
  ) {
    this.constraints = new EquationConstraints(equations, instance.size);
    this.before = vector(2 * instance.size);
    this.roles = this.findRoles();
  }

  /** Whether the solution keeps this unknown's value across a restart. */
  isState(unknown: number): boolean {
    return this.roles.rateOf[unknown] !== NO_PIVOT;
  }

  first(): Warning[] {
    const { instance, point, before } = this;
    const { model, size, unknowns } = instance;
    const initial =
      model.initial && new EquationConstraints(new BoundEquations(model.initial, instance, this.scale), size);
    const given = unknowns.spread((unknown) => Number(unknown.given ?? false));
    const mentioned = new Uint8Array(size);
    for (const column of initial?.pattern.columns ?? []) mentioned[column % size] = 1;
    const ranks = this.ranks((i) => {
      if (!this.isState(i)) return given[i] ? Rank.givenAlgebraic : Rank.algebraic;
      return given[i] ? (mentioned[i] ? Rank.given : Rank.state) : Rank.guessed + this.lateness(i);
    });
    const projection = this.projection(initial ? [initial] : []);
    copy(point.all, before);
    if (!projection.run(ranks) && !this.retryFromEuler(projection, ranks, initial !== undefined))
      throw this.inconsistency(projection, "No consistent start was found");
    this.hasHidden = projection.hidden !== undefined;

    const { choice } = projection.square as Square;
    const free = this.unknownsWhere((i) => !given[i] && choice.rowOf[i] === NO_PIVOT);
    if (free.length > 0) {
      const names = free.slice(0, 100).map((i) => instance.nameOf(i));
      const message = `The equations leave the start of ${listed(quoted(names))} free, and the model gives none. Give it with \`=\` or by an \`initial\` equation.`;
      throw new Failure("free-start", message, names, unknowns.runAt(free[0]).item);
    }
    const changed = this.unknownsWhere((i) => given[i] === 1 && this.hasChanged(i));
    for (const i of changed.slice(0, 100)) this.checkForConflict(i, choice.rivalsOf(i));
    return changed
      .filter((i) => !mentioned[i] && !this.isOnBoundary(i))
      .slice(0, MOST_WARNINGS)
      .map((i) => {
        const { file, line } = unknowns.runAt(i).item;
        return {
          file,
          line,
          message: `The equations decide \`${instance.nameOf(i)}\`: it starts at ${rounded(point.y[i], 10)}, not at the given ${rounded(before[i], 10)}. Write \`~\` to mark a guess.`,
        };
      });
  }

  /** Keeps the states, above all the `assigned` ones, unless a constraint has jumped. `h` is a step that the solution allows. */
  again(assigned: Float64Array | undefined, h: number): void {
    const { point, before } = this;
    const projection = (this.restarting ??= this.projection([]));
    const movesStates = (): boolean => this.unknownsWhere((i) => this.isState(i) && this.hasChanged(i)).length > 0;
    copy(point.all, before);
    if (projection.again() && !movesStates()) return;
    copy(before, point.all);
    const isConserved = this.instance.unknowns.spread((unknown) => Number(unknown.auxiliary ?? false));
    const ranks = this.ranks((i) =>
      !this.isState(i)
        ? Rank.algebraic
        : assigned?.[i]
          ? Rank.assigned
          : Rank.state + this.lateness(i) + isConserved[i] / 2,
    );
    const isSettled = (): boolean => {
      const from = point.y.slice();
      if (!projection.run(ranks)) return false;
      const { choice } = projection.square as Square;
      return (
        this.unknownsWhere((i) => this.isState(i) && this.hasChanged(i, from) && choice.rivalsOf(i).length > 0)
          .length === 0
      );
    };
    if (isSettled()) return;
    // Which states give way is for the equations to say: charge and momentum are conserved through a jump.
    const deepest = this.equations.rows.runs.reduce((most, { item }) => Math.max(most, item.constraint ?? 0), 1);
    for (let depth = 1; depth <= deepest; depth++) {
      const unit = depth === 1 ? h : Math.sign(h) * this.duration;
      for (const share of [1e-6, 1e-4, 1e-8]) {
        copy(before, point.all);
        if (this.backwardEuler(depth).jump(point, share * unit) && isSettled()) return;
      }
    }
    const failure = this.inconsistency(projection, "No consistent values were found to go on from");
    copy(before, point.all);
    throw failure;
  }

  private get scale(): Float64Array {
    return this.equipment.system.shape.scale;
  }

  private projection(more: readonly Constraints[]): Projection {
    const { all } = this.point;
    const { size } = this.instance;
    const toleranceOf = (column: number): number =>
      column < size
        ? this.toleranceOf(column, all[column])
        : this.toleranceOf(column - size, all[column] * this.duration) / this.duration;
    return new Projection(this.constraints, more, this.roles, this.point, this.scale, toleranceOf);
  }

  private toleranceOf(unknown: number, value: number): number {
    return this.atol[unknown] + this.equipment.tolerance.rtol * Math.abs(value);
  }

  private hasChanged(i: number, from = this.before): boolean {
    return Math.abs(this.point.y[i] - from[i]) > CHANGED * this.toleranceOf(i, from[i]);
  }

  private unknownsWhere(test: (unknown: number) => boolean): number[] {
    const found: number[] = [];
    for (let i = 0; i < this.instance.size; i++) if (test(i)) found.push(i);
    return found;
  }

  /** Less than 1, and lower for a higher derivative, which the equations should decide first. */
  private lateness(unknown: number): number {
    return this.links ? Math.max(depthOf(this.links, unknown) - 1, 0) / 256 : 0;
  }

  private ranks(ofUnknown: (unknown: number) => number): Float64Array {
    const { size } = this.instance;
    const ranks = new Float64Array(2 * size).fill(Rank.absent);
    for (let i = 0; i < size; i++) {
      ranks[i] = ofUnknown(i);
      if (this.roles.rateOf[i] === size + i) ranks[size + i] = Rank.rate;
    }
    return ranks;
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
    return { leadingRows, rateOf, timePartial: ({ t, y, yp }, out) => model.timePartial?.(t, y, yp, data, out) };
  }

  /**
   * Backward Euler, with each constraint differentiated until it is at most `depth` derivatives short of the last.
   * An impulse can act through such a one. Each level deeper divides rounding by the step once more.
   */
  backwardEuler(depth = 1): BackwardEuler {
    const { instance, equations, links, equipment } = this;
    if (this.eulers[depth]) return this.eulers[depth];
    let { system } = equipment;
    if (links) {
      const isKept = equations.rows.spread(({ derived, constraint = 0 }) =>
        Number(constraint === depth || (!derived && constraint < depth)),
      );
      const partly = new LinkedSystem(
        instance,
        equations,
        [...isKept.keys()].filter((row) => isKept[row]),
        links,
        this.scale,
      );
      partly.link(this.unknownsWhere((i) => links[i] !== NO_LINK));
      system = partly;
    }
    // What carries the impulse is solved for again afterwards, and need not converge.
    const toleranceOf = (i: number, value: number): number =>
      this.isState(i) && !(links && links[i] !== NO_LINK && depthOf(links, i) < depth)
        ? this.toleranceOf(i, value)
        : Infinity;
    return (this.eulers[depth] = new BackwardEuler(system, toleranceOf, equipment.counts));
  }

  /** Where Newton fails from the modeller's guesses, the model's own dynamics may give it better ones. */
  private retryFromEuler(projection: Projection, ranks: Float64Array, mayBeSteady: boolean): boolean {
    const { point, before, duration } = this;
    const [stuck, { square }] = [point.all.slice(), projection];
    const tries = [(): unknown => this.backwardEuler().jump(point, 1e-6 * duration)];
    if (mayBeSteady) tries.push(() => this.backwardEuler().relax(point, 1e-9 * duration, 1e9 * duration));
    for (const improve of tries) {
      copy(before, point.all);
      improve();
      for (let column = 0; column < before.length; column++)
        if (square?.choice.rowOf[column] === NO_PIVOT) point.all[column] = before[column];
      if (projection.run(ranks)) return true;
    }
    copy(stuck, point.all);
    projection.square = square;
    return false;
  }

  private checkForConflict(unknown: number, rivals: readonly number[]): void {
    if (rivals.length === 0) return;
    const all = [unknown, ...rivals].sort((a, b) => a - b).slice(0, 100);
    const values = all.map((i) => `\`${this.instance.nameOf(i)} = ${rounded(this.before[i], 10)}\``);
    const message = `The start values ${listed(values)} conflict with the equations, which do not say which is to give way. Correct them, or mark one as a guess with \`~\`.`;
    throw new Failure(
      "no-consistent-start",
      message,
      all.map((i) => this.instance.nameOf(i)),
      this.instance.unknowns.runAt(unknown).item,
    );
  }

  /** There a condition on the value wins over the start value without a word. */
  private isOnBoundary(unknown: number): boolean {
    const { extents, start, length } = this.instance.unknowns.runAt(unknown);
    return extents[0]?.domain !== undefined && (unknown === start || unknown === start + length - 1);
  }

  private inconsistency({ square }: Projection, heading: string): Failure {
    const { constraints } = square as Square;
    const { rowStart, columns } = constraints.pattern;
    const { size } = this.instance;
    constraints.linearise(this.point);
    const rows = (square as Square).unsatisfied().slice(0, 20);
    const places = [...new Set(rows.map((row) => located(constraints.placeOf(row))))];
    const involved = rows.flatMap((row) => [
      ...columns.subarray(rowStart[row], Math.min(rowStart[row + 1], rowStart[row] + 20)),
    ]);
    const names = [...new Set(involved.map((column) => this.instance.nameOf(column % size)))];
    const isFinite = rows.every((row) => Number.isFinite(constraints.residuals[row]));
    const what =
      rows.length === 0
        ? "the equations are singular there"
        : `the ${places.length > 1 ? "equations" : "equation"} at ${listed(places)}, in ${listed(quoted(names))}, ${isFinite ? "cannot be satisfied" : "gives NaN or infinity"}`;
    const message = `${heading}: ${what}. Check that they have a solution, and give guesses near it with \`~\`.`;
    return new Failure(
      "no-consistent-start",
      message,
      names,
      rows.length > 0 ? constraints.placeOf(rows[0]) : undefined,
    );
  }
}
