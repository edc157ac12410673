import { Layout } from "../../runtime/core/layout.js";
import { Frame, SLICE } from "./frame.js";
import { Spool } from "./spool.js";
import type { Sheet } from "./writer.js";

/** Holds frames, mostly on the disk, for a format that cannot be written time by time. */
export class FrameStore implements Iterable<Frame> {
  count = 0;
  /** For each domain, the most points that any frame has. */
  mostPoints: readonly number[];
  /** For each frame its time, its place among the bodies, and its numbers of points. */
  private readonly heads: Spool;
  private readonly bodies: Spool;
  private readonly hasErrors: boolean;
  private latest: Pick<Frame, "points" | "layout">;

  constructor(
    private readonly sheet: Sheet,
    folder: string,
  ) {
    const { points, results: layout } = sheet.instance;
    [this.heads, this.bodies] = [new Spool(folder), new Spool(folder)];
    this.hasErrors = sheet.results.some(({ isError }) => isError);
    this.mostPoints = points;
    this.latest = { points, layout };
  }

  add({ t, points, layout, read }: Frame): void {
    this.heads.append([t, this.bodies.length, ...points]);
    this.bodies.append(read(0, layout.end, false));
    if (this.hasErrors) this.bodies.append(read(0, layout.end, true));
    this.mostPoints = this.count++ === 0 ? points : points.map((n, k) => Math.max(n, this.mostPoints[k]));
  }

  at(index: number): Frame {
    const { instance } = this.sheet;
    const head = this.head(index);
    if (this.latest.points.some((count, k) => count !== head[2 + k])) {
      const points = Array.from(head.subarray(2));
      this.latest = { points, layout: new Layout(instance.model.results, points) };
    }
    const { points, layout } = this.latest;
    return new Frame(head[0], instance, points, layout, (start, length, isError) =>
      this.bodies.read(head[1] + (isError ? layout.end : 0) + start, length),
    );
  }

  *[Symbol.iterator](): Iterator<Frame> {
    for (let index = 0; index < this.count; index++) yield this.at(index);
  }

  *times(): Iterable<Float64Array> {
    for (let from = 0; from < this.count; from += SLICE)
      yield new Float64Array(Math.min(SLICE, this.count - from)).map((_, k) => this.head(from + k)[0]);
  }

  close(): void {
    this.heads.close();
    this.bodies.close();
  }

  private head(index: number): Float64Array {
    const width = 2 + this.mostPoints.length;
    return this.heads.read(index * width, width);
  }
}
