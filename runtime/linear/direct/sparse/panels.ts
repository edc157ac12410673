import { inverse } from "../../permutation.js";
import type { Factors } from "./factors.js";

/** How many columns of L a kernel applies in one pass, reading and writing each row once for all of them. */
export const PANEL = 4;
const SHORT_LIST = 16;

/**
 * Marks the steps that begin a panel: columns of L with the same rows below their triangle, as most of those from a
 * grid have. It sorts the pattern by step to align them, which leaves the values meaningless until refactored.
 */
export function findPanels(factors: Factors): void {
  const { size, start, pivot, rowAt, indices, beginsPanel } = factors;
  const stepOf = inverse(rowAt);
  for (let step = size - 1, run = 0; step >= 0; step--) {
    const end = start[step + 1];
    for (let k = pivot[step]; k < end; k++) indices[k] = stepOf[indices[k]];
    sort(indices, start[step], end);
    for (let k = pivot[step]; k < end; k++) indices[k] = rowAt[indices[k]];
    run = step + 1 < size && enclosesNext(factors, step) ? run + 1 : 1;
    beginsPanel[step] = run >= PANEL ? 1 : 0;
  }
}

/** Whether the rows below a step's pivot are just the next step's pivot and the rows below that. */
function enclosesNext({ start, pivot, indices }: Factors, step: number): boolean {
  const length = start[step + 2] - pivot[step + 1];
  if (start[step + 1] - pivot[step] !== length + 1) return false;
  for (let i = 0; i < length; i++) if (indices[pivot[step] + 1 + i] !== indices[pivot[step + 1] + i]) return false;
  return true;
}

function sort(items: Int32Array, first: number, end: number): void {
  if (end - first > SHORT_LIST) {
    items.subarray(first, end).sort();
    return;
  }
  for (let i = first + 1; i < end; i++) {
    const item = items[i];
    let at = i;
    for (; at > first && items[at - 1] > item; at--) items[at] = items[at - 1];
    items[at] = item;
  }
}
