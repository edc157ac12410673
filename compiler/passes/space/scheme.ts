import type { Context, Side } from "../../ir/model.js";
import type { Graph } from "../../ir/graph.js";
import { isUnknown, Uses, type Domain, type Element, type Node, type Slope, type Store } from "../../ir/node.js";
import { rewriting, substitute, type Rewrite } from "../../ir/rewrite.js";
import { dimensionsOf } from "./fields.js";
import { SIDES, type Mesh, type Point } from "./mesh.js";
import { limitAtEnd, mayBeSingular } from "./singular.js";
import { chained, holdsSlope, isSlope, jumpsInSpace, operandOf } from "./terms.js";

/** What the boundary conditions make known at one end, already discretised. */
export interface EndValues {
  value(field: Element): Node | undefined;
  gradient(field: Element): Node | undefined;
  /** A flux that is known as a whole. */
  flux(node: Node): Node | undefined;
}

/** Evaluates an expression at a mesh point. */
export type Reading = (node: Node, point: Point) => Node;

/** How to discretise, at some place, the three leaves that vary in space: the coordinate, a field and a derivative. */
export interface LeafRules {
  position(): Node;
  /** Also called for derivatives and pins along other domains, which this scheme treats as it does a field. */
  field(field: Node): Node;
  slope(node: Slope): Node;
  /** Derivatives are taken by these rules even where another domain has pinned them. */
  readonly entersPins?: true;
  known?(node: Node): Node | undefined;
}

/**
 * A discretisation along one domain. In an equation, a derivative is a balance of fluxes, so that what leaves one cell
 * enters the next. Elsewhere it is a point value, as accurate as the scheme allows. What also varies along other
 * domains is only pinned to this domain's points, and `Pins` finishes it.
 */
export abstract class Scheme {
  readonly g: Graph;
  readonly domain: Domain;
  protected readonly x: Node;
  private readonly rewrites = new Map<string, Rewrite>();

  constructor(
    readonly mesh: Mesh,
    private readonly storeOf: (field: Store) => Store,
    protected readonly ends: Readonly<Record<Side, EndValues>>,
    readonly context: Context,
  ) {
    this.g = context.g;
    this.domain = mesh.domain;
    this.x = context.g.coordinate(mesh.domain);
  }

  /** A first-order equation, collocated on the interval above a point. */
  abstract onInterval(node: Node, lower: Point): Node;
  /** The parts of a point's weight in ∫ xᵐ dx that lie below and above it. */
  abstract weight(point: Point, side: Side, m: number): Node;
  /** A derivative at a point that is not an end, as a balance. */
  protected abstract balanceInside(node: Slope, point: Point): Node;
  /** A field's one-sided gradient at an inner point, on the side that `point.lean` names. */
  protected abstract gradientBeside(node: Slope, point: Point): Node;
  /** A balance at an end, through which the flux `outer` passes. */
  protected abstract balanceAtEnd(node: Slope, side: Side, outer: Node): Node;
  /** A derivative at any point, from nearby values alone and without the boundary conditions. */
  abstract estimate(node: Slope, point: Point): Node;
  /** How to interpolate at a position in the piece (interval or element) that starts at `first`. */
  abstract within(position: Node, first: Point, isFixed: boolean): LeafRules;
  /** The integral over a part of that piece. */
  abstract integralWithin(node: Node, first: Point, from: Node, to: Node): Node;
  /** The number of intervals in a piece. */
  abstract readonly span: number;

  read(node: Node, point: Point): Node {
    const side = SIDES.find((end) => this.mesh.isEnd(point, end) === this.g.true);
    return this.evaluating(`read ${keyOf(point)}`, {
      position: () => this.mesh.position(point),
      field: (field) =>
        isOnLine(field)
          ? this.orAtEnds(
              point,
              (end) => this.ends[end].value(field),
              () => this.element(field, point),
            )
          : this.pinned(field, point),
      slope: (slope) =>
        this.orAtEnds(
          point,
          (end) => this.slopeAtEnd(slope, end),
          () => this.estimate(slope, point),
        ),
      known: (part) => (side && holdsSlope(this.domain, part) ? this.ends[side].flux(part) : undefined),
    })(node);
  }

  /** An expression that is 0/0 at an end, as its limit there; any other as it is. */
  limit(node: Node, side: Side): Node {
    const { g, mesh } = this;
    const end = mesh.end(side);
    // A field that is zero on a whole face is zero at each point to which other domains pin it.
    const bare: Rewrite = rewriting(g, {
      before: (part) => {
        if (part.op === "pin" && part.domain !== this.domain) return bare(part.args[0]);
        if (isUnknown(part)) return this.ends[side].value(part) === g.zero ? g.zero : part;
        return isSlope(this.domain, part) ? part : undefined;
      },
    });
    return limitAtEnd(g, node, mesh.domain, mesh.domain[side], (part) => this.read(bare(part), end) === g.zero);
  }

  /** For the half cell at an end: evaluates a test such as `0 < x` just inside the domain, unless it guards a pole. */
  inward(node: Node, side: Side): Node {
    const { g, mesh, x } = this;
    const inside = mesh.nudged(mesh.domain[side], g.number(side === "from" ? 1 : -1));
    return rewriting(g, {
      before: (part) => (isSlope(this.domain, part) || !part.free.includes(x) ? part : undefined),
      after: (part) => {
        const [condition, ...branches] = part.args;
        if (part.op !== "select" || condition.uses & Uses.unknown || mayBeSingular(branches, x)) return part;
        return g.rebuild(part, [substitute(g, condition, x, inside), ...branches]);
      },
    })(node);
  }

  readAtEnd(node: Node, side: Side): Node {
    return this.read(this.limit(node, side), this.mesh.end(side));
  }

  /** As `read`, but with the limit at an end, and at a break the limit from above. */
  report(node: Node, point: Point, read: Reading = (part, at) => this.read(part, at)): Node {
    const leans = holdsSlope(this.domain, node) && this.differsBySide(node);
    return this.orAtEnds(
      point,
      (side) => {
        const limit = this.limit(node, side);
        return leans || limit !== node ? read(limit, this.mesh.end(side)) : undefined;
      },
      () => read(node, leans ? { ...point, lean: 1 } : point),
    );
  }

  /** An equation at an inner point, or on the side of it that `point.lean` names. */
  equation(node: Node, point: Point): Node {
    const isSided = point.lean !== undefined && this.mesh.domain.breaks.length > 0;
    return this.evaluating(`equation ${keyOf(point)}`, {
      position: () => this.mesh.position(point),
      field: (field) => (isUnknown(field) ? this.read(field, point) : this.pinned(field, point, true)),
      slope: (slope) =>
        isSided && slope.kind === "plain" && isUnknown(slope.args[0])
          ? this.gradientBeside(slope, point)
          : this.balanceInside(slope, { ...point, lean: undefined }),
    })(node);
  }

  /** An equation on the half cell at an end. With `open`, that derivative takes the given boundary flux. */
  balance(node: Node, side: Side, open?: { slope: Slope; flux: Node }): Node {
    const end = this.mesh.end(side);
    return this.evaluating(`balance ${side} ${open?.flux.id}`, {
      position: () => this.mesh.position(end),
      field: (field) => (isUnknown(field) ? this.read(field, end) : this.pinned(field, end, true)),
      slope: (slope) => {
        const operand = operandOf(this.g, slope);
        const known =
          !open && slope.kind === "plain" && isUnknown(operand) ? this.ends[side].gradient(operand) : undefined;
        return known ?? this.balanceAtEnd(slope, side, slope === open?.slope ? open.flux : this.read(operand, end));
      },
    })(node);
  }

  /** The weight of any point within the domain. The two ends of a periodic one share theirs. */
  volume(point: Point, m: number): Node {
    const { g, mesh } = this;
    return g.total(
      SIDES.map((side) =>
        g.select(g.compare("==", point.index, mesh.end(side).index), g.zero, this.weight(point, side, m)),
      ),
    );
  }

  private element({ store: field, order }: Element, point: Point): Node {
    const store = this.storeOf(field);
    return this.g.element(store, this.context.shapes.offset(store.shape, [this.mesh.wrapped(point)]), order);
  }

  /** Defers a node to `Pins`. A field has one value at a point, so its side is dropped. */
  private pinned(node: Node, { index, clear, lean }: Point, isBalance?: true): Node {
    return this.g.pin(this.domain, { clear, lean: isUnknown(node) ? undefined : lean, isBalance }, node, index);
  }

  differsBySide(node: Node): boolean {
    const { domain } = this;
    const { breaks, degree } = domain;
    return (
      jumpsInSpace(domain, node, true) || (holdsSlope(domain, node) && (breaks.length > 0 || degree !== undefined))
    );
  }

  protected isCentre(side: Side, { kind }: Slope): boolean {
    return side === "from" && kind === "divergence" && this.mesh.domain.from === this.g.zero;
  }

  /** The value of `inside`, except at an end for which `atEnd` returns a value. */
  orAtEnds(point: Point, atEnd: (side: Side) => Node | undefined, inside: () => Node): Node {
    const { g, mesh } = this;
    const cases = SIDES.flatMap((side) => {
      const isThere = mesh.isEnd(point, side);
      const value = isThere === g.false ? undefined : atEnd(side);
      return value ? [{ isThere, value }] : [];
    });
    const sure = cases.find(({ isThere }) => isThere === g.true);
    return sure?.value ?? cases.reduceRight((rest, { isThere, value }) => g.select(isThere, value, rest), inside());
  }

  evaluating(key: string, { position, field, slope, known, entersPins }: LeafRules): Rewrite {
    const rewrite =
      this.rewrites.get(key) ??
      rewriting(this.g, {
        before: (node) => {
          if (!node.free.includes(this.x)) return node;
          if (node === this.x || isUnknown(node)) return isUnknown(node) ? field(node) : position();
          const whole = known?.(node);
          if (whole || (node.op !== "slope" && node.op !== "pin")) return whole;
          if (isSlope(this.domain, node)) return slope(node);
          return entersPins && node.op === "pin" && holdsSlope(this.domain, node) ? undefined : field(node);
        },
      });
    this.rewrites.set(key, rewrite);
    return rewrite;
  }

  /** A first derivative at an end follows from the gradients that the conditions give. */
  private slopeAtEnd(slope: Slope, side: Side): Node | undefined {
    const { g, mesh } = this;
    const operand = operandOf(g, slope);
    if (this.isCentre(side, slope)) return this.balanceAtEnd(slope, side, g.zero);
    if (holdsSlope(this.domain, operand)) return undefined;
    if (slope.kind === "plain" && isUnknown(operand)) return this.ends[side].gradient(operand);
    const curvature =
      slope.kind === "divergence" ? g.div(g.mul(g.number(mesh.domain.geometry), operand), this.x) : g.zero;
    return this.read(g.add(chained(g, operand, mesh.domain), curvature), mesh.end(side));
  }
}

function isOnLine(node: Node): node is Element {
  return isUnknown(node) && dimensionsOf(node.store) === 1;
}

export function keyOf({ index, clear, lean }: Point): string {
  return `${index.id} ${clear.from} ${clear.to} ${lean}`;
}
