import type { Graph } from "../../graph.js";
import { inverse } from "../../permutation.js";
import { dissectionOrder } from "./dissection.js";
import { minimumDegreeOrder } from "./minimum-degree.js";

/** Nested dissection is tried from this many products for each unknown. Below that, trying costs more than it can save. */
const DISSECTION_THRESHOLD = 200;
const ROOT = -1;

/** What the factors hold and cost if every pivot is on the diagonal. Both are infinite if the entries are over a limit. */
export interface Cost {
  readonly entries: number;
  readonly products: number;
}

export interface Ordering extends Cost {
  readonly order: Int32Array;
}

/** Minimum degree suits networks and thin domains, and nested dissection grids. */
export function bestOrdering(graph: Graph, mostEntries: number): Ordering {
  const greedy = measure(graph, minimumDegreeOrder(graph), mostEntries);
  if (greedy.products < DISSECTION_THRESHOLD * graph.size) return greedy;
  const dissected = measure(graph, dissectionOrder(graph), mostEntries);
  return dissected.products < greedy.products ? dissected : greedy;
}

/** A row of L holds the paths from its entries up the elimination tree (Liu, SIAM J. Matrix Anal. Appl. 11, 1990). */
export function measure({ size, start, neighbours }: Graph, order: Int32Array, mostEntries: number): Ordering {
  const position = inverse(order);
  const parent = new Int32Array(size).fill(ROOT);
  const [lastRow, below] = [new Int32Array(size), new Int32Array(size)];
  let entries = size;
  for (let row = 0; row < size; row++) {
    lastRow[row] = row;
    for (let k = start[order[row]]; k < start[order[row] + 1]; k++) {
      for (let column = position[neighbours[k]]; column < row && lastRow[column] !== row; column = parent[column]) {
        if (parent[column] === ROOT) parent[column] = row;
        lastRow[column] = row;
        below[column]++;
        entries += 2;
      }
    }
    if (entries > mostEntries) return { order, entries: Infinity, products: Infinity };
  }
  return { order, entries, products: below.reduce((sum, count) => sum + count * count, 0) };
}
