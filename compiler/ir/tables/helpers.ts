import type { Helper } from "../functions.js";
import type { Table } from "./pieces.js";

/** What generated code reads a table with. Like the other helpers they are text, and also fold constants. */
export const TABLE_HELPERS: Readonly<Record<string, Helper>> = {
  placeInTable: {
    doc: "Rises with `x`, and is k at the k-th row, from 0. So its `floor` is the piece that holds `x`, or -1 before the first.",
    parameters: ["rows", "degree", "x"],
    body: `const width = degree === 3 ? 3 : 2;
const last = rows.length / width - 1;
const from = rows[0];
const to = rows[last * width];
// Rounding must not carry a place onto a row that x is not at.
const margin = 2 ** -30;
if (x < from) return -margin - 0.5 + 0.5 / (1 + (from - x) / (rows[width] - from));
if (x > to) return last + margin + 0.5 - 0.5 / (1 + (x - to) / (to - rows[(last - 1) * width]));
if (x === to) return degree === 0 ? last : last - margin;
let low = 0;
for (let high = last; high - low > 1; ) {
const middle = (low + high) >> 1;
if (rows[middle * width] <= x) low = middle;
else high = middle;
}
const share = (x - rows[low * width]) / (rows[(low + 1) * width] - rows[low * width]);
return share === 0 ? low : low + Math.min(Math.max(share, margin), 1 - margin);`,
  },
  readTable: {
    doc: "The derivative of some order of a table's `piece` at `x`, which may lie beyond that piece.",
    parameters: ["rows", "degree", "order", "x", "piece"],
    body: `if (Number.isNaN(piece)) return NaN;
const width = degree === 3 ? 3 : 2;
const at = Math.max(piece, 0) * width;
const next = at + width;
const y = rows[at + 1];
if (degree === 0 || piece < 0 || next === rows.length) return order === 0 ? y : 0;
const h = rows[next] - rows[at];
const s = (x - rows[at]) / h;
const rise = rows[next + 1] - y;
if (degree === 1) return order === 0 ? y + s * rise : rise / h;
// Hermite's cubic, as the chord and a bulge.
const a = h * rows[at + 2] - rise;
const b = h * rows[next + 2] - rise;
if (order === 1) return (rise + a * (1 - s) * (1 - 3 * s) + b * s * (3 * s - 2)) / h;
if (order > 1) return order === 2 ? (a * (6 * s - 4) + b * (6 * s - 2)) / (h * h) : (6 * (a + b)) / (h * h * h);
const part = s * rise + s * (1 - s) * (a * (1 - s) - b * s);
// Data that are never negative stay so, in spite of rounding.
return y + (s < 0 || s > 1 ? part : Math.min(Math.max(part, Math.min(rise, 0)), Math.max(rise, 0)));`,
  },
  valueInTable: {
    doc: "A table's value at `x`.",
    parameters: ["rows", "degree", "x"],
    body: "return readTable(rows, degree, 0, x, Math.floor(placeInTable(rows, degree, x)));",
    needs: ["placeInTable", "readTable"],
  },
};

type Reader = (rows: Float64Array, ...numbers: number[]) => number;
const readers = new Map<string, Reader>();

function readerOf(name: string): Reader {
  const { parameters, body } = TABLE_HELPERS[name];
  if (!readers.has(name)) readers.set(name, new Function(...parameters, body) as Reader);
  return readers.get(name) as Reader;
}

/** By how much an `x` that was meant to be an end may miss it through rounding. */
export function slackOf({ from, to }: Table): number {
  return 1e-12 * Math.max(Math.abs(from), Math.abs(to));
}

/** The value of a `lookup` node, or NaN where the table's `outside = error` forbids it. */
export function lookUp(table: Table, part: number | "place", x: number, piece?: number): number {
  const { rows, degree, outside, from, to } = table;
  if (piece !== undefined && part !== "place") return readerOf("readTable")(rows, degree, part, x, piece);
  if (outside === "error" && Math.max(from - x, x - to) > slackOf(table)) return NaN;
  const place = readerOf("placeInTable")(rows, degree, x);
  return part === "place" ? place : lookUp(table, part, x, Math.floor(place));
}
