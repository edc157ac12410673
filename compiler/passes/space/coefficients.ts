import type { Graph } from "../../ir/graph.js";
import { isUnknown, postOrder, Uses, valueOf, variesAlong, type Domain, type Node } from "../../ir/node.js";
import { folding, type Rewrite } from "../../ir/rewrite.js";
import type { Mesh } from "./mesh.js";
import { differentiatedIn, storesIn } from "./terms.js";

/** Up to this degree in the fields, a coefficient at the mean state is at worst a quarter below its mean. */
const HIGHEST_MILD_DEGREE = 2;
/**
 * A coefficient is mild over an interval while its first and second differences are below these shares of the sum of
 * its values. Its value at the mean state is then within 0.3% of its mean. From `steep` times that, the mean serves alone.
 */
const MILD = { slope: 0.05, bend: 0.005, steep: 3 };
/**
 * The trapezoid rule in x, for the share 1 / (1 + exp(-x)) of the way. Its nodes crowd toward both ends, so it gives three
 * digits even where all of the integral comes from a ten-thousandth of the way, as at a front in dry soil.
 */
const RULE = { nodes: 22, spacing: 1.25 };
/** Keeps those shares from being 0/0 where a coefficient vanishes. */
const TINY = 1e-300;

/** Evaluates an expression at a face, with the fields at a share of the way from the lower point to the upper. */
export type Between = (share: Node) => Rewrite;

/**
 * In a flux k(u) ∂u/∂x, the mean of k over the states between two points gives the exact steady flux (Kirchhoff's
 * transform). k at the mean state does not: where k is steep it can be smaller by many orders, and a front then stalls.
 */
export class Coefficients {
  private readonly degreeOf: (node: Node) => number;

  constructor(
    private readonly mesh: Mesh,
    private readonly g: Graph,
  ) {
    this.degreeOf = degrees(mesh.domain);
  }

  /** Whether a part of a flux is a coefficient that may be steep in a field whose gradient drives that flux. */
  mayBeSteep(part: Node, flux: Node): boolean {
    const { domain } = this.mesh;
    if (part.uses & (Uses.slope | Uses.rate) || part.type === "condition") return false;
    if (this.degreeOf(part) <= HIGHEST_MILD_DEGREE) return false;
    const driving = differentiatedIn(domain, [flux]);
    return storesIn(domain, part).some((store) => driving.includes(store));
  }

  /** The coefficient at a face, where `middle` is its value at the mean state. The mean is taken only if it is steep. */
  atFace(coefficient: Node, middle: Node, between: Between): Node {
    const { g } = this;
    const [below, above] = [g.zero, g.one].map((share) => between(share)(coefficient));
    const [ends, twice] = [g.add(below, above), g.mul(g.number(2), middle)];
    const size = g.shift(g.add(ends, twice), TINY);
    const squared = (difference: Node, unit: number): Node =>
      g.pow(g.div(difference, g.mul(g.number(unit), size)), g.number(2));
    const steepness = g.add(squared(g.sub(above, below), MILD.slope), squared(g.sub(ends, twice), MILD.bend));
    const excess = g.div(g.shift(steepness, -1), g.number(MILD.steep ** 2 - 1));
    const z = this.clamped(excess);
    const weight = g.mul(g.mul(z, z), g.sub(g.number(3), g.mul(g.number(2), z)));
    const mean = this.mean(coefficient, between);
    const blended = g.add(middle, g.mul(weight, g.sub(mean, middle)));
    // A state a little outside the coefficient's domain need not spoil the flux.
    const usable = g.select(g.compare("==", g.sub(mean, mean), g.zero), blended, middle);
    return g.select(g.compare("==", z, g.zero), middle, usable);
  }

  /** Split where the coefficient has a kink or a jump, so that the mean changes smoothly as that moves. */
  private mean(coefficient: Node, between: Between): Node {
    const { g } = this;
    const threshold = this.thresholdIn(coefficient);
    if (!threshold) return this.integral(coefficient, between, g.zero, g.one);
    const [below, above] = [g.zero, g.one].map((share) => between(share)(threshold));
    const split = this.clamped(g.div(below, g.sub(below, above)));
    const part = (from: Node, to: Node): Node =>
      g.select(g.compare("==", from, to), g.zero, this.integral(coefficient, between, from, to));
    return g.add(part(g.zero, split), part(split, g.one));
  }

  private integral(coefficient: Node, between: Between, from: Node, to: Node): Node {
    const { g, mesh } = this;
    const { nodes, spacing } = RULE;
    const axis = { from: 0, to: nodes - 1 };
    // As an index of the domain's, so that switches under the sum are left to error control, like all along a mesh.
    const index = g.index("q", { ...axis, domain: mesh.domain.number });
    const shareOf = (q: Node): Node =>
      g.div(g.one, g.shift(g.call("exp", g.mul(g.number(spacing), g.sub(g.number(axis.to / 2), q))), 1));
    const weightOf = (share: Node): Node => g.mul(share, g.sub(g.one, share));
    const total = g.total(Array.from({ length: nodes }, (_, q) => weightOf(shareOf(g.number(q)))));
    const share = mesh.table(`${mesh.domain.name}_quadrature`, axis, shareOf, index);
    const length = g.sub(to, from);
    const term = g.mul(weightOf(share), between(g.add(from, g.mul(length, share)))(coefficient));
    return g.mul(g.div(length, total), g.reduce("sum", { index, from: g.zero, to: g.number(axis.to) }, term));
  }

  /** An expression, linear in the fields, at whose zero the coefficient changes its formula. */
  private thresholdIn(coefficient: Node): Node | undefined {
    const { g, degreeOf } = this;
    return postOrder([coefficient], (part) => degreeOf(part) > 1)
      .filter((part) => part.op === "compare" || (part.op === "call" && ["min", "max", "abs"].includes(part.name)))
      .map(({ args: [a, b = g.zero] }) => g.sub(a, b))
      .find((difference) => degreeOf(difference) === 1);
  }

  /** Into 0..1, by a limiter, which unlike `min` and `max` is no switch. */
  private clamped(node: Node): Node {
    return this.g.call("minmod", node, this.g.one);
  }
}

/** Whether a node is part of the averaging itself. Its quotients are no poles, and its nodes no places in the model. */
export function isAveraging(node: Node): boolean {
  if (node.op === "sum") return node.index.axis.domain !== undefined && node.index.axis.to === RULE.nodes - 1;
  return node.op === "call" && node.name === "minmod" && valueOf(node.args[1]) === 1;
}

/** An expression's degree as a polynomial in the fields that vary along a domain; infinite if it is none. */
function degrees(domain: Domain): (node: Node) => number {
  return folding<number>(
    (node) => {
      if (!(node.uses & Uses.unknown) || !variesAlong(node, domain)) return 0;
      return isUnknown(node) || node.op === "pin" ? 1 : undefined;
    },
    (node, args) => {
      const [a, b] = args;
      const highest = args.reduce((p, q) => Math.max(p, q), 0);
      const power = node.op === "pow" ? (valueOf(node.args[1]) ?? NaN) : NaN;
      if (node.op === "mul") return a + b;
      if (Number.isInteger(power) && power > 0) return a * power;
      const isLinear =
        node.op === "add" || node.op === "neg" || (node.op === "div" && b === 0) || (node.op === "select" && a === 0);
      return isLinear || highest === 0 ? highest : Infinity;
    },
  );
}
