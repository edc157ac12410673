import type { Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/node.js";
import type { Mesh, Point } from "./mesh.js";

/** What Skeel and Berzins' scheme (SIAM J. Sci. Stat. Comput. 11, 1990) needs to know of one interval. */
interface Interval {
  /** The position at which the flux is taken, and the upper point's weight in interpolating to it. */
  readonly face: Node;
  readonly share: Node;
  /** The gradient at the face is this times the difference between the two points' values. */
  readonly perWidth: Node;
  readonly area: Node;
  /** The parts of its volume that belong to the cells of its lower and its upper point. */
  readonly lower: Node;
  readonly upper: Node;
}

/** The finite volumes ∫ xᵐ dx around a mesh's points. An interval is identified by its lower point. */
export class Cells {
  constructor(
    private readonly mesh: Mesh,
    readonly m: number,
    private readonly g: Graph,
  ) {}

  of(quantity: keyof Interval, lower: Point): Node {
    const { g, mesh, m } = this;
    const { name } = mesh.domain;
    if (m === 0 && (quantity === "share" || quantity === "area")) return g.number(quantity === "share" ? 0.5 : 1);
    if (m === 0 && mesh.isEven && quantity !== "face")
      return quantity === "perWidth" ? this.perSpacing() : g.mul(g.number(0.5), this.spacing());
    const key = `${name}_${m === 0 && quantity === "upper" ? "lower" : quantity} ${m}`;
    return mesh.table(
      key,
      mesh.axis(0, 1),
      (i) => this.interval(mesh.at(i), mesh.at(g.shift(i, 1)))[quantity],
      mesh.wrapped(lower),
    );
  }

  /** One over the volume of a point that has an interval on either side. */
  perVolume(point: Point): Node {
    const { g, mesh, m } = this;
    if (m === 0 && mesh.isEven) return this.perSpacing();
    const formula = (i: Parameters<Mesh["pointOf"]>[0]): Node =>
      g.div(g.one, g.add(this.of("upper", mesh.moved(mesh.pointOf(i), -1)), this.of("lower", mesh.pointOf(i))));
    return mesh.table(
      `${mesh.domain.name}_perVolume ${m}`,
      mesh.axis(mesh.domain.periodic ? 0 : 1, 1),
      formula,
      mesh.wrapped(point),
    );
  }

  private spacing(): Node {
    const { domain, last } = this.mesh;
    return this.mesh.fixed(`d${domain.name}`, this.g.div(this.g.sub(domain.to, domain.from), last));
  }

  private perSpacing(): Node {
    const { domain, last } = this.mesh;
    return this.mesh.fixed(`per_d${domain.name}`, this.g.div(last, this.g.sub(domain.to, domain.from)));
  }

  /** The formulas are arranged so that a thin shell far from the centre loses no digits. */
  private interval(a: Node, b: Node): Interval {
    const { g, m } = this;
    const over = (node: Node, divisor: number): Node => g.div(node, g.number(divisor));
    const [h, sum, product] = [g.sub(b, a), g.add(a, b), g.mul(a, b)];
    if (m === 0)
      return {
        face: over(sum, 2),
        share: g.number(0.5),
        perWidth: g.div(g.one, h),
        area: g.one,
        lower: over(h, 2),
        upper: over(h, 2),
      };

    // The cells meet at ζ, where ζᵐ⁺¹ = ∫ x dx / ∫ x⁻ᵐ dx.
    const logRatio = g.call("log1p", g.div(h, a));
    const zeta = m === 1 ? g.div(g.mul(h, over(sum, 2)), logRatio) : g.mul(product, over(sum, 2));
    const lower = m === 1 ? over(g.sub(zeta, g.mul(a, a)), 2) : over(g.mul(g.mul(a, h), g.add(sum, a)), 6);
    const upper = m === 1 ? over(g.sub(g.mul(b, b), zeta), 2) : over(g.mul(g.mul(b, h), g.add(sum, b)), 6);
    if (this.mesh.domain.from === g.zero) {
      // With a centre, the solution is taken as linear in x².
      const face = g.div(g.mul(g.number(2 / 3), g.sub(g.mul(sum, sum), product)), sum);
      const squares = g.mul(h, sum);
      return {
        face,
        share: g.div(g.mul(g.sub(face, a), g.add(face, a)), squares),
        perWidth: g.div(g.mul(g.number(2), face), squares),
        area: g.div(zeta, face),
        lower,
        upper,
      };
    }
    // With no centre, the solution is taken as linear in ∫ x⁻ᵐ dx, which is exact for a steady flow.
    const whole = m === 1 ? logRatio : g.div(h, product);
    const face = g.div(m === 1 ? h : logRatio, whole);
    const part = m === 1 ? g.call("log", g.div(face, a)) : g.div(g.sub(face, a), g.mul(face, a));
    const area = g.pow(face, g.number(m));
    return { face, share: g.div(part, whole), perWidth: g.div(g.one, g.mul(area, whole)), area, lower, upper };
  }
}
