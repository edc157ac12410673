import { rounded } from "../../common/words.js";
import { RequirementCheck } from "../events/requirements.js";
import { Failure } from "../failure.js";
import { SHORTEST_STEP, type Integrator } from "../integrators/integrator.js";
import { INTEGRATORS } from "../integrators/methods.js";
import { Piece } from "../integrators/piece.js";
import type { Settings } from "../options.js";
import type { Recorder } from "../output/recorder.js";
import type { Point } from "../start/constraints.js";
import type { Warning } from "../start/starter.js";
import { allFinite, copy, weightedNorm, worstComponent } from "../vectors.js";
import { diagnose, notFinite } from "./diagnosis.js";
import { NoiseFloor } from "./noise.js";
import type { Setup } from "./setup.js";
import { Transitions } from "./transitions.js";

/** Without a `maxStep`, a model that is driven by time is looked at this often at least. */
const FEWEST_DRIVEN_STEPS = 20;
/** Progress is judged over this many attempts; a solve that would need more than the second number ends. */
const WINDOW = 100_000;
const MOST_STEPS_TO_COME = 1e9;
/** As a share of the step. */
const NEAR_END = 0.01;
/** As a share of the interval. */
const LONGEST_HOP = 1e-6;

/** The one step loop. It decides which steps stand and where they end; all methods get events and output from it. */
export class Driver {
  readonly transitions: Transitions;
  warnings: readonly Warning[] = [];
  /** How far the solution is known. NaN until there is a consistent start. */
  reached = NaN;
  private readonly integrator: Integrator;
  private readonly requirements: RequirementCheck | undefined;
  private readonly direction: number;
  private readonly duration: number;
  private readonly longest: number;
  /** The length of the next step, with no sign. */
  private h = 0.5;
  /** The next time that a step must end on: a breakpoint, or the end. */
  private target: number;
  /** The last step that stood, while it is newer than the setup's point. */
  private piece: Piece | undefined;
  private windowStart: number;
  private noise: NoiseFloor | undefined;
  private lastHop = { end: NaN, length: 0 };
  private beforeTransition: Float64Array | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly settings: Settings,
    private readonly recorder: Recorder,
  ) {
    const { instance, equipment } = setup;
    const { requirements, timePartial } = instance.model;
    this.integrator = new INTEGRATORS[settings.method](equipment);
    this.transitions = new Transitions(setup, settings.until);
    this.requirements = requirements && new RequirementCheck(requirements, instance, equipment.tolerance);
    this.direction = settings.until < instance.startTime ? -1 : 1;
    this.duration = Math.abs(settings.until - instance.startTime);
    this.longest = settings.maxStep ?? (timePartial ? this.duration / FEWEST_DRIVEN_STEPS : Infinity);
    this.target = settings.until;
    this.windowStart = instance.startTime;
  }

  get isFinished(): boolean {
    return this.reached === this.settings.until || this.transitions.events?.hasStopped === true;
  }

  start(): void {
    const { setup } = this;
    const { point } = setup;
    this.warnings = setup.start();
    this.transitions.start();
    setup.selection?.update(point.t, point.y, point.yp);
    this.h = this.firstStep(this.duration / 1e4);
    if (this.duration > 0) setup.completeDerivatives(this.direction * this.h);
    this.resume(point.t, this.duration / 1e4);
  }

  /** Makes one step that stands, and passes through any switch that ends it. */
  step(): void {
    const { integrator, direction, setup } = this;
    const { tolerance, counts } = setup.equipment;
    const t = this.reached;
    const shortest = Math.max(SHORTEST_STEP * Math.abs(t), 1e-290);
    const remaining = Math.abs(this.target - t);
    if (remaining < shortest) return this.arrive(this.target);
    for (let isAimed = false, failures = 0; ;) {
      const h = Math.max(Math.min(this.h, this.longest), shortest);
      // Two even steps to the target are better than a long one and a sliver.
      const isHalved = 2 * h > remaining && h > 4 * shortest && !isAimed;
      const end = h * 1.01 >= remaining ? this.target : t + direction * (isHalved ? remaining / 2 : h);
      const length = Math.abs(end - t);
      if ((counts.steps + counts.rejected + 1) % WINDOW === 0) this.checkProgress(length);
      const error = integrator.attempt(end);
      const piece = integrator.trial;
      const crossing =
        error <= 1 ? (this.transitions.switching?.crossingIn(piece, t, this.resolutionAt(end)) ?? NaN) : NaN;
      const until = Number.isNaN(crossing) ? end : crossing;
      const share = Math.abs(until - t) / length;
      // A step is more accurate at its ends than between them, so one that holds a crossing is made again to end there.
      if (!isAimed && share > NEAR_END && share < 1 - NEAR_END && length > 1e3 * shortest) {
        isAimed = true;
        counts.rejected++;
        this.h = (1 + NEAR_END / 10) * share * length;
        continue;
      }
      if (error <= 1 && (this.requirements?.holdsOver(piece, t, until) ?? true)) {
        this.h = length * integrator.accept(error);
        counts.steps++;
        this.recorder.span(piece, until);
        this.piece = piece;
        this.reached = until;
        if (until === this.target || until === crossing) return this.arrive(until, until === crossing);
        tolerance.weigh(piece.y);
        if (this.noise?.expires()) this.noise.measure(this.caughtUp().point);
        if (setup.selection) this.reselect();
        return;
      }
      counts.rejected++;
      if (h <= shortest) {
        if (error <= 1) throw (this.requirements as RequirementCheck).failure();
        if (this.hop()) return;
        throw diagnose(this.caughtUp(), integrator, end - t);
      }
      if (++failures >= 2 && !setup.equipment.system.rhs && integrator.fault !== "singular") {
        (this.noise ??= new NoiseFloor(setup.equipment)).measure(this.caughtUp().point, failures);
      }
      this.h = length * Math.min(integrator.reject(error <= 1 ? 16 : error), failures > 3 ? 0.25 : 1);
    }
  }

  /** After a failure: the solution at the time reached, as it was before any transition there. */
  lastGoodPoint(): Point {
    const { point } = this.caughtUp();
    if (this.beforeTransition) copy(this.beforeTransition, point.all);
    return point;
  }

  /** The setup, with its point at the time reached. */
  private caughtUp(): Setup {
    const { point } = this.setup;
    this.piece?.evaluate(this.reached, point.y, point.yp);
    if (this.piece) point.t = this.reached;
    this.piece = undefined;
    return this.setup;
  }

  /**
   * A DAE may pass through an isolated singular point, as where a transistor's channel opens, and no step of high order
   * converges there. Like SPRINT, get past it by backward Euler: a little way at first, further if that was not enough.
   */
  private hop(): boolean {
    const { setup, direction, duration } = this;
    const { point } = this.caughtUp();
    const from = point.t;
    const remaining = Math.abs(this.target - from);
    const isRepeat = Math.abs(from - this.lastHop.end) < LONGEST_HOP * duration;
    const line = new Piece(point.y.length, 2);
    line.setLine(from, direction * duration, point.y, point.yp);
    for (
      let h = isRepeat ? 10 * this.lastHop.length : 1e3 * this.resolutionAt(from);
      h <= LONGEST_HOP * duration;
      h *= 10
    ) {
      if (!setup.hop(direction * Math.min(h, remaining))) continue;
      if (h >= remaining) point.t = this.target;
      for (let i = 0; i < point.y.length; i++)
        line.coefficients[line.size + i] = ((point.y[i] - line.y[i]) * line.h) / (point.t - from);
      this.recorder.span(line, point.t);
      this.lastHop = { end: point.t, length: h };
      this.h = h;
      this.arrive(point.t, true);
      return true;
    }
    return false;
  }

  /** Handles the end of the interval, a breakpoint, or a crossing. */
  private arrive(t: number, hasCrossed = false): void {
    const { transitions, recorder, direction } = this;
    const { point } = this.caughtUp();
    this.reached = point.t = t;
    if (t === this.settings.until) return recorder.finish(point, direction * 8 * this.resolutionAt(t));
    // At a breakpoint, results are those of the side that the model's own `<` or `<=` puts that instant on.
    if (!hasCrossed && transitions.switching?.holdsAt(point) && !transitions.events) recorder.point(point);
    const probe = t + direction * 2 * this.resolutionAt(t);
    this.beforeTransition = point.all.slice();
    try {
      transitions.pass(probe, direction * this.h);
    } catch (error) {
      if (error instanceof Failure && error.reason === "no-consistent-start" && this.hop()) return;
      throw error;
    }
    if (transitions.events?.hasStopped) return recorder.finish(point, 0);
    this.resume(probe, this.h);
    this.beforeTransition = undefined;
  }

  /** Starts the integrator from the setup's point, whose modes hold from `probe` on. */
  private resume(probe: number, usual: number): void {
    const { setup, settings, direction } = this;
    const { point } = setup;
    if (!allFinite(point.all)) throw notFinite(setup, 0) ?? diagnose(setup, this.integrator, direction * usual);
    this.reached = point.t;
    this.requirements?.demand(point);
    if (this.duration === 0) return this.recorder.finish(point, 0);
    this.recorder.point(point);
    const switching = this.transitions.switching;
    const margin = 4 * this.resolutionAt(settings.until);
    if (switching?.modes.switches.bounds && direction * (settings.until - probe) > margin) {
      const breakpoint = switching.breakpoints.next(probe, settings.until, 1e-20 * this.duration);
      this.target = Math.abs(settings.until - breakpoint) <= margin ? settings.until : breakpoint;
    } else this.target = settings.until;
    this.h = this.firstStep(usual);
    setup.equipment.matrix.isCurrent = false;
    this.integrator.restart(point.t, point.y, point.yp, direction * this.h);
  }

  /** From the time that the fastest unknown takes to change by its own size; at most a few `usual` steps. */
  private firstStep(usual: number): number {
    const {
      point,
      equipment: { tolerance },
    } = this.setup;
    tolerance.weigh(point.y);
    const speed = weightedNorm(point.yp, tolerance.weights);
    const h = (0.5 * tolerance.rtol ** (1 / this.integrator.firstErrorOrder - 1)) / speed;
    return Math.max(h < 10 * usual ? h : speed > 0 ? 10 * usual : usual, 1e-280);
  }

  private reselect(): void {
    const { point, selection, equipment } = this.caughtUp();
    if (selection?.update(point.t, point.y, point.yp)) equipment.matrix.isCurrent = false;
  }

  /** Times closer than this are one instant. */
  private resolutionAt(t: number): number {
    return Math.max(SHORTEST_STEP * Math.abs(t), 1e-18 * this.duration);
  }

  private checkProgress(h: number): void {
    const { reached, settings } = this;
    const { instance, equipment } = this.setup;
    const advance = Math.abs(reached - this.windowStart);
    this.windowStart = reached;
    // Steps that are short early in a long interval may yet grow, as long as time still moves on its own scale.
    if (advance >= 0.05 * Math.abs(reached - instance.startTime) && advance > 0) return;
    if ((WINDOW * Math.abs(settings.until - reached)) / advance <= MOST_STEPS_TO_COME) return;
    const i = worstComponent(this.integrator.trouble, equipment.tolerance.weights);
    const name = instance.nameOf(i);
    const cause = h >= 0.99 * this.longest ? "`maxStep`" : `\`${name}\``;
    const message = `The steps are held to about ${rounded(advance / WINDOW, 2)} by ${cause}, so the solve would need over a billion more. Look for a very fast oscillation or a jump in its equation, or shorten the interval.`;
    throw new Failure("stalled", message, [name], instance.unknowns.runAt(i).item);
  }
}
