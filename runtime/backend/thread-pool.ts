import type { Engine } from "./engine.js";

/** An export of a kernel module. It does one of `parts` shares of a job, and may return that share of a sum. */
type Job = (part: number, parts: number, ...args: number[]) => number | undefined;

/** Places in `control`. Those that different threads write often lie on different cache lines. Each part has one claim. */
// prettier-ignore
const At = { round: 0, job: 1, bytes: 2, done: 16, sleepers: 32, isWaiting: 48, workers: 64, fault: 65, claims: 80 } as const;
/** In place of a round's number, it tells the workers to exit. */
const STOPPED = -1;
/** As many as a model's grid kernel takes after `part` and `parts`. */
const MOST_ARGUMENTS = 12;
/** A thread polls this often before it sleeps: jobs follow one another far sooner than a sleeping thread wakes. */
const SPINS = 20_000;
/** A worker exits after this long without work, since a solve that is stepped may never be finished. */
const IDLE_MILLISECONDS = 2000;

/**
 * A worker's whole program. It is text so that it needs no file, and survives any bundler.
 * A thread may learn late that the memory has grown, and kernels read its size; growing it by nothing updates that.
 */
const WORKER_SOURCE = `
const { modules, memory, base, names, control, args, sums, first } = process.getBuiltinModule("worker_threads").workerData;
try {
  const exported = Object.assign({}, ...modules.map((module) => new WebAssembly.Instance(module, { env: { memory, base }, Math }).exports));
  const jobs = names.map((name) => exported[name]);
  const parts = sums.length;
  for (let last = 0, bytes = 0; ; ) {
    for (let spin = 0; spin < ${SPINS} && Atomics.load(control, ${At.round}) === last; spin++);
    if (Atomics.load(control, ${At.round}) === last) {
      Atomics.add(control, ${At.sleepers}, 1);
      Atomics.wait(control, ${At.round}, last, ${IDLE_MILLISECONDS});
      Atomics.sub(control, ${At.sleepers}, 1);
    }
    const round = Atomics.load(control, ${At.round});
    if (round === last || round === ${STOPPED}) break;
    last = round;
    for (let k = 0; k < parts; k++) {
      const part = (first + k) % parts;
      if (Atomics.compareExchange(control, ${At.claims} + part, round - 1, round) !== round - 1) continue;
      try {
        if (bytes !== (bytes = control[${At.bytes}])) memory.grow(0);
        sums[part] = jobs[control[${At.job}]](part, parts, ${Array.from({ length: MOST_ARGUMENTS }, (_, k) => `args[${k}]`)}) ?? 0;
      } catch {
        Atomics.store(control, ${At.fault}, 1);
      }
      if (Atomics.add(control, ${At.done}, 1) === parts - 1 && Atomics.load(control, ${At.isWaiting})) Atomics.notify(control, ${At.done});
    }
  }
} finally {
  Atomics.sub(control, ${At.workers}, 1);
}`;

/**
 * Does jobs in a fixed number of parts, on this thread and on workers. Each thread claims whatever parts are left, so no
 * job waits for a worker to start. Sums are added in the order of the parts, so they do not depend on the threads.
 */
export class ThreadPool {
  /** The current job's arguments. */
  private readonly args: Float64Array;
  private readonly control: Int32Array;
  private readonly sums: Float64Array;
  private readonly names: readonly string[];
  private readonly jobs: readonly Job[];
  private round = 0;
  private hasWorkers = false;

  constructor(
    private readonly engine: Engine,
    private readonly modules: readonly WebAssembly.Module[],
    /** What a model's module imports as `env.base`. */
    private readonly base: number,
    parts: number,
    /** How many threads may work, this one included. */
    private threads: number,
  ) {
    const exported = modules.flatMap((module) => Object.entries(engine.instantiate(module, { base })));
    this.names = exported.map(([name]) => name);
    this.jobs = exported.map(([, job]) => job as Job);
    this.threads = Math.min(threads, parts);
    const Buffer = this.threads > 1 ? SharedArrayBuffer : ArrayBuffer;
    this.control = new Int32Array(new Buffer(4 * (At.claims + parts)));
    this.args = new Float64Array(new Buffer(8 * MOST_ARGUMENTS));
    this.sums = new Float64Array(new Buffer(8 * parts));
  }

  /** Does nothing while any are running. Where workers are not allowed, this thread goes on alone. */
  startWorkers(): void {
    const { modules, base, names, control, args, sums, threads } = this;
    const { memory } = this.engine.heap;
    if (threads === 1 || Atomics.load(control, At.workers) > 0) return;
    try {
      const { Worker } = process.getBuiltinModule("worker_threads");
      for (let k = 1; k < threads; k++) {
        const first = Math.floor((k * sums.length) / threads);
        const workerData = { modules, memory, base, names, control, args, sums, first };
        const worker = new Worker(WORKER_SOURCE, { eval: true, workerData, execArgv: [] });
        Atomics.add(control, At.workers, 1);
        this.hasWorkers = true;
        // A worker that fails to start has claimed no part, so the others do its share.
        worker.on("error", () => undefined).unref();
      }
    } catch {
      this.threads = 1;
    }
  }

  stopWorkers(): void {
    if (!this.hasWorkers) return;
    Atomics.store(this.control, At.round, STOPPED);
    Atomics.notify(this.control, At.round);
    this.threads = 1;
  }

  /** Does all parts of the job that a module exports by this name, and returns their sum. Vectors go by address. */
  run(name: string, ...args: number[]): number {
    const { control, args: a, sums } = this;
    for (let k = 0; k < args.length; k++) a[k] = args[k];
    control[At.bytes] = this.engine.heap.buffer.byteLength;
    const parts = sums.length;
    const job = this.jobs[(control[At.job] = this.names.indexOf(name))];
    const round = ++this.round;
    Atomics.store(control, At.done, 0);
    Atomics.store(control, At.round, round);
    if (Atomics.load(control, At.sleepers) > 0) Atomics.notify(control, At.round);
    let own = 0;
    for (let part = 0; part < parts; part++) {
      if (Atomics.compareExchange(control, At.claims + part, round - 1, round) !== round - 1) continue;
      sums[part] = job(part, parts, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]) ?? 0;
      own++;
    }
    if (own < parts) this.waitFor(parts, own);
    let sum = 0;
    for (let part = 0; part < parts; part++) sum += sums[part];
    return sum;
  }

  private waitFor(parts: number, own: number): void {
    const { control } = this;
    Atomics.add(control, At.done, own);
    for (let spin = 0, done; (done = Atomics.load(control, At.done)) < parts; spin++) {
      if (spin < SPINS) continue;
      Atomics.store(control, At.isWaiting, 1);
      Atomics.wait(control, At.done, done);
      Atomics.store(control, At.isWaiting, 0);
    }
    if (control[At.fault] !== 0) throw new Error("A kernel failed on a worker thread.");
  }
}

/** How many threads there can be: one where Node's workers are missing, as in a browser. */
export function usableThreads(asked: number | undefined): number {
  if (asked === 1 || typeof SharedArrayBuffer === "undefined" || !globalThis.process?.getBuiltinModule) return 1;
  return asked ?? process.getBuiltinModule("os").availableParallelism();
}
