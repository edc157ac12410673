import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
type Signal = (typeof SIGNALS)[number];

const PAUSE_EVERY_MILLISECONDS = 50;
/** npm passes on a Ctrl-C that the terminal has sent to its child as well, so one key can make two signals. */
const ECHO_MILLISECONDS = 500;

/** The user has asked again, and will not wait for the results. */
export class Abandoned extends Error {}

/**
 * Hears Ctrl-C and its like, for work that does not return to the event loop by itself. The first asks for an early end;
 * a later one gives the work up.
 */
export class Interrupts {
  private first: { readonly signal: Signal; readonly time: number } | undefined;
  private isRepeated = false;
  private due = performance.now() + PAUSE_EVERY_MILLISECONDS;

  constructor(private readonly onFirst: () => void) {
    for (const signal of SIGNALS) process.on(signal, this.hear);
  }

  /** As a shell reports a program that the signal ended. Undefined if none came. */
  get status(): number | undefined {
    return this.first && 128 + constants.signals[this.first.signal];
  }

  /** To be awaited between pieces of work. Mostly it is not yet time, and there is nothing to await. */
  readonly pause = (): Promise<void> | undefined => (performance.now() < this.due ? undefined : this.listen());

  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.hear);
  }

  private async listen(): Promise<void> {
    // The first may come before the event loop has looked for signals.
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
      this.onFirst();
    }
  };
}
