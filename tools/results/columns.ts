import type { Outcome } from "../../runtime/integration.js";
import type { Run } from "../../runtime/model/layout.js";
import type { Quantity } from "../../runtime/problem.js";

export function isField({ extents }: Run<Quantity>): boolean {
  return extents.some(({ domain }) => domain !== undefined);
}

/** The places in a row of results that some quantities take. */
export function* placesOf(runs: readonly Run<Quantity>[]): Iterable<{ run: Run<Quantity>; place: number }> {
  for (const run of runs) for (let place = run.start; place < run.start + run.length; place++) yield { run, place };
}

export function rowsOf({ recording }: Outcome): Float64Array[] {
  return recording.times.map((t) => recording.rowAt(t) as Float64Array);
}
