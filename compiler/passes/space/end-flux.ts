import type { Side } from "../../ir/model.js";
import { linearIn } from "../../ir/derivatives.js";
import { CHANGING, postOrder, Uses, type Element, type Node, type Slope } from "../../ir/node.js";
import type { Scheme } from "./scheme.js";
import { expanded, holdsSlope, slopesIn, spaceOrder } from "./terms.js";
import { hasCentre } from "./boundary-slots.js";

/** The flux through an end that has a Dirichlet condition. */
export interface EndFlux {
  /** The flux as the equation writes it. */
  readonly operand: Node;
  readonly flux: Node;
  readonly gradient: Node;
}

/**
 * Where a condition gives a field's value, the equation on the half cell at that end is not needed for the field, and
 * gives the boundary flux instead. Using that flux elsewhere, in the balance of a bath say, conserves the total
 * exactly.
 */
export function balancingFlux(scheme: Scheme, equation: Node, field: Element, side: Side): EndFlux | undefined {
  const { g, mesh } = scheme;
  const { domain } = mesh;
  const [slope, ...others] = slopesIn(domain, equation).filter((part) => spaceOrder(domain, part) === 2);
  if (!slope || others.length > 0 || slope.kind === "advect" || (side === "from" && hasCentre(domain)))
    return undefined;
  const [operand] = slope.args;
  const inFlux = linearIn(g, expanded(g, operand, domain), g.slope("plain", domain, field));
  const outer = g.placeholder("flux");
  const inBalance = linearIn(g, scheme.balance(equation, side, { slope, flux: outer }), outer);
  if (!inFlux || !inBalance || holdsSlope(domain, inFlux.coefficient, inFlux.rest)) return undefined;

  const [factor, rest] = [inFlux.coefficient, inFlux.rest].map((part) => scheme.read(part, mesh.end(side)));
  const flux = g.div(g.neg(inBalance.rest), inBalance.coefficient);
  const gradient = g.div(g.sub(flux, rest), factor);
  const divisors = g.mul(factor, inBalance.coefficient);
  if (divisors === g.zero || isBroken(gradient)) return undefined;
  // A coefficient may vanish, and a value such as sqrt(t) may start with an infinite derivative.
  const isFragile = (divisor: Node): boolean => ((divisor.uses & CHANGING) | (flux.uses & Uses.time)) !== 0;
  const guarded = (divisor: Node, usual: Node, fallback: Node): Node =>
    isFragile(divisor) ? g.select(g.compare("==", g.sub(usual, usual), g.zero), usual, fallback) : usual;
  const nearby = scheme.estimate(g.slope("plain", domain, field) as Slope, mesh.end(side));
  return {
    operand,
    gradient: guarded(divisors, gradient, nearby),
    flux: guarded(inBalance.coefficient, flux, g.add(g.mul(factor, nearby), rest)),
  };
}

function isBroken(node: Node): boolean {
  const isZero = (part: Node): boolean => part.op === "number" && part.value === 0;
  return postOrder([node]).some(
    (part) => (part.op === "number" && !Number.isFinite(part.value)) || (part.op === "div" && isZero(part.args[1])),
  );
}
