import type { Instance } from "../../runtime/system/instance.js";
import type { Result, Results } from "./columns.js";
import type { Frame } from "./frame.js";

/** What is to be written: some results of a model, which is given as it was before the solve. */
export interface Sheet {
  readonly instance: Instance;
  readonly results: readonly Result[];
  /** The user named them, so none may be left out. */
  readonly isChosen?: boolean;
}

export interface Location {
  /** Undefined for standard output. */
  readonly file: string | undefined;
  /** False for standard output, a pipe or a device. */
  readonly isOnDisk: boolean;
  /** A folder for what a format must hold until the end. */
  readonly scratch: string;
}

export type Chunk = string | Uint8Array;

/** Writes one format. It is given each frame as the solve reaches it, and returns the next bytes, if any. */
export interface Writer {
  /** The frame's numbers are valid only until its chunks have been taken. */
  add(frame: Frame): Iterable<Chunk>;
  end(outcome: Results): Iterable<string> | AsyncIterable<Uint8Array>;
  /** Where it makes files of its own, until they are put in place. */
  readonly staging?: string;
  /** Puts any files of its own in place, just before the main one. */
  commit?(): void;
  /** Lets go of what it holds, whether it has ended or not. */
  close(): void;
}

/** What is known of a solve only at its end, as the keys of a JSON object. */
export function endingOf(outcome: Results): Record<string, unknown> {
  const { instance, reached, events, warnings, stats, estimate, failure } = outcome;
  const errorEstimate = estimate && { time: estimate.time, space: estimate.space, advice: estimate.advice };
  const error = failure && {
    reason: failure.reason,
    t: Number.isNaN(reached) ? instance.startTime : reached,
    message: failure.message,
    unknowns: failure.unknowns,
    file: failure.place?.file,
    line: failure.place?.line,
  };
  return { events, warnings, stats, ...(errorEstimate && { errorEstimate }), ...(error && { error }) };
}
