import { rounded } from "../common/words.js";
import { Run } from "./driver/run.js";
import type { EventRecord } from "./events/events.js";
import { Failure } from "./failure.js";
import type { Counts } from "./integrators/integrator.js";
import { checkContract, Instance, type AnyModel } from "./model/instance.js";
import { checkNames, settingsFor, type Settings, type SolveOptions } from "./options.js";
import { History } from "./output/history.js";
import type { Recording } from "./output/recorder.js";
import { Samples } from "./output/samples.js";
import type { Warning } from "./start/starter.js";
import { withScratch } from "./vectors.js";

export interface Stats {
  readonly unknowns: number;
  readonly method: string;
  readonly linear: string;
  /** Steps that stood, and attempts that did not. */
  readonly steps: number;
  readonly rejected: number;
  readonly residuals: number;
  readonly jacobians: number;
  readonly factorizations: number;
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

export function prepare(model: AnyModel, options: SolveOptions): { instance: Instance; settings: Settings } {
  checkContract(model);
  checkNames(options);
  const instance = new Instance(model, options.params, options.points);
  return { instance, settings: settingsFor(instance, options) };
}

/** Solves, and returns a failure as a part of the outcome. `progress` hears the time reached after each step. */
export function integrate(instance: Instance, settings: Settings, progress?: (t: number) => void): Outcome {
  return withScratch(() => outcomeOf(instance, settings, progress));
}

function outcomeOf(instance: Instance, settings: Settings, progress?: (t: number) => void): Outcome {
  const began = performance.now();
  const counts: Counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
  const direction = settings.until < instance.startTime ? -1 : 1;
  const recording = settings.times
    ? new Samples(instance, settings.times, direction)
    : new History(instance, direction);
  const run = new Run(instance, settings, recording, counts);
  let failure: Failure | undefined;
  try {
    run.driver.start();
    while (!run.driver.isFinished) {
      run.step();
      progress?.(run.driver.reached);
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    failure = error;
    if (!Number.isNaN(run.driver.reached)) recording.finish(run.driver.lastGoodPoint(), 0);
  }
  const { setup, driver } = run;
  const { events } = driver.transitions;
  if (events?.hasStopped) recording.includeEnd(driver.reached);
  let unknowns = 0;
  for (const { item, length } of setup.instance.unknowns.runs) if (!item.auxiliary) unknowns += length;
  const { steps, rejected, residuals, jacobians, factorizations, remeshings } = counts;
  const { method } = settings;
  const linear = setup.equipment.matrix.solver?.name ?? "none";
  const stats = {
    unknowns,
    method,
    linear,
    steps,
    rejected,
    residuals,
    jacobians,
    factorizations,
    ...(remeshings > 0 && { remeshings }),
    seconds: (performance.now() - began) / 1000,
  };
  const status = failure ? "failed" : events?.hasStopped ? "stopped" : "ok";
  return {
    instance: setup.instance,
    status,
    reached: driver.reached,
    recording,
    events: events?.records ?? [],
    warnings: driver.warnings,
    stats,
    failure,
  };
}

/** When and why, in the modeller's terms. */
export function failureMessage({ instance, reached }: Outcome, failure: Failure): string {
  return `The solve failed at t = ${rounded(Number.isNaN(reached) ? instance.startTime : reached, 10)}. ${failure.message}`;
}
