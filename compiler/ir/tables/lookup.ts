import type { Graph } from "../graph.js";
import type { Interval, Lookup, Node } from "../node.js";
import type { Table } from "./pieces.js";

/** A table's value at `x`. */
export function valueAt(g: Graph, table: Table, x: Node): Node {
  const { from, to, outside, degree } = table;
  const within = outside === "periodic" ? g.shift(g.call("mod", g.shift(x, -from), g.number(to - from)), from) : x;
  return degree === 0 ? onPiece(g, table, 0, within, pieceAt(g, table, within)) : g.lookup(table, 0, within);
}

/** What can jump names its piece by a `floor`, which every pass knows for a jump. */
function pieceAt(g: Graph, table: Table, x: Node, floor = (place: Node): Node => g.call("floor", place)): Node {
  return floor(g.lookup(table, "place", x));
}

/** The highest derivative is constant on a piece, and does not read `x`. */
function onPiece(g: Graph, table: Table, order: number, x: Node, piece: Node): Node {
  return order > table.degree ? g.zero : g.lookup(table, order, order === table.degree ? g.zero : x, piece);
}

/** The derivative by `x`. That of a place is asked for only to time a jump, where any positive factor cancels. */
export function slopeOf(g: Graph, { table, part, args: [x, piece] }: Lookup): Node {
  return part === "place" ? g.one : onPiece(g, table, part + 1, x, piece ?? pieceAt(g, table, x));
}

/** Whether it is a table's value where that has kinks, but no jumps. */
export function isContinuous(node: Node): boolean {
  return node.op === "lookup" && node.part === 0 && node.table.degree > 0;
}

/** The same value with its piece spelt out, by the given `floor`. */
export function withPiece(g: Graph, node: Lookup, floor: (place: Node) => Node): Node {
  const { table, part, args } = node;
  return part === "place" || args.length > 1 ? node : g.lookup(table, part, args[0], pieceAt(g, table, args[0], floor));
}

/** Bounds for as long as `x` stays within one held piece; to leave it is a switch of its own. */
export function boundsOf(g: Graph, { table, part }: Lookup, [x, piece]: readonly Interval[]): Interval | undefined {
  if (part === "place") return [g.lookup(table, part, x[0]), g.lookup(table, part, x[1])];
  if (!piece || piece[0] !== piece[1]) return undefined;
  const ends = x.map((end) => g.lookup(table, part, end, piece[0]));
  // All is monotone but a cubic's slope: a parabola, which stays this near to its chord.
  const bend = part === 1 ? g.call("abs", onPiece(g, table, 3, g.zero, piece[0])) : g.zero;
  const bulge = g.mul(g.mul(g.number(1 / 8), bend), g.pow(g.sub(x[1], x[0]), g.number(2)));
  return [g.sub(g.call("min", ...ends), bulge), g.add(g.call("max", ...ends), bulge)];
}

/** Whether it is the `floor` that picks the row of a table of steps. */
export function isTableStep({ op, args: [place] }: Node): boolean {
  return op === "call" && place.op === "lookup" && place.part === "place" && place.table.degree === 0;
}
