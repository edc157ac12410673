import { rounded } from "../../common/words.js";
import { Run } from "../driver/run.js";
import { OptionError } from "../core/errors.js";
import type { EventRecord } from "../system/events/events.js";
import { Failure } from "../core/failure.js";
import { newCounts } from "../core/counts.js";
import { StepView } from "./stepping.js";
import { checkContract, Instance, type AnyModel } from "../system/instance.js";
import { checkNames, settingsFor, type AnyOptions, type Settings } from "./options.js";
import { History } from "../driver/output/history.js";
import type { Recording } from "../driver/output/recorder.js";
import { Samples } from "../driver/output/samples.js";
import type { Point } from "../core/point.js";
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
  /** Present if the slopes were computed in WebAssembly. */
  readonly backend?: "wasm";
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
    while (!integration.hasEnded) {
      integration.step();
      progress?.(integration.reached);
    }
  });
  return integration.outcome();
}

/** One solve, with what it keeps and how it ends. */
export class Integration {
  private readonly began = performance.now();
  private readonly counts = newCounts();
  private readonly backend = new Backend();
  private readonly recording: Recording;
  private readonly run: Run;
  private readonly watch: (() => void) | undefined;
  private failure: Failure | undefined;
  private wasStopped = false;

  /** A `recording` of the caller's own takes the place of the `times`. */
  constructor(instance: Instance, settings: Settings, recording?: Recording) {
    const { times, monitor, until } = settings;
    const direction = until < instance.startTime ? -1 : 1;
    this.recording = recording ?? (times ? new Samples(instance, times, direction) : new History(instance, direction));
    this.run = this.backend.run(() => new Run(instance, settings, this.recording, this.counts));
    const view = monitor && new StepView(this);
    this.watch = view && (() => this.obey(monitor(view)));
  }

  get instance(): Instance {
    return this.run.setup.instance;
  }

  get reached(): number {
    return this.run.driver.reached;
  }

  get point(): Point {
    return this.run.driver.lastGoodPoint();
  }

  get hasEnded(): boolean {
    return this.wasStopped || this.failure !== undefined || this.run.driver.isFinished;
  }

  start(): void {
    this.run.driver.start();
    this.watch?.();
  }

  step(): void {
    this.run.step();
    this.watch?.();
  }

  restart(): void {
    this.run.driver.restart();
  }

  stop(): void {
    this.wasStopped = true;
    this.recording.finish(this.point, 0);
  }

  /** Does some of the above, and keeps its failure for the outcome. Returns whether there was none. */
  guarded(work: () => void): boolean {
    try {
      this.backend.run(work);
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.failure = error;
      if (!Number.isNaN(this.reached)) this.recording.finish(this.point, 0);
      return false;
    }
  }

  outcome(): Outcome {
    const { instance, reached, recording, failure } = this;
    const { transitions, warnings } = this.run.driver;
    const status = failure ? "failed" : this.wasStopped || transitions.events?.hasStopped ? "stopped" : "ok";
    if (this.hasEnded) {
      this.run.setup.release();
      this.backend.close();
    }
    if (status === "stopped") recording.includeEnd(reached);
    return {
      instance,
      status,
      reached,
      recording,
      events: transitions.events?.records ?? [],
      warnings,
      stats: this.stats(),
      failure,
    };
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
    const stats = { unknowns, method, linear, steps, rejected, residuals, jacobians, factorizations, seconds };
    const { changes } = chooser;
    const { accelerator } = setup.context.system;
    if (remeshings === 0 && changes.length === 0 && !accelerator && !krylov) return stats;
    return {
      ...stats,
      ...(accelerator && { backend: "wasm" }),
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
