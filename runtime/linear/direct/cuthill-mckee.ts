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
  const sweeper = new Sweeper(graph);
  for (let node = 0; node < graph.size; node++) if (sweeper.level[node] === 0) sweeper.placeComponent(node);
  return sweeper.order.reverse();
}

class Sweeper {
  readonly order: Int32Array;
  /** One more than a node's distance from the root of its sweep; 0 before it is reached. */
  readonly level: Int32Array;
  /** The current component is `order[first]` to `order[end - 1]`. */
  private first = 0;
  private end = 0;

  constructor(private readonly graph: Graph) {
    this.order = new Int32Array(graph.size);
    this.level = new Int32Array(graph.size);
  }

  placeComponent(member: number): void {
    this.first = this.end;
    let depth = this.sweep(member);
    for (let sweeps = 1, previous = 1; depth > previous && sweeps < MOST_SWEEPS; sweeps++) {
      const root = this.leastDegreeInLevel(depth);
      for (let i = this.first; i < this.end; i++) this.level[this.order[i]] = 0;
      previous = depth;
      depth = this.sweep(root);
    }
  }

  /** Orders the component from `root`, and returns its number of levels. */
  private sweep(root: number): number {
    const { order, level } = this;
    const { start, neighbours } = this.graph;
    let end = this.first;
    order[end++] = root;
    level[root] = 1;
    for (let head = this.first; head < end; head++) {
      const node = order[head];
      const firstChild = end;
      for (let k = start[node]; k < start[node + 1]; k++) {
        if (level[neighbours[k]] !== 0) continue;
        level[neighbours[k]] = level[node] + 1;
        order[end++] = neighbours[k];
      }
      if (end - firstChild > 1) sortByDegree(this.graph, order, firstChild, end);
    }
    this.end = end;
    return level[order[end - 1]];
  }

  private leastDegreeInLevel(lastLevel: number): number {
    const { graph, order, level } = this;
    let best = order[this.end - 1];
    for (let i = this.end - 2; level[order[i]] === lastLevel; i--) {
      if (degreeOf(graph, order[i]) < degreeOf(graph, best)) best = order[i];
    }
    return best;
  }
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
