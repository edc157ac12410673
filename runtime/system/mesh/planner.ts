import type { Domain, Remesh } from "../../core/contract.js";
import { lasting } from "../../core/vectors.js";
import { includeBreaks } from "./breaks.js";
import { Equidistribution, integral } from "./equidistribute.js";
import { sag, type Fields } from "./fields.js";

export const REMESH_DEFAULTS = { threshold: 0.5, ratio: 1.3, bound: 1.5, accuracy: 3e-4 };
/** The number of points changes only if it is off by more than this factor, and falls by at most its square. */
const COUNT_SLACK = 1.2;
/** A field's range counts as at least this many times its noise, so that a nearly flat one draws few points. */
const LEAST_RANGE = 1e3;
/** The even part of the density is at least this share of the mean, so that no spacing is infinite. */
const LEAST_EVEN_PART = 1e-3;
/** A spacing below this share of its position is mostly rounding. */
const FINEST_SPACING = 1e-12;

/** Works out the mesh that a domain should have now. */
export class MeshPlanner {
  readonly equidistribution: Equidistribution;
  private density = lasting(0);
  /** The square root of the fields' curvature, each in units of its range. */
  private curvature = lasting(0);
  private values = lasting(0);
  private planned = lasting(0);

  /** A field that varies by less than `noise` times its size, or than `floor`, is taken to be flat. */
  constructor(
    domain: Domain,
    private readonly remesh: Remesh,
    private readonly noise: number,
    private readonly floorOf: (unknown: number) => number,
  ) {
    this.equidistribution = new Equidistribution(remesh.ratio ?? REMESH_DEFAULTS.ratio, domain.periodic ?? false);
  }

  /** The new points, until the next call; or undefined if the present ones will do. */
  plan(fields: Fields, t: number, y: Float64Array, yp: Float64Array): Float64Array | undefined {
    const { remesh } = this;
    const { mesh, instance } = fields;
    if (this.density.length !== mesh.length)
      [this.density, this.curvature, this.values] = [lasting(mesh.length), lasting(mesh.length), lasting(mesh.length)];
    const breaks = instance.breaks(fields.domain);
    fields.readEnds(t, y, yp);
    if (!remesh.monitor || remesh.points) this.measureCurvature(fields, y, breaks);
    if (remesh.monitor) remesh.monitor(t, y, yp, instance.data, this.density);
    else this.density.set(this.curvature);
    const isFlat = !this.makeDensity(mesh);
    const [fewest, most] = remesh.points ?? [mesh.length, mesh.length];
    // A flat solution says nothing yet about the points that it will need.
    const wanted = remesh.points && !isFlat ? this.countFor(mesh) : mesh.length;
    const count = Math.min(Math.max(wanted, fewest), most);
    if (isFlat && count === mesh.length) return undefined;
    if (this.planned.length !== count) this.planned = lasting(count);
    this.equidistribution.place(mesh, this.density, this.planned);
    includeBreaks(this.planned, breaks, count > 2 * (breaks.length + 1) ? 2 : 1);
    return this.isWorthMoving(mesh) ? this.planned : undefined;
  }

  /** The default monitor. Equidistributing it spreads the error of a second-order scheme evenly. */
  private measureCurvature(fields: Fields, y: Float64Array, breaks: Float64Array): void {
    const { curvature, values } = this;
    const { mesh } = fields;
    const last = mesh.length - 1;
    curvature.fill(0);
    for (const field of fields.list) {
      if (field.isAuxiliary) continue;
      fields.complete(field, y, 0, mesh, values);
      let [low, high] = [Infinity, -Infinity];
      for (let i = 0; i <= last; i++) {
        low = Math.min(low, values[i]);
        high = Math.max(high, values[i]);
      }
      const noise = this.noise * Math.max(high, -low) + this.floorOf(field.start);
      if (high - low > noise) this.addCurvature(mesh, noise, high - low + LEAST_RANGE * noise);
    }
    // The kink at a break is no error.
    for (let i = 1; i < last && breaks.length > 0; i++)
      if (breaks.includes(mesh[i])) curvature[i] = Math.max(curvature[i - 1], curvature[i + 1]);
    curvature[0] = curvature[1];
    curvature[last] = curvature[last - 1];
    for (let i = 0; i <= last; i++) curvature[i] = Math.sqrt(curvature[i]);
  }

  /**
   * Adds the curvature of `values`, less its noise. Only the part that differs from the neighbours' counts as noise: on
   * a fine mesh every sag is below the tolerance, and to discount them all would take the points away from a front.
   */
  private addCurvature(mesh: Float64Array, noise: number, range: number): void {
    const { curvature, values } = this;
    const last = mesh.length - 1;
    const perSag = (i: number): number => 2 / ((mesh[i] - mesh[i - 1]) * (mesh[i + 1] - mesh[i]));
    const at = (i: number): number => perSag(i) * sag(mesh, values, i);
    for (let i = 1, own = at(1), before = own; i < last; i++) {
      const after = i + 1 < last ? at(i + 1) : own;
      const uncertain = Math.min(noise * perSag(i), Math.abs(before - 2 * own + after));
      curvature[i] += Math.max(Math.abs(own) - uncertain, 0) / range;
      before = own;
      own = after;
    }
  }

  /** Widens the monitor by a point, as what it marks may move, and adds the even part. False if it is zero throughout. */
  private makeDensity(mesh: Float64Array): boolean {
    const { density, values } = this;
    const last = mesh.length - 1;
    for (let i = 0; i <= last; i++) values[i] = Number.isFinite(density[i]) ? Math.abs(density[i]) : 0;
    for (let i = 0; i <= last; i++)
      density[i] = (values[Math.max(i - 1, 0)] + 2 * values[i] + values[Math.min(i + 1, last)]) / 4;
    const mean = integral(mesh, density) / (mesh[last] - mesh[0]);
    const { bound = REMESH_DEFAULTS.bound } = this.remesh;
    // A bound below 1 is a share of the whole, as in SPRINT.
    const even = Math.max((bound < 1 ? bound * last : bound) - 1, LEAST_EVEN_PART);
    for (let i = 0; i <= last; i++) density[i] = mean > 0 ? density[i] / mean + even : 1;
    return mean > 0;
  }

  /** Enough points that no field lies further than `accuracy` of its range from its chords. */
  private countFor(mesh: Float64Array): number {
    const { density, curvature } = this;
    let worst = 0;
    for (let i = 0; i < mesh.length; i++) worst = Math.max(worst, curvature[i] / density[i]);
    const needed =
      1 + (integral(mesh, density) * worst) / Math.sqrt(8 * (this.remesh.accuracy ?? REMESH_DEFAULTS.accuracy));
    if (Math.max(needed / mesh.length, mesh.length / needed) <= COUNT_SLACK) return mesh.length;
    return Math.ceil(Math.max(needed, mesh.length / COUNT_SLACK ** 2));
  }

  private isWorthMoving(mesh: Float64Array): boolean {
    const { planned } = this;
    const { threshold = REMESH_DEFAULTS.threshold } = this.remesh;
    for (let i = 1; i < planned.length; i++)
      if (!(planned[i] - planned[i - 1] > FINEST_SPACING * Math.abs(planned[i]))) return false;
    if (planned.length !== mesh.length) return true;
    for (let i = 1; i < mesh.length - 1; i++) {
      if (Math.abs(planned[i] - mesh[i]) > threshold * Math.min(mesh[i] - mesh[i - 1], mesh[i + 1] - mesh[i]))
        return true;
    }
    return false;
  }
}
