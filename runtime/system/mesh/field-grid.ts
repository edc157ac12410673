import type { Quantity } from "../../core/contract.js";
import type { Run } from "../../core/layout.js";
import type { Instance } from "../instance.js";
import { intervalOf } from "./breaks.js";

/** One axis of a field that is stored in a vector. */
export interface GridAxis {
  readonly domain: number;
  /** The positions of the elements along it, and how far apart those are stored. */
  readonly mesh: Float64Array;
  readonly stride: number;
  /** The indices of its first element, of each break, and of its last element. */
  readonly joints: readonly number[];
}

/** The axes of a field, on the meshes as they are. */
export function axesOf({ extents, length: size }: Run<Quantity>, instance: Instance): GridAxis[] {
  let stride = size;
  return extents.map(({ domain = 0, first, length }) => {
    const mesh = instance.mesh(domain).subarray(first, first + length);
    const breaks = Array.from(instance.breaks(domain), (position) => mesh.indexOf(position));
    stride /= length;
    return { domain, mesh, stride, joints: [0, ...breaks.filter((i) => i > 0 && i < length - 1), length - 1] };
  });
}

/** The offset, within a field, of the first element of the k-th line along an axis. */
export function lineStart({ mesh, stride }: GridAxis, k: number): number {
  return Math.floor(k / stride) * stride * mesh.length + (k % stride);
}

export function indexAlong({ mesh, stride }: GridAxis, offset: number): number {
  return Math.floor(offset / stride) % mesh.length;
}

export function positionAt(axes: readonly GridAxis[], offset: number): number[] {
  return axes.map((axis) => axis.mesh[indexAlong(axis, offset)]);
}

/** The offset of an element beside a position. */
export function offsetNear(axes: readonly GridAxis[], position: readonly number[]): number {
  return axes.reduce((offset, { mesh, stride }, k) => offset + stride * intervalOf(mesh, position[k]), 0);
}
