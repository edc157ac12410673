import { inOrdinaryMemory } from "../../core/allocation.js";
import { DenseOutput } from "../../core/dense-output.js";
import type { Instance } from "../instance.js";
import type { Remesh } from "../../core/contract.js";
import type { Point } from "../../core/point.js";
import { copy, lasting } from "../../core/vectors.js";
import { Fields } from "./fields.js";
import { MeshPlanner } from "./planner.js";
import { conserve, disturbance, Transfer } from "./transfer.js";

/** In so few steps a front stays within the fine part of the mesh. */
const DEFAULT_STEPS = 4;
/** A step that ends this little short of a look at the mesh, relatively, has missed it only by rounding. */
const ROUNDING = 1e-12;
/** Time errors up to this share of the disturbance are allowed in the step after a move. */
const MARGIN = 0.1;

/** The steps so far, the time from the start until the next look, and `Equidistribution.excess`. */
export type MeshState = readonly [steps: number, due: number, excess: number];

/** Vectors on the old points, and on the new. */
interface Work {
  readonly transfer: Transfer;
  readonly before: readonly Float64Array[];
  readonly after: readonly Float64Array[];
}

/** One domain that remeshes: when it is due, and how the solution gets onto its new points. */
export class MovingMesh {
  fields: Fields;
  private readonly planner: MeshPlanner;
  private steps = 0;
  private due: number;
  private work: Work | undefined;
  private moved: DenseOutput | undefined;

  constructor(
    instance: Instance,
    readonly domain: number,
    readonly remesh: Remesh,
    rtol: number,
    floorOf: (unknown: number) => number,
  ) {
    this.fields = new Fields(instance, domain, remesh);
    this.planner = new MeshPlanner(instance.model.domains[domain], remesh, rtol, floorOf);
    this.due = remesh.interval ?? 0;
  }

  get state(): MeshState {
    return [this.steps, this.due, this.planner.equidistribution.excess];
  }

  set state(state: MeshState) {
    [this.steps, this.due, this.planner.equidistribution.excess] = state;
  }

  /** Counts a step, and returns whether the mesh is to be looked at after it. */
  isDue(t: number): boolean {
    const { interval, steps = DEFAULT_STEPS } = this.remesh;
    if (interval === undefined) return ++this.steps % steps === 0;
    const elapsed = Math.abs(t - this.fields.instance.startTime) * (1 + ROUNDING);
    if (elapsed < this.due) return false;
    this.due = (Math.floor(elapsed / interval) + 1) * interval;
    return true;
  }

  plan({ t, y, yp }: Point): Float64Array | undefined {
    return this.planner.plan(this.fields, t, y, yp);
  }

  follow(instance: Instance): void {
    if (instance !== this.fields.instance) this.fields = new Fields(instance, this.domain, this.remesh);
  }

  /**
   * Interpolates an integrator's history to the planned `points`. `target` is an instance that has them, or the present
   * one, whose mesh then moves. Writes to `margins` the error in time that each unknown may have in the next step.
   */
  move(history: DenseOutput, points: Float64Array, target: Instance, margins: Float64Array): DenseOutput {
    const source = this.fields;
    const { transfer, before, after } = this.workFor(source.mesh.length, points.length);
    const [[old, oldVolumes, from], [volumes, to, sags]] = [before, after];
    const terms = history.nodes.length;
    if (this.moved?.size !== target.size || this.moved.nodes.length !== terms)
      this.moved = inOrdinaryMemory(() => new DenseOutput(target.size, terms));
    const { moved } = this;
    moved.copyShape(history);
    for (const [k, { start, length }] of source.instance.unknowns.runs.entries()) {
      if (source.list.some(({ number }) => number === k)) continue;
      for (let j = 0; j < terms; j++)
        moved.coefficients.set(
          history.coefficients.subarray(j * history.size + start, j * history.size + start + length),
          j * target.size + target.unknowns.runs[k].start,
        );
    }

    copy(source.mesh, old);
    this.remesh.volumes(source.instance.data, oldVolumes);
    transfer.prepare(old, points, target.breaks(this.domain));
    if (target === source.instance) target.moveMesh(this.domain, points);
    this.remesh.volumes(target.data, volumes);
    this.follow(target);
    for (const [k, field] of source.list.entries()) {
      const { start, length, first } = this.fields.list[k];
      for (let j = 0; j < terms; j++) {
        source.complete(field, history.coefficients, j * history.size, old, from);
        transfer.interpolate(from, to);
        if (j === 0) {
          let total = 0;
          for (let i = 0; i < from.length; i++) total += oldVolumes[i] * from[i];
          transfer.limit(old, from, to);
          conserve(points, volumes, total, to, sags);
          disturbance(points, to, sags);
          for (let i = 0; i < length; i++) margins[start + i] = MARGIN * sags[first + i];
        }
        for (let i = 0; i < length; i++) moved.coefficients[j * target.size + start + i] = to[first + i];
      }
    }
    return moved;
  }

  private workFor(oldCount: number, newCount: number): Work {
    if (this.work?.before[0].length === oldCount && this.work.transfer.count === newCount) return this.work;
    const [before, after] = [oldCount, newCount].map((count) => [lasting(count), lasting(count), lasting(count)]);
    return (this.work = { transfer: new Transfer(newCount), before, after });
  }
}
