import { useAllocator, type Allocator } from "./vectors.js";

/**
 * Does some work whose `vector`s come from the given allocator. An object that allocates lazily passes the one that it
 * was made with, since its caller's may be freed sooner.
 */
export function allocatingFrom<Result>(allocator: Allocator | undefined, work: () => Result): Result {
  const outer = useAllocator(allocator);
  try {
    return work();
  } finally {
    useAllocator(outer);
  }
}

/** Does some work whose `vector`s are left to the garbage collector, even if a solve is under way. */
export function inOrdinaryMemory<Result>(work: () => Result): Result {
  return allocatingFrom(undefined, work);
}
