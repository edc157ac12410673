import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { SolveOptions, Stats } from "../runtime/index.js";
import { runNode } from "./child.js";
import { BenchError } from "./errors.js";
import { importLibrary } from "./product.js";

export interface Request {
  /** The URL of a generated module. */
  readonly module: string;
  readonly options: SolveOptions;
  /** For how long to repeat the solve after the first. */
  readonly repeatSeconds?: number;
}

export interface Measurement {
  readonly stats: Stats;
  /** The time of each call of `solve`. The first is cold. */
  readonly seconds: readonly number[];
  /** The peak resident memory of the whole process. */
  readonly peakBytes: number;
}

const WORKER = fileURLToPath(new URL("fresh-worker.ts", import.meta.url));

/** Solves in a new process that loads only the runtime and the module, so the compiler adds to neither time nor memory. */
export function solveFresh(request: Request): Measurement {
  return runNode<Measurement>([...process.execArgv, WORKER, JSON.stringify(request)]);
}

/** Compiles a model to JavaScript in a new folder under `scratch`, and returns the URL of its module. */
export async function writeModule(scratch: string, path: string, source?: string): Promise<string> {
  const { compile, formatDiagnostic } = await importLibrary();
  const { files, diagnostics } = await compile(path, { source, js: true });
  if (files.length === 0) throw new BenchError(diagnostics.map(formatDiagnostic).join("\n\n"));
  const folder = mkdtempSync(join(scratch, "model-"));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  for (const { name, text } of files) writeFileSync(join(folder, name), text);
  return pathToFileURL(join(folder, "index.js")).href;
}
