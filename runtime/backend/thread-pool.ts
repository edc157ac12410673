/** An export of a kernel module. It does one of `parts` shares of a job, and may return that share of a sum. */
type Job = (part: number, parts: number, ...args: number[]) => number | undefined;

/** Places in `control`. Each is on a cache line of its own, and one claim for each part follows them. */
const At = { round: 0, job: 1, done: 16, sleepers: 32, isWaiting: 48, helpers: 64, fault: 65, claims: 80 } as const;
const DISMISSED = -1;
const MOST_ARGUMENTS = 11;
/** Jobs follow one another within microseconds, far sooner than a sleeping thread wakes. */
const SPINS = 20_000;
/** A helper leaves after this many milliseconds without work, since a solve that is stepped may never be finished. */
const PATIENCE = 2000;

/** A helper's whole program. It is text so that it needs no file, and survives any bundler. */
const HELPER = `
const { modules, memory, names, control, args, sums, first } = process.getBuiltinModule("worker_threads").workerData;
try {
  const exported = Object.assign({}, ...modules.map((module) => new WebAssembly.Instance(module, { env: { memory }, Math }).exports));
  const jobs = names.map((name) => exported[name]);
  const parts = sums.length;
  for (let last = 0; ; ) {
    for (let spin = 0; spin < ${SPINS} && Atomics.load(control, ${At.round}) === last; spin++);
    if (Atomics.load(control, ${At.round}) === last) {
      Atomics.add(control, ${At.sleepers}, 1);
      Atomics.wait(control, ${At.round}, last, ${PATIENCE});
      Atomics.sub(control, ${At.sleepers}, 1);
    }
    const round = Atomics.load(control, ${At.round});
    if (round === last || round === ${DISMISSED}) break;
    last = round;
    for (let k = 0; k < parts; k++) {
      const part = (first + k) % parts;
      if (Atomics.compareExchange(control, ${At.claims} + part, round - 1, round) !== round - 1) continue;
      try {
        sums[part] = jobs[control[${At.job}]](part, parts, ${Array.from({ length: MOST_ARGUMENTS }, (_, k) => `args[${k}]`)}) ?? 0;
      } catch {
        Atomics.store(control, ${At.fault}, 1);
      }
      if (Atomics.add(control, ${At.done}, 1) === parts - 1 && Atomics.load(control, ${At.isWaiting})) Atomics.notify(control, ${At.done});
    }
  }
} finally {
  Atomics.sub(control, ${At.helpers}, 1);
}`;

/**
 * Does jobs in a fixed number of parts, on this thread and on helpers. Each thread claims whatever parts are left, so
 * nobody waits for a helper to start, and sums are added in the order of the parts, so who did which leaves no trace.
 */
export class ThreadPool {
  /** The next job's arguments. */
  readonly args: Float64Array;
  private readonly control: Int32Array;
  private readonly sums: Float64Array;
  private readonly names: readonly string[];
  private readonly jobs: readonly Job[];
  private round = 0;
  private hasHelpers = false;

  constructor(
    private readonly modules: readonly WebAssembly.Module[],
    private readonly memory: WebAssembly.Memory,
    parts: number,
    /** How many threads may work, this one included. */
    private threads: number,
  ) {
    const exported = modules.flatMap((module) =>
      Object.entries(new WebAssembly.Instance(module, { env: { memory }, Math }).exports),
    );
    this.names = exported.map(([name]) => name);
    this.jobs = exported.map(([, job]) => job as Job);
    this.threads = Math.min(threads, parts);
    const Buffer = this.threads > 1 ? SharedArrayBuffer : ArrayBuffer;
    this.control = new Int32Array(new Buffer(4 * (At.claims + parts)));
    this.args = new Float64Array(new Buffer(8 * MOST_ARGUMENTS));
    this.sums = new Float64Array(new Buffer(8 * parts));
  }

  /** Starts the helpers, unless some are at work. Where that is not allowed, this thread goes on alone. */
  recruit(): void {
    const { modules, memory, names, control, args, sums, threads } = this;
    if (threads === 1 || Atomics.load(control, At.helpers) > 0) return;
    try {
      const { Worker } = process.getBuiltinModule("worker_threads");
      for (let k = 1; k < threads; k++) {
        const workerData = {
          modules,
          memory,
          names,
          control,
          args,
          sums,
          first: Math.floor((k * sums.length) / threads),
        };
        const helper = new Worker(HELPER, { eval: true, workerData, execArgv: [] });
        Atomics.add(control, At.helpers, 1);
        this.hasHelpers = true;
        // One that fails to start has claimed nothing.
        helper.on("error", () => undefined).unref();
      }
    } catch {
      this.threads = 1;
    }
  }

  dismiss(): void {
    if (!this.hasHelpers) return;
    Atomics.store(this.control, At.round, DISMISSED);
    Atomics.notify(this.control, At.round);
    this.threads = 1;
  }

  /** Does all parts of a job on `args`, and returns their sum. */
  run(name: string): number {
    const { control, args: a, sums } = this;
    const parts = sums.length;
    const job = this.jobs[(control[At.job] = this.names.indexOf(name))];
    const round = ++this.round;
    Atomics.store(control, At.done, 0);
    Atomics.store(control, At.round, round);
    if (Atomics.load(control, At.sleepers) > 0) Atomics.notify(control, At.round);
    let own = 0;
    for (let part = 0; part < parts; part++) {
      if (Atomics.compareExchange(control, At.claims + part, round - 1, round) !== round - 1) continue;
      sums[part] = job(part, parts, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10]) ?? 0;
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
    if (control[At.fault] !== 0) throw new Error("A kernel failed on a helper thread.");
  }
}

/** How many threads there can be: one wherever Node's workers are not to be had, as in a browser. */
export function usableThreads(asked: number | undefined): number {
  if (asked === 1 || typeof SharedArrayBuffer === "undefined" || !globalThis.process?.getBuiltinModule) return 1;
  return asked ?? process.getBuiltinModule("os").availableParallelism();
}
