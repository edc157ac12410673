import { StagedFile, WriteError } from "../files/atomic.js";
import { problemOf } from "../files/file-problems.js";
import type { Chunk } from "./writer.js";

/** Text is gathered up to this size before it is written; it is what a pipe holds. */
const BATCH = 2 ** 16;

/** Where bytes go: a file, which appears whole or not at all, or else standard output for as long as anyone reads it. */
export class Outlet {
  /** The reader has closed the pipe, as `head` does. That is not an error. */
  isUnread = false;
  private readonly file: StagedFile | undefined;
  private pending = "";

  constructor(path: string | undefined) {
    if (path !== undefined) this.file = new StagedFile(path);
    // Node would queue without bound for a slow reader, since a step of the solve cannot wait for a callback.
    else (process.stdout as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
  }

  get temporary(): string | undefined {
    return this.file?.temporary;
  }

  /** Small pieces of text are joined, since each write is a system call. */
  put(chunks: Iterable<Chunk>): void {
    for (const chunk of chunks) {
      if (typeof chunk === "string") this.pending += chunk;
      if (typeof chunk !== "string" || this.pending.length >= BATCH) this.flush();
      if (typeof chunk !== "string") this.write(chunk);
      if (this.isUnread) return;
    }
  }

  flush(): void {
    if (this.pending !== "") this.write(this.pending);
    this.pending = "";
  }

  commit(): void {
    this.flush();
    this.file?.commit();
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.file?.discard();
  }

  private write(chunk: Chunk): void {
    if (this.file) return this.file.write(chunk);
    if (this.isUnread) return;
    process.stdout.write(chunk);
    const error: NodeJS.ErrnoException | null = process.stdout.errored;
    this.isUnread = error?.code === "EPIPE" || error?.code === "ECONNRESET";
    if (error && !this.isUnread) throw new WriteError(`Cannot write the results: ${problemOf(error)}.`);
  }
}

/** Puts all through one `Outlet`. */
export function writeWhole(chunks: Iterable<Chunk>, path?: string): void {
  const outlet = new Outlet(path);
  try {
    outlet.put(chunks);
    outlet.commit();
  } finally {
    outlet.discard();
  }
}
