import { OptionError } from "../../../runtime/core/errors.js";
import { checksFor, estimate } from "../../../runtime/analysis/estimate/estimate.js";
import { Failure, type FailureReason } from "../../../runtime/core/failure.js";
import { integrate, prepare } from "../../../runtime/analysis/integration.js";
import { Layout } from "../../../runtime/core/layout.js";
import { checkStorage } from "../../../runtime/analysis/options.js";
import { evenTimes } from "../../../runtime/driver/output/even-times.js";
import type { Model } from "../../../runtime/core/contract.js";
import type { Results } from "../../results/columns.js";
import { overTime, type Job, type Varied } from "./job.js";

type Recipe = Pick<Job, "options" | "varied" | "samples">;

/** Binds the model to one member's values. Throws an `OptionError` if they, or the options, do not suit it. */
export function prepareMember(model: Model, job: Recipe, values: readonly number[]): ReturnType<typeof prepare> {
  const { instance, settings } = prepare(withElements(model, job, values), {
    ...job.options,
    params: paramsOf(job, values),
    // The other cores have members of their own.
    threads: 1,
  });
  if (job.samples === undefined) return { instance, settings };
  checkStorage(job.samples, instance.results.end);
  const even = evenTimes(instance.startTime, settings.until, job.samples);
  const times: number[] = [];
  for (let k = 0; k < even.length; k++) {
    const t = even.at(k) as number;
    if (t !== times.at(-1)) times.push(t);
  }
  return { instance, settings: { ...settings, times } };
}

/** As `run` would solve it, but within the time limit. */
export function solveMember(model: Model, job: Job, values: readonly number[]): Results {
  const deadline = performance.now() + 1000 * job.timeLimit;
  const { instance, settings } = prepareMember(model, job, values);
  // Looking at the clock costs as much as a small step.
  const mask = instance.size < 100 ? 15 : 0;
  let steps = 0;
  let overdue: Failure | undefined;
  const watch = (): void => {
    if ((++steps & mask) !== 0 || performance.now() < deadline) return;
    // As a failure, it keeps what was reached. Only a sweep has this reason.
    const { reason, message } = overTime(job);
    throw (overdue = new Failure(reason as FailureReason, message));
  };
  const outcome = integrate(instance, settings, watch);
  if (outcome.failure && !job.options.times) outcome.recording.includeEnd(outcome.reached);
  if (outcome.failure || !job.estimateError) return outcome;
  const checks = checksFor(outcome, () => prepareMember(model, job, values).instance, paramsOf(job, values), settings);
  const outcomes = Array.from(checks, (check) => integrate(...check, watch));
  return overdue
    ? { ...outcome, status: "failed", failure: overdue }
    : { ...outcome, estimate: estimate(outcome, outcomes, settings) };
}

function paramsOf({ varied }: Recipe, values: readonly number[]): Record<string, number> {
  return Object.fromEntries(
    varied.flatMap(({ name, indices, isConst }, k) => (isConst || indices.length > 0 ? [] : [[name, values[k]]])),
  );
}

/** The option `params` sets whole arrays. Single elements go straight into the data, where `prepare` keeps them. */
function withElements(model: Model, { varied }: Recipe, values: readonly number[]): Model {
  const isElement = ({ indices, isConst }: Varied): boolean => !isConst && indices.length > 0;
  if (!varied.some(isElement)) return model;
  return {
    ...model,
    prepare(data) {
      const points = Array.from(data.subarray(0, model.domains.length));
      const slots = new Layout(model.slots, points, points.length);
      for (const [k, element] of varied.entries()) if (isElement(element)) data[offsetOf(element, slots)] = values[k];
      model.prepare(data);
    },
  };
}

function offsetOf({ label, name, indices }: Varied, slots: Layout<Model["slots"][number]>): number {
  const [{ start, extents }] = slots.runs.filter(({ item }) => item.role === "param" && item.name === name);
  const isInside = extents.every(({ first, length }, k) => indices[k] >= first && indices[k] < first + length);
  if (isInside && indices.length === extents.length)
    return start + extents.reduce((offset, { first, length }, k) => offset * length + indices[k] - first, 0);
  const ranges = extents.map(({ first, length }) => `${first}..${first + length - 1}`).join(", ");
  throw new OptionError(
    `There is no element \`${label}\`: \`${name}\` is ${extents.length === 0 ? "one number" : `declared as \`${name}[${ranges}]\``}.`,
  );
}
