import type { Axis } from "../../runtime/core/contract.js";
import type { Graph } from "./graph.js";
import type { Domain, Index, Loop, Node, Space } from "./node.js";

/** The number of elements of a shape that has no mesh axis. */
export function fixedLength(shape: readonly Axis[]): number {
  return shape.reduce((length, { from, to }) => length * Math.max(to - from + 1, 0), 1);
}

export function onMesh(shape: readonly Axis[]): boolean {
  return shape.some((axis) => axis.domain !== undefined);
}

/** The indices of the element at an offset, in a shape that has no mesh axis. */
export function indicesAt(shape: readonly Axis[], offset: number): number[] {
  return shape.map(
    ({ from }, k) => from + (Math.floor(offset / fixedLength(shape.slice(k + 1))) % fixedLength([shape[k]])),
  );
}

/** Sizes and offsets as expressions, since the number of mesh points is not known until the solve. */
export class Shapes {
  constructor(
    private readonly g: Graph,
    private readonly domains: readonly Domain[],
  ) {}

  ends({ from, to, domain }: Axis): [from: Node, to: Node] {
    const { g } = this;
    const end = (at: number): Node =>
      domain === undefined || at >= 0 ? g.number(at) : g.shift(g.points(this.domains[domain]), at);
    return [end(from), end(to)];
  }

  length(shape: readonly Axis[]): Node {
    return shape.reduce((length, axis) => this.g.mul(length, this.extent(axis)), this.g.one);
  }

  offset(shape: readonly Axis[], indices: readonly Node[]): Node {
    const { g } = this;
    return shape.reduce(
      (outer, axis, k) => g.add(g.mul(outer, this.extent(axis)), g.sub(indices[k], this.ends(axis)[0])),
      g.zero,
    );
  }

  /** The loop over all of an index's axis. */
  loop(index: Index): Loop {
    const [from, to] = this.ends(index.axis);
    return { index, from, to };
  }

  space(indices: readonly Index[]): Space {
    return { loops: indices.map((index) => this.loop(index)), filter: this.g.true };
  }

  /** A fresh index for each axis. */
  indices(shape: readonly Axis[]): Index[] {
    return shape.map((axis, k) => this.g.index("ijk"[k] ?? "n", axis));
  }

  private extent(axis: Axis): Node {
    if (axis.domain === undefined) return this.g.number(fixedLength([axis]));
    const [from, to] = this.ends(axis);
    return this.g.shift(this.g.sub(to, from), 1);
  }
}
