import { FIRST_ADDRESS, MOST_PAGES } from "../../common/kernels.js";

const PAGE = 65_536;
/** Enough for a small solve, which then never waits for the memory to grow. */
const FIRST_PAGES = 16;
/** Blocks are whole cache lines. */
const CACHE_LINE = 64;

export interface Block {
  readonly address: number;
  readonly bytes: number;
}

/**
 * A WebAssembly memory, dealt out in blocks. It is shared even on one thread: any other kind detaches its buffer as it
 * grows, which would empty every vector and slow all typed arrays in the process.
 */
export class Heap {
  readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MOST_PAGES, shared: true });
  buffer = this.memory.buffer;
  /** The gaps below `top`, by rising address. No two touch. */
  private readonly gaps: Block[] = [];
  private top = FIRST_ADDRESS;
  /** Memory from here on has never been handed out. It is still zero, and the system has not yet backed it. */
  private untouched = FIRST_ADDRESS;

  /** `clear` writes zeros, which JavaScript does slowly on a shared memory. */
  constructor(private readonly clear: (address: number, bytes: number) => void) {}

  /** A block of zeros, by first fit. Undefined if the memory cannot grow so far. */
  take(least: number): Block | undefined {
    const bytes = CACHE_LINE * Math.ceil(least / CACHE_LINE);
    const k = this.gaps.findIndex((gap) => gap.bytes >= bytes);
    const address = k >= 0 ? this.gaps[k].address : this.top;
    const end = address + bytes;
    if (k < 0) {
      if (!this.reaches(end)) return undefined;
      this.top = end;
    } else if (this.gaps[k].bytes === bytes) this.gaps.splice(k, 1);
    else this.gaps[k] = { address: end, bytes: this.gaps[k].bytes - bytes };
    if (address < this.untouched) this.clear(address, Math.min(end, this.untouched) - address);
    this.untouched = Math.max(this.untouched, end);
    return { address, bytes };
  }

  give({ address, bytes }: Block): void {
    const { gaps } = this;
    let k = gaps.length;
    while (k > 0 && gaps[k - 1].address > address) k--;
    let end = address + bytes;
    if (k < gaps.length && gaps[k].address === end) end += gaps.splice(k, 1)[0].bytes;
    if (k > 0 && gaps[k - 1].address + gaps[k - 1].bytes === address) address = gaps.splice(--k, 1)[0].address;
    if (end === this.top) this.top = address;
    else gaps.splice(k, 0, { address, bytes: end - address });
  }

  /** Grows the memory to an address, at least doubling it, since each growth takes some tens of microseconds. */
  private reaches(end: number): boolean {
    const [pages, needed] = [this.buffer.byteLength / PAGE, Math.ceil(end / PAGE)];
    if (needed <= pages) return true;
    if (needed >= MOST_PAGES) return false;
    try {
      this.memory.grow(Math.min(Math.max(needed, 2 * pages), MOST_PAGES - 1) - pages);
    } catch {
      return false;
    }
    this.buffer = this.memory.buffer;
    return true;
  }
}
