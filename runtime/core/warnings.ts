import type { Place } from "./contract.js";

/** What a solve that goes on may warn of. tools/explain/warnings.ts explains each. */
export type WarningCode =
  | "start-overruled"
  | "result-not-finite"
  | "below-tolerance"
  | "unresolved"
  | "ringing"
  | "never-fires"
  | "stays-true"
  | "conflicting-events";

export interface Warning extends Place {
  readonly code: WarningCode;
  /** It names the unknown, the place and the fix. */
  readonly message: string;
}

/** Thousands of scalars can share one fault, and the first few say all that there is to say. */
const MOST_OF_ONE_CODE = 10;

/** The warnings of one solve: at most one of each code about each subject, such as a whole field or an event. */
export class Warnings {
  /** Plain data, so that a saved solve can carry it. */
  entries: { readonly subject: string; readonly warning: Warning }[] = [];

  get list(): Warning[] {
    return this.entries.map(({ warning }) => warning);
  }

  /** Whether `add` would drop such a warning, so that a check can be spared. */
  has(code: WarningCode, subject: string): boolean {
    const alike = this.entries.filter(({ warning }) => warning.code === code);
    return alike.length >= MOST_OF_ONE_CODE || alike.some((entry) => entry.subject === subject);
  }

  add(code: WarningCode, subject: string, { file, line }: Place, message: string): void {
    if (!this.has(code, subject)) this.entries.push({ subject, warning: { code, file, line, message } });
  }
}
