import { OptionError } from "../../runtime/core/errors.js";
import { failureMessage } from "../../runtime/analysis/outcome.js";
import type { SolveOptions } from "../../runtime/analysis/options.js";
import type { Model, Place } from "../../runtime/core/contract.js";
import { Job, type OutputOptions } from "../cli/job.js";
import type { Format } from "../cli/output.js";
import { advice, summary } from "../cli/summary.js";
import { explained } from "../results/memory.js";
import { packed } from "../plots/packing.js";
import { rendered, type PlotFormat } from "../plots/render.js";
import { Sketch, solveFigure } from "../plots/solve/figure.js";
import { resultsOf } from "../results/columns.js";
import { FORMATS } from "../results/formats.js";
import { locationOf } from "../results/output.js";
import type { Chunk } from "../results/writer.js";
import { Parameters, type Overrides } from "./parameters.js";
import type { Parameter } from "./state.js";

/** What is wanted of every solve of a `watch`. */
export interface Plan extends Pick<OutputOptions, "at" | "samples" | "estimateError"> {
  readonly options: Omit<SolveOptions, "params" | "monitor">;
  readonly isChosen: boolean;
  /** Each is absent if that is not wanted. */
  readonly results?: Format;
  readonly plot?: PlotFormat;
  readonly figure?: true;
}

export interface Question {
  /** The body of a function that returns the model. */
  readonly script: string;
  readonly overrides: Overrides;
}

export interface Remark {
  readonly severity: string;
  readonly place?: Place;
  readonly message: string;
}

export interface Answer {
  readonly isGood: boolean;
  readonly remarks: readonly Remark[];
  /** These are absent if the solve could not begin. */
  readonly summary?: string;
  readonly results?: readonly Chunk[];
  readonly plot?: string;
  readonly figure?: string;
}

interface Listener {
  parameters(list: Parameter[]): void;
  progress(share: number): void;
  isOutdated(): boolean;
}

/** Solves, and makes all that the plan wants of it. Undefined if it was outdated on the way. */
export async function answer(
  model: Model,
  overrides: Overrides,
  plan: Plan,
  listener: Listener,
): Promise<Answer | undefined> {
  const { at, samples, estimateError = false, options, results: format = "table" } = plan;
  let job: Job | undefined;
  try {
    const parameters = new Parameters(model, options.points, overrides);
    try {
      job = new Job(
        model,
        { ...options, params: parameters.option() },
        { format, at, samples, estimateError, keepsRows: estimateError },
      );
    } finally {
      // A value that the model refuses must still be there to be changed back.
      listener.parameters(parameters.list(job?.instance));
    }
    return await solved(job, plan, listener);
  } catch (thrown) {
    const error = job ? explained(thrown, job.instance) : thrown;
    if (error instanceof OptionError)
      return { isGood: false, remarks: [{ severity: "error", message: error.message }] };
    throw error;
  }
}

async function solved(job: Job, plan: Plan, listener: Listener): Promise<Answer | undefined> {
  const { instance, settings } = job;
  const sheet = { instance, results: resultsOf(instance, plan.estimateError), isChosen: plan.isChosen };
  const writer = plan.results && FORMATS[plan.results].open(sheet, locationOf(undefined));
  const sketch = plan.plot || plan.figure ? new Sketch(instance, settings, job.namedTimes) : undefined;
  const chunks: Chunk[] = [];
  try {
    const keep = (parts: Iterable<Chunk> = []): void => {
      for (const part of parts) chunks.push(typeof part === "string" ? part : Uint8Array.from(part));
    };
    const control = {
      onStep: (t: number) => listener.progress((t - instance.startTime) / (settings.until - instance.startTime)),
      pause: () => undefined,
      isInterrupted: listener.isOutdated,
    };
    const outcome = await job.run((frame) => keep(writer?.add(frame)), control, sketch);
    if (listener.isOutdated()) return undefined;
    for await (const part of writer?.end(outcome) ?? []) keep([part]);

    const { failure, warnings } = outcome;
    const remarks = warnings.map((place): Remark => ({
      severity: `warning[${place.code}]`,
      place,
      message: place.message,
    }));
    if (failure)
      remarks.push({
        severity: `error[${failure.reason}]`,
        place: failure.place,
        message: failureMessage(outcome, failure),
      });
    const errors = outcome.estimate ? `\n${advice(outcome.estimate, instance.model.domains.length > 0)}` : "";
    return {
      isGood: !failure,
      remarks,
      summary: failure ? undefined : summary(outcome) + errors,
      results: writer && chunks,
      plot:
        sketch &&
        plan.plot &&
        (await rendered(solveFigure(sketch, outcome, { isStill: plan.plot === "svg" }), plan.plot)),
      figure: sketch && plan.figure && packed(solveFigure(sketch, outcome, { isStill: false })),
    };
  } finally {
    writer?.close();
  }
}
