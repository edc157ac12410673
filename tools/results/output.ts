import { existsSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import type { Results } from "./columns.js";
import { checkDisk } from "./disk.js";
import { FORMATS, type ResultFormat } from "./formats.js";
import type { Frame } from "./frame.js";
import { Outlet } from "./outlet.js";
import type { Location, Sheet, Writer } from "./writer.js";

/** Scratch files go beside the results, since the system's folder for them is often in memory. */
export function locationOf(file: string | undefined): Location {
  const isOnDisk = file !== undefined && (!existsSync(file) || statSync(file).isFile());
  return { file, isOnDisk, scratch: isOnDisk ? dirname(file) : tmpdir() };
}

/** The results of one solve on their way to a file or to standard output. */
export class Output {
  private readonly writer: Writer;
  private readonly outlet: Outlet;

  /** Refuses what cannot be written. It expects so many `rows`. */
  constructor(format: ResultFormat, sheet: Sheet, location: Location, rows: number) {
    this.writer = FORMATS[format].open(sheet, location);
    checkDisk(format, sheet, rows, location);
    this.outlet = new Outlet(location.file);
  }

  /** What would be left behind if the process ended now. */
  get leftovers(): string[] {
    return [this.outlet.temporary, this.writer.staging].flatMap((path) => path ?? []);
  }

  add(frame: Frame): void {
    if (!this.outlet.isUnread) this.outlet.put(this.writer.add(frame));
  }

  /** Lets a reader see the rows so far. */
  flush(): void {
    this.outlet.flush();
  }

  /** Completes the results. It awaits `pause` often, which may throw to give them up. */
  async end(outcome: Results, pause: () => Promise<void> | undefined): Promise<void> {
    const { writer, outlet } = this;
    const chunks = outlet.isUnread ? [] : writer.end(outcome);
    for await (const chunk of Symbol.asyncIterator in chunks ? chunks : joined(chunks)) {
      outlet.put([chunk]);
      if (outlet.isUnread) break;
      await pause();
    }
    outlet.flush();
    writer.commit?.();
    outlet.commit();
  }

  /** Leaves nothing behind of results that have not ended. */
  close(): void {
    this.outlet.discard();
    this.writer.close();
  }
}

/** Joins small parts, since an `await` for each number would cost more than printing it. */
function* joined(parts: Iterable<string>): Iterable<string> {
  let batch = "";
  for (const part of parts) {
    if ((batch += part).length < 2 ** 16) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}
