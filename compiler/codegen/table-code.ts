import { commentText } from "./identifiers.js";
import type { ConstantCode } from "./module.js";
import type { Support } from "./support.js";
import type { Lookup } from "../ir/node.js";
import type { Table } from "../ir/tables/pieces.js";

/** More numbers than this are written as one string, which printers, type checkers and engines all read far faster. */
const LONGEST_LIST = 1000;

/** The constant that holds a table's rows. */
export function tableConstant({ rows, degree, description }: Table, name: string): ConstantCode {
  const layout = `Row after row: ${degree === 3 ? "x, y and the slope" : "x and y"}.`;
  const list = rows.length > LONGEST_LIST ? `JSON.parse("[${rows.join(",")}]")` : `[${rows.join(", ")}]`;
  return {
    name,
    doc: description ? `${commentText(description)} — ${layout}` : layout,
    type: "Float64Array",
    value: `new Float64Array(${list})`,
    isExported: true,
  };
}

/** The code of a `lookup` node, given that of its arguments. */
export function lookupCode({ table, part }: Lookup, [x, piece]: readonly string[], support: Support): string {
  const head = `${support.rows(table)}, ${table.degree}`;
  if (part === "place") return `${support.function("placeInTable")}(${head}, ${x})`;
  if (piece !== undefined) return `${support.function("readTable")}(${head}, ${part}, ${x}, ${piece})`;
  return `${support.function("valueInTable")}(${head}, ${x})`;
}
