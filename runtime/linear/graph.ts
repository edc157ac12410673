import type { Pattern } from "../../common/pattern.js";

/** An undirected graph without loops. Node `i` has `neighbours[start[i]]` to `neighbours[start[i + 1] - 1]`. */
export interface Graph {
  readonly size: number;
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
}

export function degreeOf({ start }: Graph, node: number): number {
  return start[node + 1] - start[node];
}

/** A node of a higher degree is dense. Orderings put it last and otherwise ignore it, since its list is slow to read. */
export function denseDegree({ size }: Graph): number {
  return Math.floor(10 * Math.sqrt(size));
}

/** The graph of A + Aᵀ, where A is the pattern with each row moved to the position `columnOf[row]`. */
export function symmetricGraph({ rowStart, columns }: Pattern, columnOf: Int32Array): Graph {
  const size = columnOf.length;
  const start = new Int32Array(size + 1);
  for (let row = 0; row < size; row++) {
    start[columnOf[row]] += rowStart[row + 1] - rowStart[row];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) start[columns[k]]++;
  }
  for (let node = 0; node < size; node++) start[node + 1] += start[node];
  // Each list fills from its end, which leaves `start` at its beginning.
  const neighbours = new Int32Array(start[size]);
  for (let row = size - 1; row >= 0; row--) {
    for (let k = rowStart[row + 1] - 1; k >= rowStart[row]; k--) {
      neighbours[--start[columnOf[row]]] = columns[k];
      neighbours[--start[columns[k]]] = columnOf[row];
    }
  }
  return withoutRepeats({ size, start, neighbours });
}

/** Drops loops and repeated edges, in place. */
function withoutRepeats({ size, start, neighbours }: Graph): Graph {
  const listedBy = new Int32Array(size).fill(-1);
  let kept = 0;
  for (let node = 0, k = 0; node < size; node++) {
    listedBy[node] = node;
    for (const end = start[node + 1]; k < end; k++) {
      const other = neighbours[k];
      if (listedBy[other] !== node) neighbours[kept++] = other;
      listedBy[other] = node;
    }
    start[node + 1] = kept;
  }
  return { size, start, neighbours: neighbours.subarray(0, kept) };
}
