import type { Procedure } from "../ir/code/form.js";
import type { WasmCode } from "./wasm/module.js";

/** The value of a model: plain data, with procedures and WebAssembly among its leaves. Undefined members are left out. */
export type Description =
  | number
  | string
  | boolean
  | undefined
  | Procedure
  | WasmCode
  | readonly Description[]
  | { readonly [key: string]: Description };

export interface InterfaceCode {
  readonly name: string;
  readonly doc: string;
  readonly properties: readonly { name: string; type: string; isOptional: boolean; doc?: string }[];
}

/** One generated file, before it is printed in some language. */
export interface ModuleCode {
  /** Without an ending. */
  readonly stem: string;
  /** Those that the model names. They bring the parts that they call. */
  readonly procedures: readonly Procedure[];
  /** Only the last module has it, as its default export. */
  readonly model?: {
    readonly doc?: string;
    readonly value: Description;
    readonly interfaces: () => readonly InterfaceCode[];
  };
}

/** Some procedures, and the members of the model that name them. */
export interface Feature {
  readonly procedures: readonly (Procedure | undefined)[];
  readonly members: { readonly [key: string]: Description };
}

export function isProcedure(value: Description): value is Procedure {
  return (value as Procedure | undefined)?.kind === "procedure";
}

export function isWasm(value: Description): value is WasmCode {
  return (value as WasmCode | undefined)?.kind === "wasm";
}

/** For the contract's own types, which are interfaces and so are not taken for a `Description`. */
export function described(data: object | undefined): Description {
  return data as Description;
}
