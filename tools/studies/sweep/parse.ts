import type { Shares } from "../../../runtime/analysis/estimate/estimate.js";
import type { EventRecord } from "../../../runtime/system/events/events.js";
import type { Stats, Status } from "../../../runtime/analysis/outcome.js";
import type { Value } from "../../../runtime/core/contract.js";
import type { Warning } from "../../../runtime/core/warnings.js";
import type { MemberError } from "./job.js";

/** One solve of a sweep, as in the JSON of `modelc sweep`. A result that is not finite is NaN. */
export interface SweepMember {
  /** Its place in the sweep, from 1. */
  readonly member: number;
  /** The values that are varied. */
  readonly params: Readonly<Record<string, number>>;
  readonly status: Status;
  readonly t: readonly number[];
  /** For each scalar column, a number for each time. */
  readonly values: Readonly<Record<string, readonly number[]>>;
  /** For each field, its mesh by domain, and its values for each time. A mesh that moves has points for each time. */
  readonly fields: Readonly<
    Record<string, { readonly mesh: Readonly<Record<string, readonly Value[]>>; readonly values: readonly Value[] }>
  >;
  readonly events: readonly EventRecord[];
  readonly warnings: readonly Warning[];
  /** Absent if the solve was never begun, or its thread was lost. */
  readonly stats?: Stats;
  readonly errorEstimate?: Shares;
  /** Why it failed. */
  readonly error?: MemberError & { readonly t?: number; readonly unknowns?: readonly string[] };
}

/** Parses a line of a sweep's JSON. `null` becomes NaN, since in arithmetic it would pass for 0. */
export function parseMember(line: string): SweepMember {
  const reviver = line.includes("null") ? (_: string, value: unknown): unknown => value ?? NaN : undefined;
  return JSON.parse(line.replace(/,\n?$/, ""), reviver) as SweepMember;
}
