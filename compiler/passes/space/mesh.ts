import { fewestPoints } from "../../ir/mesh-size.js";
import type { Axis } from "../../../runtime/core/contract.js";
import type { Context, Definition, Side } from "../../ir/model.js";
import { pick } from "../../ir/conditions.js";
import type { Graph } from "../../ir/graph.js";
import type { Domain, Index, Node, Pinning, Store } from "../../ir/node.js";
import { substitute } from "../../ir/rewrite.js";

/** About a hundred rounding errors, relative to the size of a domain's ends. */
const NUDGE = 2e-14;

export const SIDES: readonly Side[] = ["from", "to"];

/** A mesh point. */
export interface Point extends Pick<Pinning, "clear" | "lean"> {
  readonly index: Node;
}

/** The points over a domain. How many there are, and where, is known only at the solve. */
export class Mesh {
  /** The points as the model spaces them, and the breaks. The runtime makes the final mesh from these. */
  readonly outline: readonly Definition[];
  /** What is computed from the final mesh; it grows as the scheme asks for more. */
  readonly derived: Definition[] = [];
  readonly last: Node;
  readonly isEven: boolean;
  private readonly g: Graph;
  private readonly store: Store;
  private readonly tables = new Map<string, Store>();

  constructor(
    readonly domain: Domain,
    readonly moves: boolean,
    private readonly context: Context,
  ) {
    const { g } = context;
    const { name, span, breaks } = domain;
    this.g = g;
    this.last = g.shift(g.points(domain), -1);
    this.isEven = !moves && !domain.mesh && breaks.length === 0 && domain.degree === undefined;
    const i = this.index(0, 0);
    this.store = { kind: "mesh", name, shape: [i.axis], span };
    const k = g.index("k", { from: 0, to: breaks.length - 1 });
    const listOfBreaks = (): Definition => ({
      store: { kind: "breaks", name, shape: [k.axis], span },
      indices: [k],
      value: this.listed(breaks, k),
    });
    this.outline = [
      ...(breaks.length > 0 ? [listOfBreaks()] : []),
      { store: this.store, indices: [i], value: this.spaced(i) },
    ];
  }

  /** The axis of the points, without the given number at each end. */
  axis(skipFirst: number, skipLast: number): Axis {
    return { from: skipFirst, to: -1 - skipLast, domain: this.domain.number };
  }

  index(skipFirst: number, skipLast: number, name = "i"): Index {
    return this.g.index(name, this.axis(skipFirst, skipLast));
  }

  pointOf(index: Index): Point {
    return { index, clear: { from: index.axis.from, to: -1 - index.axis.to } };
  }

  /** The point `steps` inward from an end. */
  end(side: Side, steps = 0): Point {
    const far = fewestPoints(this.domain) - 1 - steps;
    if (side === "from") return { index: this.g.number(steps), clear: { from: steps, to: far } };
    return { index: this.g.shift(this.last, -steps), clear: { from: far, to: steps } };
  }

  moved({ index, clear }: Point, by: number): Point {
    return { index: this.g.shift(index, by), clear: { from: clear.from + by, to: clear.to - by } };
  }

  /** The same point, marked as known not to be an end. */
  inner({ index, clear }: Point): Point {
    return {
      index,
      clear: this.domain.periodic ? clear : { from: Math.max(clear.from, 1), to: Math.max(clear.to, 1) },
    };
  }

  /** The point at an index, clamped to the inner points. */
  clamped(index: Node): Point {
    const { g } = this;
    return { index: g.call("min", g.call("max", index, g.one), this.end("to", 1).index), clear: { from: 1, to: 1 } };
  }

  isEnd(point: Point, side: Side): Node {
    const { g } = this;
    if (point.clear[side] > 0 || this.domain.periodic) return g.false;
    const other = side === "from" ? "to" : "from";
    if (point.index === this.end(other).index) return g.false;
    const base = point.index.free.find((variable) => variable.op === "index");
    // Written as a test of the loop's own index, which reads better in generated code.
    const shift = base ? g.sub(base, point.index) : g.zero;
    const by = shift.op === "number" ? shift : g.zero;
    return g.compare("==", g.add(point.index, by), g.add(this.end(side).index, by));
  }

  /** The index of a point's element: on a periodic domain it wraps round, and elsewhere it is the point's own. */
  wrapped({ index, clear }: Point): Node {
    const { g, last } = this;
    if (!this.domain.periodic) return index;
    const below = clear.from < 0 ? g.select(g.compare("<", index, g.zero), g.add(index, last), index) : index;
    return clear.to < 1 ? g.select(g.compare("<", index, last), below, g.sub(index, last)) : below;
  }

  position(point: Point): Node {
    const { g, domain } = this;
    const side = SIDES.find((end) => this.isEnd(point, end) === g.true);
    if (side) return domain[side];
    const isBeyond = point.clear.from < 0 || point.clear.to < 0 || point.lean !== undefined;
    // From below, the first point of a periodic domain is its last.
    const index = !isBeyond
      ? point.index
      : point.lean === -1
        ? g.shift(this.wrapped(this.moved(point, -1)), 1)
        : this.wrapped(point);
    return this.nudged(g.element(this.store, index), g.number(point.lean ?? 0));
  }

  /** A position moved up or down, as `lean` says, by a distance that is tiny but larger than rounding errors. */
  nudged(position: Node, lean: Node): Node {
    const { g } = this;
    const size = g.add(g.call("abs", this.domain.from), g.call("abs", this.domain.to));
    return g.add(position, g.mul(lean, g.mul(g.number(NUDGE), size)));
  }

  /** The coordinate at an index that is known to be on the mesh. */
  at(index: Node): Node {
    return this.g.element(this.store, index);
  }

  isBreak(index: Node): Node {
    const { g } = this;
    const { breaks } = this.domain;
    if (breaks.length === 0) return g.false;
    const flag = (i: Node): Node =>
      g.select(
        breaks.map((at) => g.compare("==", this.at(i), at)).reduce((a, b) => g.or(a, b)),
        g.one,
        g.zero,
      );
    return g.compare("==", this.table("isBreak", this.axis(0, 0), flag, index, "offset"), g.one);
  }

  /** Reads a table that is computed once for each mesh. */
  table(name: string, axis: Axis, formula: (index: Index) => Node, index: Node, kind: Store["kind"] = "derived"): Node {
    const i = this.tables.has(name) ? [] : [this.g.index("i", axis)];
    return this.g.element(
      this.define(name, kind, i, () => formula(i[0])),
      this.context.shapes.offset([axis], [index]),
    );
  }

  /** Reads a value that is computed once for each mesh, and for each pass of the loops that it depends on. */
  fixed(name: string, value: Node, kind: Store["kind"] = "derived"): Node {
    const indices = value.free as readonly Index[];
    const store = this.define(`${name} ${value.id}`, kind, indices, () => value);
    return this.g.element(store, this.context.shapes.offset(store.shape, indices));
  }

  private define(key: string, kind: Store["kind"], indices: readonly Index[], formula: () => Node): Store {
    let store = this.tables.get(key);
    if (!store) {
      const value = formula();
      store = { kind, name: key.split(" ")[0], shape: indices.map(({ axis }) => axis), span: this.domain.span };
      this.tables.set(key, store);
      this.derived.push({ store, indices, value });
    }
    return store;
  }

  private spaced(i: Index): Node {
    const { g, last } = this;
    const { from, to, mesh, degree = 1 } = this.domain;
    const length = g.sub(to, from);
    let inside = g.add(from, g.div(g.mul(length, i), last));
    if (mesh && "list" in mesh)
      inside = this.listed(mesh.list, degree === 1 ? i : g.call("floor", g.div(i, g.number(degree))));
    else if (mesh)
      inside = g.select(
        g.compare("==", i, g.zero),
        from,
        g.add(from, g.mul(length, substitute(g, mesh.map, mesh.of, g.div(i, last)))),
      );
    return g.select(g.compare("<", i, last), inside, to);
  }

  private listed(items: readonly Node[], index: Node): Node {
    const { g } = this;
    const values = items.flatMap((item) => (item.op === "number" ? [item.value] : []));
    if (values.length < items.length || values.length === 1)
      return pick(
        g,
        index,
        items.map((item, k) => [g.number(k), item]),
      );
    return g.element(
      {
        kind: "table",
        name: this.domain.name,
        shape: [{ from: 0, to: values.length - 1 }],
        values,
        span: this.domain.span,
      },
      index,
    );
  }
}
