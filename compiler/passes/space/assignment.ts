/** The worth of a pair that merely can be made. It outweighs all preferences, so that as many are made as can be. */
export const POSSIBLE = 2 ** 40;

/** The worth of the first preference that holds, each being worth more than a few of the next; 0 if none does. */
export function ranked(...preferences: boolean[]): number {
  const first = preferences.indexOf(true);
  return first < 0 ? 0 : POSSIBLE + 8 ** (preferences.length - first);
}

/**
 * Gives each item a candidate of its own, or none, so that the total worth is the greatest. A pair that is worth 0 is
 * never made. This is the Hungarian method, by shortest augmenting paths.
 */
export function assign<Item, Candidate>(
  items: readonly Item[],
  candidates: readonly Candidate[],
  worth: (item: Item, candidate: Candidate) => number,
): (Candidate | undefined)[] {
  const worths = items.map((item) => Float64Array.from(candidates, (candidate) => worth(item, candidate)));
  // The columns past the candidates stand for going without.
  const width = candidates.length + items.length;
  const market: Market = { worths, prices: new Float64Array(width), holders: new Int32Array(width).fill(NOBODY) };
  for (const row of items.keys()) admit(row, market);
  const chosen = items.map((): Candidate | undefined => undefined);
  for (const [column, candidate] of candidates.entries()) {
    const row = market.holders[column];
    if (row !== NOBODY && worths[row][column] > 0) chosen[row] = candidate;
  }
  return chosen;
}

const NOBODY = -1;

/** At these prices, each row holds the column that profits it most. */
interface Market {
  readonly worths: readonly Float64Array[];
  readonly prices: Float64Array;
  readonly holders: Int32Array;
}

/** Finds the chain of displacements that makes room for one more row at the least loss. */
function admit(newcomer: number, { worths, prices, holders }: Market): void {
  const profit = (row: number, column: number): number => (worths[row][column] ?? 0) - prices[column];
  const losses = prices.map((_, column) => -profit(newcomer, column));
  const previous = holders.map(() => NOBODY);
  const settled = new Set<number>();
  let column = cheapest(losses, settled, holders);
  for (; holders[column] !== NOBODY; column = cheapest(losses, settled, holders)) {
    settled.add(column);
    const row = holders[column];
    for (const other of losses.keys()) {
      const loss = losses[column] + (profit(row, column) - profit(row, other));
      if (loss < losses[other] && !settled.has(other)) [losses[other], previous[other]] = [loss, column];
    }
  }
  for (const passed of settled) prices[passed] += losses[column] - losses[passed];
  for (; previous[column] !== NOBODY; column = previous[column]) holders[column] = holders[previous[column]];
  holders[column] = newcomer;
}

/** Among equals, a column that nobody holds, which ends the search. */
function cheapest(losses: Float64Array, settled: ReadonlySet<number>, holders: Int32Array): number {
  let [best, least] = [NOBODY, Infinity];
  for (let column = 0; column < losses.length; column++) {
    const isBetter =
      losses[column] < least || (losses[column] === least && holders[best] !== NOBODY && holders[column] === NOBODY);
    if (isBetter && !settled.has(column)) [best, least] = [column, losses[column]];
  }
  return best;
}
