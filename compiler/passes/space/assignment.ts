/**
 * The base worth of any feasible pair. It outweighs all preferences, so the assignment makes as many pairs as it can.
 */
export const POSSIBLE = 2 ** 40;

/** A pair's worth, by the first of its preferences that holds; 0 if none does. Each outweighs a few of the next. */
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
  // The extra columns, past the candidates, stand for leaving an item unassigned.
  const width = candidates.length + items.length;
  const state: Assignment = { worths, prices: new Float64Array(width), rowOf: new Int32Array(width).fill(UNASSIGNED) };
  for (const row of items.keys()) augment(row, state);
  const chosen = items.map((): Candidate | undefined => undefined);
  for (const [column, candidate] of candidates.entries()) {
    const row = state.rowOf[column];
    if (row !== UNASSIGNED && worths[row][column] > 0) chosen[row] = candidate;
  }
  return chosen;
}

const UNASSIGNED = -1;

/** The dual variables and the matching: at these column prices, each row holds the column that profits it most. */
interface Assignment {
  readonly worths: readonly Float64Array[];
  readonly prices: Float64Array;
  readonly rowOf: Int32Array;
}

/** Adds a row along the shortest augmenting path. */
function augment(newRow: number, { worths, prices, rowOf }: Assignment): void {
  const profit = (row: number, column: number): number => (worths[row][column] ?? 0) - prices[column];
  const losses = prices.map((_, column) => -profit(newRow, column));
  const previous = rowOf.map(() => UNASSIGNED);
  const settled = new Set<number>();
  let column = cheapest(losses, settled, rowOf);
  for (; rowOf[column] !== UNASSIGNED; column = cheapest(losses, settled, rowOf)) {
    settled.add(column);
    const row = rowOf[column];
    for (const other of losses.keys()) {
      const loss = losses[column] + (profit(row, column) - profit(row, other));
      if (loss < losses[other] && !settled.has(other)) [losses[other], previous[other]] = [loss, column];
    }
  }
  for (const passed of settled) prices[passed] += losses[column] - losses[passed];
  for (; previous[column] !== UNASSIGNED; column = previous[column]) rowOf[column] = rowOf[previous[column]];
  rowOf[column] = newRow;
}

/** The nearest column that is not settled. On a tie, an unmatched one, since that ends the search. */
function cheapest(losses: Float64Array, settled: ReadonlySet<number>, rowOf: Int32Array): number {
  let [best, least] = [UNASSIGNED, Infinity];
  for (let column = 0; column < losses.length; column++) {
    const isBetter =
      losses[column] < least ||
      (losses[column] === least && rowOf[best] !== UNASSIGNED && rowOf[column] === UNASSIGNED);
    if (isBetter && !settled.has(column)) [best, least] = [column, losses[column]];
  }
  return best;
}
