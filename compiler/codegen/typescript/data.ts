// Tables, and the model's own description, as JavaScript.
import type { Procedure, Vector } from "../../ir/code/form.js";
import { isProcedure, isWasm, type Description } from "../module.js";
import type { WasmCode } from "../wasm/module.js";

/** A longer list is written as one string, which printers, type checkers and engines all read far faster. */
const LONGEST_LIST = 200;

export interface Constant {
  readonly name: string;
  readonly doc?: string;
  readonly type?: string;
  readonly value: string;
}

export function arrayTypeOf({ element }: Vector): "Int32Array" | "Float64Array" {
  return element === "integer" ? "Int32Array" : "Float64Array";
}

export function vectorConstant(vector: Vector): Constant {
  const { name, doc, values, length } = vector;
  const type = arrayTypeOf(vector);
  const list = Array.from(values ?? []);
  const isJson = list.length > LONGEST_LIST && list.every(Number.isFinite);
  const contents = !values ? length : isJson ? `JSON.parse("[${list.join(",")}]")` : `[${list.join(", ")}]`;
  return { name, doc, type, value: `new ${type}(${contents})` };
}

export function wasmName({ name }: WasmCode): string {
  return `${name}Wasm`;
}

export function wasmConstant(code: WasmCode): Constant {
  const { binary, bytes, tables } = code.build();
  const what =
    code.name === "grid" ? "`rhs` for large grids, in parts for threads," : `The functions of \`${code.name}\``;
  return {
    name: wasmName(code),
    type: "{ binary: string; bytes: number; tables: (Float64Array | Int32Array)[] }",
    doc: `${what} as a WebAssembly module in base 64.`,
    value: `{\nbinary: "${binary}",\nbytes: ${bytes},\ntables: [${tables.map(({ name }) => name).join(", ")}] }`,
  };
}

/** Prints a description, and notes what it refers to. Every key is the compiler's own. */
export class DescriptionPrinter {
  readonly procedures = new Set<Procedure>();
  readonly wasm: WasmCode[] = [];
  /** The columns of long lists of records, by their JSON. */
  private readonly columns = new Map<string, Constant>();

  get constants(): Constant[] {
    return [...this.columns.values()];
  }

  text(value: Description, key = "", depth = 0): string {
    if (typeof value !== "object") return typeof value === "string" ? JSON.stringify(value) : String(value);
    if (isProcedure(value)) {
      this.procedures.add(value);
      return value.name;
    }
    if (isWasm(value)) {
      this.wasm.push(value);
      return wasmName(value);
    }
    if (Array.isArray(value)) {
      const isLong = value.length > LONGEST_LIST && typeof value[0] === "object" && key !== "domains";
      return isLong
        ? this.byColumns(value, key)
        : `[${value.map((item) => this.text(item, key, depth + 2)).join(", ")}]`;
    }
    const members = Object.entries(value as Record<string, Description>).flatMap(([name, member]) => {
      const text = member !== undefined && this.text(member, name, depth + 1);
      return text === false ? [] : text === name ? name : `${name}: ${text}`;
    });
    // Prettier keeps an object open if its first member starts a line.
    return `{${depth === 0 || "rows" in value ? "\n" : " "}${members.join(", ")} }`;
  }

  private byColumns(records: readonly Readonly<Record<string, Description>>[], key: string): string {
    const names = new Set<string>();
    for (const record of records) for (const name in record) if (record[name] !== undefined) names.add(name);
    let isIndexed = false;
    const members = [...names].map((name) => {
      const column = records.map((record) => record[name]);
      const [first] = column;
      if (column.every((item) => item === first)) return `${name}: ${this.text(first, name, 2)}`;
      isIndexed = true;
      if (typeof first === "number" && column.every((item, k) => item === first + k)) return `${name}: k + ${first}`;
      const json = JSON.stringify(column);
      const own = { name: `${key}_${name}${this.columns.size + 1}`, value: `JSON.parse(${JSON.stringify(json)})` };
      if (!this.columns.has(json)) this.columns.set(json, own);
      return `${name}: ${this.columns.get(json)?.name}[k]${column.includes(undefined) ? " ?? undefined" : ""}`;
    });
    return `Array.from({ length: ${records.length} }, (${isIndexed ? "_, k" : ""}) => ({ ${members.join(", ")} }))`;
  }
}
