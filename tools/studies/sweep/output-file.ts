import {
  closeSync,
  createReadStream,
  fstatSync,
  mkdirSync,
  openSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { OptionError } from "../../../runtime/core/errors.js";
import { WriteError } from "../../files/atomic.js";
import { problemOf } from "../../files/file-problems.js";
import { FORMATS } from "./formats.js";
import type { SweepGrid } from "./grid.js";
import type { Job } from "./job.js";
import { differenceOf } from "./tag.js";

const NEWLINE = 10;

/** What a file holds of a sweep: its first `members`, whole, in the first `bytes`. */
export interface Kept {
  readonly members: number;
  readonly failed: number;
  readonly bytes: number;
}

export const NOTHING_KEPT: Kept = { members: 0, failed: 0, bytes: 0 };

/** Reads a file, and changes nothing. It refuses one that is not the output of this very sweep, cut off anywhere. */
export async function keptIn(path: string, job: Job, grid: SweepGrid): Promise<Kept> {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() && stats.size > 0 ? await scan(path, job, grid) : NOTHING_KEPT;
  } catch (error) {
    if (error instanceof OptionError) throw error;
    throw new WriteError(`Cannot write ${path}: ${problemOf(error)}.`);
  }
}

async function scan(path: string, job: Job, grid: SweepGrid): Promise<Kept> {
  const refusal = (cause: string): OptionError =>
    new OptionError(`${path} ${cause}, so it is left alone. Choose another file, or add --overwrite to replace it.`);
  const { head, tail, reader } = FORMATS[job.output.format];
  if (!reader) throw refusal("exists, and only CSV and JSON can be resumed");
  const headLines = head(job).split(/(?<=\n)/);
  const openingOf = (member: number): string => reader.opening(job, { member, values: grid.valuesOf(member) });

  let kept = NOTHING_KEPT;
  let [bytes, count, opening] = [0, 0, openingOf(1)];
  /** Among the lines of the member that is being read. */
  let row = 1;
  let stray: number | undefined;
  for await (const raw of linesOf(path)) {
    const line = raw.toString();
    [bytes, count] = [bytes + raw.length, count + 1];
    const isPastAll = kept.members === grid.size;
    const isFixed = count <= headLines.length || isPastAll;
    const expected = headLines.at(count - 1) ?? (isPastAll ? tail(job) : opening);
    if (stray === undefined && raw.at(-1) !== NEWLINE && beginsAlike(raw, expected, isFixed)) break;
    if (stray === undefined && isFixed && line === expected) continue;
    const read = stray === undefined && !isFixed && line.startsWith(opening) && reader.read(job, line.slice(0, -1));
    if (read && read.row === row) {
      row = row < read.rows ? row + 1 : 1;
      if (row > 1) continue;
      kept = { members: kept.members + 1, failed: kept.failed + Number(read.status === "failed"), bytes };
      opening = openingOf(kept.members + 1);
      continue;
    }
    stray ??= count;
    const difference = differenceOf(line, job.output.tag);
    if (difference) throw refusal(difference);
    // A header has no tag, but the line after it may tell whose it is.
    if (count > headLines.length) break;
  }
  if (stray === undefined) return kept;
  throw refusal(
    stray <= headLines.length + 1 && kept.members === 0
      ? "exists and is not the output of this sweep"
      : `has been changed at line ${stray} since this sweep wrote it`,
  );
}

/** Whether an unterminated line could be the start of the expected one. After a power cut, a file may end in zeros. */
function beginsAlike(torn: Buffer, expected: string, isWhole: boolean): boolean {
  const [written, wanted] = [torn.subarray(0, torn.findLastIndex((byte) => byte !== 0) + 1), Buffer.from(expected)];
  const length = isWhole ? written.length : Math.min(written.length, wanted.length);
  return written.subarray(0, length).equals(wanted.subarray(0, length));
}

/** Each with its line break, but for a last one that has none. */
async function* linesOf(path: string): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    let from = 0;
    for (let to; (to = chunk.indexOf(NEWLINE, from) + 1) > 0; from = to) {
      yield Buffer.concat([...parts, chunk.subarray(from, to)]);
      parts = [];
    }
    if (from < chunk.length) parts.push(chunk.subarray(from));
  }
  if (parts.length > 0) yield Buffer.concat(parts);
}

/** A file that grows by whole members. Nothing in it is touched until there is something to add. */
export class OutputFile {
  private descriptor: number | undefined;
  private isOrdinary = false;

  constructor(
    private readonly path: string,
    private bytes: number,
  ) {}

  append(text: string | Buffer): void {
    try {
      const descriptor = (this.descriptor ??= this.open());
      if (this.isOrdinary && fstatSync(descriptor).size !== this.bytes)
        throw new Error("something else is writing to it, perhaps another sweep");
      const bytes = typeof text === "string" ? Buffer.from(text) : text;
      writeFileSync(descriptor, bytes);
      this.bytes += bytes.length;
    } catch (error) {
      throw new WriteError(`Cannot write ${this.path}: ${problemOf(error)}.`);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  private open(): number {
    mkdirSync(dirname(this.path), { recursive: true });
    const descriptor = openSync(this.path, "a");
    const stats = fstatSync(descriptor);
    this.isOrdinary = stats.isFile();
    if (this.isOrdinary && stats.size > this.bytes) truncateSync(this.path, this.bytes);
    return descriptor;
  }
}
