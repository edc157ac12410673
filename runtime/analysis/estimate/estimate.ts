import { TIGHTEST_RTOL } from "../../../common/choices.js";
import type { Outcome } from "../outcome.js";
import type { Instance } from "../../system/instance.js";
import { LEAST_SIZE } from "../../system/sizes.js";
import type { Settings } from "../options.js";
import type { Row } from "../../driver/output/recorder.js";
import { meshIn } from "../../driver/output/rows.js";
import { interpolated, refined } from "./refine.js";

/** The error in time is measured against a solve this much tighter. */
const TIGHTER = 100;
/** The advice names one source of error if it is this many times the other. */
const DOMINANT = 3;
/** The checks' steps are at most this odd `share` of the solve's mean step, as if it had taken the `fewest` at least. */
const OTHER_STEPS = { share: 0.618, fewest: 100 };
const SOURCES = ["time", "space"] as const;

export interface Shares {
  /** The largest error from the steps in time, and from the meshes, each as a share of the largest size of its result. */
  readonly time: number;
  readonly space: number;
  /** What would do more for the answer. `none` if a solve behind the estimate failed, or could not be trusted itself. */
  readonly advice: "tighten-tolerances" | "add-points" | "both" | "none";
}

export interface Estimate extends Shares {
  /** The size of each result's error, for each row of the solve. NaN where it is not known. */
  readonly errors: ReadonlyMap<Row, Float64Array>;
  /** The results that have those largest errors, unless they are 0. */
  readonly worst: Readonly<Record<Source, string | undefined>>;
}

type Source = (typeof SOURCES)[number];
type Largest = Record<Source | "size", number>;

/**
 * The solves that the estimate for an `outcome` rests on: one with tighter tolerances, and that one again on meshes twice
 * as fine, if there are meshes. `fresh` makes the instance as it was before the solve.
 */
export function* checksFor(
  outcome: Outcome,
  fresh: () => Instance,
  params: unknown,
  settings: Settings,
): Iterable<[Instance, Settings]> {
  const tight = tightened(settings, outcome);
  const instance = fresh();
  yield [instance, tight];
  if (instance.model.domains.length > 0) yield [refined(fresh(), params), tight];
}

/** Settings that do not repeat a solve's mistakes: neither its steps, nor a tolerance above the values themselves. */
function tightened(settings: Settings, { instance, stats, reached, belowTolerance }: Outcome): Settings {
  const factor = Math.max(1 / TIGHTER, TIGHTEST_RTOL / settings.rtol);
  const atolOf = (name: string): number | undefined =>
    belowTolerance.includes(name) ? LEAST_SIZE : factor * (settings.atolOf(name) ?? NaN) || undefined;
  const usualStep = Math.abs(reached - instance.startTime) / Math.max(stats.steps, OTHER_STEPS.fewest);
  // More steps would move a mesh more often, and that would pass for an error in time.
  const longest = Math.min(settings.maxStep ?? Infinity, stats.remeshings ? 0 : usualStep);
  const maxStep = OTHER_STEPS.share * longest || settings.maxStep;
  const [rtol, atol] = [factor * settings.rtol, factor * settings.atol];
  return { ...settings, rtol, atol, atolOf, maxStep, findsSizes: true, monitor: undefined };
}

/** The global error of a solve that kept samples, from the outcomes of its checks, with Richardson's extrapolation. */
export function estimate(outcome: Outcome, checks: readonly Outcome[], settings: Settings): Estimate {
  const [exactInTime, finer = exactInTime] = checks;
  const { model, results } = outcome.instance;
  // Halving the intervals leaves a quarter of a second-order error, and next to none of a higher degree's.
  const extrapolation = model.domains.every(({ degree = 1 }) => degree > 1) ? 1 : 4 / 3;

  const errors = new Map<Row, Float64Array>();
  const largest = results.runs.map((): Largest => ({ size: 0, time: 0, space: 0 }));
  let isComplete = !exactInTime.failure && !finer.failure;
  for (const [row, ...others] of matchingRows(outcome, [exactInTime, finer])) {
    const [inTime, inBoth] = others.map((other) => valuesLike(row, other));
    const total = new Float64Array(row.values.length);
    for (const [k, { start, length }] of row.instance.results.runs.entries()) {
      for (let at = start; at < start + length; at++) {
        const [time, space] = [row.values[at] - inTime[at], extrapolation * (inTime[at] - inBoth[at])];
        total[at] = Math.abs(time + space);
        const known = largest[k];
        known.size = Math.max(known.size, Math.abs(row.values[at]) || 0);
        known.time = Math.max(known.time, Math.abs(time) || 0);
        known.space = Math.max(known.space, Math.abs(space) || 0);
      }
    }
    errors.set(row, total);
  }
  const isUnresolved = finer.warnings.some(({ code }) => code === "unresolved");
  // Solves that agree prove nothing if the best of them still misses what the first did.
  if (finer.belowTolerance.length > 0 || (isUnresolved && largest.every(({ space }) => space === 0))) {
    for (const total of errors.values()) total.fill(NaN);
    isComplete = false;
  }
  const [time, space] = SOURCES.map((source) => worstOf(largest, source, 0));
  // A result that is only noise about 0 has no correct digit, but should not decide the advice.
  const [inTime, inSpace] = SOURCES.map((source) => worstOf(largest, source, settings.atol / settings.rtol).share);
  const hint =
    inSpace > DOMINANT * inTime ? "add-points" : inTime >= DOMINANT * inSpace ? "tighten-tolerances" : "both";
  const worst = { time: results.runs[time.result]?.item.name, space: results.runs[space.result]?.item.name };
  return { errors, worst, time: time.share, space: space.share, advice: isComplete ? hint : "none" };
}

/** The largest error as a share of its result's size, or of `leastSize`. A result that is 0 and wrong is wholly wrong. */
function worstOf(largest: readonly Largest[], source: Source, leastSize: number): { share: number; result: number } {
  let worst = { share: 0, result: -1 };
  for (const [result, { size, [source]: error }] of largest.entries()) {
    const share = error / (Math.max(size, leastSize) || error);
    if (share > worst.share) worst = { share, result };
  }
  return worst;
}

/** Each row of a solve with those of the others for the same time; where all were stopped by an event, for that instant. */
function matchingRows({ recording, status }: Outcome, others: readonly Outcome[]): [Row, ...(Row | undefined)[]][] {
  const rows = new Map(recording.times.map((t) => [recording.rowAt(t) as Row, t]));
  if (recording.lastRow && !rows.has(recording.lastRow)) rows.set(recording.lastRow, NaN);
  const isEnd = (row: Row, other: Outcome): boolean =>
    row === recording.lastRow && status !== "failed" && other.status === status;
  return [...rows].map(([row, t]) => [
    row,
    ...others.map((other) => (isEnd(row, other) ? other.recording.lastRow : other.recording.rowAt(t))),
  ]);
}

/** Another row's results, laid out as this one's and on its meshes. */
function valuesLike(row: Row, other: Row | undefined): Float64Array {
  const values = new Float64Array(row.values.length).fill(NaN);
  if (!other) return values;
  for (const [k, { start, extents }] of row.instance.results.runs.entries()) {
    const theirs = other.instance.results.runs[k];
    let part = other.values.subarray(theirs.start, theirs.start + theirs.length);
    // From the last axis, so that those behind each have this row's lengths already.
    let stride = 1;
    for (const { domain, length } of extents.toReversed()) {
      if (domain !== undefined) part = resampled(part, stride, domain, other, meshIn(row, domain));
      stride *= length;
    }
    values.set(part, start);
  }
  return values;
}

/** A field of a row, put on another mesh along one axis, in which neighbours are `stride` apart. */
function resampled(field: Float64Array, stride: number, domain: number, row: Row, mesh: Float64Array): Float64Array {
  const [old, breaks] = [meshIn(row, domain), row.instance.breaks(domain)];
  const scheme = row.instance.model.domains[domain];
  const lines = field.length / old.length;
  const [result, line] = [new Float64Array(lines * mesh.length), new Float64Array(old.length)];
  for (let k = 0; k < lines; k++) {
    const [outer, inner] = [k - (k % stride), k % stride];
    for (let i = 0; i < old.length; i++) line[i] = field[outer * old.length + i * stride + inner];
    for (const [i, position] of mesh.entries())
      result[outer * mesh.length + i * stride + inner] = interpolated(scheme, old, breaks, line, position);
  }
  return result;
}
