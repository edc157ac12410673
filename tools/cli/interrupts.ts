import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { SIGNALS, Watchdog } from "./watchdog.js";

/** Often enough for Ctrl-C to feel prompt, and seldom enough to cost nothing. */
const PAUSE_EVERY_MILLISECONDS = 50;

/**
 * Handles Ctrl-C and similar signals, for work that does not return to the event loop by itself. The first signal asks
 * for an early end. A later Ctrl-C ends the process, and so does SIGTERM or SIGHUP if the work is stuck. Until the
 * watchdog listens any signal ends it, so work that is over before its first pause needs no watchdog.
 */
export class Interrupts {
  private readonly notice = `${process.stderr.isTTY ? "\r\x1b[K" : ""}Interrupted. Writing what was reached; Ctrl-C again gives that up.\n`;
  private watchdog: Watchdog | undefined;
  private due = Infinity;
  /** Where no watchdog can listen, this thread does between pieces of work. It is the first signal's number, or 0. */
  private heard: number | undefined;

  /** The exit status that a shell gives a program ended by this signal. Undefined if none came. */
  get status(): number | undefined {
    const signal = this.heard ?? this.watchdog?.signal;
    return signal ? 128 + signal : undefined;
  }

  /** To be awaited between pieces of work. Unless a pause is due, it returns no promise. */
  readonly pause = (): Promise<void> | undefined =>
    performance.now() < this.due && this.status === undefined ? undefined : this.listen();

  /** Starts the watchdog early, for work that will be long or will leave files. */
  prepare(): Watchdog {
    return (this.watchdog ??= new Watchdog(this.notice));
  }

  /** Begins the work by opening its output, whose `leftovers` are removed if the work is given up. */
  begin<Opened extends { readonly leftovers: readonly string[] }>(open: () => Opened): Opened {
    const { watchdog } = this;
    watchdog?.waitUntilStarted();
    watchdog?.beat();
    const opened = open();
    if (opened.leftovers.length > 0) this.prepare().guard(opened.leftovers);
    this.due = performance.now() + PAUSE_EVERY_MILLISECONDS;
    return opened;
  }

  close(): void {
    this.watchdog?.close();
    for (const signal of SIGNALS) process.off(signal, this.hear);
  }

  private listen(): Promise<void> | undefined {
    const watchdog = this.prepare();
    watchdog.beat();
    // A pause shows rows to the user, who may then expect an interruption to be answered.
    if (watchdog.state === "starting" || performance.now() < this.due) return undefined;
    if (watchdog.state === "deaf" && this.heard === undefined) {
      this.heard = 0;
      for (const signal of SIGNALS) process.once(signal, this.hear);
    }
    this.due = performance.now() + PAUSE_EVERY_MILLISECONDS;
    return setImmediate();
  }

  private readonly hear = (signal: (typeof SIGNALS)[number]): void => {
    if (!this.heard) process.stderr.write(this.notice);
    this.heard ||= constants.signals[signal];
  };
}
