import { CHANGING, postOrder, type Node } from "../../ir/node.js";
import { SIDES, type Point } from "./mesh.js";
import type { Scheme } from "./scheme.js";
import { holdsSlope, jumpsInSpace } from "./terms.js";

/** `at`: an expression at a position, which may lie between the points and may move. */
export function atPosition(scheme: Scheme, node: Node, position: Node): Node {
  const { g, mesh } = scheme;
  const side = SIDES.find((end) => mesh.domain[end] === position);
  if (side && !mesh.domain.periodic) return scheme.readAtEnd(node, side);
  if (side) return scheme.read(node, mesh.end(side));
  const inPiece = (first: Point, isFixed: boolean): Node => {
    const rules = scheme.within(position, first, isFixed);
    if (!(holdsSlope(scheme.domain, node) && jumpsInSpace(scheme.domain, node)))
      return scheme.evaluating(`at ${position.id} ${first.index.id}`, rules)(node);
    // A coefficient that jumps here must be taken on the side from which the gradient is.
    return scheme.evaluating(`beside ${position.id} ${first.index.id}`, {
      ...rules,
      position: () => mesh.nudged(position, g.one),
    })(node);
  };
  if (position.uses & CHANGING) {
    // A moving position may come to lie in any interval or element, so the sparsity pattern must cover them all.
    return overPieces(scheme, (first) => {
      const [low, high] = [first, mesh.moved(first, scheme.span)].map(({ index }) => mesh.at(index));
      const isAbove = g.or(g.compare("==", first.index, g.zero), g.compare("<=", low, position));
      const isBelow = g.or(
        g.compare("==", g.shift(first.index, scheme.span), mesh.last),
        g.compare("<", position, high),
      );
      return g.select(g.and(isAbove, isBelow), inPiece(first, false), g.zero);
    });
  }
  return inPiece(
    {
      index: mesh.fixed(`${mesh.domain.name}_near`, pieceOf(scheme, position), "offset"),
      clear: { from: 0, to: scheme.span },
    },
    true,
  );
}

/** `integral`, by the scheme's own rule. */
export function integral(scheme: Scheme, node: Node, from: Node, to: Node): Node {
  const { g, mesh } = scheme;
  if (from === mesh.domain.from && to === mesh.domain.to) return wholeIntegral(scheme, node);
  return overPieces(scheme, (first) => {
    const [low, high] = [first, mesh.moved(first, scheme.span)].map(({ index }) => mesh.at(index));
    const [a, b] = [from, to].map((limit) => g.call("min", g.call("max", limit, low), high));
    return g.select(g.compare("!=", a, b), scheme.integralWithin(node, first, a, b), g.zero);
  });
}

function wholeIntegral(scheme: Scheme, node: Node): Node {
  const { g, mesh } = scheme;
  const { periodic } = mesh.domain;
  const i = mesh.index(periodic ? 0 : 1, 1);
  const point = mesh.pointOf(i);
  const [below, above] = SIDES.map((side) => scheme.weight(point, side, 0));
  const leaning = (lean: number): Node => scheme.read(node, { ...point, lean });
  // The coordinate itself jumps where a periodic domain closes.
  const isTwoSided = scheme.differsBySide(node) || (periodic && postOrder([node]).includes(g.coordinate(mesh.domain)));
  const term = isTwoSided
    ? g.add(g.mul(below, leaning(-1)), g.mul(above, leaning(1)))
    : g.mul(g.add(below, above), scheme.read(node, point));
  const ends = (periodic ? [] : SIDES).map((side, k) =>
    g.mul(scheme.weight(mesh.end(side), SIDES[1 - k], 0), scheme.readAtEnd(scheme.inward(node, side), side)),
  );
  return g.total([g.reduce("sum", scheme.context.shapes.loop(i), term), ...ends]);
}

function overPieces(scheme: Scheme, term: (first: Point) => Node): Node {
  const { g, mesh } = scheme;
  const i = mesh.index(0, scheme.span);
  const isFirst = scheme.span === 1 ? g.true : g.compare("==", g.call("mod", i, g.number(scheme.span)), g.zero);
  return g.reduceOver("sum", { loops: [scheme.context.shapes.loop(i)], filter: isFirst }, term(mesh.pointOf(i)));
}

/** The first point of the interval or element that contains a position, or starts at it. */
function pieceOf(scheme: Scheme, position: Node): Node {
  const { g, mesh } = scheme;
  const { from, to } = mesh.domain;
  const above = mesh.nudged(position, g.number(0.5));
  const i = mesh.index(1, 1);
  const passed = mesh.isEven
    ? g.call("floor", g.div(g.mul(g.sub(above, from), mesh.last), g.sub(to, from)))
    : g.reduce("sum", scheme.context.shapes.loop(i), g.select(g.compare("<=", mesh.at(i), above), g.one, g.zero));
  const interval = g.call("min", g.call("max", passed, g.zero), mesh.end("to", 1).index);
  return scheme.span === 1 ? interval : g.sub(interval, g.call("mod", interval, g.number(scheme.span)));
}
