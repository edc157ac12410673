// The built-ins that read a table. Its `rows` hold x, y and, for a cubic, the slope, for `count` rows.
import { add, arithmetic, assign, builtIn, call, compare, convert, div, isNaN, load, logical } from "../code/build.js";
import { math, mul, select, sub, variable, vector, type Operand } from "../code/build.js";
import type { Expression } from "../code/form.js";
import { interpret } from "../code/interpret.js";
import type { Table } from "./pieces.js";

const rows = vector("rows");
const [count, degree, order] = ["count", "degree", "order"].map((name) => variable(name, "integer"));
const [x, piece] = [variable("x"), variable("piece")];
const widthOfRow = (): Expression => select(compare(degree, "==", 3), 3, 2);
const clamp = (value: Operand, low: Operand, high: Operand): Expression => math("min", math("max", value, low), high);

/** Rounding must not carry a place onto a row that x is not at, so places keep this far from whole numbers. */
const MARGIN = 2 ** -30;

export const PLACE_IN_TABLE = builtIn(
  {
    name: "placeInTable",
    doc: "Rises with `x`, and is k at the k-th row, from 0. So its `floor` is the piece that holds `x`, or -1 before the first.",
    parameters: [rows, count, degree, x],
  },
  (body) => {
    const [width, last] = [body.constant("width", widthOfRow()), body.constant("last", sub(count, 1))];
    const xAt = (row: Operand): Expression => load(rows, mul(row, width));
    const [from, to] = [body.constant("from", load(rows, 0)), body.constant("to", xAt(last))];
    const margin = body.constant("margin", MARGIN);
    const fading = (distance: Expression, unit: Expression): Expression => div(0.5, add(1, div(distance, unit)));
    body.returnIf(compare(x, "<", from), add(sub(-0.5, margin), fading(sub(from, x), sub(load(rows, width), from))));
    body.returnIf(compare(x, ">", to), sub(add(last, margin, 0.5), fading(sub(x, to), sub(to, xAt(sub(last, 1))))));
    body.returnIf(compare(x, "==", to), select(compare(degree, "==", 0), last, sub(last, margin)));
    const [low, high] = [body.mutable("low", "integer", 0), body.mutable("high", "integer", last)];
    body.while(compare(sub(high, low), ">", 1), (inner) => {
      const middle = inner.constant("middle", arithmetic(">>", add(low, high), 1));
      const condition = compare(xAt(middle), "<=", x);
      return [{ kind: "if", condition, body: [assign(low, middle)], otherwise: [assign(high, middle)] }];
    });
    const share = body.constant("share", div(sub(x, xAt(low)), sub(xAt(add(low, 1)), xAt(low))));
    return select(compare(share, "==", 0), low, add(low, clamp(share, margin, sub(1, margin))));
  },
);

export const READ_TABLE = builtIn(
  {
    name: "readTable",
    doc: "The derivative of some order of a table's `piece` at `x`, which may lie beyond that piece.",
    parameters: [rows, count, degree, order, x, piece],
  },
  (body) => {
    const isOrder = (k: number): Expression => compare(order, "==", k);
    body.returnIf(isNaN(piece), NaN);
    const width = body.constant("width", widthOfRow());
    const at = body.constant("at", mul(convert(clamp(piece, 0, sub(count, 1)), "integer"), width));
    const next = body.constant("next", add(at, width));
    const y = body.constant("y", load(rows, add(at, 1)));
    const isFlat = logical("||", compare(degree, "==", 0), compare(piece, "<", 0), compare(piece, ">=", sub(count, 1)));
    body.returnIf(isFlat, select(isOrder(0), y, 0));
    const h = body.constant("h", sub(load(rows, next), load(rows, at)));
    const s = body.constant("s", div(sub(x, load(rows, at)), h));
    const rise = body.constant("rise", sub(load(rows, add(next, 1)), y));
    body.returnIf(compare(degree, "==", 1), select(isOrder(0), add(y, mul(s, rise)), div(rise, h)));
    // Hermite's cubic, as the chord and a bulge.
    const a = body.constant("a", sub(mul(h, load(rows, add(at, 2))), rise));
    const b = body.constant("b", sub(mul(h, load(rows, add(next, 2))), rise));
    body.returnIf(isOrder(1), div(add(rise, mul(a, sub(1, s), sub(1, mul(3, s))), mul(b, s, sub(mul(3, s), 2))), h));
    body.returnIf(isOrder(2), div(add(mul(a, sub(mul(6, s), 4)), mul(b, sub(mul(6, s), 2))), mul(h, h)));
    body.returnIf(isOrder(3), div(mul(6, add(a, b)), mul(h, h, h)));
    const part = body.constant("part", add(mul(s, rise), mul(s, sub(1, s), sub(mul(a, sub(1, s)), mul(b, s)))));
    // Data that are never negative stay so, in spite of rounding.
    const isOutside = logical("||", compare(s, "<", 0), compare(s, ">", 1));
    return add(y, select(isOutside, part, clamp(part, math("min", rise, 0), math("max", rise, 0))));
  },
);

export const VALUE_IN_TABLE = builtIn(
  { name: "valueInTable", doc: "A table's value at `x`.", parameters: [rows, count, degree, x] },
  () => call(READ_TABLE, rows, count, degree, 0, x, math("floor", call(PLACE_IN_TABLE, rows, count, degree, x))),
);

export function rowCount(table: Table): number {
  return table.rows.length / (table.degree === 3 ? 3 : 2);
}

/** By how much an `x` that was meant to be an end may miss it through rounding. */
export function slackOf({ from, to }: Table): number {
  return 1e-12 * Math.max(Math.abs(from), Math.abs(to));
}

/** The value of a `lookup` node, or NaN where the table's `outside = error` forbids it. */
export function lookUp(table: Table, part: number | "place", argument: number, onPiece?: number): number {
  const { outside, from, to } = table;
  const head = [table.rows, rowCount(table), table.degree];
  if (onPiece !== undefined && part !== "place") return interpret(READ_TABLE, ...head, part, argument, onPiece);
  if (outside === "error" && Math.max(from - argument, argument - to) > slackOf(table)) return NaN;
  const place = interpret(PLACE_IN_TABLE, ...head, argument);
  return part === "place" ? place : lookUp(table, part, argument, Math.floor(place));
}
