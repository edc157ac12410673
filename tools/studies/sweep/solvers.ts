import type { Solvers } from "./job.js";

/** Where a sweep is solved. */
export interface Venue {
  readonly threads?: number;
  /** The address of a Redis server, in place of threads. */
  readonly queue?: string;
  /** For how many seconds to wait for a worker, or for a server that has gone away. */
  readonly wait?: number;
}

/** Only the kind that is asked for is loaded. `tell` hears why a queue stands still. */
export async function openSolvers(venue: Venue, members: number, tell: (news: string) => void): Promise<Solvers> {
  if (venue.queue !== undefined)
    return (await import("../queue/client.js")).QueueClient.open(venue.queue, venue.wait, tell);
  const { Threads } = await import("./threads.js");
  return new Threads(venue.threads, members);
}
