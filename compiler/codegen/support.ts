import { HELPERS, type Helper } from "../ir/functions.js";
import type { Store } from "../ir/node.js";
import { tableConstant } from "./table-code.js";
import { TABLE_HELPERS } from "../ir/tables/helpers.js";
import type { Table } from "../ir/tables/pieces.js";
import { commentText, identifier, Identifiers } from "./identifiers.js";
import type { ConstantCode, FunctionCode, ModuleCode } from "./module.js";

const ALL_HELPERS: Readonly<Record<string, Helper>> = {
  ...HELPERS,
  ...TABLE_HELPERS,
  held: {
    doc: "A condition as the solver holds it until the next switch, or as it is now if the mode is NaN.",
    parameters: ["mode", "holds"],
    body: "return Number.isNaN(mode) ? holds : mode === 1;",
  },
  heldFloor: {
    doc: "A `floor` as the solver holds it until the next switch, or as it is now if the mode is NaN.",
    parameters: ["mode", "value"],
    body: "return Number.isNaN(mode) ? value : mode;",
  },
};

/** The tables and helper functions that the other modules turn out to need. */
export class Support {
  private readonly names = new Identifiers();
  private readonly tables = new Map<Store | Table, ConstantCode>();
  private readonly helpers = new Set<string>();

  table(store: Store): string {
    let table = this.tables.get(store);
    if (!table) {
      const values = store.values ?? [];
      const type = values.every((value) => value === (value | 0)) ? "Int32Array" : "Float64Array";
      table = {
        name: this.nameFor(store),
        doc: store.description && commentText(store.description),
        type,
        value: `new ${type}([${values.join(", ")}])`,
        isExported: true,
      };
      this.tables.set(store, table);
    }
    return table.name;
  }

  /** The name of the constant that holds measured data. */
  rows(table: Table): string {
    const constant = this.tables.get(table) ?? tableConstant(table, this.nameFor(table));
    this.tables.set(table, constant);
    return constant.name;
  }

  private nameFor(item: Store | Table): string {
    const name = `${this.names.fresh(identifier(item.name))}Table`;
    return Object.hasOwn(ALL_HELPERS, name) ? this.nameFor(item) : name;
  }

  /** What to call for a built-in. */
  function(name: string): string {
    if (!Object.hasOwn(ALL_HELPERS, name)) return `Math.${name}`;
    for (const needed of [name, ...(ALL_HELPERS[name].needs ?? [])]) this.helpers.add(needed);
    return name;
  }

  module(): ModuleCode {
    const functions = [...this.helpers].sort().map((name): FunctionCode => {
      const { doc, body } = ALL_HELPERS[name];
      const parameters = ALL_HELPERS[name].parameters.map((parameter) => ({
        name: parameter,
        type: parameter === "holds" ? "boolean" : parameter === "rows" ? "Float64Array" : "number",
      }));
      return { name, doc, parameters, returns: name === "held" ? "boolean" : "number", body, isExported: true };
    });
    return { stem: "support", constants: [...this.tables.values()], functions };
  }
}
