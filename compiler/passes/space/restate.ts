import type { Boundary, Side } from "../../ir/model.js";
import type { Graph } from "../../ir/graph.js";
import { isUnknown, postOrder, variesAlong, type Domain, type Node } from "../../ir/node.js";
import { rewriting } from "../../ir/rewrite.js";
import { SIDES } from "./mesh.js";

/**
 * A condition restated for each end that it involves, its own first. So one that couples two ends, as `u = w(1)` does,
 * may be written at either.
 */
export function statementsOf(g: Graph, boundary: Boundary): Boundary[] {
  const points = postOrder([boundary.left, boundary.right]).filter((part) => part.op === "at");
  const isOpen = (domain: Domain): boolean =>
    !domain.periodic &&
    (domain === boundary.domain || ![boundary.left, boundary.right].some((side) => variesAlong(side, domain)));
  const domains = new Set(points.flatMap((point) => (point.op === "at" && isOpen(point.domain) ? point.domain : [])));
  const others = [...domains].flatMap((domain) =>
    SIDES.filter((side) => domain !== boundary.domain || side !== boundary.side)
      .filter((side) => points.some((point) => isAtEnd(point, domain, side)))
      .map((side) => restated(g, boundary, domain, side)),
  );
  return [restated(g, boundary, boundary.domain, boundary.side), ...others];
}

function isAtEnd(node: Node, domain: Domain, side: Side): boolean {
  return node.op === "at" && node.domain === domain && node.args[1] === domain[side];
}

function restated(g: Graph, boundary: Boundary, domain: Domain, side: Side): Boundary {
  const home = boundary.domain;
  const stays = domain === home && side === boundary.side;
  const fixed = (node: Node): Node => g.spatial("at", home, node, home[boundary.side]);
  const rewrite = rewriting(g, {
    before: (node) => {
      if (isAtEnd(node, domain, side)) return domain === home ? node.args[0] : fixed(node.args[0]);
      if (!isUnknown(node) && !["coordinate", "slope", "at", "integral"].includes(node.op)) return undefined;
      return stays ? node : fixed(node);
    },
  });
  return { ...boundary, domain, side, left: rewrite(boundary.left), right: rewrite(boundary.right) };
}
