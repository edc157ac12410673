import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

/** Each key goes to one of this many files, so that finding an entry, and tidying the folder, stay cheap. */
const SLOTS = 128;
/** Room for several of the largest reaction networks. */
const MOST_BYTES = 512 * 2 ** 20;
/** Entries, those of earlier releases, and what an interrupted write left. Nothing else in the folder is touched. */
const OWN_FILE = /^model-\d+\.(entry|json)(\.\d+)?$/;
const CHECKSUM_BYTES = 4;

/** Keeps texts on disk by key, within a total size. A failure to read or write costs only time, so none is reported. */
export class CacheFolder {
  constructor(
    private readonly path: string,
    private readonly mostBytes = MOST_BYTES,
  ) {}

  /** Undefined if there is to be no cache. Entries are code, so the folder must be one that nobody else can write to. */
  static open(): CacheFolder | undefined {
    const { MODELC_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
    if (MODELC_CACHE === "off") return undefined;
    try {
      const path = MODELC_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "modelc");
      mkdirSync(path, { recursive: true, mode: 0o700 });
      const { uid, mode } = statSync(path);
      return process.getuid && (uid !== process.getuid() || mode & 0o022) ? undefined : new CacheFolder(path);
    } catch {
      return undefined;
    }
  }

  /** Undefined if the entry is missing or damaged, or another key has taken its slot. */
  read(key: string): string | undefined {
    try {
      const slot = this.slotOf(key);
      const bytes = readFileSync(slot);
      const content = bytes.subarray(CHECKSUM_BYTES);
      const heading = headingOf(key);
      if (!heading.equals(content.subarray(0, heading.length)) || bytes.readUInt32LE() !== checksum(content))
        return undefined;
      // Tidying removes the entries that were used longest ago.
      utimesSync(slot, new Date(), new Date());
      return content.toString("utf8", heading.length);
    } catch {
      return undefined;
    }
  }

  write(key: string, text: string): void {
    const bytes = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), headingOf(key), Buffer.from(text)]);
    if (bytes.length > this.mostBytes) return;
    bytes.writeUInt32LE(checksum(bytes.subarray(CHECKSUM_BYTES)));
    const slot = this.slotOf(key);
    const temporary = `${slot}.${process.pid}`;
    try {
      rmSync(slot, { force: true });
      this.shrinkTo(this.mostBytes - bytes.length);
      writeFileSync(temporary, bytes, { mode: 0o600 });
      renameSync(temporary, slot);
    } catch {
      rmSync(temporary, { force: true });
    }
  }

  private slotOf(key: string): string {
    return join(this.path, `model-${checksum(Buffer.from(key)) % SLOTS}.entry`);
  }

  private shrinkTo(room: number): void {
    const files = readdirSync(this.path).flatMap((name) => {
      const path = join(this.path, name);
      // Another process may be tidying too.
      const stats = OWN_FILE.test(name) && statSync(path, { throwIfNoEntry: false });
      return stats ? { path, size: stats.size, used: stats.mtimeMs } : [];
    });
    let total = 0;
    for (const { path, size } of files.sort((a, b) => b.used - a.used))
      if ((total += size) > room) rmSync(path, { force: true });
  }
}

function headingOf(key: string): Buffer {
  return Buffer.from(`${JSON.stringify(key)}\n`);
}

/** 32-bit FNV-1a. Loading `node:crypto` or `node:zlib` would take longer than a small model's whole solve. */
function checksum(bytes: Uint8Array): number {
  let hash = 0x811c9dc5 | 0;
  for (let k = 0; k < bytes.length; k++) hash = Math.imul(hash ^ bytes[k], 0x01000193);
  return hash >>> 0;
}
