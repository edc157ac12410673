import { median } from "../statistics.js";
import type { Side } from "./side.js";
import { middleOf, type Window } from "./tolerances.js";

/** Long enough that every batch of ours pays its share of garbage collection. */
const BATCH_SECONDS = 0.1;
const WARM_UP_ROUNDS = 3;
export const WARM_ROUNDS = 15;
export const COLD_ROUNDS = 5;

/** A solver at the tolerances that give it some number of digits. */
export interface Entry {
  readonly side: Side;
  readonly window: Window;
}

/** The mean seconds of a solve over the entry's window, as the median of several batches. */
export async function warmSeconds(entries: readonly Entry[]): Promise<(entry: Entry) => number> {
  const passesOf = new Map<Entry, number>();
  const batch = async (entry: Entry): Promise<number> => {
    const { side, window } = entry;
    const passes = passesOf.get(entry) ?? 1;
    const perPass = (await side.time(window.rtols, passes)) / passes;
    passesOf.set(entry, Math.ceil(BATCH_SECONDS / perPass));
    return perPass / window.rtols.length;
  };
  await interleaved(entries, WARM_UP_ROUNDS, batch);
  return interleaved(entries, WARM_ROUNDS, batch);
}

/** The seconds of a first solve in the middle of the entry's window, as the median of several processes. */
export function coldSeconds(entries: readonly Entry[]): Promise<(entry: Entry) => number> {
  return interleaved(entries, COLD_ROUNDS, ({ side, window }) => side.timeCold(middleOf(window)));
}

/** Each round measures every entry once, so that a busy spell of the machine slows them all alike. */
async function interleaved(
  entries: readonly Entry[],
  rounds: number,
  measure: (entry: Entry) => Promise<number>,
): Promise<(entry: Entry) => number> {
  const samples = entries.map((): number[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [k, entry] of entries.entries()) samples[k].push(await measure(entry));
  return (entry) => median(samples[entries.indexOf(entry)]);
}
