import type { Context, Definition, Side } from "../model.js";
import { differentiating } from "../symbolic/derivatives.js";
import type { Graph } from "../symbolic/graph.js";
import { isUnknown, Uses, type Element, type Index, type Node, type Store } from "../symbolic/node.js";
import { rewriting, type Rewrite } from "../symbolic/rewrite.js";
import { SIDES } from "./conditions.js";
import type { Mesh, Point } from "./mesh.js";

/** What the boundary conditions make known at one end. The nodes are discretised, and made when first asked for. */
export interface EndValues {
  value(field: Element): Node | undefined;
  gradient(field: Element): Node | undefined;
  /** A flux that a condition gives outright. */
  flux(node: Node): Node | undefined;
}

/**
 * Conservative differences of second order (Skeel and Berzins, 1990). A derivative at a point is the difference of its
 * operand between the midpoints on either side, so what leaves one cell enters the next.
 */
export class Differences {
  private readonly g: Graph;
  private readonly x: Node;
  private readonly rewrites = new Map<string, Rewrite>();

  constructor(
    readonly mesh: Mesh,
    private readonly storeOf: (field: Store) => Store,
    private readonly ends: Readonly<Record<Side, EndValues>>,
    private readonly context: Context,
  ) {
    this.g = context.g;
    this.x = context.g.coordinate(mesh.domain);
  }

  atPoint(node: Node, point: Point): Node {
    return this.evaluating(`point ${point.index.id} ${point.clear.from} ${point.clear.to}`, {
      position: () => this.mesh.position(point),
      field: (field) =>
        this.orAtEnds(
          point,
          (side) => this.ends[side].value(field),
          () => this.element(field, point),
        ),
      slope: (operand) =>
        this.orAtEnds(
          point,
          (side) => this.slopeAtEnd(operand, side),
          () => this.slopeInside(operand, point),
        ),
    })(node);
  }

  /** An equation's balance over the half cell at an end, through whose outer face the boundary's flux enters. */
  balance(node: Node, side: Side): Node {
    const { g, mesh } = this;
    const end = mesh.end(side);
    return this.evaluating(`balance ${side}`, {
      position: () => mesh.position(end),
      field: (field) => this.atPoint(field, end),
      slope: (operand) => {
        const known = isUnknown(operand) ? this.ends[side].gradient(operand) : undefined;
        if (known) return known;
        const outer = this.ends[side].flux(operand) ?? this.atPoint(operand, end);
        const inner = this.atMidpoint(operand, side === "from" ? end : mesh.moved(end, -1));
        return g.mul(side === "from" ? g.sub(inner, outer) : g.sub(outer, inner), g.mul(g.number(2), mesh.perSpacing));
      },
    })(node);
  }

  /** At any position, by the parabola through the three nearest points. `prepare` is told how to find the first. */
  atPosition(node: Node, position: Node, prepare: (definition: Definition) => void): Node {
    const { g, mesh } = this;
    const side = SIDES.find((end) => mesh.domain[end] === position);
    if (side) return this.atPoint(node, mesh.end(side));
    return this.evaluating(`position ${position.id}`, () => {
      const steps = g.mul(g.sub(position, mesh.domain.from), mesh.perSpacing);
      const indices = position.free as readonly Index[];
      const store: Store = {
        kind: "offset",
        name: `${mesh.domain.name}_near`,
        shape: indices.map(({ axis }) => axis),
        span: mesh.domain.span,
      };
      prepare({
        store,
        indices,
        value: g.call("min", g.call("max", g.call("floor", g.shift(steps, 0.5)), g.one), mesh.end("to", 1).index),
      });
      const middle: Point = {
        index: g.element(store, this.context.shapes.offset(store.shape, indices)),
        clear: { from: 1, to: 1 },
      };
      const s = g.sub(steps, middle.index);
      const half = g.mul(g.number(0.5), s);
      const weights = [g.mul(half, g.shift(s, -1)), g.sub(g.one, g.mul(s, s)), g.mul(half, g.shift(s, 1))];
      const interpolate = (part: Node): Node =>
        g.total(weights.map((weight, k) => g.mul(weight, this.atPoint(part, mesh.moved(middle, k - 1)))));
      return {
        position: () => position,
        field: interpolate,
        slope: (operand) => interpolate(g.spatial("slope", mesh.domain, operand)),
      };
    })(node);
  }

  /** By trapezoids, whose weights are the cells' widths. */
  integral(node: Node): Node {
    const { g, mesh } = this;
    const i = mesh.index(1, 1);
    const inside = g.reduce("sum", this.context.shapes.loop(i), this.atPoint(node, mesh.pointOf(i)));
    const ends = g.total(SIDES.map((side) => this.atPoint(node, mesh.end(side))));
    return g.mul(g.add(inside, g.mul(g.number(0.5), ends)), mesh.spacing);
  }

  element({ store: field, order }: Element, point: Point): Element {
    const store = this.storeOf(field);
    return this.g.element(store, this.context.shapes.offset(store.shape, [point.index]), order) as Element;
  }

  /** Halfway from `left` to the next point. */
  private atMidpoint(node: Node, left: Point): Node {
    const { g, mesh } = this;
    const right = mesh.moved(left, 1);
    const mean = (part: Node): Node => g.mul(g.number(0.5), g.add(this.atPoint(part, left), this.atPoint(part, right)));
    return this.evaluating(`midpoint ${left.index.id} ${left.clear.from} ${left.clear.to}`, {
      position: () => mean(this.x),
      field: mean,
      slope: (operand) => g.mul(g.sub(this.atPoint(operand, right), this.atPoint(operand, left)), mesh.perSpacing),
    })(node);
  }

  private slopeInside(operand: Node, { index, clear }: Point): Node {
    const { g, mesh } = this;
    const point = { index, clear: { from: Math.max(clear.from, 1), to: Math.max(clear.to, 1) } };
    const [before, after] = [mesh.moved(point, -1), mesh.moved(point, 1)];
    if (isUnknown(operand))
      return g.mul(
        g.sub(this.atPoint(operand, after), this.atPoint(operand, before)),
        g.mul(g.number(0.5), mesh.perSpacing),
      );
    const [left, right] = [before, point].map((from) => this.atMidpoint(operand, from));
    return g.mul(g.sub(g.label(right, "right"), g.label(left, "left")), mesh.perSpacing);
  }

  private slopeAtEnd(operand: Node, side: Side): Node {
    const { g, mesh } = this;
    const [end, next, third] = [0, 1, 2].map((steps) => mesh.end(side, steps));
    if (operand.uses & Uses.slope) {
      const [near, far] = [next, third].map((point) => this.slopeInside(operand, point));
      return g.select(g.compare("<", g.number(3), g.points(mesh.domain)), g.sub(g.mul(g.number(2), near), far), near);
    }
    if (!isUnknown(operand)) {
      const ofLeaf = (part: Node): Node | undefined =>
        part === this.x ? g.one : isUnknown(part) ? g.spatial("slope", mesh.domain, part) : undefined;
      return this.atPoint(differentiating(g, (part) => part.free.includes(this.x), ofLeaf)(operand), end);
    }
    const known = this.ends[side].gradient(operand);
    if (known) return known;
    const [u0, u1, u2] = [end, next, third].map((point) => this.atPoint(operand, point));
    const inward = g.mul(
      g.sub(g.mul(g.number(1.5), g.sub(u1, u0)), g.mul(g.number(0.5), g.sub(u2, u1))),
      mesh.perSpacing,
    );
    return side === "from" ? inward : g.neg(inward);
  }

  /** `inside`, except at an end for which `atEnd` has something else. */
  private orAtEnds(point: Point, atEnd: (side: Side) => Node | undefined, inside: () => Node): Node {
    const { g, mesh } = this;
    const cases = SIDES.flatMap((side) => {
      const isThere = mesh.isEnd(point, side);
      const value = isThere === g.false ? undefined : atEnd(side);
      return value ? [{ isThere, value }] : [];
    });
    const sure = cases.find(({ isThere }) => isThere === g.true);
    return sure?.value ?? cases.reduceRight((rest, { isThere, value }) => g.select(isThere, value, rest), inside());
  }

  private evaluating(key: string, rules: LeafRules | (() => LeafRules)): Rewrite {
    let rewrite = this.rewrites.get(key);
    if (rewrite) return rewrite;
    const { position, field, slope } = typeof rules === "function" ? rules() : rules;
    rewrite = rewriting(this.g, {
      before: (node) => {
        if (!node.free.includes(this.x)) return node;
        if (node.op === "slope" && node.domain === this.mesh.domain) return slope(node.args[0]);
        return node === this.x ? position() : isUnknown(node) ? field(node) : undefined;
      },
    });
    this.rewrites.set(key, rewrite);
    return rewrite;
  }
}

/** What the three things that vary in space come to at some place. */
interface LeafRules {
  position(): Node;
  field(field: Element): Node;
  slope(operand: Node): Node;
}
