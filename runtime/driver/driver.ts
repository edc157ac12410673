import { newArena, type Arena } from "../backend/arena.js";
import type { Chooser } from "./auto/chooser.js";
import { RequirementCheck } from "../system/events/requirements.js";
import { Failure } from "../core/failure.js";
import { SHORTEST_STEP, type Integrator } from "../integrators/integrator.js";
import type { DenseOutput } from "../core/dense-output.js";
import type { Settings } from "../analysis/options.js";
import type { Recorder } from "./output/recorder.js";
import { Point } from "../core/point.js";
import type { Warning } from "../system/start/starter.js";
import { allFinite, copy, weightedNorm } from "../core/vectors.js";
import { diagnose, notFinite, unbounded } from "./diagnosis.js";
import { Interval } from "./interval.js";
import { NoiseFloor } from "./noise.js";
import { Progress, PROGRESS_WINDOW } from "./progress.js";
import { Recovery } from "./recovery.js";
import type { Setup } from "./setup.js";
import { Transitions } from "./transitions.js";

/** Without a `maxStep`, a model that is driven by time is looked at this often at least. */
const FEWEST_DRIVEN_STEPS = 20;
/** As a share of the step. */
const NEAR_END = 0.01;
/** Within this many of the shortest step, a method may take a pole for a fast transient and step over it. */
const POLE_STEPS = 8;
/** So many results that are not finite, within this share of the time that has passed, mark the edge of the domain. */
const EDGE = { failures: 60, share: 1e-9 };

/** The one step loop. It decides which steps stand and where they end; all methods get events and output from it. */
export class Driver {
  readonly transitions: Transitions;
  warnings: readonly Warning[] = [];
  /** How far the solution is known. NaN until there is a consistent start. */
  reached = NaN;
  private integrator: Integrator;
  /** Holds the vectors of an integrator that `auto` may drop. */
  private arena: Arena | undefined;
  private readonly requirements: RequirementCheck | undefined;
  private readonly interval: Interval;
  private readonly longest: number;
  /** The length of the next step, with no sign. */
  private h = 0.5;
  /** The next time that a step must end on: a breakpoint, or the end. */
  private target: number;
  /** The last step that stood, while it is newer than the setup's point. */
  private piece: DenseOutput | undefined;
  private noise: NoiseFloor | undefined;
  private progress: Progress | undefined;
  private recovery: Recovery | undefined;
  /** The solution as it arrived at the latest transition, and whether that is still under way. */
  private arrival: Point | undefined;
  private isPassing = false;
  private readonly edge = { t: NaN, failures: 0 };

  constructor(
    private readonly setup: Setup,
    settings: Settings,
    private readonly recorder: Recorder,
    private readonly chooser: Chooser,
  ) {
    const { instance, context } = setup;
    const { requirements, timePartial } = instance.model;
    this.interval = new Interval(instance.startTime, settings.until);
    this.integrator = this.newIntegrator();
    this.transitions = new Transitions(setup, settings.until);
    this.requirements = requirements && new RequirementCheck(requirements, instance, context.tolerance);
    this.longest = settings.maxStep ?? (timePartial ? this.interval.duration / FEWEST_DRIVEN_STEPS : Infinity);
    this.target = settings.until;
  }

  get isFinished(): boolean {
    return this.reached === this.interval.until || this.transitions.events?.hasStopped === true;
  }

  start(): void {
    const { setup } = this;
    const { point } = setup;
    const { direction, duration } = this.interval;
    this.warnings = setup.start();
    this.transitions.start();
    setup.selection?.update(point.t, point.y, point.yp);
    this.h = this.firstStep(duration / 1e4);
    if (duration > 0) setup.completeDerivatives(direction * this.h);
    this.resume(point.t, duration / 1e4);
  }

  /** Makes one step that stands, and passes through any switch that ends it. */
  step(): void {
    const { integrator } = this;
    const { counts } = this.setup.context;
    const t = this.reached;
    const shortest = Math.max(SHORTEST_STEP * Math.abs(t), 1e-290);
    if (Math.abs(this.target - t) < shortest) return this.arrive(this.target, false);
    for (let isAimed = false, failures = 0; ; counts.rejected++) {
      const h = Math.max(Math.min(this.h, this.longest), shortest);
      const end = this.endOfStep(h, !isAimed && h > 4 * shortest);
      const length = Math.abs(end - t);
      if ((counts.steps + counts.rejected + 1) % PROGRESS_WINDOW === 0) this.checkProgress(length);
      if (h <= POLE_STEPS * shortest) this.checkForPole();
      const error = integrator.attempt(end);
      const crossing = error <= 1 && this.transitions.switching ? this.crossingBefore(end) : NaN;
      const until = Number.isNaN(crossing) ? end : crossing;
      const share = Math.abs(until - t) / length;
      // A step is more accurate at its ends than between them, so one that holds a crossing is made again to end there.
      if (!isAimed && share > NEAR_END && share < 1 - NEAR_END && length > 1e3 * shortest) {
        isAimed = true;
        this.h = (1 + NEAR_END / 10) * share * length;
      } else if (error <= 1 && (this.requirements?.holdsOver(integrator.trial, t, until) ?? true)) {
        this.piece = integrator.trial;
        this.h = length * integrator.accept(error);
        this.reached = until;
        return this.keep(this.piece, until === crossing);
      } else if (h > shortest && !this.isAtEdge()) this.h = length * this.reject(error, ++failures);
      else return this.recover(error <= 1, end - t);
    }
  }

  /** Goes on from the point at the time reached, whose values someone has changed. */
  restart(): void {
    this.arrive(this.reached, true);
  }

  get history(): DenseOutput {
    return this.integrator.history;
  }

  /** Goes on from a history that has been moved to another mesh. It was that of `from`, which may be this driver. */
  takeOver(history: DenseOutput, from: Driver): void {
    const { setup, transitions } = this;
    const { point, context } = setup;
    const { h, reached } = from;
    history.evaluate(reached, point.y, point.yp);
    [this.piece, this.h, this.reached, point.t] = [undefined, h, reached, reached];
    if (from === this) this.recorder.point(point);
    else {
      const fired = from.transitions.events?.records.length;
      setup.prepareRestarts();
      transitions.start();
      if (from.transitions.events) transitions.events?.inherit(from.transitions.events);
      this.warnings = from.warnings;
      this.arrive(reached, true);
      if (transitions.events?.records.length !== fired || this.reached !== reached) return;
      copy(point.y, history.y);
      this.h = h;
    }
    context.matrix.forget();
    context.tolerance.weigh(point.y);
    this.integrator.resume(history);
  }

  /** After a failure: the solution at the time reached, as it was before any transition there. */
  lastGoodPoint(): Point {
    return this.isPassing ? (this.arrival as Point) : this.caughtUp().point;
  }

  /** Two even steps to the target are better than a long one and a sliver. */
  private endOfStep(h: number, mayHalve: boolean): number {
    const remaining = Math.abs(this.target - this.reached);
    if (h * 1.01 >= remaining) return this.target;
    return this.reached + this.interval.direction * (mayHalve && 2 * h > remaining ? remaining / 2 : h);
  }

  private crossingBefore(end: number): number {
    const resolution = this.interval.resolutionAt(Math.max(Math.abs(this.reached), Math.abs(end)));
    return this.transitions.switching?.crossingIn(this.integrator.trial, this.reached, resolution) ?? NaN;
  }

  private keep(piece: DenseOutput, hasCrossed: boolean): void {
    const { setup } = this;
    setup.context.counts.steps++;
    this.recorder.span(piece, this.reached);
    if (hasCrossed || this.reached === this.target) return this.arrive(this.reached, hasCrossed);
    if (!this.integrator.weighsAlone) setup.context.tolerance.weigh(piece.y);
    if (setup.peaks) setup.notePeaks(piece.y);
    if (this.noise?.expires()) this.noise.measure(this.caughtUp().point);
    if (setup.selection) this.reselect();
    if (this.chooser.prefersAnother(setup, this.integrator, piece)) this.changeMethod();
  }

  /** Goes on from the time reached with the method that the chooser now has. */
  private changeMethod(): void {
    const { point, context } = this.caughtUp();
    this.integrator = this.newIntegrator();
    context.matrix.isCurrent = false;
    this.integrator.restart(point.t, point.y, point.yp, this.interval.direction * this.h);
  }

  /** A solve changes method only a few times, so the vectors of those that it drops matter only on a large grid. */
  private newIntegrator(): Integrator {
    const { chooser, setup } = this;
    if (!chooser.grounds || !setup.context.matrix.structure.isGrid) return chooser.integratorFor(setup);
    this.arena?.free();
    return (this.arena ??= newArena()).owning(() => chooser.integratorFor(setup));
  }

  /** At the edge of the equations' domain, a step too short to change anything still succeeds, and so would millions. */
  private isAtEdge(): boolean {
    const { reached, edge } = this;
    if (this.integrator.fault !== "not-finite") return false;
    if (!(Math.abs(reached - edge.t) < EDGE.share * Math.abs(reached - this.setup.instance.startTime)))
      [edge.t, edge.failures] = [reached, 0];
    return ++edge.failures % EDGE.failures === 0;
  }

  /** Returns the length to try as a multiple of the one that failed. */
  private reject(error: number, failures: number): number {
    const { integrator } = this;
    const { context } = this.setup;
    if (failures >= 2 && !context.system.rhs && context.matrix.isCurrent && integrator.fault !== "singular")
      (this.noise ??= new NoiseFloor(context, this.setup.asked)).measure(this.caughtUp().point, failures);
    return Math.min(integrator.reject(error <= 1 ? 16 : error), failures > 3 ? 0.25 : 1);
  }

  /** Goes on by other means where the shortest step `h` has failed, or says why the solve ends here. */
  private recover(breaksRequirement: boolean, h: number): void {
    const { integrator, target } = this;
    const setup = this.caughtUp();
    const recovery = this.rescuer();
    setup.context.counts.rejected++;
    if (this.chooser.fallsBack(setup, false)) return this.stepAfresh();
    if (breaksRequirement || integrator.fault === "not-finite") {
      if (recovery.coast(target) || recovery.snap()) return this.arrive(setup.point.t, true);
      if (breaksRequirement) throw (this.requirements as RequirementCheck).failure();
    }
    if (!recovery.zoom(target) && (unbounded(setup, h) || !recovery.hop(target))) {
      const failure = diagnose(setup, integrator, h);
      if (failure.reason === "step-size" && this.chooser.fallsBack(setup, true)) return this.stepAfresh();
      throw failure;
    }
    this.h = recovery.length;
    this.arrive(setup.point.t, true);
  }

  private stepAfresh(): void {
    this.h = this.firstStep(this.interval.duration / 1e4);
    this.changeMethod();
    this.step();
  }

  private rescuer(): Recovery {
    return (this.recovery ??= new Recovery(this.setup, this.transitions, this.interval, this.recorder));
  }

  /** The setup, with its point at the time reached. */
  private caughtUp(): Setup {
    const { point } = this.setup;
    this.piece?.evaluate(this.reached, point.y, point.yp);
    if (this.piece) point.t = this.reached;
    if (this.piece && this.integrator.weighsAlone) this.setup.context.tolerance.weigh(point.y);
    this.piece = undefined;
    return this.setup;
  }

  /** Handles the end of the interval, a breakpoint, or a crossing. */
  private arrive(t: number, hasCrossed: boolean): void {
    const { transitions, recorder, interval } = this;
    const { point } = this.caughtUp();
    this.reached = point.t = t;
    if (t === interval.until) return recorder.finish(point, interval.direction * 2 * interval.endMargin);
    const arrival = (this.arrival ??= new Point(point.y.length));
    copy(point.all, arrival.all);
    arrival.t = t;
    const isOnOldSide = !hasCrossed && transitions.switching?.holdsAt(point);
    const fired = transitions.events?.records.length;
    this.isPassing = true;
    if (!this.pass(interval.justAfter(t))) return this.arrive(point.t, true);
    // At a breakpoint, results are those of the side that the model's own `<` or `<=` puts that instant on.
    if (isOnOldSide && fired === transitions.events?.records.length) recorder.point(arrival);
    if (transitions.events?.hasStopped) recorder.finish(point, 0);
    else this.resume(interval.justAfter(t), this.h);
    this.isPassing = false;
  }

  /** False if the equations are singular at this instant, and the point has hopped to a later one instead. */
  private pass(probe: number): boolean {
    const { until, direction } = this.interval;
    try {
      this.transitions.pass(probe, direction * this.h);
      return true;
    } catch (error) {
      const isSingular = error instanceof Failure && error.reason === "no-consistent-start";
      if (!isSingular || !this.rescuer().hop(this.target === this.reached ? until : this.target)) throw error;
      this.h = this.rescuer().length;
      this.isPassing = false;
      return false;
    }
  }

  /** Starts the integrator from the setup's point, whose modes hold from `probe` on. */
  private resume(probe: number, usual: number): void {
    const { setup } = this;
    const { direction, duration } = this.interval;
    const { point } = setup;
    if (!allFinite(point.all)) throw notFinite(setup, 0) ?? diagnose(setup, this.integrator, direction * usual);
    this.reached = point.t;
    this.requirements?.demand(point);
    if (duration === 0) return this.recorder.finish(point, 0);
    this.recorder.point(point);
    this.target = this.nextTarget(probe);
    this.h = this.firstStep(usual);
    // A pulse may be zero at both of its ends, which are all that a step of low order looks at.
    if (setup.instance.model.timePartial) this.h = Math.min(this.h, 0.37 * Math.abs(this.target - point.t) || this.h);
    setup.context.matrix.isCurrent = false;
    this.integrator.restart(point.t, point.y, point.yp, direction * this.h);
    this.h = Math.min(this.h, this.integrator.longestFirstStep ?? Infinity);
  }

  private nextTarget(from: number): number {
    const { interval } = this;
    const { until, direction } = interval;
    const { switching } = this.transitions;
    if (!switching?.modes.switches.bounds || direction * (until - from) <= interval.endMargin) return until;
    const breakpoint = switching.breakpoints.next(from, until, interval.resolutionAt(0) / 100);
    return Math.abs(until - breakpoint) <= interval.endMargin ? until : breakpoint;
  }

  /** From the time that the fastest unknown takes to change by its own size; at most a few `usual` steps. */
  private firstStep(usual: number): number {
    const { point, context } = this.setup;
    const { tolerance } = context;
    tolerance.weigh(point.y);
    const speed = weightedNorm(point.yp, tolerance.weights);
    const h = (0.5 * tolerance.rtol ** (1 / this.integrator.firstErrorOrder - 1)) / speed;
    return Math.max(h < 10 * usual ? h : speed > 0 ? 10 * usual : usual, 1e-280);
  }

  private reselect(): void {
    const { point, selection, context } = this.caughtUp();
    if (selection?.update(point.t, point.y, point.yp)) context.matrix.isCurrent = false;
  }

  private checkForPole(): void {
    const failure = this.reached !== this.transitions.lastChange && unbounded(this.caughtUp(), this.interval.direction);
    if (failure) throw failure;
  }

  private checkProgress(h: number): void {
    this.progress ??= new Progress(this.setup, this.interval);
    this.progress.check(this.caughtUp().point.t, this.integrator, h >= 0.99 * this.longest);
  }
}
