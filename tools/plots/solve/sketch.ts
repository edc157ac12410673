import type { DenseOutput } from "../../../runtime/core/dense-output.js";
import type { Instance } from "../../../runtime/system/instance.js";
import type { Settings } from "../../../runtime/analysis/options.js";
import { evenTimes } from "../../../runtime/driver/output/even-times.js";
import type { Recorder, Row } from "../../../runtime/driver/output/recorder.js";
import { finalRow, reportRow } from "../../../runtime/driver/output/rows.js";
import { Stream } from "../../../runtime/driver/output/samples.js";
import type { Point } from "../../../runtime/core/point.js";
import { Frame } from "../../results/frame.js";
import { spread } from "../thinning.js";
import { Curve } from "./curve.js";
import { subjectsOf, type Profile, type Subjects } from "./subjects.js";

/** Samples lie no further apart than this share of the interval, or of the time gone by. */
const SPACING = { ofInterval: 1 / 500, ofElapsed: 1 / 50 };
/** A step's last sample lies this far through it, since the end itself may be on the other side of a jump. */
const LAST = 1 - 1e-6;
/** A larger model is sampled only once in a step, and at the snapshots. */
const SMALL = 5000;
/** Snapshots divide the interval into the first of these numbers of parts that keeps them within `SNAPSHOT_VALUES`. */
const PARTS = [200, 100, 50, 40, 20];
/** About how many numbers all the snapshots of each kind may hold. */
const SNAPSHOT_VALUES = { lines: 2e5, sheets: 7e5, early: 1e7 };

/** The fields at one time, in the order of the subjects. */
export interface Snapshot {
  readonly t: number;
  readonly lines: readonly Profile[];
  readonly sheets: readonly Float64Array[];
  readonly meshes: readonly Float64Array[];
}

/**
 * Keeps what a plot needs of a solve, in bounded memory. It follows the steps, and so sees what even samples would miss:
 * a spike, both sides of a jump, or a transient that is over in a millionth of the interval.
 */
export class Sketch implements Recorder {
  readonly subjects: Subjects;
  readonly curves: readonly Curve[];
  readonly start: number;
  readonly atol: number;
  readonly parts: number;
  reached: number;
  /** At even times, at those that the caller has asked for, and at the end. */
  private readonly timed: Snapshot[] = [];
  /** At times that grow by a factor. They serve a log axis, or a solve that ends early. */
  private early: Snapshot[] = [];
  private factor = 1.04;
  private readonly snapshotSize: number;
  private readonly schedule: Stream;
  private readonly duration: number;
  private vectors: readonly Float64Array[] = [];

  constructor(
    instance: Instance,
    { until, atol }: Pick<Settings, "until" | "atol">,
    /** Times at which fields are to be shown, in the direction of integration. */
    readonly wanted: readonly number[] = [],
  ) {
    const { scalars, lines, sheets } = (this.subjects = subjectsOf(instance));
    this.curves = scalars.map(() => new Curve());
    this.reached = this.start = instance.startTime;
    this.atol = atol;
    this.duration = Math.abs(until - this.start);
    const inLines = lines.reduce((sum, { size }) => sum + size, 0);
    const inSheets = sheets.reduce((sum, { columns, rows }) => sum + columns.length * rows.length, 0);
    this.snapshotSize = inLines + inSheets;
    const fits = (parts: number): boolean =>
      parts * (inLines / SNAPSHOT_VALUES.lines + inSheets / SNAPSHOT_VALUES.sheets) <= 1;
    this.parts = PARTS.find(fits) ?? PARTS[PARTS.length - 1];
    this.wanted = spread(wanted.length, this.parts + 1).map((k) => wanted[k]);

    const direction = until < this.start ? -1 : 1;
    const even = evenTimes(this.start, until, this.parts + 1);
    const times = [...Array.from({ length: even.length }, (_, k) => even.at(k) as number), ...this.wanted];
    const sorted = this.snapshotSize > 0 ? times.sort((a, b) => direction * (a - b)) : [];
    this.schedule = new Stream(instance, sorted, direction, (t, row) => this.timed.push(this.snapshot(t, row)));
  }

  get instance(): Instance {
    return this.schedule.instance;
  }

  set instance(instance: Instance) {
    this.schedule.instance = instance;
  }

  /** In the order of the solve, and one for each time. */
  get snapshots(): Snapshot[] {
    const byTime = new Map([...this.early, ...this.timed].map((snapshot) => [snapshot.t, snapshot]));
    return [...byTime.values()].sort((a, b) => Math.abs(a.t - this.start) - Math.abs(b.t - this.start));
  }

  point(point: Point): void {
    this.schedule.point(point);
    const { t, y, yp } = point;
    this.take(t, reportRow(this.instance, this.instance.data, t, y, yp, this.space()));
  }

  span(piece: DenseOutput, until: number): void {
    this.schedule.span(piece, until);
    const from = this.reached;
    const count = this.samplesIn(piece, from, until);
    for (let k = 1; k <= count; k++) {
      const t = from + (until - from) * Math.min(k / count, LAST);
      if (this.curves.length === 0 && !this.isEarly(t)) continue;
      const values = this.space();
      const [, y, yp] = this.vectors;
      piece.evaluate(t, y, yp);
      this.take(t, reportRow(this.instance, this.instance.data, t, y, yp, values));
    }
    this.reached = until;
  }

  finish(point: Point, inward: number): void {
    this.schedule.finish(point, inward);
    const row = finalRow(this.instance, point, inward, this.space());
    this.take(point.t, row);
    if (this.snapshotSize > 0) this.timed.push(this.snapshot(point.t, row));
  }

  private samplesIn({ size, degree }: DenseOutput, from: number, until: number): number {
    const length = Math.abs(until - from);
    if (size > SMALL) return Math.max(1, Math.ceil((length * this.parts) / this.duration));
    const spacing = Math.min(SPACING.ofInterval * this.duration, SPACING.ofElapsed * Math.abs(until - this.start));
    return Math.max(degree + 1, Math.ceil(length / spacing) || 0);
  }

  private take(t: number, row: Row): void {
    this.reached = t;
    const { runs } = row.instance.results;
    const { scalars } = this.subjects;
    for (let k = 0; k < scalars.length; k++)
      this.curves[k].add(t, row.values[runs[scalars[k].result.run].start + scalars[k].element]);
    if (!this.isEarly(t)) return;
    this.early.push(this.snapshot(t, row));
    if (this.early.length * this.snapshotSize <= SNAPSHOT_VALUES.early) return;
    this.early = this.early.filter((_, k) => k % 2 === 0);
    this.factor **= 2;
  }

  /** Whether an early snapshot is due. They stop once the evenly spaced ones lie closer together. */
  private isEarly(t: number): boolean {
    const [elapsed, before] = [t, this.early.at(-1)?.t ?? this.start].map((time) => Math.abs(time - this.start));
    return (
      this.snapshotSize > 0 &&
      elapsed > this.factor * before &&
      (this.factor - 1) * elapsed < this.duration / this.parts
    );
  }

  private snapshot(t: number, row: Row): Snapshot {
    const frame = Frame.of(t, row);
    const { lines, sheets, meshes } = this.subjects;
    const taken = <Part>(subjects: readonly { take(frame: Frame): Part }[]): Part[] =>
      subjects.map((subject) => subject.take(frame));
    return { t, lines: taken(lines), sheets: taken(sheets), meshes: taken(meshes) };
  }

  /** Zeros for a row's values. It also fits the other vectors to the present mesh. */
  private space(): Float64Array {
    const { size, results } = this.instance;
    if (this.vectors[0]?.length !== results.end || this.vectors[1].length !== size)
      this.vectors = [results.end, size, size].map((length) => new Float64Array(length));
    return this.vectors[0].fill(0);
  }
}
