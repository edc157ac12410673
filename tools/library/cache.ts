import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import type { Requests } from "../../compiler/frontend/check.js";
import type { Model } from "../../runtime/core/contract.js";
import { CacheFolder } from "./cache-folder.js";

/** Set when the command is bundled, and different for each version of the compiler. Without it nothing is kept. */
declare const COMPILER_VERSION: string | undefined;

/** A source file up to this size is compared byte for byte, which spares the 5 ms that `node:crypto` takes to load. */
const LARGEST_COPY = 64 * 2 ** 10;

interface Linked {
  /** Absent if there is an error among the diagnostics. */
  readonly model?: Model;
  readonly diagnostics: readonly Diagnostic[];
  readonly dependencies: readonly string[];
}

interface SourceRecord {
  readonly path: string;
  readonly size: number;
  readonly fingerprint: string;
}

/** An entry's first line, as JSON. The model's script follows it. */
interface Header {
  readonly sources: readonly SourceRecord[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Compiles and links a model, without loading the compiler if it has been done before from the very same bytes. */
export async function cachedModel(path: string, requests: Requests): Promise<Linked> {
  const version = typeof COMPILER_VERSION === "string" ? COMPILER_VERSION : undefined;
  const folder = version ? CacheFolder.open() : undefined;
  const key = JSON.stringify([version, resolve(path), path, requests]);
  const entry = folder?.read(key);
  const known = entry && (await linkIfCurrent(entry));
  if (known) return known;

  const { build, script, SourceReader } = await import("./build.js");
  const reader = new SourceReader();
  const { modules, diagnostics, dependencies } = build(path, requests, undefined, reader);
  if (!modules) return { diagnostics, dependencies };
  const code = script(modules);
  if (folder) {
    const sources: SourceRecord[] = [];
    for (const [file, bytes] of reader.contents)
      sources.push({ path: file, size: bytes.length, fingerprint: await fingerprintOf(bytes) });
    folder.write(key, `${JSON.stringify({ sources, diagnostics } satisfies Header)}\n${code}`);
  }
  return { model: new Function(code)() as Model, diagnostics, dependencies };
}

async function linkIfCurrent(entry: string): Promise<Linked | undefined> {
  const headerEnd = entry.indexOf("\n");
  const { sources, diagnostics } = JSON.parse(entry.slice(0, headerEnd)) as Header;
  for (const source of sources) if (!(await isUnchanged(source))) return undefined;
  const model = new Function(entry.slice(headerEnd))() as Model;
  return { model, diagnostics, dependencies: sources.map(({ path }) => path) };
}

async function isUnchanged({ path, size, fingerprint }: SourceRecord): Promise<boolean> {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size === size && (await fingerprintOf(readFileSync(path))) === fingerprint;
  } catch {
    // The compiler will say why the file cannot be read.
    return false;
  }
}

async function fingerprintOf(bytes: Buffer): Promise<string> {
  if (bytes.length <= LARGEST_COPY) return bytes.toString("base64");
  const { createHash } = await import("node:crypto");
  return createHash("sha256").update(bytes).digest("base64");
}
