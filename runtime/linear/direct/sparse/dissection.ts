import { BreadthFirst, PLACED } from "../../breadth-first.js";
import { degreeOf, denseDegree, type Graph } from "../../graph.js";

/** A part this small is not worth cutting. */
const LEAF = 4;
/** Neither side of a cut has less than this share, which bounds the depth. */
const LEAST_SHARE = 0.2;

/**
 * An order of elimination by nested dissection: each part comes before the cut that separates it from its sibling. A cut
 * is one level of a breadth-first sweep from a far end (George and Liu, SIAM J. Numer. Anal. 15, 1978). On a grid the
 * levels are diagonals, which enclose more points for their length than rows and columns do.
 */
export function dissectionOrder(graph: Graph): Int32Array {
  return new Dissection(graph).run();
}

class Dissection extends BreadthFirst {
  /** Each part is a range of this order, which is rearranged in place. */
  private readonly order = new Int32Array(this.graph.size);
  /** The first and the end of each connected part that is still to be cut. */
  private readonly parts: number[] = [];

  run(): Int32Array {
    const { graph, order, parts } = this;
    for (let node = 0; node < graph.size; node++) {
      order[node] = node;
      if (degreeOf(graph, node) > denseDegree(graph)) this.reachedBy[node] = PLACED;
    }
    this.separate(0, graph.size);
    while (parts.length > 0) {
      const end = parts.pop() as number;
      const first = parts.pop() as number;
      if (this.cut(first, end)) this.separate(first, end);
    }
    return order;
  }

  /** Moves a range's placed nodes to its end, and makes a part of each component of the rest. */
  private separate(first: number, end: number): void {
    const { order, queue, reachedBy } = this;
    const before = this.sweeps;
    let [next, last] = [first, end];
    for (let i = end - 1; i >= first; i--) {
      const node = order[i];
      if (reachedBy[node] === PLACED) queue[--last] = node;
      else if (reachedBy[node] <= before) {
        const start = next;
        next = this.sweep(node, start);
        if (next - start > LEAF) this.parts.push(start, next);
      }
    }
    for (let i = first; i < end; i++) order[i] = queue[i];
  }

  /** Makes a cut of the level that is shortest for the nodes that it separates. The part's last node is a far end. */
  private cut(first: number, end: number): boolean {
    const { queue, reachedBy } = this;
    this.sweep(this.order[end - 1], first);
    this.sweep(queue[end - 1], first);
    const { levelStart } = this;
    let [best, least] = [0, Infinity];
    for (let level = 1; level + 2 < levelStart.length; level++) {
      const [below, above] = [levelStart[level] - first, end - levelStart[level + 1]];
      const cost = (end - first - below - above) / (below * above);
      if (cost < least && Math.max(below, above) <= (1 - LEAST_SHARE) * (end - first)) [best, least] = [level, cost];
    }
    if (best === 0) return false;
    // Only the level's nodes that touch the next level are needed.
    const beyond = ++this.sweeps;
    const { start, neighbours } = this.graph;
    for (let i = levelStart[best + 1]; i < levelStart[best + 2]; i++)
      for (let k = start[queue[i]]; k < start[queue[i] + 1]; k++)
        if (reachedBy[neighbours[k]] !== PLACED) reachedBy[neighbours[k]] = beyond;
    for (let i = levelStart[best]; i < levelStart[best + 1]; i++)
      if (reachedBy[queue[i]] === beyond) reachedBy[queue[i]] = PLACED;
    return true;
  }
}
