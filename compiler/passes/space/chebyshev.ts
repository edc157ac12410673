import type { Side } from "../../ir/model.js";
import type { Index, Node, Slope } from "../../ir/node.js";
import { differentiation, nodes, quadrature } from "./chebyshev-tables.js";
import type { Point } from "./mesh.js";
import { Scheme, type LeafRules } from "./scheme.js";
import { jumpsInSpace, spaceOrder } from "./terms.js";

/** A node of one element: the element's first point, and the node's number within it. */
interface Local {
  readonly first: Node;
  readonly k: Node;
}

/**
 * C⁰ collocation (Berzins and Dew, 1987). Within an element a field is a polynomial, and equations hold at its nodes.
 * Where two elements meet they share a value, and their two equations are weighed together with the jump in the flux.
 */
export class Chebyshev extends Scheme {
  readonly span = this.mesh.domain.degree as number;
  private readonly nodes = this.table("nodes", nodes(this.span));
  private readonly derivatives = this.table("derivatives", differentiation(this.span));
  private readonly weights = this.table("weights", quadrature(this.span));

  /** For a first-order equation, each element collocates at all its nodes but the first. */
  onInterval(node: Node, lower: Point): Node {
    return this.inElement(node, this.local(this.mesh.moved(lower, 1), "from"));
  }

  weight(point: Point, side: Side, m: number): Node {
    const { g, mesh } = this;
    const { first, k } = this.local(point, side);
    const share = g.select(this.isJoint(point), g.one, g.number(0.5));
    return g.mul(g.div(g.mul(share, this.weights(k)), this.perLength(first)), g.pow(mesh.position(point), g.number(m)));
  }

  protected balanceInside(slope: Slope, point: Point): Node {
    const { g } = this;
    const sides = (["from", "to"] as const).map((side) => ({
      ...this.local(point, side),
      k: side === "from" ? g.number(this.span) : g.zero,
    }));
    const [below, above] = sides.map((local) => this.endWeight(local));
    const [slopes, fluxes] = [slope, slope.args[0]].map((node) => sides.map((local) => this.inElement(node, local)));
    const joint = g.div(
      g.total([g.mul(below, slopes[0]), g.mul(above, slopes[1]), g.sub(fluxes[1], fluxes[0])]),
      g.add(below, above),
    );
    return g.select(this.isJoint(point), joint, this.inElement(slope, this.local(point, "to")));
  }

  protected gradientBeside(slope: Slope, point: Point): Node {
    return this.estimate(slope, point);
  }

  protected balanceAtEnd(slope: Slope, side: Side, outer: Node): Node {
    const { g } = this;
    const local = this.local(this.mesh.end(side), side === "from" ? "to" : "from");
    const isCentre = this.isCentre(side, slope);
    const jump = g.div(g.sub(this.inElement(slope.args[0], local), isCentre ? g.zero : outer), this.endWeight(local));
    const scaled = isCentre ? g.mul(g.number(this.mesh.domain.geometry + 1), jump) : jump;
    return g[side === "from" ? "add" : "sub"](this.inElement(slope, local), scaled);
  }

  estimate(slope: Slope, point: Point): Node {
    if (this.isBeyondDegree(slope)) return this.fromJoints(slope, point);
    const inside = (): Node => this.inElement(slope, this.local(point, point.lean === -1 ? "from" : "to"));
    const atEnd = (side: Side): Node =>
      this.inElement(slope, this.local(this.mesh.end(side), side === "from" ? "to" : "from"));
    return this.orAtEnds(point, atEnd, inside);
  }

  within(position: Node, { index: first }: Point): LeafRules {
    const atNode = (node: Node, k: Index): Node =>
      this.isBeyondDegree(node)
        ? this.read(node, { index: this.g.add(first, k), clear: { from: 0, to: 0 } })
        : this.inElement(node, { first, k });
    const interpolate = (node: Node): Node =>
      this.overNodes((k) => this.g.mul(this.basis(k, this.reduced(position, first)), atNode(node, k)));
    return { position: () => position, field: interpolate, slope: interpolate };
  }

  integralWithin(node: Node, { index: first }: Point, from: Node, to: Node): Node {
    const { g } = this;
    const [middle, half] = [g.add(to, from), g.sub(to, from)].map((twice) => g.mul(g.number(0.5), twice));
    const weightOf = (k: Node): Node =>
      this.overNodes((q) =>
        g.mul(this.weights(q), this.basis(k, this.reduced(g.add(middle, g.mul(half, this.nodes(q))), first))),
      );
    return g.mul(
      half,
      this.overNodes((k) => g.mul(weightOf(k), this.inElement(node, { first, k }))),
    );
  }

  /** Whether the expression has a derivative that elements of degree 1 cannot represent. */
  private isBeyondDegree(node: Node): boolean {
    return spaceOrder(this.domain, node) > this.span;
  }

  /** The flux balance at a point; at an end, that of the nearest inner point. */
  private fromJoints(slope: Slope, point: Point): Node {
    const { g, mesh } = this;
    if (mesh.domain.periodic) return this.balanceInside(slope, point);
    return g.select(g.compare("<", g.one, mesh.last), this.balanceInside(slope, mesh.clamped(point.index)), g.zero);
  }

  /** An expression at a node, with derivatives from that element's polynomials. */
  private inElement(node: Node, { first, k }: Local): Node {
    const { g, mesh, span } = this;
    const index = g.add(first, k);
    const point = {
      index,
      clear: { from: k.op === "number" ? k.value : 0, to: k.op === "number" ? span - k.value : 0 },
    };
    const leans = jumpsInSpace(this.domain, node);
    return this.evaluating(`element ${first.id} ${k.id} ${leans}`, {
      position: () => {
        const isOuter = g.or(mesh.isEnd(point, "from"), mesh.isEnd(point, "to"));
        const inward = g.select(
          g.compare("==", k, g.zero),
          g.one,
          g.select(g.compare("==", k, g.number(span)), g.number(-1), g.zero),
        );
        return leans ? mesh.nudged(mesh.at(index), g.select(isOuter, g.zero, inward)) : mesh.position(point);
      },
      field: (field) => this.read(field, point),
      entersPins: true,
      slope: ({ kind, args: [operand] }) => {
        const sum = this.overNodes((m) =>
          g.mul(this.derivatives(g.add(g.mul(k, g.number(span + 1)), m)), this.inElement(operand, { first, k: m })),
        );
        const gradient = g.mul(this.perLength(first), sum);
        if (kind === "plain") return gradient;
        const isCentre = mesh.domain.from === g.zero ? mesh.isEnd(point, "from") : g.false;
        const perRadius = g.select(isCentre, gradient, g.div(this.inElement(operand, { first, k }), mesh.at(index)));
        return g.add(gradient, g.mul(g.number(mesh.domain.geometry), perRadius));
      },
    })(node);
  }

  /** A point as a node of the element on one side of it. */
  private local(point: Point, side: Side): Local {
    const { g, mesh } = this;
    if (point.index === g.zero && side === "to") return { first: g.zero, k: g.zero };
    if (point.index === mesh.last && side === "from")
      return { first: g.shift(mesh.last, -this.span), k: g.number(this.span) };
    const lower = mesh.wrapped(side === "from" ? mesh.moved(point, -1) : point);
    const within = g.call("mod", lower, g.number(this.span));
    return { first: g.sub(lower, within), k: g.shift(within, side === "from" ? 1 : 0) };
  }

  private isJoint({ index }: Point): Node {
    const { g } = this;
    return index === this.mesh.last ? g.true : g.compare("==", g.call("mod", index, g.number(this.span)), g.zero);
  }

  /** Two over the element's length. */
  private perLength(first: Node): Node {
    const { g, mesh } = this;
    return g.div(g.number(2), g.sub(mesh.at(g.shift(first, this.span)), mesh.at(first)));
  }

  private endWeight({ first }: Local): Node {
    return this.g.div(this.weights(this.g.zero), this.perLength(first));
  }

  /** A position as a number from -1 to 1 within an element. */
  private reduced(position: Node, first: Node): Node {
    const { g } = this;
    return g.shift(g.mul(g.sub(position, this.mesh.at(first)), this.perLength(first)), -1);
  }

  /** Lagrange's polynomial for node k. */
  private basis(k: Node, s: Node): Node {
    const { g } = this;
    return this.overNodes(
      (m) =>
        g.select(g.compare("==", m, k), g.one, g.div(g.sub(s, this.nodes(m)), g.sub(this.nodes(k), this.nodes(m)))),
      "product",
    );
  }

  private overNodes(term: (k: Index) => Node, op: "sum" | "product" = "sum"): Node {
    const k = this.g.index("k", { from: 0, to: this.span });
    return this.g.reduce(op, this.context.shapes.loop(k), term(k));
  }

  private table(name: string, values: readonly number[]): (offset: Node) => Node {
    const { domain } = this.mesh;
    const store = {
      kind: "table",
      name: `${domain.name}_${name}`,
      shape: [{ from: 0, to: values.length - 1 }],
      values,
      span: domain.span,
    } as const;
    return (offset) => this.g.element(store, offset);
  }
}
