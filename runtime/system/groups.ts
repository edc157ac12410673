import type { Unknown } from "../core/contract.js";
import type { Layout, Run } from "../core/layout.js";

/** Consecutive unknowns that share one size: a scalar, an element of an array, or a whole field. */
export interface Group {
  readonly run: Run<Unknown>;
  readonly start: number;
  readonly end: number;
}

/** A longer array is taken for a mesh, and has one size as a field does. */
const LONGEST_ARRAY = 10_000;

const known = new WeakMap<Layout<Unknown>, readonly Group[]>();

/** Their number and order do not depend on the meshes. Auxiliary unknowns are in none. */
export function groupsOf(unknowns: Layout<Unknown>): readonly Group[] {
  let groups = known.get(unknowns);
  if (!groups) known.set(unknowns, (groups = unknowns.runs.flatMap(groupsIn)));
  return groups;
}

function groupsIn(run: Run<Unknown>): Group[] {
  if (run.item.auxiliary) return [];
  let count = 1;
  for (const { domain, length } of run.extents) {
    if (domain !== undefined) break;
    count *= length;
  }
  if (count > LONGEST_ARRAY) count = 1;
  const length = run.length / count;
  return Array.from({ length: count }, (_, k) => ({
    run,
    start: run.start + k * length,
    end: run.start + (k + 1) * length,
  }));
}

/** The largest size of a group's values, each in its own unit. The search ends early at one that is `enough`. */
export function largestIn(
  { start, end }: Pick<Group, "start" | "end">,
  values: Float64Array,
  units: Float64Array,
  enough = Infinity,
): number {
  let largest = 0;
  for (let i = start; i < end && largest < enough; i++) {
    const size = Math.abs(values[i]) / units[i];
    if (size > largest) largest = size;
  }
  return largest;
}
