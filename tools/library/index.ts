import { fileURLToPath } from "node:url";
import type { Requests } from "../../compiler/frontend/check.js";
import { formatDiagnostic, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { OptionError } from "../../runtime/core/errors.js";
import { shown } from "../../runtime/system/instance.js";
import { checkNames } from "../../runtime/analysis/options.js";
import type { Model, Value } from "../../runtime/core/contract.js";
import { build, checkStyle, link, print, type Build } from "./build.js";
import { isPlain, isTexts } from "./guards.js";
import type { LoadOptions } from "./load-options.js";
import type { SweepMember } from "../studies/sweep/parse.js";
import type { SweepOptions } from "../studies/sweep/sweep-options.js";
import type { FitData, FitOptions, FitResult } from "../studies/fit/types.js";

export { formatDiagnostic, type Diagnostic };
export * from "../../runtime/index.js";
export type { SweepRange } from "../studies/sweep/grid.js";
export type { LoadOptions, SweepMember, SweepOptions };
export { FitError, type FitData, type FitOptions, type FitResult } from "../studies/fit/types.js";

/** A path, or a `file:` URL. */
type Location = string | { readonly href: string };

export interface CompileOptions extends LoadOptions {
  /** JavaScript with declaration files, in place of TypeScript. */
  readonly js?: boolean;
  /** What the modules' imports of each other end in: "js", or "ts" for Node's type stripping and Deno. */
  readonly importExtension?: "js" | "ts";
}

export interface CompileResult {
  /** None if a diagnostic is an error. Their names are relative to the model's own folder of output. */
  readonly files: readonly { readonly name: string; readonly text: string }[];
  readonly diagnostics: readonly Diagnostic[];
  /** Every file that was read or looked for, as an absolute path: the model, its imports and their tables. */
  readonly dependencies: readonly string[];
}

/** A model that `load` could not compile. */
export class CompileError extends Error {
  override readonly name = "CompileError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n\n"));
  }
}

/** Compiles a model to the text of its modules. It writes nothing, and reports faults in the model as diagnostics. */
export async function compile(file: Location, options: CompileOptions = {}): Promise<CompileResult> {
  checkNames(options, ["source", "set", "sensitivity", "js", "importExtension"]);
  checkStyle(options);
  const { modules, diagnostics, dependencies } = buildWith(file, options);
  return { files: modules ? await print(modules, pathOf(file), options) : [], diagnostics, dependencies };
}

/** Compiles a model in memory, to the object that its generated module would export. */
export async function load<Params = Record<string, Value>, State = Record<string, Value>>(
  file: Location,
  options: LoadOptions = {},
): Promise<Model<Params, State>> {
  checkNames(options, ["source", "set", "sensitivity"]);
  const { modules, diagnostics } = buildWith(file, options);
  if (!modules) throw new CompileError(diagnostics);
  return link(modules) as Model<Params, State>;
}

/** Finds the parameters with which a model best matches the measurements in a file, or in lists. */
export async function fit(file: Location, data: Location | FitData, options: FitOptions): Promise<FitResult> {
  const { checkFitOptions, fitResult } = await import("../studies/fit/library.js");
  checkFitOptions(options);
  if (typeof data === "string" && data.includes("\n"))
    throw new OptionError("The data are a file's path, or lists: { t: [0, 1], y: [2, 3] }.");
  const isFile = typeof data === "string" || typeof data?.href === "string";
  const measured = isFile ? pathOf(data as Location) : (data as FitData);
  return fitResult(pathOf(file), measured, requestsOf(options), options, (faults) => new CompileError(faults));
}

/** Solves a model for every combination of some values, on threads or on a queue, and yields the members in order. */
export async function* sweep(file: Location, options: SweepOptions): AsyncIterable<SweepMember> {
  const { checkSweepOptions, sweepMembers } = await import("../studies/sweep/library.js");
  checkSweepOptions(options);
  yield* sweepMembers(pathOf(file), requestsOf(options), options, (faults) => new CompileError(faults));
}

function buildWith(file: Location, options: LoadOptions): Build {
  return build(pathOf(file), requestsOf(options), options.source);
}

function requestsOf({ source, set = {}, sensitivity = [] }: LoadOptions): Requests {
  if (source !== undefined && typeof source !== "string")
    throw new OptionError("`source` must be the model's text, as a string.");
  if (!isPlain(set)) throw new OptionError("`set` must be a plain object of names and values.");
  if (!isTexts(sensitivity))
    throw new OptionError('`sensitivity` must be a list of the names of parameters, such as ["k", "m[2]"].');
  const given = Object.entries(set).filter(([, value]) => value !== undefined);
  return {
    set: given.map(([name, value]) => [name, written(name, value)]),
    print: [],
    sensitivity,
  };
}

/** A value as a model would write it. */
function written(name: string, value: unknown): string {
  if (Number.isFinite(value)) return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return `[${Array.from(value as ArrayLike<unknown>, (item) => written(name, item))}]`;
  throw new OptionError(`\`set\` takes finite numbers and lists of them, but \`${name}\` has ${shown(value)}.`);
}

function pathOf(file: Location): string {
  if (typeof file === "string" && !file.includes("\n")) return file.startsWith("file://") ? fileURLToPath(file) : file;
  if (typeof file === "object" && file?.href?.startsWith("file:")) return fileURLToPath(file.href);
  throw new OptionError("The first argument is the model's path. To compile text, pass a name and `{ source: text }`.");
}
