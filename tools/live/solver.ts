import { Worker } from "node:worker_threads";
import { builtFile } from "../library/built.js";
import { faultMessage } from "../cli/status.js";
import type { Answer, Plan, Question } from "./answer.js";
import type { Parameter } from "./state.js";

/** A cancelled worker that has not finished its step within this time is ended, and replaced. */
const GRACE_MILLISECONDS = 300;

export interface Orders {
  readonly plan: Plan;
  /** Shared with the worker, which looks at it after each step. */
  readonly outdated: Int32Array;
}

/** An `answer`, even an undefined one, ends a question's reports. */
export type Report =
  { readonly parameters: Parameter[] } | { readonly progress: number } | { readonly answer?: Answer };

/** Solves on another thread, one question at a time. Of those that wait, only the newest is kept. */
export class Solver {
  private thread: { readonly worker: Worker; readonly outdated: Int32Array; isReady: boolean } | undefined;
  private running: { readonly since: number; isOutdated: boolean } | undefined;
  private waiting: Question | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** `hear` gets no further reports of a solve once that has been cancelled. */
  constructor(
    private readonly plan: Plan,
    private readonly hear: (report: Report) => void,
  ) {
    // The worker loads while the model is compiled.
    this.thread = this.spawn();
  }

  get isBusy(): boolean {
    return this.waiting !== undefined || this.running?.isOutdated === false;
  }

  /** A solve that is under way may go on until it has run for `grace` milliseconds. */
  ask(question: Question, grace = 0): void {
    this.waiting = question;
    const { running } = this;
    if (!running) return this.next();
    if (running.isOutdated) return;
    clearTimeout(this.timer);
    const left = running.since + grace - performance.now();
    if (left > 0) this.timer = setTimeout(() => this.outdate(), left);
    else this.outdate();
  }

  cancel(): void {
    this.waiting = undefined;
    this.outdate();
  }

  async close(): Promise<void> {
    this.cancel();
    clearTimeout(this.timer);
    await this.dismiss();
  }

  private outdate(): void {
    const { running, thread } = this;
    if (!running || running.isOutdated || !thread) return;
    running.isOutdated = true;
    Atomics.store(thread.outdated, 0, 1);
    clearTimeout(this.timer);
    this.giveGrace();
  }

  /** A worker that is still loading is not stuck, and a new one would be no quicker. */
  private giveGrace(): void {
    const wasReady = this.thread?.isReady;
    this.timer = setTimeout(() => {
      if (!wasReady) return this.giveGrace();
      void this.dismiss();
      this.finish({});
    }, GRACE_MILLISECONDS);
  }

  private dismiss(): Promise<unknown> | undefined {
    const worker = this.thread?.worker;
    this.thread = undefined;
    return worker?.terminate();
  }

  private spawn(): NonNullable<Solver["thread"]> {
    const outdated = new Int32Array(new SharedArrayBuffer(4));
    const workerData: Orders = { plan: this.plan, outdated };
    const worker = new Worker(builtFile("watch-worker.js"), { workerData });
    const thread = { worker, outdated, isReady: false };
    worker.on("message", (report: Report | "ready") => {
      if (thread !== this.thread) return;
      if (report === "ready") thread.isReady = true;
      else if ("answer" in report) this.finish(report);
      else if (!this.running?.isOutdated) this.hear(report);
    });
    worker.on("error", (error: NodeJS.ErrnoException) => {
      if (thread !== this.thread) return;
      this.thread = undefined;
      const message =
        error.code === "ERR_WORKER_OUT_OF_MEMORY"
          ? "The solve ran out of memory. Make the model smaller, or ask for fewer results."
          : faultMessage(error);
      this.finish({ answer: { isGood: false, remarks: [{ severity: "error", message }] } });
    });
    return thread;
  }

  private finish({ answer }: { readonly answer?: Answer }): void {
    clearTimeout(this.timer);
    const isWanted = this.running?.isOutdated === false;
    this.running = undefined;
    this.next();
    if (isWanted && answer) this.hear({ answer });
  }

  private next(): void {
    if (!this.waiting) return;
    const { worker, outdated } = (this.thread ??= this.spawn());
    Atomics.store(outdated, 0, 0);
    worker.postMessage(this.waiting);
    this.waiting = undefined;
    this.running = { since: performance.now(), isOutdated: false };
  }
}
