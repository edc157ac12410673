import { constants } from "node:os";
import type { Worker } from "node:worker_threads";

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** npm passes on a Ctrl-C that the terminal has sent to its child as well, so one key can make two signals. */
const ECHO_MILLISECONDS = 500;
/** After SIGTERM or SIGHUP, work that shows no progress for so long is given up. It is looked at ten times as often. */
const GRACE_MILLISECONDS = 1200;
/** A thread that has not started by then never will. */
const START_MILLISECONDS = 5000;

/** The places of the shared numbers: the thread's `STATE`, the first signal, and a count that is 0 until the work begins. */
const AT = { state: 0, signal: 1, beats: 2 };
const STATE = { starting: 0, listening: 1, deaf: 2 };

// `process.on` hears no signal in a worker, but the handle behind it does. Once the last handle for a signal has
// stopped, that signal ends the process in the usual way.
const SCRIPT = `
const { rmSync, writeSync } = require("node:fs");
const { parentPort, receiveMessageOnPort, workerData } = require("node:worker_threads");
const { shared, signals, interrupt, notice, echo, grace, AT, STATE } = workerData;
const quietly = (work) => { try { work(); } catch {} };
const beats = () => Atomics.load(shared, AT.beats);
const handles = [];
let firstTime;
function giveUp(signal) {
  for (const path of receiveMessageOnPort(parentPort)?.message ?? [])
    quietly(() => rmSync(path, { recursive: true, force: true }));
  for (const handle of handles) handle.stop();
  process.kill(process.pid, signal);
}
function hear(signal) {
  if (beats() === 0) return giveUp(signal);
  if (Atomics.compareExchange(shared, AT.signal, 0, signal) === 0) {
    firstTime = performance.now();
    quietly(() => writeSync(2, notice));
  } else if (signal === interrupt && performance.now() > firstTime + echo) giveUp(signal);
  if (signal === interrupt) return;
  let [seen, since] = [beats(), performance.now()];
  setInterval(() => {
    if (beats() !== seen) [seen, since] = [beats(), performance.now()];
    else if (performance.now() > since + grace) giveUp(signal);
  }, grace / 10);
}
quietly(() => {
  process.noDeprecation = true;
  const { Signal } = process.binding("signal_wrap");
  for (const signal of signals) {
    const handle = Object.assign(new Signal(), { onsignal: () => hear(signal) });
    if (handle.start(signal) === 0) handles.push(handle);
  }
});
Atomics.store(shared, AT.state, handles.length > 0 ? STATE.listening : STATE.deaf);
Atomics.notify(shared, AT.state);
`;

/**
 * A thread that hears signals while the main one is inside a step, which may take minutes. It notes the first. It ends
 * the process at a second Ctrl-C, and after SIGTERM or SIGHUP once the beats stop. The main thread must have no
 * listener for these signals, since that would keep the process alive.
 */
export class Watchdog {
  private readonly shared = new Int32Array(new SharedArrayBuffer(12));
  private readonly began = performance.now();
  private readonly worker: Worker;

  /** It prints the `notice` at the first signal. */
  constructor(notice: string) {
    const { shared } = this;
    const signals = SIGNALS.map((name) => constants.signals[name]);
    const times = { echo: ECHO_MILLISECONDS, grace: GRACE_MILLISECONDS };
    const workerData = { shared, signals, interrupt: constants.signals.SIGINT, notice, ...times, AT, STATE };
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    this.worker = new Worker(SCRIPT, { eval: true, execArgv: [], workerData });
    // That it does not listen is told by `state`.
    this.worker.on("error", () => undefined).unref();
  }

  get state(): keyof typeof STATE {
    const state = Atomics.load(this.shared, AT.state);
    if (state === STATE.listening) return "listening";
    return state === STATE.starting && performance.now() < this.began + START_MILLISECONDS ? "starting" : "deaf";
  }

  /** The number of the first signal, or 0. */
  get signal(): number {
    return Atomics.load(this.shared, AT.signal);
  }

  waitUntilStarted(): void {
    Atomics.wait(this.shared, AT.state, STATE.starting, START_MILLISECONDS);
  }

  /** Shows that the work goes on. Before the first beat, any signal ends the process at once. */
  beat(): void {
    Atomics.add(this.shared, AT.beats, 1);
  }

  /** Names, once, the files and folders to remove if the work is given up. */
  guard(leftovers: readonly string[]): void {
    this.worker.postMessage(leftovers);
  }

  close(): void {
    void this.worker.terminate();
  }
}
