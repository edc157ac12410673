import { inverse } from "../../permutation.js";
import { BLOCK, type Factors } from "./lu.kernel.js";

/** A panel with fewer rows costs more to set up than it saves. */
const SHORTEST_PANEL = 10;

/**
 * Marks the steps that begin a panel: columns of L with the same rows below their triangle. It sorts each column by
 * step to align them, which leaves the values meaningless until they are factored again.
 */
export function findPanels(lu: Factors): void {
  const { size, parts, start, pivot, stepOf, indices, beginsPanel } = lu;
  const rowAt = inverse(stepOf);
  const steps = new Int32Array(size);
  for (let step = size - 1, run = 0; step >= 0; step--) {
    const first = start[step];
    const length = start[step + 1] - first;
    for (let i = 0; i < length; i++) steps[i] = stepOf[indices[first + i]];
    steps.subarray(0, length).sort();
    for (let i = 0; i < length; i++) indices[first + i] = rowAt[steps[i]];
    run = step + 1 < size && enclosesNext(lu, step) ? run + 1 : 1;
    beginsPanel[step] = parts * run >= BLOCK && start[step + 1] - pivot[step] >= SHORTEST_PANEL ? 1 : 0;
  }
}

/** Whether the rows below a step's pivot are just the next step's pivot and the rows below that. */
function enclosesNext({ start, pivot, indices }: Factors, step: number): boolean {
  const length = start[step + 2] - pivot[step + 1];
  if (start[step + 1] - pivot[step] !== length + 1) return false;
  for (let i = 0; i < length; i++) if (indices[pivot[step] + 1 + i] !== indices[pivot[step + 1] + i]) return false;
  return true;
}
