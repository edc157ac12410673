import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { Requests } from "../../compiler/frontend/check.js";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import type { Model } from "../../runtime/core/contract.js";

/** Set when the command is bundled, and different for each version of the compiler. Without it nothing is kept. */
declare const COMPILER_VERSION: string | undefined;

/** Each model goes to one of this many files, which bounds the cache with no need to tidy it. */
const SLOTS = 128;
const LARGEST_ENTRY = 4 * 2 ** 20;

interface Linked {
  /** Absent if there is an error among the diagnostics. */
  readonly model?: Model;
  readonly diagnostics: readonly Diagnostic[];
  readonly dependencies: readonly string[];
}

interface Entry {
  readonly key: string;
  /** Each file that was read, with its bytes in base 64. */
  readonly files: readonly (readonly [path: string, bytes: string])[];
  readonly diagnostics: readonly Diagnostic[];
  readonly script: string;
}

/** Compiles and links a model, without loading the compiler if it has been done before from the very same bytes. */
export async function cachedModel(path: string, requests: Requests): Promise<Linked> {
  const key =
    typeof COMPILER_VERSION === "string" ? JSON.stringify([COMPILER_VERSION, resolve(path), path, requests]) : "";
  const slot = key && slotFor(key);
  const known = slot ? recalled(slot, key) : undefined;
  if (known) return known;
  const { build, script, SourceReader } = await import("./build.js");
  const reader = new SourceReader();
  const { modules, diagnostics, dependencies } = build(path, requests, undefined, reader);
  if (!modules) return { diagnostics, dependencies };
  const entry = { key, diagnostics, script: script(modules) };
  const size = [...reader.contents.values()].reduce((sum, { length }) => sum + length, entry.script.length);
  if (slot && size <= LARGEST_ENTRY)
    keep(slot, { ...entry, files: [...reader.contents].map(([file, bytes]) => [file, bytes.toString("base64")]) });
  return { model: new Function(entry.script)() as Model, diagnostics, dependencies };
}

/** Undefined if there is to be no cache. Its files are code, so the folder must be one that nobody else can write to. */
function slotFor(key: string): string | undefined {
  const { MODELC_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (MODELC_CACHE === "off") return undefined;
  try {
    const folder = MODELC_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "modelc");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = statSync(folder);
    if (process.getuid && (uid !== process.getuid() || mode & 0o022)) return undefined;
    let hash = 0;
    for (let k = 0; k < key.length; k++) hash = (31 * hash + key.charCodeAt(k)) % 1_000_003;
    return join(folder, `model-${hash % SLOTS}.json`);
  } catch {
    return undefined;
  }
}

function recalled(slot: string, key: string): Linked | undefined {
  try {
    const { files, diagnostics, script, ...entry } = JSON.parse(readFileSync(slot, "utf8")) as Entry;
    const isUnchanged = ([path, bytes]: Entry["files"][number]): boolean =>
      statSync(path).isFile() && statSync(path).size <= bytes.length && readFileSync(path, "base64") === bytes;
    if (entry.key !== key || !files.every(isUnchanged)) return undefined;
    return { model: new Function(script)() as Model, diagnostics, dependencies: files.map(([path]) => path) };
  } catch {
    // An entry that is missing or damaged is made again.
    return undefined;
  }
}

function keep(slot: string, entry: Entry): void {
  const temporary = `${slot}.${process.pid}`;
  try {
    writeFileSync(temporary, JSON.stringify(entry), { mode: 0o600 });
    renameSync(temporary, slot);
  } catch {
    // A full disk costs only time.
    rmSync(temporary, { force: true });
  }
}
