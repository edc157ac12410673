import { join, parse, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Requests } from "../../compiler/frontend/check.js";
import type { Printed } from "../../compiler/codegen/typescript/files.js";
import { OptionError } from "../../runtime/core/errors.js";
import { WriteError, writeGenerated } from "../files/atomic.js";
import { build, checkStyle, print } from "../library/build.js";
import type { Pair } from "./arguments.js";
import { complain, Exit, say, showDiagnostics } from "./status.js";

/**
 * Warm-up compilations for `--watch`: only for output up to `largest` characters, with a `pause` in milliseconds
 * between them in which a save can be noticed.
 */
const WARM_UP = { rounds: 4, largest: 50_000, pause: 20 };

export interface CompileFlags {
  readonly output: string;
  readonly js?: boolean;
  readonly importExtension?: "js" | "ts";
  readonly watch?: boolean;
  readonly set?: readonly Pair[];
  readonly sensitivity?: readonly string[];
}

export async function compileCommand(given: readonly string[], flags: CompileFlags): Promise<number> {
  checkStyle(flags);
  const paths = [...new Map(given.map((path) => [resolve(path), path])).values()];
  const byStem = new Map<string, string>();
  for (const path of paths) {
    // Some file systems do not tell cases apart.
    const stem = parse(path).name.toLowerCase();
    if (byStem.has(stem))
      throw new OptionError(
        `${byStem.get(stem)} and ${path} would both be written to ${folderFor(path, flags)}. Rename one, or compile them to different folders.`,
      );
    byStem.set(stem, path);
  }
  if (flags.watch) return keepCompiling(paths, flags);
  let worst: number = Exit.ok;
  for (const path of paths) worst = Math.max(worst, await compileOne(path, flags));
  return worst;
}

async function keepCompiling(paths: readonly string[], flags: CompileFlags): Promise<number> {
  const { watchModels } = await import("../live/watch.js");
  const printed = new Map(paths.map((path): [string, Printed] => [path, new Map()]));
  let builds = 0;
  await watchModels(paths, (path, hasRead) => {
    builds++;
    return compileOne(path, flags, hasRead, printed.get(path));
  });
  // Until V8 has optimised the compiler and the formatter, a save takes twice as long. So warm them up until one comes.
  const [path] = paths;
  const size = [...(printed.get(path)?.values() ?? [])].reduce((sum, { text }) => sum + text.length, 0);
  for (let round = 0; round < WARM_UP.rounds && size < WARM_UP.largest; round++) {
    await sleep(WARM_UP.pause);
    const { modules } = builds === paths.length ? build(path, requestsOf(flags)) : { modules: undefined };
    if (!modules) break;
    await print(modules, path, flags);
  }
  say("Watching for changes. Press Ctrl-C to stop.");
  return Exit.ok;
}

function requestsOf({ set = [], sensitivity }: CompileFlags): Requests {
  return { set, print: [], sensitivity };
}

function folderFor(path: string, { output }: CompileFlags): string {
  return join(output, parse(path).name.replace(/^\.+$/, "model"));
}

async function compileOne(
  path: string,
  flags: CompileFlags,
  hasRead?: (files: readonly string[]) => void,
  printed?: Printed,
): Promise<number> {
  const { modules, diagnostics, dependencies } = build(path, requestsOf(flags));
  hasRead?.(dependencies);
  const status = showDiagnostics(diagnostics);
  if (!modules) return status;
  try {
    writeGenerated(folderFor(path, flags), await print(modules, path, flags, printed));
  } catch (error) {
    if (!(error instanceof WriteError)) throw error;
    complain(error.message);
    return Exit.call;
  }
  say(`${path} -> ${folderFor(path, flags)}`);
  return status;
}
