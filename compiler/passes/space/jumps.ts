import { linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { domainsOf, isUnknown, postOrder, Uses, type Domain, type Node } from "../../ir/node.js";
import { SIDES, type Point } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import type { Reading, Scheme } from "./scheme.js";
import { holdsSlope, isSlope, jumpsInSpace, slopesIn, spaceOrder } from "./terms.js";

/** Keeps a weight from being 0/0 where a coefficient vanishes on both sides. Its square is still a normal number. */
const TINY = 1e-150;

/** An equation, and whether the flux through a face of its cell may jump along that face. */
export interface Law {
  readonly equation: Node;
  readonly faceJumps: boolean;
}

/**
 * Terms of an equation at an inner point. Where a coefficient may jump, each side's equation holds on its half of the
 * cell. The two are averaged with weights that cancel the unknown flux between the halves.
 */
export function equationInside(scheme: Scheme, terms: Node, law: Law, point: Point, read: Reading): Node {
  const { g, domain } = scheme;
  const { equation, faceJumps } = law;
  const hasKinks = domain.breaks.length > 0 && spaceOrder(domain, equation) === 2;
  const isSided = (part: Node): boolean =>
    jumpsInSpace(domain, part) ||
    (hasKinks && holdsBareGradient(domain, part)) ||
    (faceJumps && (part.uses & Uses.slope) !== 0);
  if (!isSided(equation)) return read(terms, point);
  const share = shareAbove(scheme, equation, point);
  // Term by term, so that terms with no jump stay as they are. Above all, a lone u' keeps the model explicit.
  const blended = (part: Node): Node => {
    if (part.op === "add" || part.op === "neg") return g.rebuild(part, part.args.map(blended));
    if (!isSided(part)) return read(part, point);
    const [below, above] = [-1, 1].map((lean) => read(part, { ...point, lean }));
    return between(scheme, below, above, share);
  };
  return blended(terms);
}

/**
 * The weight for averaging a start value that jumps: the coefficient of its time derivative, if that jumps too. The
 * weighted mean gives the cell the right content.
 */
export function densityFor(g: Graph, start: Node, { block, field }: FieldEquation): Node {
  const jumps = (node: Node): boolean => domainsOf(node).some((domain) => jumpsInSpace(domain, node));
  const capacity = jumps(start) ? linearIn(g, block.value, g.element(field, g.zero, 1))?.coefficient : undefined;
  return capacity && isKnown(capacity) && jumps(capacity) ? g.add(g.call("abs", capacity), g.number(TINY)) : g.one;
}

/** A start value. Where it jumps at a point, that point takes the mean over its cell. */
export function startInside(scheme: Scheme, start: Node, { block }: FieldEquation, point: Point, read: Reading): Node {
  const { g, mesh, domain } = scheme;
  if (!jumpsInSpace(domain, start)) return scheme.report(start, point, read);
  const law = isKnown(fluxFactor(scheme, block.value) ?? g.one) ? block.value : g.zero;
  return scheme.orAtEnds(
    point,
    (side) => read(scheme.limit(start, side), mesh.end(side)),
    () => {
      const inner = mesh.inner(point);
      const [below, above] = [-1, 1].map((lean) => read(start, { ...inner, lean }));
      return between(scheme, below, above, shareAbove(scheme, law, inner));
    },
  );
}

function isKnown({ uses }: Node): boolean {
  return (uses & ~Uses.param) === 0;
}

function between({ g }: Scheme, below: Node, above: Node, share: Node): Node {
  return below === above ? below : g.add(below, g.mul(share, g.sub(above, below)));
}

/** The weight of the upper half of a point's cell, in averaging an equation's two sides. */
function shareAbove(scheme: Scheme, equation: Node, point: Point): Node {
  const { g, domain } = scheme;
  const isFlat =
    spaceOrder(domain, equation) === 2 && slopesIn(domain, equation).every(({ kind }) => kind !== "divergence");
  const size = (part: Node | undefined, lean: number): Node =>
    part && jumpsInSpace(domain, part)
      ? g.add(g.call("abs", scheme.equation(part, { ...point, lean })), g.number(TINY))
      : g.one;
  const factor = fluxFactor(scheme, equation);
  const [below, above] = SIDES.map((side, k) =>
    g.mul(scheme.weight(point, side, isFlat ? 0 : domain.geometry), size(factor, 1 - 2 * k)),
  );
  return g.div(above, g.add(below, above));
}

/** What multiplies the derivative of an equation's flux. */
function fluxFactor({ g, domain }: Scheme, equation: Node): Node | undefined {
  const order = spaceOrder(domain, equation);
  const flux = slopesIn(domain, equation).findLast(
    (slope) =>
      spaceOrder(domain, slope) === order && (order === 2 || slope.kind === "advect" || !isUnknown(slope.args[0])),
  );
  return flux && linearIn(g, equation, flux)?.coefficient;
}

/** Whether a field's gradient, which may jump at a break, stands outside any flux. */
function holdsBareGradient(domain: Domain, node: Node): boolean {
  const isOutside = (part: Node): boolean =>
    holdsSlope(domain, part) && (!isSlope(domain, part) || isUnknown(part.args[0]));
  return postOrder([node], isOutside).some((part) => isSlope(domain, part) && part.kind === "plain");
}
