import type { Batch, Loss } from "../sweep/job.js";
import { Threads } from "../sweep/threads.js";
import { HEARTBEAT, opened, QUEUE } from "./envelope.js";
import { connect, problemOf } from "./redis.js";

const USUAL_LEASE = 15;
const HEARTBEAT_MILLISECONDS = { every: 1000, lasts: 5000 };
/** A job that has lost its worker more often than this is taken to be the cause. */
const MOST_STALLS = 4;

export interface WorkerOptions {
  readonly queue: string;
  readonly threads?: number;
  /** The seconds after which the jobs of a worker that has fallen silent go to others. */
  readonly lease?: number;
}

/** Solves the queue's jobs. Returns, once it is connected, a function that lets those in hand end and then stops. */
export async function serve(options: WorkerOptions, tell: (news: string) => void): Promise<() => Promise<void>> {
  const { bullmq, redis, place } = await connect(options.queue, { maxRetriesPerRequest: null });
  // Even compiling is left to the threads, so that this one is always free to renew the leases.
  const threads = new Threads(options.threads);
  const lease = Math.ceil(1000 * (options.lease ?? USUAL_LEASE));
  const solve = async ({ data }: { data: unknown }): Promise<Batch | Loss> => {
    const answer = await threads.solve(opened(data));
    if ("lost" in answer) return answer;
    const text = answer.text.toString();
    answer.release?.();
    return { ...answer, text };
  };
  const worker = new bullmq.Worker<unknown, Batch | Loss>(QUEUE.name, solve, {
    connection: redis,
    prefix: QUEUE.prefix,
    concurrency: threads.capacity,
    lockDuration: lease,
    stalledInterval: Math.ceil(lease / 2),
    maxStalledCount: MOST_STALLS,
    runRetryDelay: 1000,
    skipVersionCheck: true,
  });

  let latest = "";
  const report = (news: string): void => {
    if (news !== latest) tell((latest = news));
  };
  const serving = `Serving ${place} on ${threads.capacity === 1 ? "1 thread" : `${threads.capacity} threads`}.`;
  const beat = (): void => {
    if (redis.status === "ready") redis.set(HEARTBEAT, 1, "PX", HEARTBEAT_MILLISECONDS.lasts).catch(complain);
  };
  const complain = (error: unknown): void => {
    const isOfConnection = redis.status !== "ready" || (error as NodeJS.ErrnoException).syscall !== undefined;
    if (!isOfConnection) report(`warning: ${problemOf(error)}.`);
  };
  worker.on("error", complain).on("failed", (_, error) => report(`Refused a job: ${problemOf(error)}.`));
  redis.on("reconnecting", () => report(`Lost Redis at ${place}. Trying again until it is back.`));
  redis.on("ready", () => report(serving));
  const heart = setInterval(beat, HEARTBEAT_MILLISECONDS.every);
  beat();
  report(serving);

  return async () => {
    // With no server, there is nobody to give the results to.
    await worker.close(redis.status !== "ready");
    clearInterval(heart);
    redis.disconnect();
    await threads.close();
  };
}
