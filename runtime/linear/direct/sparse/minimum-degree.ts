import { degreeOf, denseDegree, type Graph } from "../../graph.js";
import { inverse } from "../../permutation.js";
import { NONE } from "./buckets.js";
import { QuotientGraph } from "./quotient-graph.js";

/** An order of elimination with little fill, by approximate minimum degree. */
export function minimumDegreeOrder(graph: Graph): Int32Array {
  const { size } = graph;
  const dense = denseDegree(graph);
  const quotient = new QuotientGraph(graph, dense);
  const pivots = new Int32Array(size);
  let count = 0;
  while (quotient.remaining > 0) pivots[count++] = quotient.eliminate();
  for (let node = 0; node < size; node++) if (degreeOf(graph, node) > dense) pivots[count++] = node;
  return inverse(postorder(pivots.subarray(0, count), quotient));
}

/**
 * The position of each node when every subtree of elements is kept together. That has the same fill as the order of
 * the pivots, and a column then uses the columns just before it, which are still in the cache.
 */
function postorder(pivots: Int32Array, { parent, weight }: QuotientGraph): Int32Array {
  const size = parent.length;
  const subtree = weight.slice();
  for (const pivot of pivots) if (parent[pivot] !== NONE) subtree[parent[pivot]] += subtree[pivot];

  const position = new Int32Array(size).fill(NONE);
  // A subtree's range fills from its end: the pivot and the variables merged into it, then the children.
  const childrenEnd = new Int32Array(size);
  let rootsEnd = size;
  for (let i = pivots.length - 1; i >= 0; i--) {
    const pivot = pivots[i];
    const start =
      parent[pivot] === NONE ? (rootsEnd -= subtree[pivot]) : (childrenEnd[parent[pivot]] -= subtree[pivot]);
    position[pivot] = childrenEnd[pivot] = start + subtree[pivot] - weight[pivot];
  }
  placeMerged(position, parent, weight);
  return position;
}

/** Puts each merged variable, with all that were merged into it, in the range of its parent. */
function placeMerged(position: Int32Array, parent: Int32Array, weight: Int32Array): void {
  const taken = new Int32Array(position.length);
  const waiting = new Int32Array(position.length);
  for (let node = 0; node < position.length; node++) {
    let count = 0;
    for (let above = node; position[above] === NONE; above = parent[above]) waiting[count++] = above;
    while (count > 0) {
      const variable = waiting[--count];
      position[variable] = position[parent[variable]] + 1 + taken[parent[variable]];
      taken[parent[variable]] += weight[variable];
    }
  }
}
