import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { LIMITS } from "../../common/limits.js";
import { tooLarge, type Importer } from "../../compiler/frontend/files.js";
import { Source } from "../../grammar/source.js";
import { decode } from "./decode.js";
import { problemOf, PROBLEMS } from "../files/file-problems.js";

export const TOO_LARGE = tooLarge(LIMITS.fileBytes);

/** Reads the files of one compilation, each once. */
export class SourceReader {
  /** Every path that was asked for, found or not. */
  readonly paths = new Set<string>();
  /** The bytes that were found at each. */
  readonly contents = new Map<string, Buffer>();
  private readonly sources = new Map<string, { source: Source; bytes: Buffer }>();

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
      if (known) {
        this.contents.set(resolve(path), known.bytes);
        return known.source;
      }
      if (stats.size > largest) return { problem: tooLarge(largest) };
      const bytes = readFileSync(real);
      const source = new Source(path, decode(bytes));
      const zero = source.text.indexOf("\0");
      if (zero >= 0 && /\.(xls[xmb]?|ods)$/i.test(path)) return { problem: "it is a workbook; save the sheet as CSV" };
      if (zero >= 0) return { problem: `it is not a text file: line ${source.position(zero).line} holds a zero byte` };
      this.sources.set(real, { source, bytes });
      this.contents.set(resolve(path), bytes);
      return source;
    } catch (error) {
      return { problem: problemOf(error) };
    }
  }
}
