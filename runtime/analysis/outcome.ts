import { rounded } from "../../common/words.js";
import type { Failure } from "../core/failure.js";
import type { Recording } from "../driver/output/recorder.js";
import type { EventRecord } from "../system/events/events.js";
import type { Instance } from "../system/instance.js";
import type { Warning } from "../core/warnings.js";

export interface Stats {
  readonly unknowns: number;
  /** The method that made the most steps, and any changes that `auto` made on the way. */
  readonly method: string;
  readonly changes?: readonly { readonly t: number; readonly from: string; readonly to: string }[];
  readonly linear: string;
  /** Steps that stood, and attempts that did not. */
  readonly steps: number;
  readonly rejected: number;
  readonly residuals: number;
  readonly jacobians: number;
  readonly factorizations: number;
  /** What the model's equations ran in. */
  readonly backend: "wasm" | "typescript";
  /** If GMRES was used: its last preconditioner, its iterations, and the solves in which it did not converge. */
  readonly preconditioner?: string;
  readonly linearIterations?: number;
  readonly linearFailures?: number;
  /** How often a mesh moved, if any did. */
  readonly remeshings?: number;
  /** The wall time of the solve alone. */
  readonly seconds: number;
}

export type Status = "ok" | "stopped" | "failed";

/** All that a solve has produced, in the runtime's own layout. */
export interface Outcome {
  readonly instance: Instance;
  readonly status: Status;
  /** NaN if there was no consistent start. */
  readonly reached: number;
  readonly recording: Recording;
  readonly events: readonly EventRecord[];
  readonly warnings: readonly Warning[];
  /** The names of the unknowns that have the warning `below-tolerance`. */
  readonly belowTolerance: readonly string[];
  readonly stats: Stats;
  readonly failure?: Failure;
}

/** When and why, in the modeller's terms. */
export function failureMessage({ instance, reached }: Outcome, failure: Failure): string {
  return `The solve failed at t = ${rounded(Number.isNaN(reached) ? instance.startTime : reached, 10)}. ${failure.message}`;
}
