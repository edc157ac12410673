import type { Piece } from "../integrators/piece.js";
import type { Instance } from "../model/instance.js";
import type { Point } from "../start/constraints.js";
import { vector } from "../vectors.js";
import { search, type Recording, type Row } from "./recorder.js";
import { finalRow, reportRow } from "./rows.js";

/** Keeps the results at the times asked for, and nothing that grows with the number of steps. */
export class Samples implements Recording {
  readonly times: number[] = [];
  readonly rows: Row[] = [];
  lastRow: Row | undefined;
  private scratch: readonly Float64Array[] | undefined;
  private next: number;

  /** `wanted` runs in the `direction` of integration. */
  constructor(
    public instance: Instance,
    private readonly wanted: readonly number[],
    private readonly direction: number,
  ) {
    this.next = wanted[0] ?? direction * Infinity;
  }

  point({ t, y, yp }: Point): void {
    while (this.direction * (t - this.next) >= 0)
      this.keep(this.next, reportRow(this.instance, this.instance.data, this.next, y, yp));
  }

  span(piece: Piece, until: number): void {
    while (this.direction * (until - this.next) > 0) {
      if (this.scratch?.[0].length !== piece.size) this.scratch = [vector(piece.size), vector(piece.size)];
      const [y, yp] = this.scratch;
      piece.evaluate(this.next, y, yp);
      this.keep(this.next, reportRow(this.instance, this.instance.data, this.next, y, yp));
    }
  }

  finish(point: Point, inward: number): void {
    this.lastRow = finalRow(this.instance, point, inward);
    while (this.direction * (point.t - this.next) >= 0) this.keep(this.next, this.lastRow);
  }

  includeEnd(t: number): void {
    if (this.lastRow && this.times.at(-1) !== t) this.keep(t, this.lastRow);
  }

  rowAt(t: number): Row | undefined {
    const k = search(this.times, t, this.direction);
    return this.times[k] === t ? this.rows[k] : undefined;
  }

  private keep(t: number, row: Row): void {
    this.times.push(t);
    this.rows.push(row);
    this.next = this.wanted[this.times.length] ?? this.direction * Infinity;
  }
}
