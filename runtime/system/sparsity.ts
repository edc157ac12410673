import { LIMITS } from "../../common/limits.js";
import type { Pattern } from "../../common/pattern.js";
import { OptionError } from "../core/errors.js";
import type { Equations } from "../core/contract.js";
import { indexVector, part } from "../core/vectors.js";

export const IN_JACOBIAN = 1;
export const IN_MASS = 2;
/** Up to this length, an insertion sort beats the call of the built-in one. */
const SHORT_ROW = 16;

/** The entries that generated code lists, as compressed rows. */
export interface Sparsity {
  readonly pattern: Pattern;
  /** `IN_JACOBIAN`, `IN_MASS` or both, for each entry. */
  readonly kinds: Uint8Array;
  readonly inMass: Uint8Array;
  /** For each listed entry, the one it adds to. Absent if they were listed in order, and none twice. */
  readonly targets?: Int32Array;
}

export function assembleSparsity(equations: Equations, data: Float64Array, rows: number): Sparsity {
  const first = new Int32Array(rows + 1);
  let count = 0;
  equations.pattern(data, (row) => {
    first[row + 1]++;
    if (++count > LIMITS.entries)
      throw new OptionError(
        `The Jacobian has more than ${LIMITS.entries.toLocaleString("en-US")} entries, which is the limit.`,
      );
  });
  for (let row = 0; row < rows; row++) first[row + 1] += first[row];

  // Each key packs an entry's column, its place within its row, and its kind, so that one numeric sort orders a row.
  const next = first.slice();
  const keys = new Float64Array(count);
  const listedAs = new Int32Array(count);
  const span = 4 * (count + 1);
  let listed = 0;
  equations.pattern(data, (row, column, kind) => {
    listedAs[next[row]] = listed++;
    keys[next[row]] = column * span + 4 * (next[row] - first[row]) + kind;
    next[row]++;
  });

  const rowStart = indexVector(rows + 1);
  const [columns, kinds, targets] = [indexVector(count), new Uint8Array(count), new Int32Array(count)];
  let entry = -1;
  for (let row = 0; row < rows; row++) {
    sortRange(keys, first[row], first[row + 1]);
    for (let k = first[row]; k < first[row + 1]; k++) {
      const column = Math.floor(keys[k] / span);
      const rest = keys[k] - column * span;
      if (k === first[row] || columns[entry] !== column) columns[++entry] = column;
      kinds[entry] |= rest & 3;
      targets[listedAs[first[row] + (rest >> 2)]] = entry;
    }
    rowStart[row + 1] = entry + 1;
  }
  const kept = kinds.subarray(0, entry + 1);
  const isInOrder = targets.every((target, k) => target === k);
  return {
    pattern: { rowStart, columns: part(columns, 0, entry + 1) },
    kinds: kept,
    inMass: kept.map((kind) => kind & IN_MASS),
    targets: isInOrder ? undefined : targets,
  };
}

function sortRange(keys: Float64Array, from: number, to: number): void {
  if (to - from > SHORT_ROW) return void keys.subarray(from, to).sort();
  for (let k = from + 1; k < to; k++) {
    const key = keys[k];
    let at = k;
    for (; at > from && keys[at - 1] > key; at--) keys[at] = keys[at - 1];
    keys[at] = key;
  }
}
