import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { LIMITS } from "../common/limits.js";
import { tooLarge, type Importer } from "../compiler/check/files.js";
import { Source } from "../grammar/source.js";
import { decode } from "./decode.js";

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

export const TOO_LARGE = tooLarge(LIMITS.fileBytes);

/** Reads the files of one compilation, each once. */
export class SourceReader {
  /** Every path that was asked for, found or not. */
  readonly paths = new Set<string>();
  private readonly sources = new Map<string, Source>();

  readonly importer: Importer = (path, from) => {
    const portable = path.replaceAll("\\", "/");
    const largest = /\.mol$/i.test(path) ? LIMITS.fileBytes : LIMITS.dataBytes;
    return this.read(isAbsolute(portable) ? portable : join(dirname(from.name), portable), largest);
  };

  read(path: string, largest: number = LIMITS.fileBytes): ReturnType<Importer> {
    this.paths.add(resolve(path));
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return { problem: stats.isDirectory() ? PROBLEMS.EISDIR : "it is not an ordinary file" };
      const real = realpathSync(path);
      const known = this.sources.get(real);
      if (known) return known;
      if (stats.size > largest) return { problem: tooLarge(largest) };
      const source = new Source(path, decode(readFileSync(real)));
      const zero = source.text.indexOf("\0");
      if (zero >= 0 && /\.(xls[xmb]?|ods)$/i.test(path)) return { problem: "it is a workbook; save the sheet as CSV" };
      if (zero >= 0) return { problem: `it is not a text file: line ${source.position(zero).line} holds a zero byte` };
      this.sources.set(real, source);
      return source;
    } catch (error) {
      return { problem: problemOf(error) };
    }
  }
}
