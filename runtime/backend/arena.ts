import { roomFor } from "../../common/kernels.js";
import { currentAllocator, useAllocator, type Allocator } from "../core/vectors.js";
import type { Block, Heap } from "./heap.js";

/** Short vectors are cut from chunks of this many bytes. A chunk is zeroed whole, so a larger one slows a small solve. */
const CHUNK = 4096;
/** Long vectors lie this far off a multiple of a page from each other, or they would evict one another from the cache. */
const STAGGER = 576;

/** Vectors that are freed together. Without a heap they lie in ordinary memory, and the garbage collector frees them. */
export class Arena implements Allocator {
  private readonly blocks: Block[] = [];
  /** The inner arenas that hold anything. */
  private children: Set<Arena> | undefined;
  private next = 0;
  private end = 0;

  constructor(
    readonly heap: Heap | undefined,
    private readonly parent?: Arena,
  ) {}

  get buffer(): ArrayBufferLike {
    return (this.heap as Heap).buffer;
  }

  allocate(least: number): number {
    const bytes = roomFor(least);
    if (bytes > CHUNK / 2) return this.take(bytes > 4 * CHUNK ? CHUNK * Math.ceil(bytes / CHUNK) + STAGGER : bytes);
    if (this.next + bytes >= this.end) {
      const chunk = this.take(CHUNK);
      if (chunk === 0) return 0;
      [this.next, this.end] = [chunk, chunk + CHUNK];
    }
    this.next += bytes;
    return this.next - bytes;
  }

  /** Does some work, whose `vector`s then belong to this arena. */
  owning<Result>(work: () => Result): Result {
    const outer = useAllocator(this);
    try {
      return work();
    } finally {
      useAllocator(outer);
    }
  }

  /** Frees its inner arenas too. None of their vectors may be used afterwards. The arena itself may. */
  free(): void {
    this.children?.forEach((child) => child.free());
    this.parent?.children?.delete(this);
    for (let block; (block = this.blocks.pop());) this.heap?.give(block);
    this.next = this.end = 0;
  }

  private take(bytes: number): number {
    const block = this.heap?.take(bytes);
    if (!block) return 0;
    if (this.blocks.push(block) === 1) this.register();
    return block.address;
  }

  private register(): void {
    if (!this.parent) return;
    (this.parent.children ??= new Set()).add(this);
    this.parent.register();
  }
}

/** For vectors that are to be freed early. It lies within the arena in use, and is freed with that at the latest. */
export function newArena(): Arena {
  const outer = currentAllocator() as Arena | undefined;
  return new Arena(outer?.heap, outer);
}
