import type { Axis } from "../../runtime/problem.js";
import type { Context, Definition, Side } from "../model.js";
import type { Graph } from "../symbolic/graph.js";
import type { Domain, Index, Node, Store } from "../symbolic/node.js";

export const FEWEST_POINTS = 3;

/** A mesh point, with how many points surely lie between it and each end, plus one; 0 means it may be that end. */
export interface Point {
  readonly index: Node;
  readonly clear: Readonly<Record<Side, number>>;
}

/** An even mesh over a domain. How many points it has is known only at the solve. */
export class Mesh {
  /** What is computed once a solve: the points, and their spacing. */
  readonly prepared: readonly Definition[];
  private readonly store: Store;
  readonly spacing: Node;
  readonly perSpacing: Node;
  private readonly g: Graph;
  private readonly last: Node;

  constructor(
    readonly domain: Domain,
    { g }: Context,
  ) {
    const { name, from, to, span } = domain;
    this.g = g;
    this.last = g.shift(g.points(domain), -1);
    const length = g.sub(to, from);
    const scalar = (text: string, value: Node): Definition => ({
      store: { kind: "derived", name: text, shape: [], span },
      indices: [],
      value,
    });
    const [spacing, perSpacing] = [
      scalar(`d${name}`, g.div(length, this.last)),
      scalar(`per_d${name}`, g.div(this.last, length)),
    ];
    this.spacing = g.element(spacing.store);
    this.perSpacing = g.element(perSpacing.store);
    const i = this.index(0, 0);
    const store: Store = { kind: "mesh", name, shape: [i.axis], span };
    const value = g.select(g.compare("<", i, this.last), g.add(from, g.div(g.mul(length, i), this.last)), to);
    this.store = store;
    this.prepared = [spacing, perSpacing, { store, indices: [i], value }];
  }

  /** The points, less so many at each end. */
  axis(skipFirst: number, skipLast: number): Axis {
    return { from: skipFirst, to: -1 - skipLast, domain: this.domain.number };
  }

  index(skipFirst: number, skipLast: number): Index {
    return this.g.index("i", this.axis(skipFirst, skipLast));
  }

  pointOf(index: Index): Point {
    return { index, clear: { from: index.axis.from, to: -1 - index.axis.to } };
  }

  /** The point `steps` inward from an end. */
  end(side: Side, steps = 0): Point {
    const far = FEWEST_POINTS - 1 - steps;
    if (side === "from") return { index: this.g.number(steps), clear: { from: steps, to: far } };
    return { index: this.g.shift(this.last, -steps), clear: { from: far, to: steps } };
  }

  moved({ index, clear }: Point, by: number): Point {
    return { index: this.g.shift(index, by), clear: { from: clear.from + by, to: clear.to - by } };
  }

  isEnd(point: Point, side: Side): Node {
    const { g } = this;
    if (point.clear[side] > 0) return g.false;
    const base = point.index.free.find((variable) => variable.op === "index");
    // Shown as a test of the loop's own index.
    const shift = base && point.index.op === "add" ? g.sub(base, point.index) : g.zero;
    return g.compare("==", g.add(point.index, shift), g.add(this.end(side).index, shift));
  }

  position(point: Point): Node {
    const side = (["from", "to"] as const).find((end) => this.isEnd(point, end) === this.g.true);
    return side ? this.domain[side] : this.g.element(this.store, point.index);
  }
}
