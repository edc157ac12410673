import { newArena } from "./arena.js";

/** With fewer unknowns, an arena costs more time than the vectors of a few calls are worth in memory. */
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
