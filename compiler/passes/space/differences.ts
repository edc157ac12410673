import type { Side } from "../../ir/model.js";
import { Uses, type Node, type Slope } from "../../ir/node.js";
import type { Rewrite } from "../../ir/rewrite.js";
import { Cells } from "./cells.js";
import { Coefficients, type Between } from "./coefficients.js";
import type { Point } from "./mesh.js";
import { keyOf, Scheme, type LeafRules } from "./scheme.js";
import { holdsSlope, jumpsInSpace, operandOf, spaceOrder } from "./terms.js";
import { advectedFlux } from "./upwind.js";

/** Conservative differences of second order on any mesh: fluxes are taken between the points. */
export class FiniteDifferences extends Scheme {
  readonly span = 1;
  private readonly flat = new Cells(this.mesh, 0, this.g);
  private readonly curved = new Cells(this.mesh, this.mesh.domain.geometry, this.g);
  private readonly coefficients = new Coefficients(this.mesh, this.g);

  /** The box scheme, which is of second order whichever way the flow runs. */
  onInterval(node: Node, lower: Point): Node {
    const { g, mesh, flat } = this;
    const upper = mesh.moved(lower, 1);
    return this.evaluating(`interval ${keyOf(lower)}`, {
      ...this.faceRules(lower, flat),
      slope: (slope) => {
        const { m } = this.cellsFor(slope);
        const [below, above] = this.endsOf(operandOf(g, slope), lower);
        if (m === 0) return g.mul(g.sub(above, below), flat.of("perWidth", lower));
        const [a, b] = [lower, upper].map((point) => mesh.position(point));
        const volume = g.add(this.curved.of("lower", lower), this.curved.of("upper", lower));
        return g.div(g.sub(g.mul(g.pow(b, g.number(m)), above), g.mul(g.pow(a, g.number(m)), below)), volume);
      },
    })(node);
  }

  weight(point: Point, side: Side, m: number): Node {
    const cells = m === 0 ? this.flat : this.curved;
    return side === "from" ? cells.of("upper", this.mesh.moved(point, -1)) : cells.of("lower", point);
  }

  protected balanceInside(slope: Slope, point: Point): Node {
    const { g, mesh } = this;
    const cells = this.cellsFor(slope);
    const [operand] = slope.args;
    const before = mesh.moved(point, -1);
    if (slope.kind === "plain" && operand.op === "element") {
      const difference = g.sub(this.read(operand, mesh.moved(point, 1)), this.read(operand, before));
      return g.mul(difference, g.mul(g.number(0.5), cells.perVolume(point)));
    }
    const [left, right] = [before, point].map((lower) => g.mul(cells.of("area", lower), this.flux(slope, lower)));
    return g.mul(g.sub(g.label(right, "right"), g.label(left, "left")), cells.perVolume(point));
  }

  protected gradientBeside({ args: [field] }: Slope, { index, clear, lean }: Point): Node {
    const lower = this.mesh.moved({ index, clear }, lean === 1 ? 0 : -1);
    const [below, above] = this.endsOf(field, lower);
    return this.g.mul(this.g.sub(above, below), this.flat.of("perWidth", lower));
  }

  protected balanceAtEnd(slope: Slope, side: Side, outer: Node): Node {
    const { g, mesh } = this;
    const cells = this.cellsFor(slope);
    const lower = side === "from" ? mesh.end(side) : mesh.end(side, 1);
    const flux = this.flux(slope, lower);
    // At the centre the flux grows in proportion to the radius.
    if (this.isCentre(side, slope)) return g.div(g.mul(g.number(cells.m + 1), flux), cells.of("face", lower));
    const [inner, through] = [
      g.mul(cells.of("area", lower), flux),
      g.mul(g.pow(mesh.domain[side], g.number(cells.m)), outer),
    ];
    return side === "from"
      ? g.div(g.sub(inner, through), cells.of("lower", lower))
      : g.div(g.sub(through, inner), cells.of("upper", lower));
  }

  estimate(slope: Slope, point: Point): Node {
    const { g, mesh } = this;
    if (spaceOrder(this.domain, slope) === 2 || slope.kind === "advect") return this.fromBalances(slope, point);
    const isInside = mesh.domain.periodic || (point.clear.from > 0 && point.clear.to > 0);
    const side = (["from", "to"] as const).find((end) => mesh.isEnd(point, end) === g.true);
    let middle: Point = side ? mesh.end(side, 1) : { index: point.index, clear: point.clear };
    if (!side && (!isInside || mesh.domain.breaks.length > 0))
      middle = mesh.clamped(g.select(mesh.isBreak(point.index), g.shift(point.index, point.lean ?? 1), point.index));
    const offset = middle.index === point.index ? g.zero : g.sub(mesh.at(point.index), mesh.at(middle.index));
    return this.fromParabola(slope, middle, offset, mesh.position(point));
  }

  /** Interpolates by a parabola through three points that spans no break; at a moving position, linearly. */
  within(position: Node, first: Point, isFixed: boolean): LeafRules {
    const { g, mesh } = this;
    const next = mesh.moved(first, 1);
    const share = g.mul(g.sub(position, mesh.at(first.index)), this.flat.of("perWidth", first));
    const chord = (node: Node): Node => {
      const [below, above] = this.endsOf(node, first);
      return g.add(g.mul(g.sub(g.one, share), below), g.mul(share, above));
    };
    if (!isFixed) return { position: () => position, field: chord, slope: chord };
    const isBarred = ({ index }: Point): Node =>
      g.or(mesh.isBreak(index), g.or(g.compare("==", index, g.zero), g.compare("==", index, mesh.last)));
    const takesNext = g.or(isBarred(first), g.and(g.compare("<", g.number(0.5), share), g.not(isBarred(next))));
    const middle: Point = {
      ...mesh.clamped(g.zero),
      index: mesh.fixed(
        `${mesh.domain.name}_middle`,
        mesh.clamped(g.select(takesNext, next.index, first.index)).index,
        "offset",
      ),
    };
    const offset = g.sub(position, mesh.at(middle.index));
    return {
      position: () => position,
      field: (field) => {
        const { value, slope, bend } = this.parabola(field, middle);
        return g.add(value, g.mul(offset, g.add(slope, g.mul(offset, bend))));
      },
      slope: (slope) =>
        spaceOrder(this.domain, slope) === 1 && slope.kind === "plain"
          ? this.fromParabola(slope, middle, offset, position)
          : chord(slope),
    };
  }

  integralWithin(node: Node, first: Point, from: Node, to: Node): Node {
    const { g } = this;
    const [below, above] = this.endsOf(node, first);
    const share = g.mul(
      g.sub(g.mul(g.number(0.5), g.add(from, to)), this.mesh.at(first.index)),
      this.flat.of("perWidth", first),
    );
    return g.mul(g.sub(to, from), g.add(g.mul(g.sub(g.one, share), below), g.mul(share, above)));
  }

  /** The flux balance at a point. An end or a break has none, so there it is extrapolated from its neighbours. */
  private fromBalances(slope: Slope, point: Point): Node {
    const { g, mesh } = this;
    const inside = (): Node => {
      const own = this.balanceInside(slope, mesh.inner(point));
      if (mesh.domain.breaks.length === 0) return own;
      const [near, far] = [1, 2].map((steps) => g.shift(point.index, steps * (point.lean ?? 1)));
      return g.select(mesh.isBreak(point.index), this.extended(slope, point.index, near, far), own);
    };
    const atEnd = (side: Side): Node =>
      this.extended(slope, mesh.end(side).index, mesh.end(side, 1).index, mesh.end(side, 2).index);
    return this.orAtEnds(point, atEnd, inside);
  }

  /** Extrapolates linearly from the balances at two points; takes the nearer one if the other is an end or a break. */
  private extended(slope: Slope, target: Node, nearIndex: Node, farIndex: Node): Node {
    const { g, mesh } = this;
    const [near, far] = [nearIndex, farIndex].map((index) => mesh.clamped(index));
    const [first, second] = [near, far].map((point) => this.balanceInside(slope, point));
    const [x0, x1, x2] = [target, near.index, far.index].map((index) => mesh.at(index));
    const isUsable = g.and(g.compare("!=", near.index, far.index), g.not(mesh.isBreak(far.index)));
    const line = g.add(first, g.mul(g.sub(first, second), g.div(g.sub(x0, x1), g.sub(x1, x2))));
    return g.select(isUsable, line, first);
  }

  private cellsFor({ kind }: Slope): Cells {
    return kind === "divergence" ? this.curved : this.flat;
  }

  /** An expression at both ends of an interval, each as the limit from within it. */
  private endsOf(node: Node, lower: Point): Node[] {
    const leaning = (point: Point, lean: number): Node =>
      this.differsBySide(node)
        ? this.orAtEnds(
            point,
            (side) => this.read(node, this.mesh.end(side)),
            () => this.read(node, { ...point, lean }),
          )
        : this.read(node, point);
    return [leaning(lower, 1), leaning(this.mesh.moved(lower, 1), -1)];
  }

  private flux(slope: Slope, lower: Point): Node {
    const cells = this.cellsFor(slope);
    const atFace = this.evaluating(`face ${cells.m} ${keyOf(lower)}`, this.faceRules(lower, cells));
    const [operand, carried] = slope.args;
    if (slope.kind !== "advect") return this.withMeanCoefficients(operand, lower, cells, atFace);
    const values = {
      below: (): Node => this.extendedToFace(carried, lower, "from"),
      above: (): Node => this.extendedToFace(carried, lower, "to"),
    };
    return advectedFlux(this.g, operand, carried, values, atFace);
  }

  /** A flux at a face, with each coefficient that may be steep averaged over the states between the two points. */
  private withMeanCoefficients(flux: Node, lower: Point, cells: Cells, atFace: Rewrite): Node {
    const { g, coefficients } = this;
    const rules = this.faceRules(lower, cells);
    const key = `${cells.m} ${keyOf(lower)}`;
    const between: Between = (share) =>
      this.evaluating(`between ${key} ${share.id}`, {
        ...rules,
        field: (field) => {
          const [below, above] = this.endsOf(field, lower);
          return share === g.one ? above : g.add(below, g.mul(share, g.sub(above, below)));
        },
      });
    const mean = (part: Node): Node | undefined =>
      coefficients.mayBeSteep(part, flux) ? coefficients.atFace(part, atFace(part), between) : undefined;
    const averaged: Rewrite = this.evaluating(`flux ${key} ${flux.id}`, {
      ...rules,
      known: (part) => {
        const [top, bottom] = part.args;
        if (!(part.uses & Uses.slope)) return mean(part) ?? atFace(part);
        // What divides a gradient is a resistance, and its reciprocal the coefficient.
        const reciprocal = part.op === "div" ? mean(g.div(g.one, bottom)) : undefined;
        return reciprocal && g.mul(averaged(top), reciprocal);
      },
    });
    return averaged(flux);
  }

  private faceRules(lower: Point, cells: Cells): LeafRules {
    const { g, mesh } = this;
    const between = (node: Node): Node => {
      const [below, above] = this.endsOf(node, lower);
      return cells.m === 0
        ? g.mul(g.number(0.5), g.add(below, above))
        : g.add(below, g.mul(cells.of("share", lower), g.sub(above, below)));
    };
    return {
      position: () => cells.of("face", lower),
      field: between,
      entersPins: true,
      slope: (slope) => {
        const operand = operandOf(g, slope);
        const [below, above] = this.endsOf(operand, lower);
        const gradient = g.mul(
          g.sub(above, below),
          (slope.kind === "divergence" ? this.flat : cells).of("perWidth", lower),
        );
        return slope.kind === "divergence"
          ? g.add(gradient, g.div(g.mul(g.number(mesh.domain.geometry), between(operand)), cells.of("face", lower)))
          : gradient;
      },
    };
  }

  /**
   * MUSCL reconstruction: the value at the point on one side of a face, extrapolated to the face with a limited slope.
   */
  private extendedToFace(carried: Node, lower: Point, side: Side): Node {
    const { g, mesh, flat } = this;
    const { limiter, periodic } = mesh.domain;
    const point = side === "from" ? lower : mesh.moved(lower, 1);
    if (limiter === "upwind") return this.read(carried, point);
    const slopeAbove = (at: Point): Node =>
      g.mul(g.sub(this.read(carried, mesh.moved(at, 1)), this.read(carried, at)), flat.of("perWidth", at));
    const { index, clear } = mesh.moved(lower, side === "from" ? -1 : 1);
    const beyond = { index, clear: periodic ? clear : { from: Math.max(clear.from, 0), to: Math.max(clear.to, 1) } };
    // An end has no upstream point. The unlimited slope gives the mean of two values, which is no new extremum.
    const slope = this.orAtEnds(
      point,
      (end) => (end === side ? slopeAbove(lower) : undefined),
      () => g.call(limiter, slopeAbove(beyond), slopeAbove(lower)),
    );
    return g[side === "from" ? "add" : "sub"](this.read(carried, point), g.mul(flat.of("lower", lower), slope));
  }

  /** The parabola through three points: its value, slope and half its second derivative at the middle one. */
  private parabola(node: Node, middle: Point): { value: Node; slope: Node; bend: Node } {
    const { g, mesh, flat } = this;
    const before = mesh.moved(middle, -1);
    const value = this.read(node, middle);
    const isPlain = !holdsSlope(this.domain, node) && !jumpsInSpace(this.domain, node);
    const [below, above] = isPlain
      ? [this.read(node, before), this.read(node, mesh.moved(middle, 1))]
      : [this.endsOf(node, before)[0], this.endsOf(node, middle)[1]];
    const [left, right] = [
      g.mul(g.sub(value, below), flat.of("perWidth", before)),
      g.mul(g.sub(above, value), flat.of("perWidth", middle)),
    ];
    const bend = g.mul(g.sub(right, left), g.mul(g.number(0.5), flat.perVolume(middle)));
    return { value, bend, slope: g.add(left, g.mul(bend, g.mul(g.number(2), flat.of("upper", before)))) };
  }

  private fromParabola(node: Slope, middle: Point, offset: Node, position: Node): Node {
    const { g } = this;
    const { value, slope, bend } = this.parabola(node.args[0], middle);
    const gradient = g.add(slope, g.mul(g.mul(g.number(2), offset), bend));
    if (node.kind === "plain") return gradient;
    const here = g.add(value, g.mul(offset, g.add(slope, g.mul(offset, bend))));
    return g.add(gradient, g.div(g.mul(g.number(this.curved.m), here), position));
  }
}
