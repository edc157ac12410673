import { Backend } from "../backend/backend.js";
import { hasRunNatively, withWebAssembly } from "../backend/model-functions.js";
import { inOrdinaryMemory } from "../core/allocation.js";
import { OptionError } from "../core/errors.js";
import { Failure } from "../core/failure.js";
import { Point } from "../core/point.js";
import { copy } from "../core/vectors.js";
import type { Recording } from "../driver/output/recorder.js";
import { Samples } from "../driver/output/samples.js";
import { Trajectory } from "../driver/output/trajectory.js";
import { Simulation } from "../driver/simulation.js";
import { checkContract, Instance, type AnyModel } from "../system/instance.js";
import { Sizes } from "../system/sizes.js";
import { checkNames, settingsFor, type AnyOptions, type Settings } from "./options.js";
import type { Outcome, Stats } from "./outcome.js";
import { savedState, type IntegrationState, type SavedState } from "./saved-state.js";
import { SmallValues } from "./small-values/watch.js";
import { StepView } from "./stepping.js";

/** The most solves that are made to find sizes. Each can lower a size by the factor `atol` or more. */
const MOST_TRIALS = 6;

/** `usualAtol` replaces the default. */
export function prepare(
  model: AnyModel,
  options: AnyOptions,
  usualAtol?: number,
): { instance: Instance; settings: Settings } {
  checkContract(model);
  checkNames(options);
  const instance = new Instance(withWebAssembly(model), options.params, options.points);
  return { instance, settings: settingsFor(instance, options, usualAtol) };
}

/** Solves, and returns a failure as a part of the outcome. `progress` hears the time reached after each step. */
export function integrate(instance: Instance, settings: Settings, progress?: (t: number) => void): Outcome {
  // Nobody has seen the steps of a trial, so the one whose sizes prove right can go on as the solve itself.
  const goesOn = settings.findsSizes && !settings.monitor;
  const integration = goesOn ? passedTrial(instance, settings, progress) : new Integration(instance, settings);
  integration.guarded(() => {
    if (!goesOn) integration.start();
    if (!progress && !settings.monitor && !integration.hasEnded) integration.stepToEnd();
    while (!integration.hasEnded) {
      integration.step();
      progress?.(integration.reached);
    }
  });
  return integration.outcome();
}

/** Begins the solve again until the sizes of its unknowns prove right, and returns that one where it then stands. */
function passedTrial(
  instance: Instance,
  settings: Settings,
  progress?: (t: number) => void,
  isRehearsal = false,
): Integration {
  const fresh = instance.copier();
  const began = performance.now();
  const run = (own: Instance, factors: readonly number[], floors?: number[]): Integration => {
    const integration = new Integration(own, settings, undefined, undefined, { factors, floors, began });
    integration.guarded(() => {
      if (integration.isOnTrial || !isRehearsal) integration.start();
      while (integration.isOnTrial && !integration.hasEnded) {
        integration.step();
        progress?.(integration.reached);
      }
    });
    return integration;
  };
  const floors: number[] = [];
  let trial = run(isRehearsal ? fresh() : instance, [], floors);
  for (let count = 1; trial.revisedSizes; count++) {
    trial.close();
    const next = run(fresh(), trial.revisedSizes, count < MOST_TRIALS ? floors : undefined);
    // Tolerances that stall the solve are below some noise. The earlier ones then stand, and warn of what they lose.
    if (next.hasStalled && !trial.hasStalled) return run(fresh(), trial.firstSizes);
    trial = next;
  }
  return trial;
}

/** For a solve whose steps are seen as they are made: the sizes to start with, from trials that keep nothing. */
function rehearsedSizes(instance: Instance, settings: Settings): readonly number[] {
  const integration = passedTrial(instance, { ...settings, times: [], monitor: undefined }, undefined, true);
  integration.close();
  return integration.firstSizes;
}

/** What a trial takes over from those before it. */
interface Trial {
  readonly factors: readonly number[];
  /** Absent if its sizes are to stand whatever it finds. */
  readonly floors?: number[];
  readonly began: number;
}

/**
 * One solve, with what it keeps and how it ends. It owns the solve's memory, and frees that when the solve ends or an
 * exception passes; nothing that it hands out lies there. Its methods that solve are to be called within `guarded`.
 */
export class Integration {
  /** The sizes that it began with; empty if they were those of the start values. */
  readonly firstSizes: readonly number[];
  private readonly began: number;
  private readonly backend: Backend;
  private readonly smallValues: SmallValues;
  private readonly recording: Recording;
  private readonly simulation: Simulation;
  private readonly watch: (() => void) | undefined;
  /** The callers' copy of the point. */
  private exposed: Point | undefined;
  private failure: Failure | undefined;
  private wasStopped = false;
  private isClosed = false;

  /** A `recording` takes the place of the `times`. With a `state` from `prepareFrom`, `start` goes on from that. */
  constructor(
    instance: Instance,
    private readonly settings: Settings,
    recording?: Recording,
    state?: IntegrationState,
    trial?: Trial,
  ) {
    this.began = trial?.began ?? performance.now();
    const rehearses = settings.findsSizes && !trial && !state;
    this.firstSizes = rehearses ? rehearsedSizes(instance, settings) : ((trial ?? state?.smallValues)?.factors ?? []);
    const sized = settings.findsSizes ? { ...settings, sizes: new Sizes(this.firstSizes) } : settings;
    this.backend = new Backend();
    const { times, monitor, until } = settings;
    const direction = until < instance.startTime ? -1 : 1;
    this.recording =
      recording ?? (times ? new Samples(instance, times, direction) : new Trajectory(instance, direction));
    try {
      this.simulation = this.backend.run(() => new Simulation(instance, sized, this.recording, state));
      this.smallValues = this.backend.run(
        () => new SmallValues(this.simulation, sized, trial?.floors, state?.smallValues),
      );
    } catch (error) {
      this.backend.close();
      throw error;
    }
    if (monitor) this.expose();
    const view = monitor && new StepView(this);
    this.watch = view && (() => this.obey(monitor(view)));
  }

  get instance(): Instance {
    return this.simulation.bound.instance;
  }

  get reached(): number {
    return this.simulation.driver.reached;
  }

  /** The solution at the time reached, in ordinary memory. To be read after the end, it must have been exposed before. */
  get point(): Point {
    return this.exposed ?? this.expose();
  }

  get hasEnded(): boolean {
    return this.wasStopped || this.failure !== undefined || this.simulation.driver.isFinished;
  }

  get hasStalled(): boolean {
    return this.failure?.reason === "stalled";
  }

  /** Whether it is not yet known if the sizes of the unknowns are right. */
  get isOnTrial(): boolean {
    return this.smallValues.finder?.isOnTrial ?? false;
  }

  /** The sizes to solve again with, if its trial has shown them to be wrong. */
  get revisedSizes(): readonly number[] | undefined {
    return this.smallValues.finder?.revised;
  }

  start(): void {
    this.advance(() => {
      this.simulation.start();
      this.smallValues.look();
    });
    this.watch?.();
  }

  step(): void {
    this.advance(() => this.makeStep());
    this.watch?.();
  }

  /** Makes all the remaining steps, unseen by any monitor. */
  stepToEnd(): void {
    const { simulation } = this;
    this.advance(() => {
      while (!simulation.driver.isFinished) this.makeStep();
    });
  }

  /** Goes on from `point`, as the caller has changed it. */
  restart(): void {
    const { point, simulation } = this;
    this.advance(() => {
      copy(point.all, simulation.point.all);
      simulation.restart();
    });
  }

  /** The state between two steps, from which another integration can go on. This one is not affected. */
  save(): SavedState {
    if (Number.isNaN(this.reached) || this.hasEnded)
      throw new OptionError("A solve can be saved only between its start and its end.");
    return this.backend.run(() =>
      savedState(this.instance, this.settings, { ...this.simulation.state, smallValues: this.smallValues.state }),
    );
  }

  stop(): void {
    this.wasStopped = true;
    this.recordEnd();
  }

  /** Runs `work`, and returns false after a `Failure`, which the outcome keeps. Other exceptions stop the solve. */
  guarded(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) {
        this.wasStopped ||= !this.hasEnded;
        throw error;
      }
      this.failure = error;
      this.smallValues.afterFailure();
      if (!Number.isNaN(this.reached)) this.recordEnd();
      return false;
    } finally {
      if (this.hasEnded) this.close();
    }
  }

  outcome(): Outcome {
    const { instance, reached, recording, failure, exposed } = this;
    const { transitions } = this.simulation.driver;
    const status = failure ? "failed" : this.wasStopped || transitions.events?.hasStopped ? "stopped" : "ok";
    if (this.hasEnded) this.close();
    // An exception has stopped a stepper, whose caller still wants what it reached.
    if (status === "stopped" && !recording.lastRow && exposed) recording.finish(exposed, 0);
    if (status === "stopped") recording.includeEnd(reached);
    const warnings = [...this.simulation.bound.warnings.list, ...recording.warnings.list];
    const events = transitions.events?.records ?? [];
    const belowTolerance = this.simulation.bound.warnings.entries.flatMap(({ subject, warning }) =>
      warning.code === "below-tolerance" ? [subject] : [],
    );
    return { instance, status, reached, recording, events, warnings, belowTolerance, stats: this.stats(), failure };
  }

  private makeStep(): void {
    this.simulation.step();
    this.smallValues.look();
  }

  private advance(work: () => void): void {
    this.checkOpen();
    try {
      this.backend.run(work);
    } finally {
      if (this.exposed) this.expose();
    }
  }

  private recordEnd(): void {
    this.advance(() => this.recording.finish(this.simulation.point, 0));
  }

  /** Brings `point` up to date. From then on, each step does so. */
  expose(): Point {
    this.checkOpen();
    const { t, y, all } = this.backend.run(() => this.simulation.point);
    if (this.exposed?.y.length !== y.length) this.exposed = inOrdinaryMemory(() => new Point(y.length));
    this.exposed.t = t;
    copy(all, this.exposed.all);
    return this.exposed;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new Error("The solve has ended, and its memory is freed.");
  }

  /** Frees the memory. A solve that ends does so itself. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.simulation.release();
    this.backend.close();
  }

  private obey(order: unknown): void {
    if (this.hasEnded) return;
    if (order === "stop") this.stop();
    else if (order === "restart") this.restart();
    else if (typeof order === "string")
      throw new OptionError(`A monitor may return "stop" or "restart", not "${order}".`);
  }

  private stats(): Stats {
    const { bound, chooser } = this.simulation;
    const { steps, rejected, residuals, jacobians, factorizations, remeshings, krylov } = this.simulation.counts;
    let unknowns = 0;
    for (const { item, length } of bound.instance.unknowns.runs) if (!item.auxiliary) unknowns += length;
    const [method, linear] = [chooser.mostUsed(), bound.context.matrix.solver?.name ?? "none"];
    const seconds = (performance.now() - this.began) / 1000;
    const isNative = bound.context.system.gridKernel || hasRunNatively(bound.instance.model, this.backend);
    const backend: Stats["backend"] = isNative ? "wasm" : "typescript";
    const stats = { unknowns, method, linear, steps, rejected, residuals, jacobians, factorizations, seconds, backend };
    const { changes } = chooser.state;
    if (remeshings === 0 && changes.length === 0 && !krylov) return stats;
    return {
      ...stats,
      ...krylov,
      ...(remeshings > 0 && { remeshings }),
      ...(changes.length > 0 && { changes: [...changes] }),
    };
  }
}
