import type { Vector } from "../ir/code/form.js";
import type { Store } from "../ir/node.js";
import { fixedLength } from "../ir/shapes.js";
import type { Table } from "../ir/tables/pieces.js";
import { commentText, identifier, Identifiers } from "./identifiers.js";
import { DATA, RATES, STATE } from "./parameters.js";

/** The vector that holds each store: a parameter, or a table or work vector that is made when first asked for. */
export class Vectors {
  private readonly names = new Identifiers();
  private readonly known = new Map<Store | Table, Vector>();

  /** Lets a work store stand for a function's parameter. */
  bind(store: Store, parameter: Vector): void {
    this.known.set(store, parameter);
  }

  of(store: Store, order = 0): Vector {
    const { kind, name, values, description, shape } = store;
    if (kind === "unknown") return order === 0 ? STATE : RATES;
    if (kind !== "table" && kind !== "work") return DATA;
    return this.remembered(store, () => {
      if (!values) return this.work(name, fixedLength(shape), description);
      const element = values.every((value) => value === (value | 0)) ? "integer" : "real";
      return { ...this.named(name, "Table", description), element, values };
    });
  }

  rowsOf(table: Table): Vector {
    const layout = `Row after row: ${table.degree === 3 ? "x, y and the slope" : "x and y"}.`;
    const doc = table.description ? `${table.description} — ${layout}` : layout;
    return this.remembered(table, () => ({ ...this.named(table.name, "Table", doc), values: table.rows }));
  }

  work(name: string, length: number, doc?: string): Vector {
    return { ...this.named(name, "Work", doc), length };
  }

  private remembered(key: Store | Table, make: () => Vector): Vector {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key) as Vector;
  }

  /** No other identifier has these endings. */
  private named(stem: string, ending: "Table" | "Work", doc: string | undefined): Vector {
    // `readTable` and its like are built-ins.
    const name = this.names.fresh(identifier(stem).replace(/^(read|placeIn|valueIn)$/, "$1_")) + ending;
    return { kind: "vector", element: "real", name, doc: doc && commentText(doc) };
  }
}
