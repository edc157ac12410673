interface Orders {
  /** What to print at the first Ctrl-C, and for how many milliseconds further signals count as its duplicates. */
  readonly notice: string;
  readonly echo: number;
  /** Files and folders to remove at the second Ctrl-C. */
  readonly leftovers: readonly string[];
}

// Workers receive no signals, but SIGINT does interrupt a script that one runs with `breakOnSigint`. The outer script
// catches it between the inner ones.
const SCRIPT = `
const { rmSync, writeSync } = require("node:fs");
const { runInNewContext } = require("node:vm");
const { parentPort, workerData: { notice, echo, leftovers } } = require("node:worker_threads");
const quietly = (work) => { try { work(); } catch {} };
const untilInterrupted = (work) => quietly(() => runInNewContext("work()", { work }, { breakOnSigint: true }));
const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
untilInterrupted(() => {
  untilInterrupted(sleep);
  parentPort.postMessage("SIGINT");
  quietly(() => writeSync(2, notice));
  for (const end = performance.now() + echo; performance.now() < end; ) untilInterrupted(() => sleep(end - performance.now()));
  untilInterrupted(sleep);
});
for (const path of leftovers) quietly(() => rmSync(path, { recursive: true, force: true }));
process.kill(process.pid, "SIGINT");
`;

/**
 * A thread that answers Ctrl-C while the main one is inside a step, which may take minutes. It passes the first on to
 * `onFirst`, and at the second it ends the process. Returns the function that stops the thread.
 */
export function watchdog(orders: Orders, onFirst: () => void): () => void {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const worker = new Worker(SCRIPT, { eval: true, execArgv: [], workerData: orders });
  // Without it, Ctrl-C still works between steps.
  worker.on("error", () => undefined);
  worker.on("message", onFirst).unref();
  return () => void worker.terminate();
}
