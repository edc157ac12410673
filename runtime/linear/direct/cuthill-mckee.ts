import { BreadthFirst } from "../breadth-first.js";
import { degreeOf, type Graph } from "../graph.js";

/** The search for the far end of a graph nearly always settles in two sweeps; the limit keeps it linear. */
const MOST_SWEEPS = 5;
/** Up to this length, sorting by insertion beats a call of `sort`. */
const SHORT_LIST = 32;

/**
 * An order of the nodes that keeps neighbours close (Cuthill and McKee, 1969, reversed). Each component is swept
 * breadth first from one of its far ends, found as by George and Liu (ACM TOMS 5, 1979).
 */
export function reverseCuthillMcKee(graph: Graph): Int32Array {
  const search = new BreadthFirst(graph, (queue, first, end) => sortByDegree(graph, queue, first, end));
  for (let node = 0, first = 0; node < graph.size; node++) {
    if (search.reachedBy[node] !== 0) continue;
    const end = search.sweep(node, first);
    for (let sweeps = 1, levels = 1; search.levelStart.length - 1 > levels && sweeps < MOST_SWEEPS; sweeps++) {
      levels = search.levelStart.length - 1;
      // The next root is a node of least degree in the last level.
      let root = search.queue[end - 1];
      for (let i = end - 2; i >= search.levelStart[levels - 1]; i--)
        if (degreeOf(graph, search.queue[i]) < degreeOf(graph, root)) root = search.queue[i];
      search.sweep(root, first);
    }
    first = end;
  }
  return search.queue.reverse();
}

function sortByDegree(graph: Graph, nodes: Int32Array, first: number, end: number): void {
  if (end - first > SHORT_LIST) {
    nodes.subarray(first, end).sort((a, b) => degreeOf(graph, a) - degreeOf(graph, b));
    return;
  }
  for (let i = first + 1; i < end; i++) {
    const node = nodes[i];
    let at = i;
    for (; at > first && degreeOf(graph, nodes[at - 1]) > degreeOf(graph, node); at--) nodes[at] = nodes[at - 1];
    nodes[at] = node;
  }
}
