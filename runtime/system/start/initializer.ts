import type { DenseOutput } from "../../core/dense-output.js";
import { Failure, NOT_FINITE_HINT } from "../../core/failure.js";
import { allFinite, vector } from "../../core/vectors.js";
import type { BoundModel } from "../bound-model.js";
import { NO_DERIVATIVE } from "../dummy-derivatives.js";
import { Consistency } from "./consistency.js";
import { Contents } from "./contents.js";
import type { HiddenConstraints } from "./hidden.js";
import type { Projection } from "./projection.js";
import { Restarter } from "./restarter.js";
import { besideStart, finiteSlopes, leaveSingularStart } from "./singular-start.js";
import { Starter } from "./starter.js";

/** The derivative filter's step is this many times shorter than the next real one, which bounds its relative error. */
const FILTER_SHORTENING = 1e4;

/** Makes a model's point consistent: at the start, and after each event or switch. */
export class Initializer {
  private known: Consistency | undefined;
  private restarter: Restarter | undefined;
  /** The constraints that the equations have at present, and their pattern does not show. */
  private hidden: HiddenConstraints | undefined;
  /** The unknowns that those take out of error control, each with the tolerance that it had. */
  private uncontrolled: [unknown: number, atol: number][] = [];
  private filter: [Float64Array, Float64Array] | undefined;
  private readonly contents: Contents | undefined;

  constructor(private readonly bound: BoundModel) {
    if (bound.instance.model.unknowns.some(({ content }) => content)) this.contents = new Contents(this.consistency);
  }

  get hiddenConstraints(): number {
    return this.hidden?.residuals.length ?? 0;
  }

  /** An ODE needs none, unless it has `initial` equations. */
  get consistency(): Consistency {
    return (this.known ??= new Consistency(this.bound));
  }

  /**
   * Solves for the start values, by the language's rules. If the equations are 0/0 there, it also returns a first short
   * step in the `direction` of time.
   */
  start(direction = 1): DenseOutput | undefined {
    const { instance, point } = this.bound;
    const { rhs, initial } = instance.model;
    if (!allFinite(point.y)) {
      const i = point.y.findIndex((value) => !Number.isFinite(value));
      const message = (name: string): string => `The start value of ${name} is ${point.y[i]}. ${NOT_FINITE_HINT}`;
      throw instance.failureOf(i, "not-finite", message);
    }
    const step = (!rhs || initial) && this.seemsSingular(direction) ? this.startBeside(direction) : undefined;
    if (step) return step;
    if (!rhs || initial) this.solveStart();
    if (rhs) this.restart(0);
    return rhs && !allFinite(point.yp) ? leaveSingularStart(this.consistency, direction) : undefined;
  }

  /** Keeps the states, above all those that an event has `assigned`, and solves for the rest. `h` is a recent step. */
  restart(h: number, assigned?: Float64Array): void {
    const { point, context } = this.bound;
    if (context.system.rhs) {
      context.system.rhs(point.t, point.y, point.yp);
      context.counts.residuals++;
      return;
    }
    this.restarter ??= new Restarter(this.consistency);
    this.restarter.run(assigned, h);
    this.noteHidden(this.restarter.projection);
    this.contents?.restore(assigned);
  }

  /** Runs a transition, whose restarts keep what the equations conserve. */
  conserving(transition: () => void): void {
    if (this.contents) this.contents.keepDuring(transition);
    else transition();
  }

  /** Like `restart`, but returns its failure, with the point unchanged. */
  tryRestart(h: number, assigned?: Float64Array): Failure | undefined {
    try {
      this.restart(h, assigned);
      return undefined;
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  }

  /** Advances a DAE's point a short way by backward Euler, with no mode held. Returns whether it could. */
  advanceByEuler(h: number): boolean {
    const { instance, point } = this.bound;
    const { modes } = instance;
    const held = modes?.slice() ?? [];
    modes?.fill(NaN);
    const hasMoved = this.consistency.backwardEuler().advance(point, h);
    modes?.set(held);
    return hasMoved;
  }

  /**
   * Gives the algebraic unknowns their derivatives, which a first step predicts with, by SPRINT's filter (section 3.2):
   * one solve with the matrix of a very short step.
   */
  completeDerivatives(h: number): void {
    const { instance, derivativeOf, point, context } = this.bound;
    const { system, matrix, tolerance } = context;
    if (system.rhs) return;
    const { consistency } = this;
    const { t, y, yp } = point;
    let hasAlgebraic = false;
    for (let i = 0; i < y.length; i++) {
      if (derivativeOf && derivativeOf[i] !== NO_DERIVATIVE) yp[i] = y[derivativeOf[i]];
      // Shared sums and the like are not worth a matrix that an explicit method would have no other use for.
      if (consistency.isSaturating(i)) return;
      hasAlgebraic ||= !consistency.isState(i) && (derivativeOf !== undefined || tolerance.atol[i] < Infinity);
    }
    // With hidden constraints the filter would magnify rounding instead.
    if (!hasAlgebraic || this.hidden) return;
    const shift = FILTER_SHORTENING / h;
    const [filtered, partials] = (this.filter ??= [vector(y.length), vector(y.length)]);
    matrix.evaluate(t, y, yp);
    if (!matrix.factor(shift)) return;
    instance.model.timePartial?.(t, y, yp, instance.data, partials);
    matrix.massTimes(shift, yp, filtered);
    for (let i = 0; i < y.length; i++) filtered[i] -= partials[i];
    matrix.factors.solve(filtered);
    if (allFinite(filtered)) for (let i = 0; i < y.length; i++) if (!consistency.isState(i)) yp[i] = filtered[i];
  }

  /** Whether an equation is not finite at the start time, or loses a derivative, but is sound just beside it. */
  private seemsSingular(direction: number): boolean {
    const { consistency } = this;
    const { constraints } = consistency;
    const { point, instance } = this.bound;
    const { rhs, timePartial, constantMass } = instance.model;
    if (rhs) {
      this.restart(0);
      if (!allFinite(point.yp)) return true;
      point.yp.fill(0);
      return false;
    }
    if (!timePartial) return false;
    const faults = (t: number): number => {
      point.t = t;
      constraints.evaluate(point);
      if (!constantMass) constraints.linearise(point);
      const { residuals, values, pattern } = constraints;
      let count = 0;
      for (let row = 0; row < residuals.length; row++) if (!Number.isFinite(residuals[row])) count++;
      for (let k = 0; k < values.length && !constantMass; k++)
        if (values[k] === 0 && pattern.columns[k] >= instance.size) count++;
      point.t = instance.startTime;
      return count;
    };
    const atStart = faults(instance.startTime);
    return atStart > 0 && faults(besideStart(consistency, direction)) < atStart;
  }

  /** Solves for the start values just beside the start time. If no step leaves them, the point is as it was. */
  private startBeside(direction: number): DenseOutput | undefined {
    const { point, instance, warnings } = this.bound;
    const [written, warned] = [point.all.slice(), [...warnings.entries]];
    const { y, yp } = point;
    const slopes = finiteSlopes(yp);
    let step: DenseOutput | undefined;
    try {
      point.t = besideStart(this.consistency, direction);
      const beside = y.map((value, i) => value + (point.t - instance.startTime) * slopes[i]);
      y.set(beside);
      yp.set(slopes);
      this.solveStart();
      for (let i = 0; i < y.length; i++) if (y[i] === beside[i]) y[i] = written[i];
      point.t = instance.startTime;
      yp.set(slopes);
      step = leaveSingularStart(this.consistency, direction);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    }
    if (step) return step;
    [point.t, warnings.entries] = [instance.startTime, warned];
    point.all.set(written);
    yp.set(slopes);
    return undefined;
  }

  private solveStart(): void {
    const starter = new Starter(this.consistency);
    starter.run();
    this.noteHidden(starter.projection);
    starter.projection.release();
  }

  /** An algebraic unknown of index two is a difference quotient of the states: a shorter step only adds to its error. */
  private noteHidden(projection: Projection): void {
    if (projection.hidden === this.hidden) return;
    const { requestedAtol, context } = this.bound;
    const { atol } = context.tolerance;
    this.hidden = projection.hidden;
    for (const [i, own] of this.uncontrolled) atol[i] = requestedAtol[i] = own;
    const unknowns = projection.decidedByHidden().filter((i) => i < atol.length && !this.consistency.isState(i));
    this.uncontrolled = unknowns.map((i) => [i, requestedAtol[i]]);
    for (const i of unknowns) atol[i] = requestedAtol[i] = Infinity;
  }
}
