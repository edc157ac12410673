import { median } from "../statistics.js";
import type { Side } from "./side.js";
import { middleOf, type Window } from "./tolerances.js";

/** Long enough that every batch of ours pays its share of garbage collection. */
const BATCH_SECONDS = 0.06;
/** V8 optimises what runs once in a solve only after thousands of them. */
const WARM_UP_ROUNDS = 10;
/** Odd, so that the median is a measured time. */
export const WARM_ROUNDS = 9;
const COLD_ROUNDS = 3;
/** No further round is begun after this long. */
const ENOUGH_SECONDS = 3;

/** A solver at the tolerances that give it some number of digits. */
export interface Entry {
  readonly side: Side;
  readonly window: Window;
}

/** For each entry, the mean seconds of a solve over its window, as the median of several batches. */
export async function warmSeconds(entries: readonly Entry[]): Promise<number[]> {
  const passesOf = new Map<Entry, number>();
  const batch = async (entry: Entry): Promise<number> => {
    const { side, window } = entry;
    const passes = passesOf.get(entry) ?? 1;
    const perPass = (await side.time(window.rtols, passes)) / passes;
    passesOf.set(entry, Math.ceil(BATCH_SECONDS / perPass));
    return perPass / window.rtols.length;
  };
  await interleaved(entries, WARM_UP_ROUNDS, batch, ENOUGH_SECONDS);
  return interleaved(entries, WARM_ROUNDS, batch, ENOUGH_SECONDS);
}

/** The seconds of a first solve in the middle of each entry's window, as the median of several processes. */
export function coldSeconds(entries: readonly Entry[]): Promise<number[]> {
  return interleaved(entries, COLD_ROUNDS, ({ side, window }) => side.timeCold(middleOf(window)), ENOUGH_SECONDS / 3);
}

/** Each round measures every entry once, so that a busy spell of the machine slows them all alike. */
async function interleaved(
  entries: readonly Entry[],
  rounds: number,
  measure: (entry: Entry) => Promise<number>,
  seconds: number,
): Promise<number[]> {
  const samples = entries.map((): number[] => []);
  const deadline = performance.now() + 1000 * seconds;
  for (let round = 0; round < rounds && performance.now() < deadline; round++)
    for (const [k, entry] of entries.entries()) samples[k].push(await measure(entry));
  return samples.map(median);
}
