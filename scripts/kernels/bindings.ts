import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import { Project, type FunctionDeclaration, type InterfaceDeclaration } from "ts-morph";
import { binaryOf } from "./binary.js";

const ENDING = ".kernel.ts";
const VECTORS = ["Doubles", "Ints"];
const SCALARS = ["int", "double", "void"];

export function kernelPaths(): string[] {
  const names = readdirSync("runtime", { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(ENDING)).map((name) => join("runtime", name).replaceAll("\\", "/"));
}

export function bindingsPath(kernel: string): string {
  return kernel.replace(ENDING, ".wasm.ts");
}

/** The module that callers import: each function runs in WebAssembly if all its vectors lie there, or else as written. */
export async function bindingsOf(kernel: string): Promise<string> {
  const { binary, checksum } = await binaryOf(kernel, bindingsPath(kernel));
  const file = new Project({ useInMemoryFileSystem: true }).createSourceFile(kernel, readFileSync(kernel, "utf8"));
  const functions = file.getFunctions().filter((declared) => declared.hasExportKeyword());
  const records = file.getInterfaces();
  const addressed = [...VECTORS, ...records.map((record) => record.getName())];
  const from = (path: string): string => `./${posix.relative(dirname(kernel), path)}`.replace("./../", "../");
  return [
    `// Written by \`npm run generate\` from ${basename(kernel)}. Checksum ${checksum}.`,
    `import { KernelModule, type At } from "${from("runtime/core/kernel-module.js")}";`,
    ...(records.length > 0 ? [`import { placeRecord } from "${from("runtime/core/kernel-record.js")}";`] : []),
    `import * as source from "./${basename(kernel, ".ts")}.js";\n`,
    `export const KERNEL = new KernelModule<Record<keyof typeof source, (...args: unknown[]) => number>>("${binary}");`,
    ...records.map((record) => recordMaker(kernel, record)),
    ...functions.map((declared) => binding(kernel, declared, addressed)),
  ].join("\n");
}

/** A kernel's interface is a record, which saves passing many vectors to each function. `newBand` makes a `Band`. */
function recordMaker(kernel: string, record: InterfaceDeclaration): string {
  const [name, fields] = [record.getName(), record.getProperties()];
  if (
    fields.some((field) => !field.isReadonly() || !["int", ...VECTORS].includes(field.getTypeNodeOrThrow().getText()))
  )
    throw new Error(`${kernel}: each field of \`${name}\` must be a readonly int, Doubles or Ints.`);
  const names = fields.map((field) => field.getName());
  return `
export function new${name}(fields: source.${name}): source.${name} {
  const { ${names} } = fields;
  return placeRecord(fields, [${names}]);
}`;
}

function binding(kernel: string, declared: FunctionDeclaration, addressed: readonly string[]): string {
  const name = declared.getName();
  const returns = declared.getReturnTypeNodeOrThrow().getText();
  const parameters = declared
    .getParameters()
    .map((own) => ({ name: own.getName(), type: own.getTypeNode()?.getText() ?? "" }));
  const vectors = parameters.filter(({ type }) => addressed.includes(type));
  if (!SCALARS.includes(returns) || parameters.some(({ type }) => !SCALARS.includes(type) && !addressed.includes(type)))
    throw new Error(
      `${kernel}: \`${name}\` is exported, so it may take only int, double, Doubles, Ints and its own records, and return a scalar.`,
    );
  const native = parameters.map((own) => (vectors.includes(own) ? address(own.name) : own.name));
  const calls = [`wasm.${name}(${native})`, `source.${name}(${parameters.map((own) => own.name)})`];
  return `
export const ${name}: typeof source.${name} = (${parameters.map((own) => own.name)}) => {
  const wasm = ${[...vectors.map((own) => address(own.name)), "KERNEL.exports()"].join(" && ")};
  ${returns === "void" ? `if (wasm) ${calls[0]}; else ${calls[1]};` : `return wasm ? ${calls[0]} : ${calls[1]};`}
}`;
}

/** Each binding reads the property itself. Through one shared function, V8 would see too many shapes to be quick. */
function address(name: string): string {
  return `(${name} as At).address`;
}
