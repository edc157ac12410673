import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { watchdog } from "./watchdog.js";

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
type Signal = (typeof SIGNALS)[number];

/** Often enough for Ctrl-C to feel prompt, and seldom enough to cost nothing. */
const PAUSE_EVERY_MILLISECONDS = 50;
/** npm passes on a Ctrl-C that the terminal has sent to its child as well, so one key can make two signals. */
const ECHO_MILLISECONDS = 500;

/** The user has pressed Ctrl-C again, and will not wait for the results. */
export class Abandoned extends Error {}

/**
 * Handles Ctrl-C and similar signals, for work that does not return to the event loop by itself. The first signal asks
 * for an early end; a later Ctrl-C abandons the work.
 */
export class Interrupts {
  private readonly notice = `${process.stderr.isTTY ? "\r\x1b[K" : ""}Interrupted. Writing what was reached; Ctrl-C again gives that up.\n`;
  private first: { readonly signal: Signal; readonly time: number } | undefined;
  private isRepeated = false;
  private due = performance.now() + PAUSE_EVERY_MILLISECONDS;
  private dismiss: (() => void) | undefined;

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.hear);
  }

  /** The exit status that a shell gives a program ended by this signal. Undefined if none came. */
  get status(): number | undefined {
    return this.first && 128 + constants.signals[this.first.signal];
  }

  /** To be awaited between pieces of work. Unless a pause is due, it returns no promise. */
  readonly pause = (): Promise<void> | undefined => (performance.now() < this.due ? undefined : this.listen());

  /** For work whose pieces may be long: Ctrl-C is then answered within them too. Giving up removes the `leftovers`. */
  expectLongWaits(leftovers: readonly string[]): void {
    this.dismiss = watchdog({ notice: this.notice, echo: ECHO_MILLISECONDS, leftovers }, () => {
      this.first ??= { signal: "SIGINT", time: performance.now() };
    });
  }

  close(): void {
    this.dismiss?.();
    for (const signal of SIGNALS) process.off(signal, this.hear);
  }

  private async listen(): Promise<void> {
    // The first turn may come before the event loop has polled for signals.
    await setImmediate();
    await setImmediate();
    if (this.isRepeated) throw new Abandoned();
    this.due = performance.now() + PAUSE_EVERY_MILLISECONDS;
  }

  private readonly hear = (signal: Signal): void => {
    const time = performance.now();
    if (this.first) this.isRepeated ||= signal === "SIGINT" && time > this.first.time + ECHO_MILLISECONDS;
    else {
      this.first = { signal, time };
      process.stderr.write(this.notice);
    }
  };
}
