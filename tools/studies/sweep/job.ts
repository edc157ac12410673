import type { FailureReason } from "../../../runtime/core/failure.js";
import type { SolveOptions } from "../../../runtime/analysis/options.js";
import type { Warning } from "../../../runtime/core/warnings.js";
import type { Bundle } from "./bundle.js";

export type SweepFormat = "table" | "csv" | "json";

/** The solve options that are plain data, and the same for all members. */
export const SHARED_OPTIONS = ["rtol", "atol", "method", "linear", "until", "points", "times", "maxStep"] as const;

/** Only the shared options, always in the same order. */
export function sharedAmong(options: Job["options"]): Job["options"] {
  return Object.fromEntries(SHARED_OPTIONS.map((name) => [name, options[name]]));
}

/** What the members of a sweep have in common. It is plain data, and all that a thread or another machine needs. */
export interface Job {
  readonly bundle: Bundle;
  readonly set: readonly (readonly [name: string, value: string])[];
  readonly print: readonly string[];
  readonly sensitivity: readonly string[];
  readonly options: Pick<SolveOptions, (typeof SHARED_OPTIONS)[number]>;
  /** The number of even output times, in place of any `times`. */
  readonly samples?: number;
  readonly estimateError: boolean;
  /** For each member, in seconds. */
  readonly timeLimit: number;
  readonly varied: readonly Varied[];
  readonly output: Output;
}

export interface Varied {
  /** As a column is named: `k`, or `m[2]`. */
  readonly label: string;
  readonly name: string;
  /** Of one element of an array. */
  readonly indices: readonly number[];
  /** Each of its values needs a compilation. */
  readonly isConst: boolean;
}

export interface Output {
  readonly format: SweepFormat;
  /** The version of the output, and a digest of the model and the options. Every line of it carries this. */
  readonly tag: string;
  readonly model: string;
  readonly members: number;
  /** The columns of a table or CSV: the domains along which results vary, and the results. */
  readonly coordinates: readonly string[];
  readonly columns: readonly string[];
  /** Only each member's last time is shown. */
  readonly isBrief: boolean;
}

export interface Member {
  /** Its place in the sweep, from 1. */
  readonly member: number;
  /** One for each name that is varied. */
  readonly values: readonly number[];
  /** A plot wants its results as well. */
  readonly isDrawn?: boolean;
}

/** Members in the order of their output. */
export interface Roster {
  readonly length: number;
  at(place: number): Member;
}

/** Some members to solve. */
export interface Task {
  /** The same for all tasks of one job, and for no others. */
  readonly id: string;
  readonly job: Job;
  readonly members: readonly Member[];
  /** No further member is begun after this many seconds. */
  readonly seconds: number;
}

/** `model` and `option`: this member's values make the model, or an option, wrong. `crashed`: it ended its thread. */
export type MemberFailure = FailureReason | "time-limit" | "model" | "option" | "crashed";

export interface MemberError {
  readonly reason: MemberFailure;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

/** The results of the first `count` members of a task, of which there is at least one. */
export interface Batch {
  readonly count: number;
  /** In the job's format. A buffer is valid only until `release` is called. */
  readonly text: string | Buffer;
  readonly release?: () => void;
  readonly seconds: number;
  readonly failures: readonly (MemberError & { readonly member: number })[];
  /** The first from each place in the model. */
  readonly warnings: readonly (Warning & { readonly member: number })[];
  /** The JSON of each member that `isDrawn`. */
  readonly drawn: readonly string[];
}

/** A task whose thread or worker crashed, or had to be ended, because of one of its members. */
export interface Loss {
  readonly lost: MemberError;
}

/** Threads, or a queue. */
export interface Solvers {
  /** How many tasks it should have at once. This may change as they go. */
  readonly capacity: number;
  /** How long a task should take, for the cost of handing it over not to matter. */
  readonly taskSeconds: number;
  /** Offers the code of the one model that all tasks will have. */
  useScript?(script: string): void;
  solve(task: Task): Promise<Batch | Loss>;
  close(): Promise<void>;
}

export function overTime({ timeLimit }: Job): MemberError {
  return { reason: "time-limit", message: `It ran for longer than the time limit of ${timeLimit} s.` };
}

/** A sweep reports each kind of warning once, for the first member that has it. */
export function kindOf({ code, file, line }: Warning): string {
  return `${code} ${file}:${line}`;
}
