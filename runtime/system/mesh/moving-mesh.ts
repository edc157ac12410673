import { inOrdinaryMemory } from "../../core/allocation.js";
import { DenseOutput } from "../../core/dense-output.js";
import type { Instance } from "../instance.js";
import type { Settings } from "../../analysis/options.js";
import type { Remesh } from "../../core/contract.js";
import { copy, lasting } from "../../core/vectors.js";
import { Fields } from "./fields.js";
import { Planner } from "./planner.js";
import { conserve, disturbance, Transfer } from "./transfer.js";

const DEFAULT_STEPS = 4;
/** Time errors up to this share of the disturbance are allowed in the step after a move. */
const LEEWAY = 0.1;

/** One domain that remeshes: when it is due, and how the solution gets onto its new points. */
export class MovingMesh {
  fields: Fields;
  private readonly planner: Planner;
  private steps = 0;
  private due: number;
  private work:
    | {
        transfer: Transfer;
        old: Float64Array;
        oldVolumes: Float64Array;
        from: Float64Array;
        volumes: Float64Array;
        to: Float64Array;
        sags: Float64Array;
      }
    | undefined;
  private moved: DenseOutput | undefined;

  constructor(
    instance: Instance,
    readonly domain: number,
    readonly remesh: Remesh,
    { rtol }: Settings,
    floorOf: (unknown: number) => number,
  ) {
    this.fields = new Fields(instance, domain, remesh);
    this.planner = new Planner(instance.model.domains[domain], remesh, rtol, floorOf);
    this.due = remesh.interval ?? 0;
  }

  /** Counts a step. */
  isDue(t: number): boolean {
    const { interval, steps = DEFAULT_STEPS } = this.remesh;
    if (interval === undefined) return ++this.steps % steps === 0;
    const elapsed = Math.abs(t - this.fields.instance.startTime) * (1 + 1e-12);
    if (elapsed < this.due) return false;
    this.due = (Math.floor(elapsed / interval) + 1) * interval;
    return true;
  }

  plan(t: number, y: Float64Array, yp: Float64Array): Float64Array | undefined {
    return this.planner.plan(this.fields, t, y, yp);
  }

  follow(instance: Instance): void {
    if (instance !== this.fields.instance) this.fields = new Fields(instance, this.domain, this.remesh);
  }

  /**
   * An integrator's history on the planned `points`, which `target` is given: the same instance, or one already made
   * for them. Writes to `leeway` how far each unknown may have been disturbed.
   */
  move(history: DenseOutput, points: Float64Array, target: Instance, leeway: Float64Array): DenseOutput {
    const source = this.fields;
    const { transfer, old, oldVolumes, from, volumes, to, sags } = this.workFor(source.mesh.length, points.length);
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
    transfer.aim(old, points, target.breaks(this.domain));
    if (target === source.instance) target.moveMesh(this.domain, points);
    this.remesh.volumes(target.data, volumes);
    this.follow(target);
    for (const [k, field] of source.list.entries()) {
      const { start, length, first } = this.fields.list[k];
      for (let j = 0; j < terms; j++) {
        source.complete(field, history.coefficients, j * history.size, old, from);
        transfer.carry(from, to);
        if (j === 0) {
          let total = 0;
          for (let i = 0; i < from.length; i++) total += oldVolumes[i] * from[i];
          transfer.limit(old, from, to);
          conserve(points, volumes, total, to, sags);
          disturbance(points, to, sags);
          for (let i = 0; i < length; i++) leeway[start + i] = LEEWAY * sags[first + i];
        }
        for (let i = 0; i < length; i++) moved.coefficients[j * target.size + start + i] = to[first + i];
      }
    }
    return moved;
  }

  private workFor(before: number, after: number): NonNullable<MovingMesh["work"]> {
    if (this.work?.old.length === before && this.work.to.length === after) return this.work;
    const [old, oldVolumes, from] = [lasting(before), lasting(before), lasting(before)];
    return (this.work = {
      transfer: new Transfer(after),
      old,
      oldVolumes,
      from,
      volumes: lasting(after),
      to: lasting(after),
      sags: lasting(after),
    });
  }
}
