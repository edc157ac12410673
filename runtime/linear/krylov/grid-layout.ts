import { transposed, type Pattern } from "../../../common/pattern.js";
import { identity } from "../permutation.js";
import type { Quantity } from "../../core/contract.js";
import type { Extent, Layout } from "../../core/layout.js";

/** The most fields in one block at a point. A block's LU costs the cube of its size. */
const MOST_BLOCK_FIELDS = 32;
/** The colours for the points of one field: enough for a chequerboard in three dimensions. */
const COLOURS_PER_FIELD = 8;
/** A single axis may be a grid laid flat, with neighbours a whole row apart. A prime seldom divides that distance. */
const COLOURS_ON_A_LINE = 7;
/** A plain array's axis counts fields, not points, if it is this short, and this many times shorter than another. */
const FEW = { length: 16, ratio: 4 };

/** Where each unknown lies on its grid. For plain arrays that is a guess, so only speed may depend on it. */
export interface GridLayout {
  /** Fields on one grid share its points, which are numbered with the last axis fastest. Scalars share one point. */
  readonly pointOf: Int32Array;
  readonly fieldOf: Int32Array;
  /** Differs between the fields at a point, and between neighbouring points. */
  readonly colourOf: Uint8Array;
  readonly points: number;
  /** The most points along a side of a grid; one with a single axis is taken for a square that has been laid flat. */
  readonly side: number;
}

export function gridLayoutOf({ runs, end }: Layout<Quantity>, meshPoints: readonly number[]): GridLayout {
  const [pointOf, fieldOf, colourOf] = [new Int32Array(end), new Int32Array(end), new Uint8Array(end)];
  const firstPoints = new Map<string, number>();
  let [points, fields, side] = [0, 0, 1];
  for (const { start, length, extents } of runs) {
    const inGrid = gridAxes(extents);
    const grid = extents.filter((_, axis) => inGrid[axis]);
    const spanOf = ({ domain, length }: Extent): number => (domain === undefined ? length : meshPoints[domain]);
    const key = grid.map((extent) => `${extent.domain}:${spanOf(extent)}`).join();
    if (!firstPoints.has(key)) {
      firstPoints.set(key, points);
      points += grid.reduce((product, extent) => product * spanOf(extent), 1);
    }
    const firstPoint = firstPoints.get(key) as number;
    let next = start;
    const visit = (axis: number, point: number, field: number, parity: number): void => {
      if (axis === extents.length) {
        pointOf[next] = firstPoint + point;
        fieldOf[next] = fields + field;
        colourOf[next++] =
          ((fields + field) % MOST_BLOCK_FIELDS) * COLOURS_PER_FIELD +
          (grid.length === 1 ? point % COLOURS_ON_A_LINE : parity % COLOURS_PER_FIELD);
        return;
      }
      const extent = extents[axis];
      const first = point * spanOf(extent) + (extent.domain === undefined ? 0 : extent.first);
      for (let k = 0; k < extent.length; k++) {
        if (inGrid[axis]) visit(axis + 1, first + k, field, 2 * parity + (k & 1));
        else visit(axis + 1, point, field * extent.length + k, parity);
      }
    };
    if (length > 0) visit(0, 0, 0, 0);
    fields += extents.reduce((product, extent, axis) => product * (inGrid[axis] ? 1 : extent.length), 1);
    for (const extent of grid) side = Math.max(side, grid.length > 1 ? extent.length : Math.sqrt(extent.length));
  }
  return { pointOf, fieldOf, colourOf, points, side };
}

function gridAxes(extents: readonly Extent[]): boolean[] {
  if (extents.some(({ domain }) => domain !== undefined)) return extents.map(({ domain }) => domain !== undefined);
  const longest = Math.max(...extents.map(({ length }) => length));
  return extents.map(({ length }) => length > FEW.length || FEW.ratio * length > longest);
}

/** The pattern that joins each unknown to those at its point, itself included. */
export function pointBlocks({ pointOf, fieldOf, points }: GridLayout): Pattern {
  const { rowStart: first, columns: members } = transposed(
    { rowStart: identity(pointOf.length + 1), columns: pointOf },
    points,
  );
  const forEachBlock = (visit: (from: number, to: number) => void): void => {
    const blockAt = (k: number): number => Math.floor(fieldOf[members[k]] / MOST_BLOCK_FIELDS);
    for (let point = 0, to = 0; point < points; point++) {
      for (let from = to; from < first[point + 1]; from = to) {
        while (to < first[point + 1] && blockAt(to) === blockAt(from)) to++;
        visit(from, to);
      }
    }
  };
  const rowStart = new Int32Array(pointOf.length + 1);
  forEachBlock((from, to) => {
    for (let k = from; k < to; k++) rowStart[members[k] + 1] = to - from;
  });
  for (let row = 0; row < pointOf.length; row++) rowStart[row + 1] += rowStart[row];
  const columns = new Int32Array(rowStart[pointOf.length]);
  forEachBlock((from, to) => {
    for (let k = from; k < to; k++)
      for (let j = from; j < to; j++) columns[rowStart[members[k]] + j - from] = members[j];
  });
  return { rowStart, columns };
}
