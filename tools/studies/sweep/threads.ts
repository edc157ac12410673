import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { overTime, type Batch, type Loss, type Solvers, type Task } from "./job.js";

/** A solve watches the clock itself. Its thread is ended only if one step outlasts the limit by this much more. */
const GRACE_SECONDS = 10;
/** The longest delay that `setTimeout` takes, in milliseconds. */
const LONGEST_TIMER = 2 ** 31 - 1;
/** More threads than this many for each core would only take memory. */
const MOST_PER_CORE = 4;
/** The size of each shared buffer in which a thread returns its text. */
const PAGE_BYTES = 2 ** 21;

/** What a thread is sent. Only the thread that compiled the model may add its `script`; no queue carries one. */
export interface Order {
  readonly task: Task;
  readonly script?: Uint8Array;
  /** Shared memory for the results' text, which as a message would be copied three times. */
  readonly page: SharedArrayBuffer;
}

/** Its text is the bytes `written` to the page, and then the `overflow`. */
export interface Answer extends Omit<Batch, "text"> {
  readonly written: number;
  readonly overflow: string;
}

/** A pool of threads on this machine. They start at once, and load while the caller goes on. */
export class Threads implements Solvers {
  readonly capacity: number;
  readonly taskSeconds = 0.1;
  private readonly pool: Piscina<Order, Answer>;
  private readonly sparePages: SharedArrayBuffer[] = [];
  private script: Uint8Array | undefined;

  constructor(
    count = availableParallelism(),
    members = Infinity,
    private readonly graceSeconds = GRACE_SECONDS,
  ) {
    this.capacity = Math.min(count, members, MOST_PER_CORE * availableParallelism());
    this.pool = new Piscina({
      filename: createRequire(import.meta.url).resolve("#sweep-thread"),
      minThreads: this.capacity,
      maxThreads: this.capacity,
      // The caller's own, such as --input-type, may not suit a thread.
      execArgv: [],
      recordTiming: false,
    });
    // An idle thread that dies is replaced; one that cannot start fails its task.
    this.pool.on("error", () => undefined);
  }

  /** Spares the threads from compiling the model. They share one copy of its code. */
  useScript(script: string): void {
    const bytes = Buffer.from(script);
    this.script = new Uint8Array(new SharedArrayBuffer(bytes.length));
    this.script.set(bytes);
  }

  async solve(task: Task): Promise<Batch | Loss> {
    const watchdog = new AbortController();
    const seconds = task.seconds + task.job.timeLimit + this.graceSeconds;
    // If it was the main thread that was blocked, as on a full pipe, an answer may already be waiting.
    const lastChance = (): void => void (timer = setTimeout(() => watchdog.abort(), 100));
    let timer = setTimeout(lastChance, Math.min(1000 * seconds, LONGEST_TIMER));
    try {
      const page = this.sparePages.pop() ?? new SharedArrayBuffer(PAGE_BYTES);
      return this.batchOf(await this.pool.run({ task, script: this.script, page }, { signal: watchdog.signal }), page);
    } catch (error) {
      if (watchdog.signal.aborted) return { lost: overTime(task.job) };
      if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      return { lost: { reason: "crashed", message: "It ran out of memory. Ask for fewer times, results or points." } };
    } finally {
      clearTimeout(timer);
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private batchOf({ written, overflow, ...rest }: Answer, page: SharedArrayBuffer): Batch {
    const bytes = Buffer.from(page, 0, written);
    const release = (): void => void this.sparePages.push(page);
    // A little text must not hold a whole page while it waits for its turn.
    if (overflow === "" && written > PAGE_BYTES / 16) return { ...rest, text: bytes, release };
    const text = bytes.toString() + overflow;
    release();
    return { ...rest, text };
  }
}
