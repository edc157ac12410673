import { Instance } from "../instance.js";
import { finishMesh } from "./finish.js";

/** A mesh with fewer points is not halved, since what is left of it would say little. */
const FEWEST_HALVED = 17;

/** The start of a solve, kept so that it can be made again on other meshes. */
export class OtherMeshes {
  /** All of `data` that does not lie on a mesh, before any event has changed it. */
  private readonly fixed: Float64Array;
  private readonly meshes: readonly Float64Array[];

  constructor(private readonly start: Instance) {
    const { slots, data, points } = start;
    const onMesh = slots.runs.find(({ extents }) => extents.some(({ domain }) => domain !== undefined));
    this.fixed = data.slice(points.length, onMesh?.start);
    this.meshes = points.map((_, k) => start.mesh(k).slice());
  }

  /** Elements of high degree and meshes that move need their points: on half of them the error has another nature. */
  canHalve(domain: number): boolean {
    const { degree = 1, remesh, fewestPoints } = this.start.model.domains[domain];
    return degree <= 2 && !remesh && this.meshes[domain].length >= Math.max(FEWEST_HALVED, 2 * fewestPoints);
  }

  /** An instance in which each mesh has `factorOf` it times as many intervals. */
  scaled(factorOf: (domain: number) => number): Instance {
    const meshes = this.meshes.map((_, k) => this.scaledMesh(k, factorOf(k)));
    const fill = (next: Instance): void => {
      next.data.set(this.fixed, meshes.length);
      for (const [k, mesh] of meshes.entries()) next.mesh(k).set(mesh);
    };
    return new Instance(this.start.model, undefined, undefined, { points: meshes.map(({ length }) => length), fill });
  }

  /** It is graded as the old one is, and has the same breaks. */
  private scaledMesh(k: number, factor: number): Float64Array {
    if (factor === 1) return this.meshes[k];
    const domain = this.start.model.domains[k];
    const { degree = 1, fewestPoints } = domain;
    const breaks = this.start.breaks(k);
    const ends = this.meshes[k].filter((_, i) => i % degree === 0);
    const last = ends.length - 1;
    const count = Math.max(Math.ceil(factor * last), Math.ceil((fewestPoints - 1) / degree));
    const mesh = Float64Array.from({ length: count * degree + 1 }, (_, i) => {
      const place = (i * last) / (count * degree);
      const below = Math.min(Math.floor(place), last - 1);
      return place === last ? ends[last] : ends[below] + (place - below) * (ends[below + 1] - ends[below]);
    });
    finishMesh(domain, mesh, breaks);
    return mesh;
  }
}
