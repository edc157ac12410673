import { closureOf, type Procedure, type Vector } from "../../ir/code/form.js";
import type { InterfaceCode, ModuleCode } from "../module.js";
import { DescriptionPrinter, vectorConstant, wasmConstant, wasmName, type Constant } from "./data.js";

/** What one generated file declares and imports. */
export interface Contents {
  readonly stem: string;
  /** The names that it takes from each other file, by stem. */
  readonly imports: Readonly<Record<string, readonly string[]>>;
  readonly interfaces: readonly InterfaceCode[];
  readonly constants: readonly Constant[];
  readonly procedures: readonly Procedure[];
  readonly exported: ReadonlySet<string>;
  /** Its default export. */
  readonly model?: Constant;
}

/** Shares a model's declarations out among files. Tables and built-ins go to `support`, and WebAssembly to `wasm`. */
export function contentsOf(modules: readonly ModuleCode[]): Contents[] {
  const shared = { procedures: new Set<Procedure>(), tables: new Set<Vector>() };
  const fromSupport = (items: readonly (Procedure | Vector)[]): string[] =>
    [...new Set(items)].map((item) => {
      if (item.kind === "vector") shared.tables.add(item);
      else shared.procedures.add(item);
      return item.name;
    });
  const files = modules.flatMap(({ stem, procedures: named, model }): Contents[] => {
    const builtIns: Procedure[] = [];
    const { procedures, vectors } = closureOf(named, (callee) => !(callee.isSupport && builtIns.push(callee)));
    const support = fromSupport([...vectors.filter(({ values }) => values), ...builtIns]);
    const constants = vectors.filter(({ values }) => !values).map(vectorConstant);
    const own = {
      stem,
      procedures,
      constants,
      interfaces: [],
      imports: { support },
      exported: new Set(namesOf(named)),
    };
    if (!model) return [own];

    const printer = new DescriptionPrinter();
    const value = printer.text(model.value);
    const others = modules.flatMap((other) => (other.model ? [] : [[other.stem, namesOf(other.procedures)] as const]));
    const wasm: Contents = {
      stem: "wasm",
      imports: { support: fromSupport(printer.wasm.flatMap((code) => code.build().tables)) },
      interfaces: [],
      constants: printer.wasm.map(wasmConstant),
      procedures: [],
      exported: new Set(printer.wasm.map(wasmName)),
    };
    const index: Contents = {
      ...own,
      imports: { support, ...Object.fromEntries(others), wasm: [...wasm.exported] },
      constants: [...constants, ...printer.constants],
      exported: new Set(),
      ...declaredBy(model, value),
    };
    return [wasm, index];
  });
  const support: Contents = {
    stem: "support",
    imports: {},
    interfaces: [],
    constants: [...shared.tables].map(vectorConstant),
    procedures: closureOf(shared.procedures).procedures,
    exported: new Set(namesOf([...shared.tables, ...shared.procedures])),
  };
  return support.exported.size > 0 ? [support, ...files] : files;
}

/** The model's types and its default export. */
export function declaredBy(
  model: NonNullable<ModuleCode["model"]>,
  value: string,
): Pick<Contents, "interfaces" | "model"> {
  return {
    interfaces: model.interfaces(),
    model: { name: "model", doc: model.doc, type: "Model<Params, State>", value },
  };
}

function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}
