import { HELPERS, type Helper } from "../symbolic/functions.js";
import type { Store } from "../symbolic/node.js";
import { commentText, identifier, Identifiers } from "./identifiers.js";
import type { ConstantCode, FunctionCode, ModuleCode } from "./module.js";

const ALL_HELPERS: Readonly<Record<string, Helper>> = {
  ...HELPERS,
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
  private readonly tables = new Map<Store, ConstantCode>();
  private readonly helpers = new Set<string>();

  table(store: Store): string {
    let table = this.tables.get(store);
    if (!table) {
      const values = store.values ?? [];
      const type = values.every((value) => value === (value | 0)) ? "Int32Array" : "Float64Array";
      const name = `${this.names.fresh(identifier(store.name))}Table`;
      table = {
        name,
        doc: store.description && commentText(store.description),
        type,
        value: `new ${type}([${values.join(", ")}])`,
        isExported: true,
      };
      this.tables.set(store, table);
    }
    return table.name;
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
        type: parameter === "holds" ? "boolean" : "number",
      }));
      return { name, doc, parameters, returns: name === "held" ? "boolean" : "number", body, isExported: true };
    });
    return { stem: "support", constants: [...this.tables.values()], functions };
  }
}
