import type { DenseOutput } from "../../core/dense-output.js";
import type { Instance } from "../../system/instance.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import { search, type Recording, type Row } from "./recorder.js";
import { Warnings } from "../../core/warnings.js";
import { checkFinite, finalRow, reportRow } from "./rows.js";

/** Times in the direction of integration. They need not be stored, and a repeated one counts once. */
export type Schedule = Pick<readonly number[], "length" | "at">;

/** Finds the results at the times asked for. */
abstract class Sampler implements Recording {
  readonly times: number[] = [];
  readonly warnings = new Warnings();
  lastRow: Row | undefined;
  private scratch: readonly Float64Array[] | undefined;
  private index = 0;
  private next: number;

  constructor(
    public instance: Instance,
    private readonly wanted: Schedule,
    protected readonly direction: number,
  ) {
    this.next = wanted.at(0) ?? direction * Infinity;
  }

  get listedTimes(): readonly number[] | undefined {
    return Array.isArray(this.wanted) ? this.wanted : undefined;
  }

  point({ t, y, yp }: Point): void {
    while (this.direction * (t - this.next) >= 0) this.sample(y, yp);
  }

  span(step: DenseOutput, until: number): void {
    while (this.direction * (until - this.next) > 0) {
      if (this.scratch?.[0].length !== step.size) this.scratch = [lasting(step.size), lasting(step.size)];
      const [y, yp] = this.scratch;
      step.evaluate(this.next, y, yp);
      this.sample(y, yp);
    }
  }

  finish(point: Point, inward: number): void {
    this.lastRow = finalRow(this.instance, point, inward, this.space());
    while (this.direction * (point.t - this.next) >= 0) this.pass(this.lastRow);
    checkFinite(this.lastRow, point.t, this.warnings);
  }

  includeEnd(t: number): void {
    if (this.lastRow && this.times.at(-1) !== t) this.take(t, this.lastRow);
  }

  abstract rowAt(t: number): Row | undefined;

  protected abstract take(t: number, row: Row): void;

  /** Zeros for the next row's values. */
  protected abstract space(): Float64Array;

  private sample(y: Float64Array, yp: Float64Array): void {
    this.pass(reportRow(this.instance, this.instance.data, this.next, y, yp, this.space()));
  }

  private pass(row: Row): void {
    const t = this.next;
    checkFinite(row, t, this.warnings);
    this.take(t, row);
    while (this.next === t) this.next = this.wanted.at(++this.index) ?? this.direction * Infinity;
  }
}

/** Keeps the results at the times asked for, and nothing that grows with the number of steps. */
export class Samples extends Sampler {
  readonly rows: Row[] = [];

  rowAt(t: number): Row | undefined {
    const k = search(this.times, t, this.direction);
    return this.times[k] === t ? this.rows[k] : undefined;
  }

  protected take(t: number, row: Row): void {
    this.times.push(t);
    this.rows.push(row);
  }

  protected space(): Float64Array {
    return lasting(this.instance.results.end);
  }
}

/** Hands the results at the times asked for to a listener, and keeps only the latest. The next row overwrites each. */
export class Stream extends Sampler {
  private values = lasting(0);

  constructor(
    instance: Instance,
    wanted: Schedule,
    direction: number,
    private readonly listener: (t: number, row: Row) => void,
  ) {
    super(instance, wanted, direction);
  }

  rowAt(): undefined {
    return undefined;
  }

  protected take(t: number, row: Row): void {
    this.times[0] = t;
    this.listener(t, row);
  }

  protected space(): Float64Array {
    const { end } = this.instance.results;
    return this.values.length === end ? this.values.fill(0) : (this.values = lasting(end));
  }
}
