import { OptionError } from "../../runtime/core/errors.js";
import { checksFor, estimate } from "../../runtime/analysis/estimate/estimate.js";
import { prepare } from "../../runtime/analysis/integration.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";
import type { Instance } from "../../runtime/system/instance.js";
import { checkStorage, outputTimes, type Settings, type SolveOptions } from "../../runtime/analysis/options.js";
import { evenTimes } from "../../runtime/driver/output/even-times.js";
import type { Recorder, Row } from "../../runtime/driver/output/recorder.js";
import { Samples, Stream, type Schedule } from "../../runtime/driver/output/samples.js";
import type { Model } from "../../runtime/core/contract.js";
import { checkMemory } from "../results/memory.js";
import { alongside } from "../results/alongside.js";
import type { Results } from "../results/columns.js";
import { FORMATS, usualSamples, type ResultFormat } from "../results/formats.js";
import { Frame, framesOf } from "../results/frame.js";
import { solveInTurns, type SolveControl } from "./solving.js";

const MOST_SAMPLES = 1e8;
/** If rows stay in memory, the default number of samples is cut down to keep them within this many numbers. */
const USUALLY_KEPT = 1e7;

export interface OutputOptions {
  readonly format: ResultFormat;
  readonly at?: readonly number[];
  readonly samples?: number;
  readonly estimateError?: boolean;
  /** Whether the rows stay in memory, for what needs them all at once. Else each is gone once it is written. */
  readonly keepsRows: boolean;
}

/** One solve of the command line. Making it refuses, with an `OptionError`, what cannot be done. */
export class Job {
  readonly instance: Instance;
  readonly settings: Settings;
  readonly times: Schedule;

  constructor(
    private readonly model: Model,
    private readonly options: SolveOptions,
    private readonly output: OutputOptions,
  ) {
    ({ instance: this.instance, settings: this.settings } = prepare(model, options));
    this.times = this.schedule();
    const kept = output.keepsRows ? this.times.length : 0;
    checkStorage(kept, this.instance.results.end);
    checkMemory(this.instance, this.settings, { rows: kept, estimatesError: output.estimateError });
  }

  /** The output times that the user has listed, if any. */
  get namedTimes(): readonly number[] | undefined {
    return Array.isArray(this.times) ? this.times : undefined;
  }

  /** Solves, and gives `take` each frame. A `recorder` is shown each step. */
  async run(take: (frame: Frame) => void, control: SolveControl, recorder?: Recorder): Promise<Results> {
    return this.output.keepsRows ? this.keeping(take, control, recorder) : this.streaming(take, control, recorder);
  }

  private get direction(): number {
    return this.settings.until < this.instance.startTime ? -1 : 1;
  }

  private schedule(): Schedule {
    const { instance, settings } = this;
    const { format, at, samples, keepsRows } = this.output;
    if (at) return outputTimes(at, instance, settings.until, 0);
    if (samples === undefined && settings.times) return settings.times;
    const usual = keepsRows ? { ...FORMATS[format], numbers: USUALLY_KEPT } : FORMATS[format];
    const count = samples ?? usualSamples(usual, instance.results.end);
    if (count <= MOST_SAMPLES) return evenTimes(instance.startTime, settings.until, count);
    throw new OptionError(`The limit for --samples is ${MOST_SAMPLES.toLocaleString("en-US")}. Ask for fewer.`);
  }

  private async streaming(take: (frame: Frame) => void, control: SolveControl, recorder?: Recorder): Promise<Results> {
    const { instance, settings } = this;
    let writing = 0;
    const listener = (t: number, row: Row): void => {
      const began = performance.now();
      take(Frame.of(t, row));
      writing += (performance.now() - began) / 1000;
    };
    const stream = new Stream(instance, this.times, this.direction, listener);
    const outcome = await solveInTurns(instance, settings, control, alongside(stream, recorder));
    const stats = { ...outcome.stats, seconds: Math.max(outcome.stats.seconds - writing, 0) };
    return this.ended({ ...outcome, stats });
  }

  private async keeping(take: (frame: Frame) => void, control: SolveControl, recorder?: Recorder): Promise<Results> {
    const times = Array.from({ length: this.times.length }, (_, k) => this.times.at(k) as number);
    const settings = { ...this.settings, times };
    const samples = alongside(new Samples(this.instance, times, this.direction), recorder);
    let results: Results = this.ended(await solveInTurns(this.instance, settings, control, samples));
    if (this.output.estimateError && !results.failure) {
      const checks: Outcome[] = [];
      for (const check of checksFor(results, () => prepare(this.model, this.options).instance, undefined, settings))
        if (!control.isInterrupted()) checks.push(await solveInTurns(...check, control));
      if (!control.isInterrupted()) results = { ...results, estimate: estimate(results, checks, settings) };
    }
    for (const frame of framesOf(results)) take(frame);
    return results;
  }

  private ended(outcome: Outcome): Outcome {
    if (outcome.failure && !this.output.at) outcome.recording.includeEnd(outcome.reached);
    return outcome;
  }
}
