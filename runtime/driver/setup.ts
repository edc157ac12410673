import type { SolverContext } from "../nonlinear/context.js";
import type { Counts } from "../core/counts.js";
import { NewtonMatrix } from "../nonlinear/newton-matrix.js";
import { Tolerance } from "../core/tolerance.js";
import { Failure } from "../core/failure.js";
import { OptionError } from "../core/errors.js";
import { acceleratorFor } from "../backend/grid-kernel.js";
import { BoundEquations } from "../system/equations.js";
import type { Instance } from "../system/instance.js";
import { ReducedSystem, linksOf, NO_LINK } from "../system/dummy-derivatives.js";
import { JacobianStructure } from "../system/jacobian-structure.js";
import { PlainSystem } from "../system/plain-system.js";
import type { Settings } from "../analysis/options.js";
import { Consistency } from "../system/start/consistency.js";
import { Point } from "../core/point.js";
import type { HiddenConstraints } from "../system/start/hidden.js";
import type { Projection } from "../system/start/projection.js";
import { Restarter } from "../system/start/restarter.js";
import { Starter, type Warning } from "../system/start/starter.js";
import { allFinite, vector } from "../core/vectors.js";
import { StateSelection } from "../system/state-selection.js";

/** A model made ready for an integrator, and the consistent point from which that is to start. */
export class Setup {
  readonly point: Point;
  readonly context: SolverContext;
  readonly selection: StateSelection | undefined;
  /** For a DAE, the largest size that each unknown has had. */
  readonly peaks: Float64Array | undefined;
  private readonly links: Int32Array | undefined;
  private readonly makeProblem: () => Consistency;
  private problem: Consistency | undefined;
  private restarter: Restarter | undefined;
  /** The constraints that the equations have at present, and their pattern does not show. */
  private hidden: HiddenConstraints | undefined;
  /** The unknowns that those take out of error control, each with the tolerance that it had. */
  private released: [unknown: number, atol: number][] = [];
  private askedAtol: Float64Array | undefined;
  private filter: [Float64Array, Float64Array] | undefined;

  constructor(
    readonly instance: Instance,
    settings: Settings,
    counts: Counts,
  ) {
    const { model, size, data } = instance;
    const point = (this.point = new Point(size));
    const scale = vector(size).fill(1);
    point.t = instance.startTime;
    model.start(point.t, data, point.y, scale);
    const accelerator = acceleratorFor(instance, settings.threads);
    const atol = vector(size);
    // Only a DAE has unknowns outside error control, or changes its tolerances.
    const controlled = model.rhs && !model.unknowns.some(({ auxiliary }) => auxiliary) ? atol : vector(size);
    for (const { item, start, length } of instance.unknowns.runs) {
      const own = settings.atolOf(item.name);
      for (let i = start; i < start + length; i++) {
        atol[i] = own ?? settings.atol * scale[i];
        controlled[i] = item.auxiliary ? Infinity : atol[i];
        if (!(scale[i] > 0 && scale[i] < Infinity))
          throw new OptionError(
            `The \`scale\` of \`${instance.nameOf(i)}\` is ${scale[i]}; it must be a positive number.`,
          );
      }
    }
    const tolerance = new Tolerance(settings.rtol, controlled);
    const equations = new BoundEquations(model.equations, instance, scale);
    const links = (this.links = linksOf(instance));
    const linked =
      links &&
      new ReducedSystem(
        instance,
        equations,
        Array.from({ length: equations.rows.end }, (_, row) => row),
        links,
        scale,
      );
    // The matrix needs a square system from the outset; the real choice of states waits for consistent values.
    linked?.link([...(links ?? []).keys()].filter((i) => links?.[i] !== NO_LINK).slice(0, size - equations.rows.end));
    const system = linked ?? new PlainSystem(instance, equations, scale, accelerator);
    this.selection = linked && links && new StateSelection(linked, equations, links, tolerance, atol);
    const isLasting = !model.domains.some(({ remesh }) => remesh);
    const matrix = new NewtonMatrix(
      system,
      settings.linear,
      tolerance,
      counts,
      new JacobianStructure(instance),
      isLasting,
    );
    this.context = { system, tolerance, counts, matrix };
    const duration = Math.abs(settings.until - instance.startTime) || 1;
    this.peaks = system.rhs ? undefined : vector(size);
    this.makeProblem = () => new Consistency(instance, equations, links, point, this.context, atol, duration);
  }

  /** The absolute tolerances, before any floor for noise. */
  get asked(): Float64Array {
    return (this.askedAtol ??= this.context.tolerance.atol.slice());
  }

  /** How many constraints the equations have at present that their pattern does not show. */
  get hiddenConstraints(): number {
    return this.hidden?.residuals.length ?? 0;
  }

  /** Makes the start values consistent. */
  start(): Warning[] {
    const { instance, point } = this;
    const bad = allFinite(point.y) ? -1 : point.y.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) {
      const name = instance.nameOf(bad);
      throw new Failure(
        "not-finite",
        `The start value of \`${name}\` is ${point.y[bad]}. Look for a division by zero, or a root or logarithm of a negative number.`,
        [name],
        instance.unknowns.runAt(bad).item,
      );
    }
    const { model } = instance;
    const warnings = model.rhs && !model.initial ? [] : this.solveStart();
    if (model.rhs) this.restart(undefined, 0);
    return warnings;
  }

  /** Lets go of threads and memory, once the solve has ended. */
  release(): void {
    this.context.system.accelerator?.release();
    this.context.matrix.release();
  }

  notePeaks(y: Float64Array): void {
    const peaks = this.peaks as Float64Array;
    for (let i = 0; i < y.length; i++) if (Math.abs(y[i]) > peaks[i]) peaks[i] = Math.abs(y[i]);
  }

  /** In place of `start`, for a solve that is already under way. */
  prepareRestarts(): void {
    if (!this.instance.model.rhs) this.problem = this.makeProblem();
  }

  /** Makes the point consistent again, after an event or a switch. */
  restart(assigned: Float64Array | undefined, h: number): void {
    const { system, counts } = this.context;
    const { t, y, yp } = this.point;
    if (system.rhs) {
      system.rhs(t, y, yp);
      counts.residuals++;
      return;
    }
    this.restarter ??= new Restarter(this.problem as Consistency);
    this.restarter.run(assigned, h);
    this.noteHidden(this.restarter.projection);
  }

  /** Like `restart`, but returns its failure, with the point unchanged. */
  tryRestart(assigned: Float64Array | undefined, h: number): Failure | undefined {
    try {
      this.restart(assigned, h);
      return undefined;
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  }

  /** Carries a DAE's point a short way on by backward Euler, with its switches as written. Returns whether it could. */
  hop(h: number): boolean {
    const { problem, instance, point } = this;
    const held = instance.modes?.slice();
    instance.modes?.fill(NaN);
    const hasMoved = problem?.backwardEuler().advance(point, h) ?? false;
    if (held) instance.modes?.set(held);
    return hasMoved;
  }

  /**
   * Gives the algebraic unknowns their derivatives, which a first step predicts with, by SPRINT's filter (section 3.2):
   * one solve with the matrix of a very short step.
   */
  completeDerivatives(h: number): void {
    const { problem, links, instance } = this;
    const { system, matrix } = this.context;
    const { t, y, yp } = this.point;
    if (system.rhs || !problem) return;
    let hasAlgebraic = false;
    for (let i = 0; i < y.length; i++) {
      if (links && links[i] !== NO_LINK) yp[i] = y[links[i]];
      // Shared sums and the like are not worth a matrix that an explicit method would have no other use for.
      hasAlgebraic ||= !problem.isState(i) && (links !== undefined || this.context.tolerance.atol[i] < Infinity);
    }
    // With hidden constraints the filter would magnify rounding instead.
    if (!hasAlgebraic || this.hidden) return;
    const shift = 1e4 / h;
    const [filtered, partials] = (this.filter ??= [vector(y.length), vector(y.length)]);
    matrix.evaluate(t, y, yp);
    if (!matrix.factor(shift)) return;
    instance.model.timePartial?.(t, y, yp, instance.data, partials);
    matrix.massTimes(shift, yp, filtered);
    for (let i = 0; i < y.length; i++) filtered[i] -= partials[i];
    matrix.real.solve(filtered);
    if (allFinite(filtered)) for (let i = 0; i < y.length; i++) if (!problem.isState(i)) yp[i] = filtered[i];
  }

  private solveStart(): Warning[] {
    const starter = new Starter((this.problem = this.makeProblem()));
    const warnings = starter.run();
    this.noteHidden(starter.projection);
    starter.projection.release();
    return warnings;
  }

  /** An algebraic unknown of index two is a difference quotient of the states: a shorter step only adds to its error. */
  private noteHidden(projection: Projection): void {
    if (projection.hidden === this.hidden) return;
    const { asked, problem } = this;
    const { atol } = this.context.tolerance;
    this.hidden = projection.hidden;
    for (const [i, own] of this.released) atol[i] = asked[i] = own;
    const unknowns = projection.decidedByHidden().filter((column) => column < atol.length && !problem?.isState(column));
    this.released = unknowns.map((i) => [i, asked[i]]);
    for (const i of unknowns) atol[i] = asked[i] = Infinity;
  }
}
