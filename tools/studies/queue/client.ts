import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import { OptionError } from "../../../runtime/core/errors.js";
import type { Batch, Loss, Solvers, Task } from "../sweep/job.js";
import { HEARTBEAT, QUEUE, sealed, type Envelope } from "./envelope.js";
import { connect, problemOf, type Connection } from "./redis.js";

const USUAL_WAIT = 60;
const TICK_MILLISECONDS = 50;
/** Every so many rounds, it checks that the server still has each job. */
const AUDIT_ROUNDS = 40;
/** A stalled queue is reported after this many ticks. */
const NEWS_TICKS = 40;
const MOST_TASKS = 1024;
/** The results of a sweep that has died are dropped after this long. */
const KEPT_SECONDS = 3600;

interface Pending {
  readonly task: Task;
  isSent: boolean;
  resolve(answer: Batch | Loss): void;
  reject(error: Error): void;
}

/**
 * Hands tasks to the workers of a queue. It asks the server what has ended, and relies on no event, since one may be
 * missed in a restart. A job may run twice, but its answer is taken once; one that the server has lost is sent again.
 */
export class QueueClient implements Solvers {
  capacity = 4;
  readonly taskSeconds = 0.5;
  private readonly queue: Queue<Envelope, Batch | Loss>;
  private readonly pending = new Map<string, Pending>();
  private readonly clock: NodeJS.Timeout;
  /** Since the server last answered, and since it last knew of a worker. */
  private readonly ticks = { server: 0, worker: 0 };
  private problem: string | undefined;
  private isClosed = false;

  static async open(address: string, wait: number | undefined, tell: (news: string) => void): Promise<QueueClient> {
    // While the server is away, commands fail at once, and the next round tries again.
    const connection = await connect(address, { enableOfflineQueue: false, maxRetriesPerRequest: 0 });
    return new QueueClient(connection, wait ?? USUAL_WAIT, tell);
  }

  private constructor(
    private readonly connection: Connection,
    private readonly wait: number,
    private readonly tell: (news: string) => void,
  ) {
    const keep = { age: KEPT_SECONDS };
    this.queue = new connection.bullmq.Queue(QUEUE.name, {
      connection: connection.redis,
      prefix: QUEUE.prefix,
      defaultJobOptions: { removeOnComplete: keep, removeOnFail: keep },
      // The stream of events would hold a second copy of each result.
      streams: { events: { maxLen: 0 } },
      skipVersionCheck: true,
    });
    this.queue.on("error", () => undefined);
    this.clock = setInterval(() => this.tick(), TICK_MILLISECONDS);
    void this.follow();
  }

  solve(task: Task): Promise<Batch | Loss> {
    return new Promise((resolve, reject) => this.pending.set(randomUUID(), { task, isSent: false, resolve, reject }));
  }

  /** Withdraws the jobs that no worker has begun, if the server answers soon. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.clock);
    const removals = Promise.allSettled([...this.pending.keys()].map((id) => this.queue.remove(id)));
    await Promise.race([removals, sleep(3000, undefined, { ref: false })]);
    this.connection.redis.disconnect();
  }

  private async follow(): Promise<void> {
    for (let round = 1; !this.isClosed; round++) {
      try {
        await this.collect();
        if (round % AUDIT_ROUNDS === 0) await this.audit();
        await this.send();
        this.capacity = Math.min(2 * (await this.queue.getActiveCount()) + 4, MOST_TASKS);
        if (await this.connection.redis.exists(HEARTBEAT)) this.ticks.worker = 0;
        [this.ticks.server, this.problem] = [0, undefined];
      } catch (error) {
        this.problem = this.connection.redis.status === "ready" ? problemOf(error) : "the connection is lost";
      }
      await sleep(TICK_MILLISECONDS);
    }
  }

  private async send(): Promise<void> {
    for (const [jobId, pending] of this.pending) {
      if (pending.isSent || this.isClosed) continue;
      // The server ignores a job whose id it has, so sending twice does no harm.
      await this.queue.add("members", sealed(pending.task), { jobId });
      pending.isSent = true;
      this.ticks.server = 0;
    }
  }

  private async collect(): Promise<void> {
    for (const id of await this.queue.getRanges(["completed", "failed"], 0, -1)) {
      const pending = this.pending.get(id);
      const job = pending && (await this.queue.getJob(id));
      if (!job?.finishedOn || !pending) continue;
      this.pending.delete(id);
      if (job.returnvalue) pending.resolve(job.returnvalue);
      else if (job.failedReason?.startsWith("job stalled"))
        pending.resolve({ lost: { reason: "crashed", message: "Each worker that took it was lost before it ended." } });
      else pending.reject(new OptionError(`A worker refused the sweep: ${job.failedReason}.`));
      await this.queue.remove(id);
      this.ticks.server = this.ticks.worker = 0;
    }
  }

  private async audit(): Promise<void> {
    const ask = async ([id, pending]: [string, Pending]): Promise<void> => {
      if ((await this.queue.getJobState(id)) === "unknown") pending.isSent = false;
    };
    await Promise.all([...this.pending].map(ask));
  }

  /** Time is counted in ticks, so that none passes while this thread is blocked, as on a full pipe. */
  private tick(): void {
    const { ticks, wait } = this;
    const { place } = this.connection;
    ticks.server++;
    if (!this.problem) ticks.worker++;
    const isServer = this.problem !== undefined || ticks.server > NEWS_TICKS / 2;
    const waited = isServer ? ticks.server : ticks.worker;
    const cause = isServer
      ? `Cannot use Redis at ${place}: ${this.problem ?? "it does not answer"}.`
      : `No worker serves ${place}. Start one with \`modelc worker --queue\` and that address.`;
    if (waited === NEWS_TICKS) this.tell(`${cause} Waiting for up to ${wait} s.`);
    if (waited * TICK_MILLISECONDS < 1000 * wait) return;
    for (const { reject } of this.pending.values()) reject(new OptionError(`${cause} Gave up after ${wait} s.`));
  }
}
