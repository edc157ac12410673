import type { Domain } from "./node.js";

/** Where a domain wraps round, a stencil needs enough points on either side of its centre. */
const FEWEST_PERIODIC = 5;

/** The fewest mesh points with which a domain can be discretised. */
export function fewestPoints({ degree, breaks, periodic }: Pick<Domain, "degree" | "breaks" | "periodic">): number {
  // Finite differences need two intervals between breaks, so that a parabola fits on either side.
  const intervals = (breaks.length + 1) * (degree ?? 2);
  return Math.max(intervals + 1, periodic ? FEWEST_PERIODIC : 2);
}
