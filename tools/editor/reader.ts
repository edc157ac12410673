import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { LIMITS } from "../../common/limits.js";
import { Source } from "../../grammar/source.js";
import { stampOf } from "../files/file-stamp.js";
import { SourceReader, TOO_LARGE } from "../library/sources.js";

/** A file's canonical path, through any symbolic links. The file need not exist. */
export function identityOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

/** Reads an editor's buffers in place of their files. */
export class BufferReader extends SourceReader {
  /** The stamp of each file that was looked for on the disk, taken just before reading it. */
  readonly stamps = new Map<string, string>();
  private readonly buffered = new Map<string, Source>();

  /** `buffers` has the texts by identity. */
  constructor(private readonly buffers: ReadonlyMap<string, string>) {
    super();
  }

  override read(path: string, largest?: number): ReturnType<SourceReader["read"]> {
    const identity = identityOf(path);
    const text = this.buffers.get(identity);
    if (text === undefined) {
      if (!this.stamps.has(path)) this.stamps.set(path, stampOf(path));
      return super.read(path, largest);
    }
    this.paths.add(resolve(path));
    if (text.length > LIMITS.fileBytes) return { problem: TOO_LARGE };
    const source = this.buffered.get(identity) ?? new Source(path, text);
    this.buffered.set(identity, source);
    return source;
  }
}
