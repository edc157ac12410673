import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writing } from "../files/atomic.js";
import { bytesOf } from "./frame.js";

/** A spool holds this many numbers in memory, and more on the disk. */
export const SPOOL_IN_MEMORY = 2 ** 20;
const READ_AHEAD = 1024;

/** Numbers that are written in order and then read in any order. The file is unlinked, so it cannot be left behind. */
export class Spool {
  length = 0;
  private buffer = new Float64Array(64);
  private buffered = 0;
  private descriptor: number | undefined;
  private window = { start: 0, numbers: new Float64Array(0) };

  constructor(private readonly folder: string) {}

  append(numbers: Float64Array | readonly number[]): void {
    this.length += numbers.length;
    if (this.buffered + numbers.length > SPOOL_IN_MEMORY) this.flush();
    if (numbers.length > SPOOL_IN_MEMORY)
      return this.write(numbers instanceof Float64Array ? numbers : Float64Array.from(numbers));
    const needed = this.buffered + numbers.length;
    if (needed > this.buffer.length) {
      const larger = new Float64Array(Math.min(2 * needed, SPOOL_IN_MEMORY));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer.set(numbers, this.buffered);
    this.buffered = needed;
  }

  /** What it returns stays valid, if nothing more is appended. */
  read(start: number, length: number): Float64Array {
    if (this.descriptor === undefined) return this.buffer.subarray(start, start + length);
    const { window } = this;
    if (start < window.start || start + length > window.start + window.numbers.length) this.load(start, length);
    return this.window.numbers.subarray(start - this.window.start, start - this.window.start + length);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private load(start: number, length: number): void {
    if (this.buffered > 0) this.flush();
    const numbers = new Float64Array(Math.min(Math.max(length, READ_AHEAD), this.length - start));
    const bytes = bytesOf(numbers);
    for (let done = 0; done < bytes.length;) {
      const count = readSync(this.descriptor as number, bytes, done, bytes.length - done, 8 * start + done);
      if (count === 0) throw new Error("A scratch file ends too soon");
      done += count;
    }
    this.window = { start, numbers };
  }

  private flush(): void {
    this.write(this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
  }

  private write(numbers: Float64Array): void {
    writing(`a scratch file in ${this.folder}`, () => {
      if (this.descriptor === undefined) {
        const path = join(this.folder, `.modelc-${crypto.randomUUID()}.tmp`);
        this.descriptor = openSync(path, "wx+", 0o600);
        rmSync(path);
      }
      writeFileSync(this.descriptor, bytesOf(numbers));
    });
  }
}
