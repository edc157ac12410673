import { TIGHTEST_RTOL } from "../../../common/choices.js";
import type { Outcome } from "../outcome.js";
import type { Instance } from "../../system/instance.js";
import type { Settings } from "../options.js";
import type { Row } from "../../driver/output/recorder.js";
import { meshIn } from "../../driver/output/rows.js";
import { interpolated, refined } from "./refine.js";

/** The error in time is measured against a solve this much tighter. */
const TIGHTER = 100;
/** The advice names one source of error if it is this many times the other. */
const DOMINANT = 3;

export interface Shares {
  /** The largest error from the steps in time, and from the meshes, each as a share of the largest size of its result. */
  readonly time: number;
  readonly space: number;
  /** What would do more for the answer. `none` if a solve behind the estimate failed. */
  readonly advice: "tighten-tolerances" | "add-points" | "both" | "none";
}

export interface Estimate extends Shares {
  /** The size of each result's error, for each row of the solve. */
  readonly errors: ReadonlyMap<Row, Float64Array>;
}

/**
 * The solves that an estimate rests on: one with tighter tolerances, and that one again on meshes twice as fine, if there
 * are meshes. `fresh` makes the instance as it was before the solve.
 */
export function* checksFor(fresh: () => Instance, params: unknown, settings: Settings): Iterable<[Instance, Settings]> {
  const factor = Math.max(1 / TIGHTER, TIGHTEST_RTOL / settings.rtol);
  const atolOf = (name: string): number | undefined => factor * (settings.atolOf(name) ?? NaN) || undefined;
  const [rtol, atol] = [factor * settings.rtol, factor * settings.atol];
  const tight: Settings = { ...settings, rtol, atol, atolOf, monitor: undefined };
  const instance = fresh();
  yield [instance, tight];
  if (instance.model.domains.length > 0) yield [refined(fresh(), params), tight];
}

/** The global error of a solve that kept samples, from the outcomes of its checks, with Richardson's extrapolation. */
export function estimate(outcome: Outcome, checks: readonly Outcome[], settings: Settings): Estimate {
  const [exactInTime, finer = exactInTime] = checks;
  const { domains } = outcome.instance.model;
  // Halving the intervals leaves a quarter of a second-order error, and next to none of a higher degree's.
  const extrapolation = domains.every(({ degree = 1 }) => degree > 1) ? 1 : 4 / 3;

  const errors = new Map<Row, Float64Array>();
  const largest = outcome.instance.results.runs.map(() => ({ size: 0, time: 0, space: 0 }));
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
  const [time, space] = (["time", "space"] as const).map((share) =>
    largest.reduce(
      (most, result) => Math.max(most, result[share] / Math.max(result.size, settings.atol / settings.rtol)),
      0,
    ),
  );
  const hint = space > DOMINANT * time ? "add-points" : time >= DOMINANT * space ? "tighten-tolerances" : "both";
  return { errors, time, space, advice: (exactInTime.failure ?? finer.failure) ? "none" : hint };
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
