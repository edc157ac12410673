import { newArena, type Arena } from "../backend/arena.js";
import type { Chooser } from "./auto/chooser.js";
import { Failure } from "../core/failure.js";
import { SHORTEST_STEP, type Integrator } from "../integrators/integrator.js";
import type { DenseOutput } from "../core/dense-output.js";
import type { DriverSettings } from "./settings.js";
import type { Recorder } from "./output/recorder.js";
import { Point } from "../core/point.js";
import type { Warnings } from "../core/warnings.js";
import { Initializer } from "../system/start/initializer.js";
import type { StateArrays } from "../core/state-arrays.js";
import { allFinite, copy, UNSET, vector } from "../core/vectors.js";
import { diagnose, notFinite, unbounded } from "./diagnosis.js";
import { DomainEdge } from "./domain-edge.js";
import { Interval } from "./interval.js";
import { NoiseFloor } from "./noise.js";
import { Progress, PROGRESS_WINDOW } from "./progress.js";
import { Recovery } from "./recovery.js";
import { StepGuard, type Verdict } from "./step-guard.js";
import { StepPlanner } from "./step-planner.js";
import type { BoundModel } from "../system/bound-model.js";
import { Transitions, type TransitionState } from "./transitions.js";

/** A step is made again, to end just past its crossing, unless that is within `nearEnd` of either end. */
const AIM = { nearEnd: 0.01, overshoot: 1.001 };
/** In shortest steps: the least step that is made again for a crossing, and the least halved before a target. */
const LEAST = { aimed: 1e3, halved: 4 };
/** Where t is 0, steps still keep clear of underflow. */
const TINIEST_STEP = 1e-290;
/** A step that leaves the solution's domain is shortened as if it had this error. */
const BREACH_ERROR = 16;
/** Failures in a row: after `noise` a DAE's noise is measured, and `persistent` ones force this `shrinking`. */
const FAILURES = { noise: 2, persistent: 4, shrinking: 0.25 };
/** A step within this share of the longest allowed is held back by that limit. */
const CAPPED = 0.99;
/** Within this many of the shortest step, a method may take a pole for a fast transient and step over it. */
const POLE_STEPS = 8;
/** Where no step passes, a pole within this many of the failed steps is the reason. */
const POLE_AHEAD = 1e4;
/** A start that lies near a pole is solved again with tighter tolerances, at most this often. */
const MOST_REFINEMENTS = 4;

/** What a driver needs, beside an integrator's history, to go on from another. None of it depends on the mesh. */
export interface DriverState {
  readonly t: number;
  readonly h: number;
  readonly warnings: Warnings["entries"];
  readonly transitions: TransitionState;
}

/** The one step loop. It decides which steps stand and where they end; all methods get events and output from it. */
export class Driver {
  readonly initializer: Initializer;
  readonly transitions: Transitions;
  /** How far the solution is known. NaN until there is a consistent start. */
  reached = NaN;
  private integrator: Integrator;
  /** What the integrator was made for. Sliding along a jump replaces the model's. */
  private context: BoundModel["context"] | undefined;
  /** Holds the vectors of an integrator that `auto` may drop. */
  private arena: Arena | undefined;
  private readonly guard: StepGuard | undefined;
  private readonly interval: Interval;
  private readonly planner: StepPlanner;
  /** The length of the next step, with no sign. */
  private h = UNSET;
  /** The last step that stood, while it is newer than the model's point. */
  private lastStep: DenseOutput | undefined;
  /** For a DAE, the largest size that each unknown has had. */
  private readonly peaks: Float64Array | undefined;
  private noise: NoiseFloor | undefined;
  private progress: Progress | undefined;
  private knownRecovery: Recovery | undefined;
  /** The solution as it arrived at the latest transition, and whether that is still under way. */
  private arrival: Point | undefined;
  private isPassing = false;
  private edge: DomainEdge | undefined;

  constructor(
    private readonly bound: BoundModel,
    settings: DriverSettings,
    private readonly recorder: Recorder,
    private readonly chooser: Chooser,
  ) {
    const { instance, context } = bound;
    this.interval = new Interval(instance.startTime, settings.until);
    this.integrator = this.newIntegrator();
    this.initializer = new Initializer(bound);
    this.transitions = new Transitions(bound, this.initializer, settings.until);
    this.peaks = context.system.rhs ? undefined : vector(instance.size);
    this.guard = StepGuard.for(bound, this.interval.direction);
    this.planner = new StepPlanner(bound, this.interval, this.transitions, settings.maxStep);
  }

  get isFinished(): boolean {
    return this.reached === this.interval.until || this.transitions.events?.hasStopped === true;
  }

  /** The unknowns at the time reached, without the work of `lastGoodPoint`. Not to be changed. */
  get values(): Float64Array {
    return (this.lastStep ?? this.bound.point).y;
  }

  get history(): DenseOutput {
    return this.integrator.history;
  }

  get state(): DriverState {
    return { t: this.reached, h: this.h, warnings: this.bound.warnings.entries, transitions: this.transitions.state };
  }

  /** The rest of its state, which is valid only on the same meshes. */
  get stateArrays(): StateArrays {
    const { point, selection } = this.caughtUp();
    const { peaks, transitions, guard } = this;
    return {
      point: point.all,
      peaks,
      ...selection?.stateArrays,
      ...transitions.stateArrays,
      ...guard?.stateArrays,
    };
  }

  start(): void {
    const { direction, duration, defaultStep } = this.interval;
    const departure = this.initializer.start(direction);
    this.transitions.start();
    if (departure && duration > 0) return this.depart(departure);
    this.bound.selectStates();
    this.h = this.planner.firstStep(this.integrator, defaultStep);
    if (duration > 0) this.initializer.completeDerivatives(direction * this.h);
    this.resume(this.bound.point.t, defaultStep);
  }

  /** Makes one step that stands, and passes through any switch that ends it. */
  step(): void {
    const { integrator, guard } = this;
    const { counts } = this.bound.context;
    const t = this.reached;
    const shortest = Math.max(SHORTEST_STEP * Math.abs(t), TINIEST_STEP);
    if (Math.abs(this.planner.target - t) < shortest) return this.arrive(this.planner.target, false);
    for (let isAimed = false, failures = 0; ; counts.rejected++) {
      const h = Math.max(Math.min(this.h, this.planner.longest), shortest);
      const end = this.planner.endOfStep(t, h, !isAimed && h > LEAST.halved * shortest);
      const length = Math.abs(end - t);
      if ((counts.steps + counts.rejected + 1) % PROGRESS_WINDOW === 0) this.checkProgress(length);
      if (h <= POLE_STEPS * shortest) this.checkForPole();
      const error = integrator.attempt(end);
      const crossing = error <= 1 && this.transitions.switching ? this.crossingBefore(end) : NaN;
      const until = Number.isNaN(crossing) ? end : crossing;
      const share = Math.abs(until - t) / length;
      // A step is more accurate at its ends than between them, so one that holds a crossing is made again to end there.
      if (!isAimed && share > AIM.nearEnd && share < 1 - AIM.nearEnd && length > LEAST.aimed * shortest) {
        isAimed = true;
        this.h = AIM.overshoot * share * length;
        continue;
      }
      const mayBeCut = length > 2 * LEAST.aimed * shortest;
      const verdict =
        error <= 1 ? (guard?.judge(integrator.trial, t, until, until === crossing, mayBeCut) ?? "stands") : undefined;
      if (verdict === "stands") {
        this.lastStep = integrator.trial;
        this.h = length * integrator.accept(error);
        if (guard) this.h = Math.min(this.h, length * guard.accept(until));
        this.reached = until;
        return this.keep(this.lastStep, until === crossing);
      }
      const allowed = verdict && guard ? guard.share : 1;
      if (verdict === "too-long") [isAimed, this.h] = [true, Math.max(allowed * length, LEAST.aimed * shortest)];
      else if (h > shortest && !this.isAtEdge()) this.h = length * Math.min(this.reject(error, ++failures), allowed);
      else return this.recover(verdict, end - t);
    }
  }

  /** Goes on from the point at the time reached, whose values someone has changed. */
  restart(): void {
    this.arrive(this.reached, true);
  }

  /** Goes on from its own history, which has been interpolated to a mesh that moved in place. */
  follow(history: DenseOutput): void {
    this.moveTo(history, this.reached);
    this.recorder.point(this.bound.point);
    this.resumeIntegrator(history);
  }

  /**
   * In place of `start`: goes on where another driver was. On the same meshes, `restoreArrays` overwrites the
   * `stateArrays` with that one's. On others, the modes and the algebraic unknowns are found anew, as at a switch.
   */
  takeOver(state: DriverState, history: DenseOutput, restoreArrays?: (arrays: StateArrays) => void): void {
    const { transitions, interval } = this;
    const { point, selection } = this.bound;
    const { t, h } = state;
    this.moveTo(history, t);
    [this.h, this.bound.warnings.entries] = [h, [...state.warnings]];
    if (!restoreArrays) transitions.start();
    transitions.state = state.transitions;
    if (restoreArrays) {
      // This finds any hidden constraints again. The saved point then replaces its result.
      this.initializer.tryRestart(interval.direction * h);
      restoreArrays(this.stateArrays);
      selection?.applyChoice();
      this.recorder.point(point);
      this.planner.lookAhead(interval.justAfter(t));
      this.bound.context.tolerance.weigh(point.y);
      this.restartIntegrator();
    } else {
      const fired = transitions.events?.records.length;
      this.arrive(t, true);
      if (transitions.events?.records.length !== fired || this.reached !== t) return;
      copy(point.y, history.y);
      this.h = h;
    }
    this.resumeIntegrator(history);
  }

  /** The solution at the time reached. If a transition there has failed, it is that from before. */
  lastGoodPoint(): Point {
    return this.isPassing ? (this.arrival as Point) : this.caughtUp().point;
  }

  /** Records the step that leaves a singular start, and goes on from its end. */
  private depart(step: DenseOutput): void {
    this.recorder.point(this.bound.point);
    this.recorder.span(step, step.end);
    this.moveTo(step, step.end);
    this.h = Math.abs(step.h);
    this.arrive(step.end, true);
  }

  private moveTo(history: DenseOutput, t: number): void {
    const { point } = this.bound;
    history.evaluate(t, point.y, point.yp);
    [this.lastStep, this.reached, point.t] = [undefined, t, t];
  }

  private resumeIntegrator(history: DenseOutput): void {
    const { point, context } = this.bound;
    context.matrix.forget();
    context.tolerance.weigh(point.y);
    this.guard?.restart(point);
    this.integrator.resume(history);
  }

  private restartIntegrator(): void {
    const { point, context } = this.bound;
    if (context !== this.context) this.integrator = this.newIntegrator();
    context.matrix.isCurrent = false;
    this.integrator.restart(point.t, point.y, point.yp, this.interval.direction * this.h);
  }

  private crossingBefore(end: number): number {
    const resolution = this.interval.resolutionAt(Math.max(Math.abs(this.reached), Math.abs(end)));
    return this.transitions.switching?.crossingIn(this.integrator.trial, this.reached, resolution) ?? NaN;
  }

  private keep(step: DenseOutput, hasCrossed: boolean): void {
    const { bound, peaks } = this;
    const { y } = step;
    bound.context.counts.steps++;
    this.recorder.span(step, this.reached);
    if (hasCrossed || this.reached === this.planner.target) return this.arrive(this.reached, hasCrossed);
    if (!this.integrator.weighsAlone) bound.context.tolerance.weigh(y);
    if (peaks) for (let i = 0; i < y.length; i++) if (Math.abs(y[i]) > peaks[i]) peaks[i] = Math.abs(y[i]);
    if (this.noise?.expires()) this.measureNoise(0);
    if (bound.selection && this.caughtUp().selectStates()) bound.context.matrix.isCurrent = false;
    if (this.chooser.prefersAnother(bound, this.integrator, step)) this.changeMethod();
  }

  /** Goes on from the time reached with the method that the chooser has turned to. */
  private changeMethod(): void {
    this.caughtUp();
    this.integrator = this.newIntegrator();
    this.restartIntegrator();
  }

  /** A solve changes method only a few times, so the vectors of those that it drops matter only on a large grid. */
  private newIntegrator(): Integrator {
    const { chooser, bound } = this;
    this.context = bound.context;
    if (!chooser.grounds || !bound.structure.isGrid) return chooser.integratorFor(bound);
    this.arena?.free();
    return (this.arena ??= newArena()).owning(() => chooser.integratorFor(bound));
  }

  private isAtEdge(): boolean {
    if (this.integrator.fault !== "not-finite") return false;
    return (this.edge ??= new DomainEdge(this.bound.instance.startTime)).isReached(this.reached);
  }

  /** Returns the length to try as a multiple of the one that failed. */
  private reject(error: number, failures: number): number {
    const { integrator } = this;
    const { context } = this.bound;
    const mayBeNoise = !context.system.rhs && context.matrix.isCurrent && integrator.fault !== "singular";
    if (mayBeNoise && failures >= FAILURES.noise) this.measureNoise(failures);
    const ratio = integrator.reject(error <= 1 ? BREACH_ERROR : error);
    return Math.min(ratio, failures >= FAILURES.persistent ? FAILURES.shrinking : 1);
  }

  private measureNoise(failures: number): void {
    const bound = this.caughtUp();
    (this.noise ??= new NoiseFloor(bound)).measure(failures);
  }

  /** Goes on by other means where the shortest step `h` has failed, or says why the solve ends here. */
  private recover(breach: Verdict | undefined, h: number): void {
    const { integrator, recovery } = this;
    const { target } = this.planner;
    const bound = this.caughtUp();
    bound.context.counts.rejected++;
    if (this.chooser.fallsBack(bound, false)) return this.stepAfresh();
    if (breach || integrator.fault === "not-finite") {
      if (recovery.extrapolateToSwitch(target) || recovery.roundToZero()) return this.arrive(bound.point.t, true);
      if (breach) throw this.guard?.failure(breach);
    }
    const pole = this.guard?.poleAhead(bound.point, POLE_AHEAD * h);
    // An event may be waiting at the pole, as `when r < 0: stop` is beside 1 / r.
    if (pole && this.transitions.events && recovery.extrapolateToSwitch(target))
      return this.arrive(bound.point.t, true);
    if (!recovery.passFastTransient(target) && (pole || unbounded(bound, h) || !recovery.passSingularPoint(target))) {
      const failure = unbounded(bound, h) ?? pole ?? diagnose(bound, integrator, h);
      if (failure.reason === "step-size" && this.chooser.fallsBack(bound, true)) return this.stepAfresh();
      throw failure;
    }
    this.h = recovery.length;
    this.arrive(bound.point.t, true);
  }

  private stepAfresh(): void {
    this.h = this.planner.firstStep(this.integrator, this.interval.defaultStep);
    this.changeMethod();
    this.step();
  }

  private get recovery(): Recovery {
    const { bound, initializer, transitions, interval, recorder, peaks } = this;
    return (this.knownRecovery ??= new Recovery(bound, initializer, transitions, interval, recorder, peaks));
  }

  /** The model, with its point at the time reached. */
  private caughtUp(): BoundModel {
    const { point } = this.bound;
    this.lastStep?.evaluate(this.reached, point.y, point.yp);
    if (this.lastStep) point.t = this.reached;
    if (this.lastStep && this.integrator.weighsAlone) this.bound.context.tolerance.weigh(point.y);
    this.lastStep = undefined;
    return this.bound;
  }

  /** Handles the end of the interval, a breakpoint, or a crossing. */
  private arrive(t: number, hasCrossed: boolean): void {
    const { transitions, recorder, interval } = this;
    const { point } = this.caughtUp();
    this.reached = point.t = t;
    if (t === interval.until) transitions.finish();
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

  /** False if the equations are singular at this instant, and the point has been moved to a later one instead. */
  private pass(probe: number): boolean {
    const { until, direction } = this.interval;
    try {
      this.transitions.pass(probe, direction * this.h);
      return true;
    } catch (error) {
      const isSingular = error instanceof Failure && error.reason === "no-consistent-start";
      if (
        !isSingular ||
        !this.recovery.passSingularPoint(this.planner.target === this.reached ? until : this.planner.target)
      )
        throw error;
      this.h = this.recovery.length;
      this.isPassing = false;
      return false;
    }
  }

  /** Starts the integrator from the model's point, whose modes hold from `probe` on. */
  private resume(probe: number, usual: number): void {
    const { bound } = this;
    const { direction, duration } = this.interval;
    const { point } = bound;
    if (!allFinite(point.all)) throw notFinite(bound, 0) ?? diagnose(bound, this.integrator, direction * usual);
    this.reached = point.t;
    for (let round = 0; this.guard?.restart(point) && round < MOST_REFINEMENTS; round++)
      this.initializer.tryRestart(direction * usual);
    this.guard?.demand(point);
    if (duration === 0) return this.recorder.finish(point, 0);
    this.recorder.point(point);
    this.planner.lookAhead(probe);
    this.h = this.planner.firstStepToTarget(this.integrator, usual);
    this.restartIntegrator();
    this.h = Math.min(this.h, this.integrator.longestFirstStep ?? Infinity);
  }

  private checkForPole(): void {
    const failure = this.reached !== this.transitions.lastChange && unbounded(this.caughtUp(), this.interval.direction);
    if (failure) throw failure;
  }

  private checkProgress(h: number): void {
    this.progress ??= new Progress(this.bound, this.interval);
    this.progress.check(this.caughtUp().point.t, this.integrator, h >= CAPPED * this.planner.longest);
  }
}
