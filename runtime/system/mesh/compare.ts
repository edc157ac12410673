import type { Domain, Model } from "../../core/contract.js";
import { intervalOf } from "./breaks.js";
import { indexAlong, lineStart, positionAt, type GridAxis } from "./field-grid.js";

/** A limiter draws a jump over a few cells of any mesh, so an upwinded field may be displaced by this many. */
const FRONT_CELLS = 4;
/**
 * Conditions that disagree where they meet spoil this many points around that place on any mesh. So on a grid, points
 * this near to two faces never count, and points near one only if they cover this share of it.
 */
const SINGULAR = { points: 4, share: 0.5 };

export interface GridValues {
  readonly values: Float64Array;
  readonly axes: readonly GridAxis[];
}

/** The largest difference between a field on two meshes, if it is above `least`, and where. */
export function largestGap(
  coarse: GridValues,
  fine: GridValues,
  { domains }: Pick<Model, "domains">,
  least: number,
  isUpwinded: boolean,
): { gap: number; position: number[] } | undefined {
  const { values, axes } = fine;
  // Cubics follow a smooth field, and chords one with a kink at a mesh point. The nearer of the two counts.
  const [cubics, chords] = [4, 2].map((stencil) => resampled(coarse, axes, stencil, domains));
  const [inner, outer] = [0, 1].map(() => ({ gap: 0, offset: 0, count: 0 }));
  for (let offset = 0; offset < values.length; offset++) {
    const value = values[offset];
    let gap = Math.min(Math.abs(value - cubics[offset]), Math.abs(value - chords[offset]));
    if (gap > least && isUpwinded) gap = Math.min(gap, gapNear(value, chords, axes, offset));
    if (!(gap > least)) continue;
    const faces = axes.length > 1 ? axes.filter((axis) => isNearEnd(axis, offset)).length : 0;
    if (faces > 1) continue;
    const worst = faces === 0 ? inner : outer;
    worst.count++;
    if (gap > worst.gap) [worst.gap, worst.offset] = [gap, offset];
  }
  const smallestFace = values.length / Math.max(...axes.map(({ mesh }) => mesh.length));
  const worst = outer.count >= SINGULAR.share * smallestFace && outer.gap > inner.gap ? outer : inner;
  return worst.count > 0 ? { gap: worst.gap, position: positionAt(axes, worst.offset) } : undefined;
}

/** A field at the points of other meshes: by its elements, or else by polynomials through a `stencil` that crosses no break. */
function resampled(
  field: GridValues,
  onto: readonly GridAxis[],
  stencil: number,
  domains: readonly Domain[],
): Float64Array {
  let { values } = field;
  for (const [k, from] of field.axes.entries()) {
    const { mesh, stride, joints } = from;
    const to = { ...onto[k], stride };
    const { degree = 1 } = domains[from.domain];
    const lines = values.length / mesh.length;
    const next = new Float64Array(lines * to.mesh.length);
    const [sources, targets] = [from, to].map((axis) =>
      Int32Array.from({ length: lines }, (_, l) => lineStart(axis, l)),
    );
    for (let i = 0, piece = 1; i < to.mesh.length; i++) {
      const x = to.mesh[i];
      const cell = intervalOf(mesh, x);
      while (joints[piece] <= cell) piece++;
      const count = degree > 1 ? degree + 1 : Math.min(stencil, joints[piece] - joints[piece - 1] + 1);
      const first =
        degree > 1
          ? cell - (cell % degree)
          : Math.min(Math.max(cell + 1 - stencil / 2, joints[piece - 1]), joints[piece] + 1 - count);
      for (let j = first; j < first + count; j++) {
        let weight = 1;
        for (let m = first; m < first + count; m++) if (m !== j) weight *= (x - mesh[m]) / (mesh[j] - mesh[m]);
        if (weight === 0) continue;
        for (let l = 0; l < lines; l++) next[targets[l] + i * stride] += weight * values[sources[l] + j * stride];
      }
    }
    values = next;
  }
  return values;
}

function isNearEnd(axis: GridAxis, offset: number): boolean {
  const i = indexAlong(axis, offset);
  return Math.min(i, axis.mesh.length - 1 - i) < Math.min(SINGULAR.points, axis.mesh.length / 4);
}

/** How far a value lies outside all that the other field takes nearby. */
function gapNear(value: number, other: Float64Array, axes: readonly GridAxis[], offset: number): number {
  let [low, high] = [Infinity, -Infinity];
  for (const axis of axes) {
    const centre = indexAlong(axis, offset);
    for (let i = Math.max(centre - FRONT_CELLS, 0); i <= Math.min(centre + FRONT_CELLS, axis.mesh.length - 1); i++) {
      const near = other[offset + (i - centre) * axis.stride];
      [low, high] = [Math.min(low, near), Math.max(high, near)];
    }
  }
  return Math.max(low - value, value - high, 0);
}
