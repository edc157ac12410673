import { rounded } from "../../common/words.js";
import { Run } from "../driver/simulation.js";
import { OptionError } from "../core/errors.js";
import type { EventRecord } from "../system/events/events.js";
import { Failure } from "../core/failure.js";
import { newCounts } from "../core/counts.js";
import { StepView } from "./stepping.js";
import { checkContract, Instance, type AnyModel } from "../system/instance.js";
import { checkNames, settingsFor, type AnyOptions, type Settings } from "./options.js";
import { History } from "../driver/output/trajectory.js";
import type { Recording } from "../driver/output/recorder.js";
import { Samples } from "../driver/output/samples.js";
import { Point } from "../core/point.js";
import { inOrdinaryMemory } from "../core/allocation.js";
import { copy } from "../core/vectors.js";
import type { Warning } from "../system/start/starter.js";
import { Backend } from "../backend/backend.js";

export interface Stats {
  readonly unknowns: number;
  /** The method that made the most steps, and any changes that `auto` made on the way. */
  readonly method: string;
  readonly changes?: readonly { readonly t: number; readonly from: string; readonly to: string }[];
  readonly linear: string;
  /** Steps that stood, and attempts that did not. */
  readonly steps: number;
  readonly rejected: number;
  readonly residuals: number;
  readonly jacobians: number;
  readonly factorizations: number;
  /** What the model's equations ran in. */
  readonly backend: "wasm" | "typescript";
  /** If GMRES was used: its last preconditioner, its iterations, and the solves in which it did not converge. */
  readonly preconditioner?: string;
  readonly linearIterations?: number;
  readonly linearFailures?: number;
  /** How often a mesh moved, if any did. */
  readonly remeshings?: number;
  /** The wall time of the solve alone. */
  readonly seconds: number;
}

export type Status = "ok" | "stopped" | "failed";

/** All that a solve has produced, in the runtime's own layout. */
export interface Outcome {
  readonly instance: Instance;
  readonly status: Status;
  /** NaN if there was no consistent start. */
  readonly reached: number;
  readonly recording: Recording;
  readonly events: readonly EventRecord[];
  readonly warnings: readonly Warning[];
  readonly stats: Stats;
  readonly failure?: Failure;
}

export function prepare(model: AnyModel, options: AnyOptions): { instance: Instance; settings: Settings } {
  checkContract(model);
  checkNames(options);
  const instance = new Instance(model, options.params, options.points);
  return { instance, settings: settingsFor(instance, options) };
}

/** Solves, and returns a failure as a part of the outcome. `progress` hears the time reached after each step. */
export function integrate(instance: Instance, settings: Settings, progress?: (t: number) => void): Outcome {
  const integration = new Integration(instance, settings);
  integration.guarded(() => {
    integration.start();
    if (!progress && !settings.monitor) integration.stepToEnd();
    while (!integration.hasEnded) {
      integration.step();
      progress?.(integration.reached);
    }
  });
  return integration.outcome();
}

/**
 * One solve, with what it keeps and how it ends. It owns the solve's memory, and frees that when the solve ends or an
 * exception passes; nothing that it hands out lies there. Its methods that solve are to be called within `guarded`.
 */
export class Integration {
  private readonly began = performance.now();
  private readonly counts = newCounts();
  private readonly backend = new Backend();
  private readonly recording: Recording;
  private readonly run: Run;
  private readonly watch: (() => void) | undefined;
  /** The callers' copy of the point. */
  private exposed: Point | undefined;
  private failure: Failure | undefined;
  private wasStopped = false;
  private isClosed = false;

  /** A `recording` of the caller's own takes the place of the `times`. */
  constructor(instance: Instance, settings: Settings, recording?: Recording) {
    const { times, monitor, until } = settings;
    const direction = until < instance.startTime ? -1 : 1;
    this.recording = recording ?? (times ? new Samples(instance, times, direction) : new History(instance, direction));
    try {
      this.run = this.backend.run(() => new Run(instance, settings, this.recording, this.counts));
    } catch (error) {
      this.backend.close();
      throw error;
    }
    const view = monitor && new StepView(this);
    this.watch = view && (() => this.obey(monitor(view)));
  }

  get instance(): Instance {
    return this.run.setup.instance;
  }

  get reached(): number {
    return this.run.driver.reached;
  }

  /** The solution at the time reached, in ordinary memory. To be read after the end, it must have been exposed before. */
  get point(): Point {
    return this.exposed ?? this.expose();
  }

  get hasEnded(): boolean {
    return this.wasStopped || this.failure !== undefined || this.run.driver.isFinished;
  }

  start(): void {
    this.advance(() => this.run.start());
    this.watch?.();
  }

  step(): void {
    this.advance(() => this.run.step());
    this.watch?.();
  }

  /** Makes all the remaining steps, unseen by any monitor. */
  stepToEnd(): void {
    const { run } = this;
    this.advance(() => {
      while (!run.driver.isFinished) run.step();
    });
  }

  /** Goes on from `point`, as the caller has changed it. */
  restart(): void {
    const { point, run } = this;
    this.advance(() => {
      copy(point.all, run.point.all);
      run.restart();
    });
  }

  stop(): void {
    this.wasStopped = true;
    this.recordEnd();
  }

  /** Does some of the above, and keeps its failure for the outcome. Returns whether there was none. Any other exception stops the solve. */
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
      if (!Number.isNaN(this.reached)) this.recordEnd();
      return false;
    } finally {
      if (this.hasEnded) this.close();
    }
  }

  outcome(): Outcome {
    const { instance, reached, recording, failure, exposed } = this;
    const { transitions, warnings } = this.run.driver;
    const status = failure ? "failed" : this.wasStopped || transitions.events?.hasStopped ? "stopped" : "ok";
    if (this.hasEnded) this.close();
    // An exception has stopped a stepper, whose caller still wants what it reached.
    if (status === "stopped" && !recording.lastRow && exposed) recording.finish(exposed, 0);
    if (status === "stopped") recording.includeEnd(reached);
    const events = transitions.events?.records ?? [];
    return { instance, status, reached, recording, events, warnings, stats: this.stats(), failure };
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
    this.advance(() => this.recording.finish(this.run.point, 0));
  }

  /** Brings `point` up to date. From then on, each step does so. */
  expose(): Point {
    this.checkOpen();
    const { t, y, all } = this.backend.run(() => this.run.point);
    if (this.exposed?.y.length !== y.length) this.exposed = inOrdinaryMemory(() => new Point(y.length));
    this.exposed.t = t;
    copy(all, this.exposed.all);
    return this.exposed;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new Error("The solve has ended, and its memory is freed.");
  }

  private close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.run.release();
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
    const { setup, chooser } = this.run;
    const { steps, rejected, residuals, jacobians, factorizations, remeshings, krylov } = this.counts;
    let unknowns = 0;
    for (const { item, length } of setup.instance.unknowns.runs) if (!item.auxiliary) unknowns += length;
    const [method, linear] = [chooser.mostUsed(), setup.context.matrix.solver?.name ?? "none"];
    const seconds = (performance.now() - this.began) / 1000;
    const backend: Stats["backend"] = setup.context.system.accelerator ? "wasm" : "typescript";
    const stats = { unknowns, method, linear, steps, rejected, residuals, jacobians, factorizations, seconds, backend };
    const { changes } = chooser;
    if (remeshings === 0 && changes.length === 0 && !krylov) return stats;
    return {
      ...stats,
      ...krylov,
      ...(remeshings > 0 && { remeshings }),
      ...(changes.length > 0 && { changes: [...changes] }),
    };
  }
}

/** When and why, in the modeller's terms. */
export function failureMessage({ instance, reached }: Outcome, failure: Failure): string {
  return `The solve failed at t = ${rounded(Number.isNaN(reached) ? instance.startTime : reached, 10)}. ${failure.message}`;
}
