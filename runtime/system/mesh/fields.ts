import type { Instance } from "../instance.js";
import type { Remesh } from "../../core/contract.js";
import { lasting } from "../../core/vectors.js";

/** An unknown that spans a mesh, though perhaps not its ends. */
interface Field {
  /** Its place among the model's unknowns, in y, and on the mesh. */
  readonly number: number;
  readonly start: number;
  readonly length: number;
  readonly first: number;
  /** The compiler added it. */
  readonly isAuxiliary: boolean;
}

/** The fields on one mesh of an instance, which it can complete with their values at the ends. */
export class Fields {
  readonly list: readonly Field[];
  readonly mesh: Float64Array;
  private readonly ends: Float64Array;
  private readonly isPeriodic: boolean;

  constructor(
    readonly instance: Instance,
    readonly domain: number,
    private readonly remesh: Remesh,
  ) {
    this.mesh = instance.mesh(domain);
    this.isPeriodic = instance.model.domains[domain].periodic ?? false;
    this.ends = lasting(2 * instance.unknowns.runs.length).fill(NaN);
    this.list = instance.unknowns.runs.flatMap(({ item, start, length, extents }, number) => {
      const [axis] = item.shape ?? [];
      const spans = axis?.domain === domain && axis.from >= 0 && axis.to < 0;
      return spans
        ? [{ number, start, length, first: extents[0].first, isAuxiliary: item.auxiliary ?? item.name.endsWith("'") }]
        : [];
    });
  }

  /** Takes the ends' values from the boundary conditions, for `complete` to use. */
  readEnds(t: number, y: Float64Array, yp: Float64Array): void {
    this.remesh.ends(t, y, yp, this.instance.data, this.ends);
  }

  /**
   * Writes a field at every point, from the vector that starts at `offset` in `values`. An end that no element holds
   * is extrapolated, unless the vector is the solution itself and a condition gives it.
   */
  complete(
    { number, start, length, first }: Field,
    values: Float64Array,
    offset: number,
    mesh: Float64Array,
    out: Float64Array,
  ): void {
    const last = mesh.length - 1;
    for (let k = 0; k < length; k++) out[first + k] = values[offset + start + k];
    const inward = length > 1 ? 1 : 0;
    const lower = offset === 0 ? this.ends[2 * number] : NaN;
    const upper = this.isPeriodic ? out[0] : offset === 0 ? this.ends[2 * number + 1] : NaN;
    if (first > 0) out[0] = Number.isFinite(lower) ? lower : extrapolated(mesh, out, 0, 1, 1 + inward);
    if (first + length <= last)
      out[last] = Number.isFinite(upper) ? upper : extrapolated(mesh, out, last, last - 1, last - 1 - inward);
  }
}

function extrapolated(mesh: Float64Array, values: Float64Array, end: number, near: number, far: number): number {
  return (
    values[near] +
    (far === near ? 0 : ((values[near] - values[far]) * (mesh[end] - mesh[near])) / (mesh[near] - mesh[far]))
  );
}

/** How far a value lies from the chord between its neighbours: a measure of the error in space. */
export function sag(mesh: Float64Array, values: Float64Array, i: number): number {
  const share = (mesh[i] - mesh[i - 1]) / (mesh[i + 1] - mesh[i - 1]);
  return values[i] - (values[i - 1] + share * (values[i + 1] - values[i - 1]));
}
