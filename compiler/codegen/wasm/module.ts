import { MOST_PAGES, roomFor } from "../../../common/kernels.js";
import { closureOf, type Procedure, type Vector } from "../../ir/code/form.js";
import { bitsOf, bytesOf, flattened, listOf, nameOf, op, sized, unsigned, VALUE_TYPES, type Code } from "./encoding.js";
import type { Linker } from "./frame.js";
import { POWERS_OF_TWO } from "./math.js";
import { FunctionPrinter } from "./printer.js";

/** A `WasmModule` of the contract, which is built when it is first asked for. */
export interface WasmCode {
  readonly kind: "wasm";
  readonly name: string;
  readonly build: () => Assembled;
}

export interface Assembled {
  /** In base 64. */
  readonly binary: string;
  readonly bytes: number;
  readonly tables: readonly Vector[];
}

const Section = { type: 1, import: 2, function: 3, export: 7, code: 10, data: 11 } as const;
const Kind = { function: 0, memory: 2, global: 3 } as const;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const SHARED_WITH_MAXIMUM = 3;
/** Few enough for a call's arguments. */
const BYTES_AT_ONCE = 8192;

export function wasmCode(name: string, exported: readonly Procedure[], prefersSeries = false): WasmCode {
  let assembled: Assembled | undefined;
  return { kind: "wasm", name, build: () => (assembled ??= new ModuleWriter(exported, prefersSeries).assemble()) };
}

class ModuleWriter implements Linker {
  private readonly imports = new Map<string, { number: number; arity: number }>();
  /** Each with its number, which is filled in once the imports that come before it are known. */
  private readonly functions = new Map<Procedure, Code[]>();
  private readonly offsets = new Map<Vector, number>();
  private readonly tables: readonly Vector[];
  private readonly ownBytes: number;

  constructor(
    private readonly exported: readonly Procedure[],
    readonly prefersSeries: boolean,
  ) {
    const { vectors } = closureOf(exported);
    let end = 0;
    const lay = (vector: Vector): void => {
      this.offsets.set(vector, end);
      end += roomFor((vector.values?.length ?? (vector.length as number)) * (vector.element === "real" ? 8 : 4));
    };
    [...(prefersSeries ? [POWERS_OF_TWO] : []), ...vectors.filter(({ values }) => !values)].forEach(lay);
    this.ownBytes = end;
    this.tables = vectors.filter(({ values }) => values);
    this.tables.forEach(lay);
  }

  importOf(name: string, arity: number): Code {
    if (!this.imports.has(name)) this.imports.set(name, { number: this.imports.size, arity });
    return unsigned(this.imports.get(name)?.number as number);
  }

  numberOf(procedure: Procedure): Code {
    if (!this.functions.has(procedure)) this.functions.set(procedure, []);
    return this.functions.get(procedure) as Code;
  }

  offsetOf(vector: Vector): number {
    return this.offsets.get(vector) as number;
  }

  assemble(): Assembled {
    const { imports, functions } = this;
    const exports = this.exported.map((procedure) => [nameOf(procedure.name), Kind.function, this.numberOf(procedure)]);
    const bodies: Code[] = [];
    // Printing a function adds those that it calls.
    for (const procedure of functions.keys()) bodies.push(new FunctionPrinter(procedure, this).body());
    [...functions.values()].forEach((number, k) => number.push(unsigned(imports.size + k)));

    const types = new Map<string, Code>();
    const typeOf = (parameters: readonly number[], results: readonly number[]): Code => {
      const key = `${parameters};${results}`;
      types.set(key, [FUNCTION_TYPE, listOf(parameters), listOf(results)]);
      return unsigned([...types.keys()].indexOf(key));
    };
    const { real, integer } = VALUE_TYPES;
    const imported = [
      ...[...imports].map(([name, { arity }]) => [
        nameOf("Math"),
        nameOf(name),
        Kind.function,
        typeOf(Array(arity).fill(real), [real]),
      ]),
      [nameOf("env"), nameOf("memory"), Kind.memory, SHARED_WITH_MAXIMUM, 1, unsigned(MOST_PAGES)],
      [nameOf("env"), nameOf("base"), Kind.global, integer, 0],
    ];
    const signatures = [...functions.keys()].map(({ parameters, returns }) =>
      typeOf(
        parameters.map((parameter) => (parameter.kind === "variable" ? VALUE_TYPES[parameter.type] : integer)),
        returns ? [VALUE_TYPES[returns]] : [],
      ),
    );
    const powers = Array.from(POWERS_OF_TWO.values ?? [], (value) =>
      this.prefersSeries ? bytesOf(bitsOf(value)) : [],
    );
    const section = (number: number, items: readonly Code[]): Code => [number, sized(listOf(items))];
    const bytes = flattened([
      HEADER,
      section(Section.type, [...types.values()]),
      section(Section.import, imported),
      section(Section.function, signatures),
      section(Section.export, exports),
      section(Section.code, bodies.map(sized)),
      this.prefersSeries ? section(Section.data, [[0, op("global.get"), 0, op("end"), sized(powers)]]) : [],
    ]);
    let text = "";
    for (let at = 0; at < bytes.length; at += BYTES_AT_ONCE)
      text += String.fromCharCode(...bytes.slice(at, at + BYTES_AT_ONCE));
    return { binary: btoa(text), bytes: this.ownBytes, tables: this.tables };
  }
}
