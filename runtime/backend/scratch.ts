import { newArena } from "./arena.js";

/** With fewer unknowns, the time that an arena takes counts for more than the memory that it frees. */
export const WORTH_AN_ARENA = 100;

/** Does some work, and frees the `vector`s that it made. */
export function withScratch<Result>(work: () => Result): Result {
  const arena = newArena();
  try {
    return arena.owning(work);
  } finally {
    arena.free();
  }
}
