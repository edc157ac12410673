import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { LIMITS } from "../common/limits.js";
import type { Importer } from "../compiler/check/files.js";
import { Source } from "../grammar/source.js";

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is a file, not a folder",
  EEXIST: "a part of its path is a file, not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  ELOOP: "its links go in a circle",
  ENAMETOOLONG: "its name is too long",
};

/** A file system's error in plain words. */
export function problemOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return PROBLEMS[code] ?? message;
}

export const TOO_LARGE = `it is larger than ${LIMITS.fileBytes / 2 ** 20} MiB, which is the limit`;

/** Reads the files of one compilation, each once. */
export class SourceReader {
  /** Every path that was asked for, found or not. */
  readonly paths = new Set<string>();
  private readonly sources = new Map<string, Source>();

  readonly importer: Importer = (path, from) => {
    const portable = path.replaceAll("\\", "/");
    return this.read(isAbsolute(portable) ? portable : join(dirname(from.name), portable));
  };

  read(path: string): ReturnType<Importer> {
    this.paths.add(resolve(path));
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return { problem: stats.isDirectory() ? PROBLEMS.EISDIR : "it is not an ordinary file" };
      const real = realpathSync(path);
      const known = this.sources.get(real);
      if (known) return known;
      if (stats.size > LIMITS.fileBytes) return { problem: TOO_LARGE };
      const text = decode(readFileSync(real));
      if (text.includes("\0")) return { problem: "it is not a text file" };
      const source = new Source(path, text);
      this.sources.set(real, source);
      return source;
    } catch (error) {
      return { problem: problemOf(error) };
    }
  }
}

/** Text as editors save it: UTF-8, UTF-16 with or without its mark, or else the Windows code page for Western Europe. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Node 20 takes a short cut for this encoding that reads it as Latin-1, unless it is asked to stream.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}
