import { lastUpTo } from "../../common/search.js";
import type { Axis } from "./contract.js";

/** An axis on a given mesh. */
export interface Extent {
  readonly first: number;
  readonly length: number;
  readonly domain?: number;
}

/** The consecutive places of one item in a vector. */
export interface Run<Item> {
  readonly item: Item;
  readonly start: number;
  readonly length: number;
  readonly extents: readonly Extent[];
}

/** Where a list of quantities lies in its vector, once the meshes' sizes are known. */
export class Layout<Item extends { readonly shape?: readonly Axis[] }> {
  readonly runs: readonly Run<Item>[];
  /** One past the last place. */
  readonly end: number;

  constructor(items: readonly Item[], points: readonly number[], first = 0) {
    let start = first;
    this.runs = items.map((item) => {
      const extents = (item.shape ?? []).map((axis) => extentOf(axis, points));
      const length = extents.reduce((product, extent) => product * extent.length, 1);
      start += length;
      return { item, start: start - length, length, extents };
    });
    this.end = start;
  }

  runAt(position: number): Run<Item> {
    const { runs } = this;
    let at = lastUpTo(position, runs.length, (k) => runs[k].start);
    while (at > 0 && runs[at].length === 0) at--;
    return runs[at];
  }

  /** A vector with each item's value at all of its places. */
  spread(valueOf: (item: Item) => number): Uint8Array {
    const values = new Uint8Array(this.end);
    for (const { item, start, length } of this.runs) values.fill(valueOf(item), start, start + length);
    return values;
  }
}

function extentOf({ from, to, domain }: Axis, points: readonly number[]): Extent {
  const place = (end: number): number => (domain !== undefined && end < 0 ? points[domain] + end : end);
  return { first: place(from), length: Math.max(place(to) - place(from) + 1, 0), domain };
}

/** The indices of the element at an offset. */
export function indicesAt(extents: readonly Extent[], offset: number): number[] {
  const indices = extents.map(({ first }) => first);
  for (let axis = extents.length - 1, rest = offset; axis >= 0; axis--) {
    indices[axis] += rest % extents[axis].length;
    rest = Math.floor(rest / extents[axis].length);
  }
  return indices;
}
