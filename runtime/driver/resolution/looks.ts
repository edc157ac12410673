import type { MeshResolution } from "../../core/contract.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { Layout } from "../../core/layout.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import type { Instance } from "../../system/instance.js";
import type { GridValues } from "../../system/mesh/compare.js";
import { axesOf } from "../../system/mesh/field-grid.js";
import type { Recorder } from "../output/recorder.js";

/** The fields at one time. The next look overwrites its vectors, and a moving mesh its axes. */
export interface Look {
  readonly t: number;
  readonly instance: Instance;
  readonly fields: readonly GridValues[];
  readonly yp: Float64Array;
}

export interface Viewer {
  /** False if it would rather save the work of the look at this time. */
  wants?(t: number): boolean;
  see(look: Look): void;
}

/** Shows a viewer the fields at some times, and passes the solution on to any `next` recorder. */
export class Looks implements Recorder {
  private index = 0;
  private space: { readonly y: Float64Array; readonly yp: Float64Array; readonly values: Float64Array } | undefined;
  private fields: readonly GridValues[] | undefined;

  constructor(
    private current: Instance,
    private readonly times: readonly number[],
    private readonly viewer: Viewer,
    private readonly next?: Recorder,
  ) {}

  get instance(): Instance {
    return this.current;
  }

  set instance(instance: Instance) {
    if (instance !== this.current) this.space = undefined;
    this.current = instance;
    if (this.next) this.next.instance = instance;
  }

  point(point: Point): void {
    if (this.times[this.index] === point.t) this.take(this.times[this.index++], point.y, point.yp);
    this.next?.point(point);
  }

  span(step: DenseOutput, until: number): void {
    while (Math.sign(step.h) * (until - this.times[this.index]) >= 0) {
      const t = this.times[this.index++];
      if (this.viewer.wants?.(t) === false) continue;
      const { y, yp } = this.vectors();
      step.evaluate(t, y, yp);
      this.take(t, y, yp);
    }
    this.next?.span(step, until);
  }

  finish(point: Point, inward: number): void {
    this.next?.finish(point, inward);
  }

  /** For a solve that has stopped before its last look: one at time `t`, along the tangent at its last point. */
  end(point: Point, t: number): void {
    if (this.index === this.times.length || t === this.times[this.index - 1]) return;
    const { y } = this.vectors();
    for (let i = 0; i < y.length; i++) y[i] = point.y[i] + (t - point.t) * point.yp[i];
    this.take(t, y, point.yp);
  }

  take(t: number, y: Float64Array, yp: Float64Array): void {
    const { instance } = this;
    const { values } = this.vectors();
    (instance.model.resolution as MeshResolution).values(t, y, yp, instance.data, values);
    if (!this.fields || instance.model.domains.some(({ remesh }) => remesh))
      this.fields = this.layout().runs.map((run) => ({
        values: values.subarray(run.start, run.start + run.length),
        axes: axesOf(run, instance),
      }));
    this.viewer.see({ t, instance, fields: this.fields, yp });
  }

  private vectors(): NonNullable<Looks["space"]> {
    const { size } = this.instance;
    return (this.space ??= { y: lasting(size), yp: lasting(size), values: lasting(this.layout().end) });
  }

  private layout(): Layout<MeshResolution["fields"][number]> {
    return new Layout((this.instance.model.resolution as MeshResolution).fields, this.instance.points);
  }
}
