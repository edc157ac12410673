import { randomUUID } from "node:crypto";
import { lostBatch } from "./formats.js";
import type { Batch, Job, Roster, Solvers } from "./job.js";

/** While a slow member holds up the output, others go on until their text takes this many bytes. */
const MOST_HELD = 2 ** 25;
/** The most members in one task. By then the cost of handing it over is negligible. */
const LARGEST_TASK = 2000;

/** A run of places in the roster. */
interface Span {
  readonly from: number;
  readonly count: number;
}

/**
 * Solves the members in batches, and yields those in order. Each is valid until the next is asked for.
 * It keeps only a bounded distance ahead of its reader. The signal ends it early.
 */
export async function* inOrder(
  job: Job,
  roster: Roster,
  solvers: Solvers,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const id = randomUUID();
  const finished = new Map<number, Batch>();
  /** Handed out before and not solved, in order. */
  const returned: Span[] = [];
  let [wanted, unassigned, running, held, size] = [0, 0, 0, 0, 1];
  let ending: { readonly error?: unknown } | undefined;
  let wake = (): void => undefined;

  const nextSpan = (): Span | undefined => {
    if (held > MOST_HELD && (returned.at(0)?.from ?? unassigned) !== wanted) return undefined;
    if (returned.length > 0 || unassigned === roster.length) return returned.shift();
    // Tasks shrink toward the end, so that all solvers finish together.
    const count = Math.min(size, Math.ceil((roster.length - unassigned) / (2 * solvers.capacity)));
    unassigned += count;
    return { from: unassigned - count, count };
  };

  /** Returns members in smaller tasks, so that those which turn out slow are shared among the solvers. */
  const giveBack = (from: number, to: number, most: number): void => {
    for (let at = from; at < to; at += most) returned.push({ from: at, count: Math.min(most, to - at) });
    returned.sort((a, b) => a.from - b.from);
  };

  const solve = async ({ from, count }: Span): Promise<void> => {
    const members = Array.from({ length: count }, (_, k) => roster.at(from + k));
    const answer = await solvers.solve({ id, job, members, seconds: 2 * solvers.taskSeconds });
    // Retried one at a time, the members show which was the cause.
    if ("lost" in answer && count > 1) return giveBack(from, from + count, 1);
    const batch = "lost" in answer ? lostBatch(job, members[0], answer.lost) : answer;
    const fitting = Math.floor((batch.count * solvers.taskSeconds) / Math.max(batch.seconds, 1e-6));
    size = Math.max(1, Math.min(fitting, batch.count < count ? batch.count : 4 * size, LARGEST_TASK));
    finished.set(from, batch);
    held += batch.text.length;
    giveBack(from + batch.count, from + count, size);
  };

  const handOut = (): void => {
    while (!ending && running < solvers.capacity) {
      const span = nextSpan();
      if (!span) return;
      running++;
      void solve(span)
        .catch((error: unknown) => void (ending ??= { error }))
        .then(() => {
          running--;
          handOut();
          wake();
        });
    }
  };

  // A queue gains capacity when a worker joins, though no task may end for long.
  const timer = setInterval(handOut, 200).unref();
  signal?.addEventListener("abort", () => wake());
  try {
    while (wanted < roster.length && !signal?.aborted) {
      handOut();
      const batch = finished.get(wanted);
      if (batch) {
        finished.delete(wanted);
        held -= batch.text.length;
        wanted += batch.count;
        yield batch;
        batch.release?.();
      } else if (ending) throw ending.error;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    ending ??= {};
    clearInterval(timer);
  }
}
