// What a system with dummy derivatives makes of its model's results.
import type { Doubles, int, Ints } from "../core/portable.js";

/** A layout holds two counts, then the model's rows that are kept, and then each state with its derivative. */
export const ROW_COUNT: int = 0;
export const STATE_COUNT: int = 1;
export const FIRST_ROW: int = 2;

/** Writes the kept rows of `all`, and then y′ - y[derivative] for each state. Each vector starts at its `At`. */
export function assembleResidual(
  layout: Ints,
  all: Doubles,
  y: Doubles,
  yAt: int,
  yp: Doubles,
  ypAt: int,
  out: Doubles,
  outAt: int,
): void {
  const rows = layout[ROW_COUNT];
  const states = layout[STATE_COUNT];
  for (let k = 0; k < rows; k++) out[outAt + k] = all[layout[FIRST_ROW + k]];
  for (let k = 0, at = FIRST_ROW + rows; k < states; k++, at += 2)
    out[outAt + rows + k] = yp[ypAt + layout[at]] - y[yAt + layout[at + 1]];
}

/** out[k] = all[sources[k]] */
export function gatherEntries(count: int, sources: Ints, all: Doubles, out: Doubles): void {
  for (let k = 0; k < count; k++) out[k] = all[sources[k]];
}
