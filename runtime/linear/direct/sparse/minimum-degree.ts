import { denseDegree, type Graph } from "../../graph.js";
import { Buckets, NONE } from "./buckets.js";
import { QuotientGraph } from "./quotient-graph.js";

/** An order of elimination with little fill, by approximate minimum degree. */
export function minimumDegreeOrder(graph: Graph): Int32Array {
  const quotient = new QuotientGraph(graph, denseDegree(graph));
  const pivots: number[] = [];
  while (quotient.remaining > 0) pivots.push(quotient.eliminate());
  return postorder(quotient.parent, pivots);
}

/**
 * Keeps every subtree together. That has the same fill as the order of the pivots, and puts columns with the same rows
 * side by side. Merged variables come just before their parent, and dense nodes, which are roots, come last of all.
 */
function postorder(parent: Int32Array, pivots: number[]): Int32Array {
  const size = parent.length;
  const children = new Buckets(size + 1);
  const isPivot = new Uint8Array(size);
  for (const pivot of pivots) isPivot[pivot] = 1;
  const adopt = (node: number): void => children.add(node, parent[node] === NONE ? size : parent[node]);
  for (let node = size - 1; node >= 0; node--) if (!isPivot[node]) adopt(node);
  pivots.reverse().forEach(adopt);
  // The order fills from its end, and its free front is the stack of a depth-first search.
  const order = new Int32Array(size);
  for (let node = size, top = 0, next = size; next > 0; order[--next] = node = order[--top])
    for (let child = children.first[node]; child !== NONE; child = children.next[child]) order[top++] = child;
  return order;
}
