import type { Graph } from "./graph.js";

/** In `reachedBy`, a node that has its final place. It stops every sweep. */
export const PLACED = -1;

/** Breadth-first sweeps through the components of a graph. */
export class BreadthFirst {
  /** The nodes in the order in which they were reached. */
  readonly queue: Int32Array;
  /** Where in `queue` each level of the latest sweep starts, and where the last ends. */
  levelStart: number[] = [];
  /** The number of the sweep that last reached each node; 0 if none has. */
  readonly reachedBy: Int32Array;
  sweeps = 0;

  /** `arrange` may reorder the range of the queue that one node has added. */
  constructor(
    readonly graph: Graph,
    private readonly arrange?: (queue: Int32Array, first: number, end: number) => void,
  ) {
    this.queue = new Int32Array(graph.size);
    this.reachedBy = new Int32Array(graph.size);
  }

  /** Queues the component of `root` from `first` on, and returns where it ends. */
  sweep(root: number, first: number): number {
    const { queue, reachedBy } = this;
    const { start, neighbours } = this.graph;
    const sweep = (reachedBy[root] = ++this.sweeps);
    const levelStart = (this.levelStart = [first]);
    let end = first;
    queue[end++] = root;
    for (let head = first; head < end; head++) {
      if (head === levelStart[levelStart.length - 1]) levelStart.push(end);
      const firstChild = end;
      for (let k = start[queue[head]], last = start[queue[head] + 1]; k < last; k++) {
        const other = neighbours[k];
        if (reachedBy[other] === sweep || reachedBy[other] === PLACED) continue;
        reachedBy[other] = sweep;
        queue[end++] = other;
      }
      if (end - firstChild > 1) this.arrange?.(queue, firstChild, end);
    }
    return end;
  }
}
